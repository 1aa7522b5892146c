"""The accounts and labels that must stay as they are."""

import difflib
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.labelings.model import Labeling
from coa_eval.language.text import fold, tidy, vocabulary
from coa_eval.ledger.model import Ledger

_HEADERS = vocabulary("account, accounts, label, labels, lock, locks, locked, account or label")
_TITLE_ROWS = 10


@dataclass(frozen=True, slots=True)
class Locks:
    accounts: frozenset[str] = frozenset()
    labels: frozenset[str] = frozenset()
    files: tuple[Path, ...] = ()


def read_locks(
    lock: str | Path | Sequence[str | Path], ledger: Ledger, labelings: Sequence[Labeling]
) -> Locks:
    """Each item is an account, a label, several of them with commas between, or a file that lists them.

    Text that is both an account and a label locks both.
    """
    accounts = {*ledger.accounts, *ledger.names, *(a for labeling in labelings for a in labeling.labels)}
    labels = {label for labeling in labelings for label in labeling.labels.values()}
    known = accounts | labels
    named: set[str] = set()
    files = []
    for item in [lock] if isinstance(lock, str | Path) else lock:
        # Unlike Path.is_file, this takes any text, however long.
        if item not in known and os.path.isfile(item):  # noqa: PTH113
            files.append(Path(item))
            named.update(
                name for row, place in _listed(Path(item), known) for name in _in_row(row, known, place)
            )
        else:
            named.update(_find(str(item), known, "--lock"))
    return Locks(frozenset(named & accounts), frozenset(named & labels), tuple(files))


def _listed(path: Path, known: Collection[str]) -> list[tuple[list[str], str]]:
    """Each row from the column of locks on, with its place."""
    from coa_eval.tabular.sources import read_grids

    listed = []
    for grid in read_grids(path):
        start, column = _below_header(grid.rows, known)
        listed += [
            (row[column:], f"{grid.name}, row {number}")
            for number, row in enumerate(grid.rows[start:], start + 1)
            if len(row) > column and row[column].strip()
        ]
    return listed


def _below_header(rows: Sequence[list[str]], known: Collection[str]) -> tuple[int, int]:
    """The row and column at which the locks start. Titles may come before a header, but no lock does."""
    for number, row in enumerate(rows[:_TITLE_ROWS], 1):
        if any(tidy(cell) in known for cell in row):
            break
        for column, cell in enumerate(row):
            if fold(cell) in _HEADERS:
                return number, column
    return 0, 0


def _in_row(row: list[str], known: Collection[str], place: str) -> list[str]:
    """The first cell, unless the row is one label that was cut at its commas."""
    uncut = ", ".join(tidy(cell) for cell in row if cell.strip())
    return [uncut] if uncut in known else _find(row[0], known, place)


def _find(text: str, known: Collection[str], place: str) -> list[str]:
    for reading in ([text], [tidy(text)], [tidy(part) for part in text.split(",")]):
        if all(name in known for name in reading):
            return reading
    close = difflib.get_close_matches(text[:200], sorted(known), n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    raise CoaEvalError(
        f'{place}: "{text[:200]}" is not an account, a label or a file.{hint} '
        "Write it as the ledger or the labels file has it."
    )
