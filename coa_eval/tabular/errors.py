"""Why a table cannot be read."""

from collections.abc import Sequence

from coa_eval.errors import CoaEvalError
from coa_eval.notes import Text


class TableError(CoaEvalError):
    """The table is damaged, too large, or not what was asked for."""

    def __init__(self, file: str, cause: Text, cure: Text = (), row: int | None = None) -> None:
        super().__init__(cause, cure, file, row)


class WhichTableError(TableError):
    """A database was given without the name of one of its tables."""

    tables: Sequence[str] = ()  # those that it holds


class DamagedError(TableError):
    def __init__(self, file: str, kind: str) -> None:
        super().__init__(file, f"the {kind} is truncated or damaged.", "Export or copy it again.")
