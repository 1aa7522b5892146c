"""The faults of a ledger that callers tell apart."""

from collections.abc import Sequence

from coa_eval import wording
from coa_eval.errors import CoaEvalError
from coa_eval.notes import Mention, Note, give

CHOICES_SHOWN = 30


class NotALedgerError(CoaEvalError):
    """The table holds no journal lines. Another sheet of the workbook, or file of the archive, may."""


class MissingColumnError(NotALedgerError):
    """No column was found for some `roles`. `headers` are those that the table has."""

    def __init__(self, note: Note, roles: Sequence[str], headers: Sequence[str]) -> None:
        super().__init__(note)
        self.roles, self.headers = tuple(roles), tuple(filter(None, headers))


def choices(names: Sequence[str]) -> str:
    """Headers or values to choose from, cut short enough for a message."""
    return wording.some((wording.shorten(name, 40) for name in names if name), CHOICES_SHOWN)


def name_column(role: str) -> tuple[str | Mention, ...]:
    """The cure for a column that was not recognized."""
    return "To name it, ", give("columns", role), "."
