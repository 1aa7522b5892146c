"""The record that describes an export, and the rules that hold for every export."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from coa_eval.language.lexicon import words
from coa_eval.language.vocabulary import NO, YES


@dataclass(frozen=True, slots=True)
class Rule:
    """What to do with the rows whose cell under `header` matches `pattern`.

    "skip" leaves them out and "refuse" stops; `text` is the reason. "keep" leaves out the other rows, or all
    but those of the first value if none matches. "opening" and "closing" mark, and "reverse" marks reversals.
    """

    action: Literal["skip", "keep", "refuse", "opening", "closing", "reverse"]
    header: str
    pattern: str
    text: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Dialect:
    name: str
    signs: tuple[str, ...] = ()  # the headers by which it is known; it must have them all
    columns: Mapping[str, str] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    neighbours: tuple[str, ...] = ()  # without an entry column, adjacent rows alike in these are one entry
    ends_at_zero: bool = False  # such adjacent rows are cut again wherever they balance
    exact: bool = False  # the entry column alone identifies an entry
    needs_entry: str = ""  # the refusal if there is no entry column
    date_order: str | None = None
    split_codes: bool = True  # an account cell may hold a code and a name
    lots: bool = False  # amounts end in their commodity, and may state a cost
    tidy: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # role -> pattern and replacement
    positions: tuple[str, ...] = ()  # the headers of a file that has none, or whose spelling varies


def hinted(kind: str) -> str:
    """The headers that hint at a kind of column in any language, as "first|second"."""
    return "|".join(words("header_hints", kind))


GENERIC = Dialect(name="")
COMMON_RULES = (
    Rule("skip", hinted("posted"), NO, "non-posting transaction"),
    Rule("skip", hinted("cancelled"), YES, "cancelled"),
    Rule("skip", hinted("deleted"), YES, "deleted"),
)
