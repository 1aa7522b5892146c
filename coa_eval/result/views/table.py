"""A table of typed values, which becomes a sheet or a DataFrame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

# "code" is text that must come back exactly when the file is read again. "prose" is text that wraps.
# "input" is text for the reader to fill in. "percent" holds a fraction.
Kind = Literal["text", "code", "prose", "input", "count", "money", "percent", "number", "date"]


@dataclass(frozen=True, slots=True)
class Column:
    header: str
    kind: Kind = "text"
    key: str | None = None
    """Its name in a DataFrame, if that is not the header in snake case."""


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    about: str = ""
    """What a row is, in a sentence."""
