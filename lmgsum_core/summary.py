"""A summary with its corrections, and the graph again from those two alone."""

from collections.abc import Hashable, Sequence

import numpy as np

from lmgsum_core.cost import bits_before, label_codes, price
from lmgsum_core.errors import GraphError
from lmgsum_core.graph import Ints, MultiGraph
from lmgsum_core.records import CLIQUE, IN_STAR, OUT_STAR, SINGLE, Corrections, Grouping, Summary


def _check(grouping: Grouping, n_nodes: int, *, directed: bool) -> None:
    group, glyph, hub = grouping.group, grouping.glyph, grouping.hub
    k = glyph.size
    if group.shape != (n_nodes,) or hub.shape != (k,) or ((group < 0) | (group >= k)).any():
        raise GraphError("every node must be in exactly one super-node")
    size = np.bincount(group, minlength=k)
    if (size == 0).any() or ((size == 1) != (glyph == SINGLE)).any():
        raise GraphError("a super-node needs members, and is single exactly when it has one")
    if ((glyph < 0) | (glyph > (OUT_STAR if directed else IN_STAR))).any():
        raise GraphError("a super-node has a glyph that this kind of graph does not allow")
    stars = np.flatnonzero(glyph >= IN_STAR)
    if (
        ((hub >= 0) != (glyph >= IN_STAR)).any()
        or (hub >= n_nodes).any()
        or (group[hub[stars]] != stars).any()
    ):
        raise GraphError("stars, and only stars, have a hub among their members")


def _products(left: Ints, right: Ints) -> tuple[Ints, Ints, Ints]:
    """For each i, all (i, x, y) with x < left[i] and y < right[i]."""
    counts = left * right
    which = np.repeat(np.arange(counts.size), counts)
    place = np.arange(which.size) - (np.cumsum(counts) - counts)[which]
    return which, *np.divmod(place, right[which])


def _expand(grouping: Grouping, inner: Ints, super_edges: Ints, *, directed: bool) -> tuple[Ints, Ints]:
    """What glyphs and super-edges stand for: sorted keys source * n + target, and multiplicities."""
    n, glyph, hub = grouping.group.size, grouping.glyph, grouping.hub
    size = np.bincount(grouping.group, minlength=glyph.size)
    # Each end is a run of `pool`: all members of a super-node, or its hub alone.
    pool = np.concatenate((np.argsort(grouping.group, kind="stable"), hub))
    whole = np.column_stack((np.cumsum(size) - size, size))
    end = np.where(
        (hub >= 0)[:, None], np.column_stack((n + np.arange(glyph.size), np.ones_like(size))), whole
    )

    shaped = np.flatnonzero(glyph >= CLIQUE)
    a, b, across = super_edges[super_edges[:, 0] != super_edges[:, 1]].T
    tails = np.concatenate((np.where((glyph == OUT_STAR)[:, None], end, whole)[shaped], end[a]))
    heads = np.concatenate((np.where((glyph == IN_STAR)[:, None], end, whole)[shaped], end[b]))
    which, x, y = _products(tails[:, 1], heads[:, 1])
    source, target = pool[tails[which, 0] + x], pool[heads[which, 0] + y]
    multiplicity = np.concatenate((inner[shaped], across))[which]
    apart = source != target
    source, target, multiplicity = source[apart], target[apart], multiplicity[apart]
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)

    loops = super_edges[super_edges[:, 0] == super_edges[:, 1]]
    each_loop = np.zeros(glyph.size, np.int64)
    each_loop[loops[:, 0]] = loops[:, 2]
    looped = np.flatnonzero(each_loop[grouping.group])
    keys, first = np.unique(np.concatenate((source * n + target, looped * (n + 1))), return_index=True)
    return keys, np.concatenate((multiplicity, each_loop[grouping.group[looped]]))[first]


def build_summary(
    graph: MultiGraph, labels: Ints | None, grouping: Grouping, label_names: Sequence[Hashable] | None = None
) -> Summary:
    """Complete a grouping with super-edges, multiplicities, corrections and its exact cost.

    `label_names[code]` is the name of each code in `labels`.
    """
    codes = label_codes(graph, labels)
    _check(grouping, graph.n_nodes, directed=graph.directed)
    k = grouping.glyph.size
    first = np.unique(grouping.group, return_index=True)[1]
    if (codes[first][grouping.group] != codes).any():
        raise GraphError("all members of a super-node must have one label")
    names: list[Hashable] = [None] * k if labels is None else np.asarray(labels)[first].tolist()
    if labels is not None and label_names is not None:
        names = [label_names[labels[node]] for node in first]

    pricing = price(graph, int(codes.max()) + 1, grouping)
    inner = pricing.representative[:k]
    super_edges = np.column_stack((pricing.bundles, pricing.representative[k:]))[pricing.is_super_edge]
    keys, _ = _expand(grouping, inner, super_edges, directed=graph.directed)
    rows = np.column_stack((graph.source, graph.target, graph.multiplicity))
    found = rows[pricing.expected]
    missing = np.setdiff1d(keys, found[:, 0] * graph.n_nodes + found[:, 1], assume_unique=True)
    corrections = Corrections(
        add=rows[~pricing.expected],
        remove=np.column_stack(np.divmod(missing, graph.n_nodes)),
        multiplicities=found[found[:, 2] != pricing.representative[pricing.block[pricing.expected]]],
    )
    return Summary(
        directed=graph.directed,
        names=graph.names,
        grouping=grouping,
        label=tuple(names),
        multiplicity=inner,
        super_edges=super_edges,
        corrections=corrections,
        bits=pricing.bits,
        bits_before=pricing.bits.total if k == graph.n_nodes else bits_before(graph, labels),
    )


def restore(summary: Summary) -> MultiGraph:
    """The graph that was summarized."""
    n, directed, fixes = summary.grouping.group.size, summary.directed, summary.corrections
    _check(summary.grouping, n, directed=directed)

    def key(rows: Ints) -> Ints:
        ends = rows[:, :2] if directed else np.sort(rows[:, :2], axis=1)
        if ((ends < 0) | (ends >= n)).any():
            raise GraphError("a correction names a node that is in no super-node")
        return ends[:, 0] * n + ends[:, 1]

    def places(rows: Ints) -> Ints:
        if not np.isin(key(rows), keys).all():
            raise GraphError("a correction changes an edge that the summary does not expect")
        return np.searchsorted(keys, key(rows))

    if ((summary.super_edges[:, :2] < 0) | (summary.super_edges[:, :2] >= summary.multiplicity.size)).any():
        raise GraphError("a super-edge names a super-node that does not exist")
    keys, multiplicity = _expand(
        summary.grouping, summary.multiplicity, summary.super_edges, directed=directed
    )
    if np.isin(key(fixes.add), keys).any():
        raise GraphError("a correction adds an edge that the summary already expects")
    multiplicity[places(fixes.multiplicities)] = fixes.multiplicities[:, 2]
    kept = np.ones(keys.size, np.bool_)
    kept[places(fixes.remove)] = False
    source, target = np.divmod(np.concatenate((keys[kept], key(fixes.add))), n)
    multiplicity = np.concatenate((multiplicity[kept], fixes.add[:, 2]))
    return MultiGraph.from_edges(
        source, target, multiplicity, n_nodes=n, directed=directed, names=summary.names
    )
