"""Each node's neighbours as one set, so that directed Jaccard is plain Jaccard.

Nodes with equal sets are twins. They are collapsed into one *kind*, since they would agree in every test.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lmgsum_core.graph import Ints, MultiGraph

Hashes = NDArray[np.uint64]


@dataclass(frozen=True, slots=True, eq=False)
class Kinds:
    """Kind i has the neighbours `items[start[i]:start[i + 1]]`: v for an edge to v, n + v for one from v."""

    start: Ints
    items: Ints
    n_items: int
    of_node: Ints  # for each node, its kind
    size: Ints  # for each kind, its number of nodes


def scramble(values: Ints | Hashes, salt: int) -> Hashes:
    """SplitMix64, which is the same on every machine and in every version of numpy."""
    mixed = values.astype(np.uint64) + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed ^ (mixed >> np.uint64(31))


def offsets(lengths: Ints) -> Ints:
    return np.concatenate((np.zeros(1, np.int64), np.cumsum(lengths)))


def gather(start: Ints, items: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The given rows of a ragged array, as a ragged array."""
    lengths = start[rows + 1] - start[rows]
    new_start = offsets(lengths)
    return new_start, items[np.repeat(start[rows] - new_start[:-1], lengths) + np.arange(new_start[-1])]


def fold(how: np.ufunc, values: NDArray, start: Ints) -> NDArray:
    """Reduce each row of a ragged array. An empty row gives 0."""
    result = np.zeros(start.size - 1, values.dtype)
    filled = start[1:] > start[:-1]
    result[filled] = how.reduceat(values, start[:-1][filled])
    return result


def collapse_twins(graph: MultiGraph) -> Kinds:
    n, source, target = graph.n_nodes, graph.source, graph.target
    if graph.directed:
        owners, items = np.r_[source, target], np.r_[target, source + n]
    else:
        apart = source != target
        owners, items = np.r_[source, target[apart]], np.r_[target, source[apart]]
    items = items[np.argsort(owners, kind="stable")]
    start = offsets(np.bincount(owners, minlength=n))
    del owners
    # Sets are told apart by a 64-bit sum. A clash would cost a poor candidate, never a wrong summary.
    sums = fold(np.add, scramble(np.arange(2 * n), 0)[items], start)
    _, first, of_node, size = np.unique(sums, return_index=True, return_inverse=True, return_counts=True)
    return Kinds(*gather(start, items, first), 2 * n, of_node, size)
