"""What we tell the user, as data. The command line, the pages and the API each word an option their way."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

# The options whose flag is not their keyword with dashes.
_FLAGS = {
    "columns": "column",
    "companies": "company",
    "date_from": "from",
    "date_to": "to",
    "journals": "journal",
    "sheets": "sheet",
    "trial_balance_columns": "trial-balance-column",
}


@dataclass(frozen=True, slots=True)
class Mention:
    """An option, where a sentence names it. With a verb it stands for a clause, and without for a noun."""

    option: str  # its keyword, such as "decimal_mark"
    value: str | None = None  # for an option that maps roles to headers, the role
    verb: Literal["give", "drop"] | None = None


Text = str | Sequence[str | Mention]
Voice = Callable[[Mention], str]


def give(option: str, value: str | None = None) -> Mention:
    """The clause that tells the user to set an option: "give --unlabeled exclude", "choose “Leave out”"."""
    return Mention(option, value, "give")


def drop(option: str) -> Mention:
    """The clause that tells the user to take an option back."""
    return Mention(option, None, "drop")


def flag(option: str) -> str:
    return "--" + _FLAGS.get(option, option).replace("_", "-")


def command_line(mention: Mention) -> str:
    """The voice of the command line, which `str` uses too."""
    value = mention.value
    if value and mention.option.endswith("columns"):
        value += "=HEADER"
    elif value and not re.fullmatch(r"[\w.:-]+", value):
        value = f'"{value}"'
    verb = {"give": "give", "drop": "leave out", None: None}[mention.verb]
    return " ".join(filter(None, (verb, flag(mention.option), value)))


def parts_of(text: Text) -> tuple[str | Mention, ...]:
    return tuple(filter(None, text if isinstance(text, tuple | list) else (str(text),)))


@dataclass(frozen=True, slots=True, init=False)
class Note:
    """A fault or a warning: its place, its cause and its cure.

    Note("this is no amount.", ("Correct the cell, or ", give("decimal_mark"), "."), file="a.csv", row=7)
    """

    cause: tuple[str | Mention, ...]
    cure: tuple[str | Mention, ...] = ()
    file: str | None = None
    row: int | None = None

    def __init__(self, cause: Text, cure: Text = (), file: str | None = None, row: int | None = None) -> None:
        fields = {"cause": parts_of(cause), "cure": parts_of(cure), "file": file, "row": row}
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def mentions(self) -> list[Mention]:
        return [part for part in (*self.cause, *self.cure) if isinstance(part, Mention)]

    def worded(self, voice: Voice = command_line) -> str:
        place = self.file if self.row is None else f"{self.file}, row {self.row}"
        text = f"{place}: " if self.file else ""
        text = _continued(text, self.cause, voice)
        return _continued(text + " " * bool(self.cure and not text.endswith("\n")), self.cure, voice)

    def __str__(self) -> str:
        return self.worded()


def _continued(text: str, parts: Sequence[str | Mention], voice: Voice) -> str:
    for part in parts:
        words = part if isinstance(part, str) else voice(part)
        opens_sentence = isinstance(part, Mention) and (not text or text.endswith((". ", "? ", "\n")))
        text += words[0].upper() + words[1:] if opens_sentence else words
    return text
