"""What each label holds and how it behaves, and the summary of the ledger under a labeling."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coa_eval.result.ledger import Account
from coa_eval.result.scores import CounterLabel, Flow, Glyph, Group, LabelProfile, Link
from lmgsum_core.graph import Ints, MultiGraph
from lmgsum_core.records import GLYPHS, Grouping
from lmgsum_core.summary import build_summary

COUNTER_LABELS = 3


def _between(graph: MultiGraph, classes: Ints) -> MultiGraph:
    """The graph with each class of nodes drawn together into one node."""
    return MultiGraph.from_edges(
        classes[graph.source], classes[graph.target], graph.multiplicity, n_nodes=int(classes.max()) + 1
    )


def _rows(graph: MultiGraph) -> list[tuple[int, int, int]]:
    return list(zip(graph.source.tolist(), graph.target.tolist(), graph.multiplicity.tolist(), strict=True))


def members_of(classes: Ints) -> list[Ints]:
    return np.split(np.argsort(classes, kind="stable"), np.cumsum(np.bincount(classes))[:-1])


def likeness(graph: MultiGraph, labels: Ints) -> NDArray[np.float64]:
    """For each label, the mean overlap of two of its accounts' counter-accounts; NaN for a lone account.

    The overlap is the Bhattacharyya coefficient of the accounts' edges over (counter-account, side):
    1 for the same partners in the same proportions, 0 for no partner in common.
    """
    account = np.concatenate([graph.source, graph.target])
    partner = np.concatenate([graph.target, graph.source + graph.n_nodes])
    weight = np.tile(graph.multiplicity, 2)
    unit = np.sqrt(weight / np.bincount(account, weight)[account])
    sizes = np.bincount(labels)
    # Over all pairs of unit vectors, the dot products add up to the squared length of their sum.
    sums = sparse.csr_array((unit, (labels[account], partner)), shape=(sizes.size, 2 * graph.n_nodes))
    pairs = np.where(sizes > 1, sizes * (sizes - 1), np.nan)
    return np.clip((sums.multiply(sums).sum(axis=1) - sizes) / pairs, 0.0, 1.0)


def label_flows(graph: MultiGraph, labels: Ints, names: Sequence[str]) -> list[Flow]:
    return [
        Flow(debit_label=names[debit], credit_label=names[credit], edges=edges)
        for debit, credit, edges in _rows(_between(graph, labels))
    ]


def label_profiles(
    graph: MultiGraph, labels: Ints, names: Sequence[str], grouping: Grouping, accounts: Sequence[Account]
) -> list[LabelProfile]:
    """One profile for each label, the one with the most money first. `accounts` are in node order."""
    partners: list[Counter[int]] = [Counter() for _ in names]
    for debit, credit, edges in _rows(_between(graph, labels)):
        partners[debit][credit] += edges
        if debit != credit:
            partners[credit][debit] += edges
    alike = likeness(graph, labels)
    profiles = []
    for label, nodes in enumerate(members_of(labels)):
        held = [accounts[node] for node in nodes]
        total = partners[label].total()
        profiles.append(
            LabelProfile(
                label=names[label],
                accounts=len(held),
                postings=sum(account.postings for account in held),
                money=sum((account.debit + account.credit for account in held), Decimal(0)),
                likeness=None if np.isnan(alike[label]) else round(float(alike[label]), 9),
                glyphs=Counter(cast(Glyph, GLYPHS[glyph]) for glyph in grouping.glyph[grouping.group[nodes]]),
                counter_labels=[
                    CounterLabel(label=names[other], share=edges / total)
                    for other, edges in partners[label].most_common(COUNTER_LABELS)
                ],
                basic_types=sorted({account.basic_type for account in held if account.basic_type}),
            )
        )
    return sorted(profiles, key=lambda profile: -profile.money)


def groups_and_links(
    graph: MultiGraph, labels: Ints, names: Sequence[str], grouping: Grouping, accounts: Sequence[str]
) -> tuple[list[Group], list[Link]]:
    summary = build_summary(graph, labels, grouping)
    groups = [
        Group(
            label=names[labels[nodes[0]]],
            accounts=[accounts[node] for node in nodes],
            glyph=cast(Glyph, GLYPHS[grouping.glyph[number]]),
            hub=accounts[grouping.hub[number]] if grouping.hub[number] >= 0 else None,
            multiplicity=int(summary.multiplicity[number]),
        )
        for number, nodes in enumerate(members_of(grouping.group))
    ]
    # Edges between two members of one group belong to its glyph, not to a link.
    linking = (grouping.group[graph.source] != grouping.group[graph.target]) | (graph.source == graph.target)
    outer = MultiGraph(
        graph.n_nodes, graph.source[linking], graph.target[linking], graph.multiplicity[linking]
    )
    regular = {
        (source, target): multiplicity for source, target, multiplicity in summary.super_edges.tolist()
    }
    links = [
        Link(
            source=source,
            target=target,
            edges=edges,
            regular=(source, target) in regular,
            multiplicity=regular.get((source, target)),
        )
        for source, target, edges in _rows(_between(outer, grouping.group))
    ]
    return groups, links
