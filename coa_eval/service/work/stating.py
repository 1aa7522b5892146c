"""What the store holds about labels, natures and locks, as the library takes it."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from coa_eval.labelings import Labeling
from coa_eval.result.chart import NATURE
from coa_eval.service.records import LabelingDetail, Stated

# No upload can have this folder's name, since `files.plain_name` strips points.
_FOLDER = ".stated"


def labeling(name: str, version: LabelingDetail, stated: Stated) -> Labeling:
    return Labeling(
        name,
        version.labels,
        f"version {version.version} ({version.note[:1].lower()}{version.note[1:]})",
        names=version.names,
        basic_types=version.basic_types | stated.basic_types,
        dormant=tuple(version.dormant),
    )


def natures_file(stated: Stated, folder: Path) -> list[Path]:
    """A labels table of the stated natures, if there are any."""
    return _table(folder, "stated natures.csv", ("account", NATURE), sorted(stated.natures.items()))


def locks_file(locks: Sequence[str], folder: Path) -> list[Path]:
    """The library takes a lock for a path where it can. What stands in a file of locks is never one."""
    return _table(folder, "locks.csv", ("lock", "kind"), [(lock, "") for lock in locks])


def _table(folder: Path, name: str, headers: Iterable[str], rows: Sequence[Iterable[str]]) -> list[Path]:
    if not rows:
        return []
    (folder / _FOLDER).mkdir(exist_ok=True)
    with (path := folder / _FOLDER / name).open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([headers, *rows])
    return [path]
