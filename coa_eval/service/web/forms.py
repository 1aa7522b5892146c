"""Submitted forms as the records that the API takes."""

from collections.abc import AsyncIterator, Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData

from coa_eval.options import Option
from coa_eval.service.errors import Refusal
from coa_eval.service.records import Decisions, Keeping, Renaming, RunRequest
from coa_eval.service.settings import READING, RUNNING, ReadSettings
from coa_eval.service.web.faults import describe_invalid
from coa_eval.wording import shorten

Model = TypeVar("Model", bound=BaseModel)


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=0) as form:
        yield form


Submitted = Annotated[FormData, Depends(_form)]


def read_settings(form: FormData) -> ReadSettings:
    pairs = zip(form.getlist("only"), form.getlist("only.value"), strict=False)
    only = {header: value for header, value in pairs if header or value}
    if not all([*only, *only.values()]):
        raise Refusal(f"Under “{READING['only'].title}”, give both a column and a value, or neither.")
    return checked(ReadSettings, {**values_of(READING, form), "only": only})


def ledger_name(form: FormData) -> str:
    try:
        return Renaming(name=str(form.get("name", ""))).name
    except ValidationError:
        raise Refusal("Give the ledger a name of up to 200 characters.") from None


def keeping(form: FormData) -> Keeping:
    return checked(Keeping, {"spare_decided": "spare_decided" in form, "bases": form.getlist("base")})


def run_request(form: FormData) -> RunRequest:
    if not form.getlist("labeling"):
        raise Refusal("Tick at least one labeling to score.")
    return checked(RunRequest, {**values_of(RUNNING, form), "labelings": form.getlist("labeling")})


def decisions(form: FormData) -> Decisions:
    """Only what the user changed, so that a page left open cannot undo a colleague's decision."""
    shown = under("shown.", form)
    changed = [{"move": key, "choice": c} for key, c in under("move.", form).items() if c != shown.get(key)]
    return checked(Decisions, {"decisions": changed})


def values_of(options: Mapping[str, Option], form: FormData) -> dict[str, Any]:
    """A field that was left blank keeps its default."""
    values: dict[str, Any] = {}
    for name, option in options.items():
        text = str(form.get(name, ""))
        if option.kind is bool:
            values[name] = text or False
        elif option.kind is Mapping:  # Its fields are named like "column.debit".
            values[name] = under(f"{name.removesuffix('s')}.", form)
        elif option.kind is tuple:
            values[name] = [line.strip() for line in text.splitlines() if line.strip()]
        elif text:
            values[name] = text
    return values


def under(prefix: str, form: FormData) -> dict[str, Any]:
    return {
        name.removeprefix(prefix): value for name, value in form.items() if name.startswith(prefix) and value
    }


def checked(model: type[Model], values: dict[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = dict.fromkeys(map(_in_fields, error.errors()))
        raise Refusal(describe_invalid(error) if None in faults else " ".join(filter(None, faults))) from None


def _in_fields(fault: Mapping[str, Any]) -> str | None:
    """The fault in the words of the form, if it lies in an option's field."""
    option = (READING | RUNNING).get(fault["loc"][0]) if fault["loc"] else None
    if option is None:
        return None
    if fault["type"] in ("too_long", "string_too_long"):
        return f"The “{option.title}” field holds too much."
    cause = f"The “{option.title}” field cannot be “{shorten(str(fault['input']), 40)}”"
    return (
        f"{cause}. {option.help}"
        if option.kind is str and not option.choices
        else f"{cause}: it takes {option.allowed}."
    )
