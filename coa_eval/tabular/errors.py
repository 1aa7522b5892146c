"""Why a table cannot be read."""

from coa_eval.errors import CoaEvalError


class TableError(CoaEvalError):
    """The table is damaged, too large, or not what was asked for."""

    def __init__(self, name: str, message: str, row: int | None = None) -> None:
        super().__init__(f"{name}: {message}" if row is None else f"{name}, row {row}: {message}")


class NotALedgerError(TableError):
    """The table holds no journal lines. In a workbook, another sheet may."""


class DamagedError(TableError):
    def __init__(self, name: str, kind: str) -> None:
        super().__init__(name, f"the {kind} is truncated or damaged. Export or copy it again.")
