"""Submitted forms as the records that the API takes."""

from collections.abc import AsyncIterator, Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData

from coa_eval.options import Option
from coa_eval.service.errors import Refusal
from coa_eval.service.records import Decisions, RunRequest
from coa_eval.service.settings import READING, RUNNING, ReadSettings
from coa_eval.service.web.faults import describe_invalid

Model = TypeVar("Model", bound=BaseModel)


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=0) as form:
        yield form


Submitted = Annotated[FormData, Depends(_form)]


def read_settings(form: FormData) -> ReadSettings:
    return _checked(ReadSettings, _values(READING, form))


def run_request(form: FormData) -> RunRequest:
    if not form.getlist("labeling"):
        raise Refusal("Tick at least one labeling to score.")
    return _checked(RunRequest, {**_values(RUNNING, form), "labelings": form.getlist("labeling")})


def decisions(form: FormData) -> Decisions:
    """Only what the user changed, so that a page left open cannot undo a colleague's decision."""
    shown = _under("shown.", form)
    changed = [{"move": key, "choice": c} for key, c in _under("move.", form).items() if c != shown.get(key)]
    return _checked(Decisions, {"decisions": changed})


def _values(options: Mapping[str, Option], form: FormData) -> dict[str, Any]:
    """A field that was left blank keeps its default."""
    values: dict[str, Any] = {}
    for name, option in options.items():
        text = str(form.get(name, ""))
        if option.kind is bool:
            values[name] = text or False
        elif option.kind is Mapping:  # Its fields are named like "column.debit".
            values[name] = _under(f"{name.removesuffix('s')}.", form)
        elif option.kind is tuple:
            values[name] = [line.strip() for line in text.splitlines() if line.strip()]
        elif text:
            values[name] = text
    return values


def _under(prefix: str, form: FormData) -> dict[str, Any]:
    return {
        name.removeprefix(prefix): value for name, value in form.items() if name.startswith(prefix) and value
    }


def _checked(model: type[Model], values: dict[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise Refusal(describe_invalid(error)) from None
