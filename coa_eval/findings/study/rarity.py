"""How rarely the two ends of each edge meet, going by the accounts that post like them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.likeness import blocks
from lmgsum_core.records import Grouping
from lmgsum_core.summary import build_summary

_PEERS = 30
_PEER_RANGE = 2.0  # how much less alike than its closest peer another may be
_LEAST_LIKENESS = 6.0
_LEAST_BUNDLE = 4  # a super-edge of fewer edges is no pattern
_EDGES_AT_ONCE = 4096


@dataclass(frozen=True, slots=True, eq=False)
class Meetings:
    """For each edge: how often the two sides meet, and how often the quieter side meets anything."""

    met: Ints
    chances: Ints

    @property
    def share(self) -> Floats:
        return self.met / self.chances


def peer_meetings(study: Study) -> Meetings:
    """Each side is the account with the accounts that behave most like it."""
    graph = study.graph.graph
    count = graph.n_nodes
    peers = _peers(study)
    edges = sparse.csr_array((graph.multiplicity, (graph.source, graph.target)), shape=(count, count))
    reach = (peers @ edges).tocsr()
    met = np.zeros(graph.n_edges, dtype=np.int64)
    for start in range(0, graph.n_edges, _EDGES_AT_ONCE):
        part = slice(start, start + _EDGES_AT_ONCE)
        met[part] = reach[graph.source[part]].multiply(peers[graph.target[part]]).sum(axis=1)
    # Either side counts: an account that is rarely debited at all should not pass for that reason.
    busy = peers @ (edges.sum(axis=1) + edges.sum(axis=0))
    return Meetings(met, np.minimum(busy[graph.source], busy[graph.target]))


def label_meetings(study: Study, codes: Ints) -> Meetings:
    graph, labels = study.graph.graph, int(codes.max()) + 1
    debit, credit = codes[graph.source], codes[graph.target]
    pair = np.unique(debit * labels + credit, return_inverse=True)[1]
    busy = sums(debit, graph.multiplicity, labels) + sums(credit, graph.multiplicity, labels)
    return Meetings(
        sums(pair, graph.multiplicity, graph.n_edges)[pair], np.minimum(busy[debit], busy[credit])
    )


def explained(study: Study, codes: Ints, grouping: Grouping) -> Mask:
    """The edges that a glyph or a super-edge of the summary expects."""
    graph, group = study.graph.graph, grouping.group
    added = build_summary(graph, codes, grouping).corrections.add
    count = graph.n_nodes
    expected = ~np.isin(graph.source * count + graph.target, added[:, 0] * count + added[:, 1])
    bundle = np.unique(group[graph.source] * count + group[graph.target], return_inverse=True)[1]
    return expected & (np.bincount(bundle, expected)[bundle] >= _LEAST_BUNDLE)


def _peers(study: Study) -> sparse.csr_array:
    """Nodes by nodes: 1 for the account itself and for those that behave most like it."""
    count, parts = len(study.graph.accounts), []
    for rows in blocks(count):
        likeness = study.behaviour(rows).round(6)
        own = np.arange(len(rows)), rows
        likeness[own] = 0
        last = min(_PEERS, count)
        least = np.maximum(likeness.max(axis=1) - _PEER_RANGE, np.partition(likeness, -last)[:, -last])
        near = likeness >= np.maximum(least, _LEAST_LIKENESS)[:, None]
        near[own] = True
        parts.append(sparse.csr_array(near, dtype=np.int64))
    return sparse.vstack(parts, format="csr")


def entry_signatures(study: Study) -> NDArray[np.uint64]:
    """Those of an entry and its exact reversal add up to 0, in arithmetic that wraps around."""
    lines = study.activity.lines
    marks = np.random.default_rng(0).integers(2**63, size=len(study.graph.accounts), dtype=np.uint64)
    signature = np.zeros(len(study.graph.entries), dtype=np.uint64)
    signed = np.where(lines.debit, lines.size, -lines.size).astype(np.uint64)
    np.add.at(signature, lines.entry, (marks * np.uint64(2) + np.uint64(1))[lines.node] * signed)
    return signature
