"""Each level of a hierarchy as a labeling: from paths, a parent column, or a column for each level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.headers import is_parent, is_path, level_of
from coa_eval.labelings.reading.table import LabelTable

MAX_LEVELS = 12
_SEPARATORS = (">", "»", "|", "\\", ":", "/")

Columns = dict[str, list[str]]


def with_levels(table: LabelTable) -> LabelTable:
    """The table with a labeling for each level of the hierarchies in it."""
    labelings: Columns = {}
    headings: set[str] = set()
    for header, cells in _linked_levels(table.labelings).items():
        paths = _parent_paths(table, cells) if is_parent(header) else _split_column(header, cells)
        if paths:
            upper = levels(paths)[:-1]
            named = {f"{header} level {depth}": level for depth, level in enumerate(upper, 1)}
            labelings |= {name: level for name, level in named.items() if name not in table.labelings}
        if paths and is_parent(header):
            headings.update(cells)
            cells = [" > ".join(path) for path in paths]
        labelings[header] = cells
    return replace(table, labelings=labelings, headings=frozenset(headings))


def levels(paths: Sequence[Sequence[str]], separator: str = " > ") -> list[list[str]]:
    """The paths cut at each depth, coarsest first. A short path stays whole at the deeper levels."""
    deepest = min(max(map(len, paths), default=0), MAX_LEVELS)
    return [[separator.join(path[:depth]) for path in paths] for depth in range(1, deepest + 1)]


def _split_column(header: str, cells: list[str]) -> list[list[str]] | None:
    """Captions such as "Loans > 1 year" are no paths, so the header or nearly every cell must say so."""
    distinct = set(cells) - {""}
    separators, share = (_SEPARATORS, 0.5) if is_path(header) else ((" > ", " » "), 0.8)
    if level_of(header) is None:
        for separator in separators:
            if sum(separator in cell for cell in distinct) >= share * len(distinct):
                return [[part.strip() for part in cell.split(separator) if part.strip()] for cell in cells]
    return None


def _parent_paths(table: LabelTable, parents: list[str]) -> list[list[str]] | None:
    """Each row's ancestors, if the parents are rows of the same table. A root stands for itself."""
    position = {key: at for at, key in enumerate(table.keys) if key}
    index = AccountIndex(position, dict(zip(table.keys, table.names or (), strict=False)))
    found = {parent: index.candidates(parent) for parent in set(parents) - {""}}
    if any(len(rows) != 1 for rows in found.values()):
        return None

    def parent_of(at: int) -> int | None:
        above = position[found[parents[at]][0]] if parents[at] else None
        return None if above is None or table.keys[above] == table.keys[at] else above

    def caption(at: int) -> str:
        name = table.names[at] if table.names else ""
        return table.keys[at] if name in ("", table.keys[at]) else f"{table.keys[at]} {name}"

    paths = []
    for start in range(len(parents)):
        ancestors: list[int] = []
        at = parent_of(start)
        while at is not None:
            if at in ancestors:
                cause = f"{table.keys[at]} is among its own parents."
                raise table.error(at, cause, "Leave the parent of a top account empty.")
            ancestors.append(at)
            at = parent_of(at)
        paths.append([caption(at) for at in reversed(ancestors or [start])])
    return paths


def _linked_levels(labelings: Columns) -> Columns:
    """In columns "Level 1", "Level 2", ..., fill short branches and keep namesakes apart."""
    hierarchies: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for header in labelings:
        if level := level_of(header):
            hierarchies[level[0]].append((level[1], header))
    linked = dict(labelings)
    for members in hierarchies.values():
        headers = [header for _, header in sorted(members)]
        # Some charts number their levels from the leaves up.
        if len(set(labelings[headers[0]])) > max(len(set(labelings[h])) for h in headers[1:] or headers):
            headers.reverse()
        for upper, lower in pairwise(headers):
            pairs = list(zip(linked[upper], linked[lower], strict=True))
            above = defaultdict(set)
            for parent, label in pairs:
                if parent:
                    above[(label or parent).casefold()].add(parent.casefold())
            linked[lower] = [
                f"{parent} > {label}"
                if parent and label and len(above[label.casefold()]) > 1
                else label or parent
                for parent, label in pairs
            ]
    return linked
