"""What a picture has room for."""

from dataclasses import dataclass

import numpy as np

from lmgsum_core.graph import Ints
from lmgsum_core.records import IN_STAR, Summary

MOST_SUPER_NODES = 50
MOST_SUPER_EDGES = 90
MOST_LINES = 60  # other bundles are drawn until there are this many lines


@dataclass(frozen=True, slots=True, eq=False)
class Selection:
    """The ends of a line index `shown`. Lines come heaviest first."""

    shown: Ints  # super-nodes
    size: Ints  # for every super-node, shown or not, its members
    super_edges: Ints  # rows of source, target, multiplicity, edges stood for; self-loops included
    bundles: Ints  # rows of source, target, edges: bundles between two super-nodes that are not super-edges
    n_bundles: int  # all such bundles, shown or not


def _other_bundles(summary: Summary) -> Ints:
    k = len(summary.label)
    ends = summary.grouping.group[summary.corrections.add[:, :2]]
    covered = summary.super_edges[:, :2]
    if not summary.directed:
        ends, covered = np.sort(ends, axis=1), np.sort(covered, axis=1)
    keys, counts = np.unique(ends[ends[:, 0] != ends[:, 1]] @ [k, 1], return_counts=True)
    return np.column_stack((*np.divmod(keys, k), counts))[~np.isin(keys, covered @ [k, 1])]


def _among(rows: Ints, place: Ints) -> Ints:
    """The rows whose ends are both shown, renumbered, by falling last column."""
    rows = np.column_stack((place[rows[:, :2]], rows[:, 2:]))
    rows = rows[(rows[:, :2] >= 0).all(axis=1)]
    return rows[np.lexsort((-rows[:, 2], -rows[:, -1]))]


def select(summary: Summary) -> Selection:
    size = np.bincount(summary.grouping.group)
    ports = np.where(summary.grouping.glyph >= IN_STAR, 1, size)
    source, target, _ = summary.super_edges.T
    weight = np.where(source == target, size[source], ports[source] * ports[target])
    super_edges, bundles = np.column_stack((summary.super_edges, weight)), _other_bundles(summary)
    # A super-node counts by its share of the nodes and of the edges, so that a lone hub is not left out.
    lines = np.r_[super_edges[:, [0, 1, 3]], bundles]
    edges = np.bincount(lines[:, :2].ravel(), np.repeat(lines[:, 2], 2), size.size)
    shown = np.argsort(-(size / size.sum() + edges / max(edges.sum(), 1)), kind="stable")[:MOST_SUPER_NODES]
    place = np.full(size.size, -1)
    place[shown] = np.arange(shown.size)
    super_edges = _among(super_edges, place)
    is_line = super_edges[:, 0] != super_edges[:, 1]
    super_edges = super_edges[~is_line | (np.cumsum(is_line) <= MOST_SUPER_EDGES)]
    room = max(MOST_LINES - int(is_line.sum()), 0)
    return Selection(shown, size, super_edges, _among(bundles, place)[:room], len(bundles))
