"""The accounts and labels that must stay as they are."""

import difflib
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.labelings.model import Labeling
from coa_eval.labelings.text import fold, tidy, vocabulary
from coa_eval.ledger.model import Ledger

_HEADERS = vocabulary("account, accounts, label, labels, lock, locks, locked, account or label")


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
            named.update(name for row, place in _listed(Path(item)) for name in _in_row(row, known, place))
        else:
            named.update(_find(str(item), known, "--lock"))
    return Locks(frozenset(named & accounts), frozenset(named & labels), tuple(files))


def _listed(path: Path) -> list[tuple[list[str], str]]:
    """Each row with its place, without a header."""
    from coa_eval.ledger.tables import read_grids

    return [
        (row, f"{grid.name}, row {number}")
        for grid in read_grids(path)
        for number, row in enumerate(grid.rows, 1)
        if row and row[0].strip() and not (number == 1 and fold(row[0]) in _HEADERS)
    ]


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
