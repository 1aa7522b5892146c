"""What a picture has room for."""

from dataclasses import dataclass, replace

import numpy as np

from lmgsum_core.graph import Ints
from lmgsum_core.records import IN_STAR, Summary

MOST_SUPER_NODES = 50
# Lines are added, heaviest first, up to these totals. Each super-node's heaviest line is drawn in any case.
_LINES_FOR_SUPER_EDGES, _LINES_FOR_OTHERS = 80, 60


@dataclass(frozen=True, slots=True)
class Line:
    """A bundle, or two opposite ones that look alike. Its ends index `Selection.shown`."""

    source: int
    target: int
    multiplicity: int  # 0 for a bundle that is not a super-edge
    edges: int  # those that it stands for
    both_ways: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Selection:
    shown: Ints  # super-nodes
    size: Ints  # for every super-node, shown or not, its members
    lines: list[Line]  # heaviest first, self-loops included
    n_others: int  # all bundles between two super-nodes that are not super-edges, shown or not


def _bundles(summary: Summary, size: Ints) -> Ints:
    """Rows of source, target, multiplicity and edges, as in `Line`."""
    ports = np.where(summary.grouping.glyph >= IN_STAR, 1, size)
    source, target, _ = summary.super_edges.T
    expected = np.where(source == target, size[source], ports[source] * ports[target])
    ends, covered = summary.grouping.group[summary.corrections.add[:, :2]], summary.super_edges[:, :2]
    if not summary.directed:
        ends, covered = np.sort(ends, axis=1), np.sort(covered, axis=1)
    keys, counts = np.unique(ends[ends[:, 0] != ends[:, 1]] @ [size.size, 1], return_counts=True)
    others = np.column_stack((*np.divmod(keys, size.size), np.zeros_like(keys), counts))
    return np.r_[
        np.column_stack((summary.super_edges, expected)), others[~np.isin(keys, covered @ [size.size, 1])]
    ]


def _joined(rows: Ints) -> list[Line]:
    """Lines, heaviest first. Opposite bundles of one multiplicity share a line."""
    lines: dict[tuple[int, int], Line] = {}
    for source, target, multiplicity, edges in rows.tolist():
        back = lines.get((target, source))
        if back and back.multiplicity == multiplicity:
            lines[target, source] = replace(back, edges=back.edges + edges, both_ways=True)
        else:
            lines[source, target] = Line(source, target, multiplicity, edges)
    return sorted(lines.values(), key=lambda line: (-line.edges, -line.multiplicity))


def _thinned(lines: list[Line]) -> list[Line]:
    between = [line for line in lines if line.source != line.target]
    heaviest = {end: line for line in reversed(between) for end in (line.source, line.target)}
    kept = set(heaviest.values())
    for is_super_edge, total in ((True, _LINES_FOR_SUPER_EDGES), (False, _LINES_FOR_OTHERS)):
        waiting = [line for line in between if bool(line.multiplicity) == is_super_edge and line not in kept]
        kept.update(waiting[: max(total - len(kept), 0)])
    return [line for line in lines if line in kept or (line.source == line.target)]


def select(summary: Summary) -> Selection:
    size = np.bincount(summary.grouping.group)
    bundles = _bundles(summary, size)
    # A super-node counts by its share of the nodes and of the edges, so that a lone hub is not left out.
    edges = np.bincount(bundles[:, :2].ravel(), np.repeat(bundles[:, 3], 2), size.size)
    shown = np.argsort(-(size / size.sum() + edges / max(edges.sum(), 1)), kind="stable")[:MOST_SUPER_NODES]
    place = np.full(size.size, -1)
    place[shown] = np.arange(shown.size)
    bundles[:, :2] = place[bundles[:, :2]]
    lines = _thinned(_joined(bundles[(bundles[:, :2] >= 0).all(axis=1)]))
    return Selection(shown, size, lines, len(bundles) - len(summary.super_edges))
