"""A table of typed values, which becomes a sheet or a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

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

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        keys = [column.key or re.sub(r"\W+", "_", column.header.lower()) for column in self.columns]
        frame = pd.DataFrame(list(self.rows), columns=keys)
        return frame.loc[:, [column.kind != "input" for column in self.columns]]


def money_column(header: str, currency: str | None) -> Column:
    return Column(f"{header} ({currency})" if currency else header, "money", header.lower().replace(" ", "_"))
