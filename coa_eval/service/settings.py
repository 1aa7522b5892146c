"""The library's options as the service takes them, and the API's words for them."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from coa_eval.notes import Mention, command_line
from coa_eval.options import Option, Options, ReadOptions, options_of

Short = Annotated[str, Field(min_length=1, max_length=500)]

# A run takes its labelings from stored versions, and each upload said what to do about its gaps.
_OF_VERSIONS = ("labeling", "unlabeled")
READING = {name: option for name, option in options_of(ReadOptions).items() if not option.local}
_OPTIONS = dict(options_of(Options))
# Here a lock is never a file: see `work.stating.locks_file`.
_OPTIONS["lock"] = replace(_OPTIONS["lock"], local=False, help="Accounts and labels to leave as they are.")
RUNNING = {name: option for name, option in _OPTIONS.items() if not option.local and name not in _OF_VERSIONS}
UNLABELED = options_of(Options)["unlabeled"]

# A request is a stranger's, so its values have a limited size.
_LIMITED: dict[type, Any] = {
    str: Short,
    Decimal: Annotated[Decimal, Field(max_digits=30)],
    tuple: Annotated[list[Short], Field(max_length=50)],
    Mapping: Annotated[dict[Short, Short], Field(max_length=50)],
}
_LOCKS = 10_000
_PATTERNS = {"encoding": r"^[A-Za-z0-9_-]{1,30}$", "node": r"^(account|subledger|segment:[1-9][0-9]?)$"}
# The key that stands for each option in a request. Files are sent as parts of a form.
_KEYS = {name: name for name in (*READING, *RUNNING, "unlabeled", "trial_balance")}
_KEYS |= {"labels": "file", "labeling": "labelings"}


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


def annotation_of(option: Option) -> Any:
    if option.name == "lock":
        return Annotated[list[Short], Field(max_length=_LOCKS)]
    kind = Literal[tuple(option.choices)] if option.choices else _LIMITED.get(option.kind, option.kind)
    bounded: Any = Annotated[kind, Field(ge=option.low, le=option.high, pattern=_PATTERNS.get(option.name))]
    return bounded | None if option.default is None else bounded


def record_of(options: Mapping[str, Option]) -> type[Request]:
    fields: dict[str, Any] = {
        name: (annotation_of(o), Field(o.default, title=o.title, description=o.help, validate_default=True))
        for name, o in options.items()
    }
    return create_model("Settings", __base__=Request, **fields)


class ReadSettings(record_of(READING)):  # type: ignore[misc]
    """How to read a ledger. These are the reading options that name no path, query or database."""


class RunSettings(record_of(RUNNING)):  # type: ignore[misc]
    """What steers a run's numbers."""


def in_keys(mention: Mention) -> str:
    """The voice of the API."""
    if mention.option not in _KEYS:
        return elsewhere(mention)
    key, value = f'"{_KEYS[mention.option]}"', mention.value
    if value and mention.option.endswith("columns"):
        key, value = f'"{mention.option}.{value}"', None
    if mention.verb == "drop":
        return f"leave out {key}"
    if mention.verb:
        return f'set {key} to "{value}"' if value else f"set {key}"
    return f'{key}: "{value}"' if value else key


def elsewhere(mention: Mention) -> str:
    """For an option that the service does not offer."""
    return f"{command_line(mention)} (on the command line)"
