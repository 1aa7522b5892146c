"""The options that steer an evaluation's numbers. The run record keeps all of them."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from coa_eval.errors import CoaEvalError
from coa_eval.options import ReadOptions
from coa_eval.pipeline.inputs import as_list
from lmgsum_core.settings import MAX_EFFORT

MAX_SHUFFLES = 10_000


def _as_texts(given: Any) -> tuple[str, ...]:
    return tuple(map(str, sorted(given) if isinstance(given, set | frozenset) else as_list(given)))


Names = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    read: ReadOptions
    labeling: Names
    unlabeled: Literal["error", "exclude", "own-label"]
    shuffles: int = Field(ge=1, le=MAX_SHUFFLES)
    seed: int = Field(ge=0, lt=2**63)
    search: Literal["best", "paper"]
    effort: int = Field(ge=1, le=MAX_EFFORT)
    shuffle_within: str | None
    robustness: bool
    drift: bool
    period: Literal["auto", "year", "quarter", "month"]
    fiscal_year_start: int = Field(ge=1, le=12)
    lock: Names
    propose: bool
    unusual: bool
    unusual_threshold: Decimal = Field(ge=0)


def checked_options(**given: Any) -> Options:
    try:
        return Options(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        option = "--" + str(fault["loc"][0]).replace("_", "-")
        raise CoaEvalError(
            f"{option} cannot be {fault['input']!r}: {fault['msg'].replace('Input', 'it', 1)}."
        ) from None
