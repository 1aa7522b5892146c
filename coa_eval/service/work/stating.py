"""Stated natures and locks as the files that the library takes."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from coa_eval.result.chart import NATURE
from coa_eval.service.records import Stated
from coa_eval.service.work.scratch import free_path


def natures_file(stated: Stated, folder: Path) -> list[Path]:
    """A labels table of the stated natures, if there are any."""
    return _table(folder, "stated natures.csv", ("account", NATURE), sorted(stated.natures.items()))


def locks_file(locks: Sequence[str], folder: Path) -> list[Path]:
    """The library takes a lock for a path where it can. What stands in a file of locks is never one."""
    return _table(folder, "locks.csv", ("lock", "remark"), [(lock, "") for lock in locks])


def _table(folder: Path, name: str, headers: Iterable[str], rows: Sequence[Iterable[str]]) -> list[Path]:
    if not rows:
        return []
    with (path := free_path(folder, name)).open("x", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([headers, *rows])
    return [path]
