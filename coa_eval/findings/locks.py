"""The accounts and labels that must stay as they are."""

import difflib
import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.labelings.model import Labeling
from coa_eval.language.lexicon import folded
from coa_eval.language.text import fold, tidy
from coa_eval.ledger.model import Ledger
from coa_eval.notes import Mention, Note
from coa_eval.tabular.sources import Grid, read_grids

_HEADERS = folded("lock_headers", "any")
_TITLE_ROWS = 10


@dataclass(frozen=True, slots=True)
class Locks:
    accounts: frozenset[str] = frozenset()
    labels: frozenset[str] = frozenset()
    files: tuple[Path, ...] = ()
    notes: tuple[Note, ...] = ()  # doubts about how the files were read


def read_locks(
    lock: str | Path | Sequence[str | Path],
    ledger: Ledger,
    labelings: Sequence[Labeling],
    encoding: str | None = None,
    dormant: Collection[str] = (),
) -> Locks:
    """Each item is an account, a label, several of them with commas between, or a file that lists them.

    Text that is both an account and a label locks both.
    """
    accounts = {*ledger.accounts, *ledger.names, *(a for labeling in labelings for a in labeling.labels)}
    accounts.update(dormant)
    labels = {label for labeling in labelings for label in labeling.labels.values()}
    known = accounts | labels
    named: set[str] = set()
    files: list[Path] = []
    notes: list[Note] = []
    for item in [lock] if isinstance(lock, str | Path) else lock:
        # Unlike Path.is_file, this takes any text, however long.
        if item not in known and os.path.isfile(item):  # noqa: PTH113
            files.append(Path(item))
            for grid in read_grids(Path(item), encoding=encoding):
                named.update(_listed(grid, known))
                notes += grid.notes
        else:
            named.update(_find(str(item), known))
    return Locks(frozenset(named & accounts), frozenset(named & labels), tuple(files), tuple(notes))


def _listed(grid: Grid, known: Collection[str]) -> Iterator[str]:
    """The first cell of each row in the column of locks, unless the row is one label cut at its commas."""
    start, column = _below_header(grid.rows, known)
    for number, row in enumerate(grid.rows[start:], start + 1):
        if len(row) > column and row[column].strip():
            uncut = ", ".join(tidy(cell) for cell in row[column:] if cell.strip())
            yield from [uncut] if uncut in known else _find(row[column], known, grid.name, number)


def _below_header(rows: Sequence[list[str]], known: Collection[str]) -> tuple[int, int]:
    """The row and column at which the locks start. Titles may come before a header, but no lock does."""
    for number, row in enumerate(rows[:_TITLE_ROWS], 1):
        if any(tidy(cell) in known for cell in row):
            break
        for column, cell in enumerate(row):
            if fold(cell) in _HEADERS:
                return number, column
    return 0, 0


def _find(text: str, known: Collection[str], file: str | None = None, row: int | None = None) -> list[str]:
    for reading in ([text], [tidy(text)], [tidy(part) for part in text.split(",")]):
        if all(name in known for name in reading):
            return reading
    close = difflib.get_close_matches(text[:200], sorted(known), n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    cause = f'"{text[:200]}" is not an account, a label or a file.{hint}'
    cure = "Write it as the ledger or the labels file has it."
    raise CoaEvalError(cause if file else (Mention("lock"), f": {cause}"), cure, file, row)
