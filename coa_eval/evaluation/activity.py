"""How busy the accounts are, and how far that gives their labels away. It takes no summarizer run."""

import numpy as np

from coa_eval.evaluation.books import Books
from coa_eval.evaluation.shuffles import partner_counts, quantile_bands, side_counts
from lmgsum_core.graph import Ints, MultiGraph

_CLEARING_SHARE = 0.9
_MOST_BANDS = 20
_ACCOUNTS_IN_A_BAND = 4  # at least, on average


def busiest_account(graph: MultiGraph) -> tuple[int, float]:
    """The node at an end of the most edges, and its share of all edges."""
    debits, credits = side_counts(graph)
    touched = debits + credits
    loops = graph.source == graph.target
    touched[graph.source[loops]] -= graph.multiplicity[loops]
    node = int(touched.argmax())
    return node, float(touched[node] / graph.multiplicity.sum())


def has_clearing_account(graph: MultiGraph) -> bool:
    """Whether one account takes part in nearly every debit-credit pair."""
    return busiest_account(graph)[1] >= _CLEARING_SHARE


def activity_counts(books: Books) -> list[Ints]:
    """How busy each scored account is: in debit-credit pairs, in postings and in counter-accounts."""
    graph, postings = books.whole.graph, books.ledger.postings
    nodes = books.whole.node_of[postings.account[books.whole.entries[postings.entry]]]
    debits, credits = side_counts(graph)
    return [debits + credits, np.bincount(nodes[nodes >= 0], minlength=graph.n_nodes), partner_counts(graph)]


def _agreement(labels: Ints, bands: Ints) -> float:
    """How often an account has the label of another one, drawn at random from its band."""
    _, cell, cell_sizes = np.unique(bands * labels.size + labels, return_inverse=True, return_counts=True)
    company = np.bincount(bands)[bands] - 1
    return float(np.mean((cell_sizes[cell] - 1)[company > 0] / company[company > 0]))


def predicted_share(labels: Ints, activity: Ints) -> float:
    """0 if an equally busy account shares the label no more often than any other, and 1 if always."""
    count = min(_MOST_BANDS, labels.size // _ACCOUNTS_IN_A_BAND)
    if count < 2 or labels.max() == 0:
        return 0.0
    by_chance = _agreement(labels, np.zeros_like(labels))
    return (_agreement(labels, quantile_bands(activity, count)) - by_chance) / (1 - by_chance)
