"""Submitted forms as the records that the API takes."""

from collections.abc import AsyncIterator
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData

from coa_eval.service.errors import Refusal
from coa_eval.service.records import Decisions, ReadSettings, RunRequest, RunSettings
from coa_eval.service.web.faults import describe_invalid

Model = TypeVar("Model", bound=BaseModel)
_LISTS = ("entry_key", "sheets", "journals", "companies")


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=0) as form:
        yield form


Submitted = Annotated[FormData, Depends(_form)]


def read_settings(form: FormData) -> ReadSettings:
    values: dict[str, Any] = {name: form[name] for name in ReadSettings.model_fields if form.get(name)}
    for name in values.keys() & _LISTS:
        values[name] = [line.strip() for line in values[name].splitlines() if line.strip()]
    return _checked(ReadSettings, {**values, "columns": _under("column.", form)})


def run_request(form: FormData) -> RunRequest:
    if not form.getlist("labeling"):
        raise Refusal("Tick at least one labeling to score.")
    values = {name: form[name] for name in RunSettings.model_fields if form.get(name)}
    return _checked(RunRequest, {**values, "labelings": form.getlist("labeling")})


def decisions(form: FormData) -> Decisions:
    """Only what the user changed, so that a page left open cannot undo a colleague's decision."""
    shown = _under("shown.", form)
    changed = [{"move": key, "choice": c} for key, c in _under("move.", form).items() if c != shown.get(key)]
    return _checked(Decisions, {"decisions": changed})


def _under(prefix: str, form: FormData) -> dict[str, Any]:
    return {
        name.removeprefix(prefix): value for name, value in form.items() if name.startswith(prefix) and value
    }


def _checked(model: type[Model], values: dict[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise Refusal(describe_invalid(error)) from None
