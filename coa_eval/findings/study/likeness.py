"""How alike two accounts are, from all the evidence but their labels and their numbers.

Each trait gives a cosine from 0 to 1. Their weighted sum is read as a logarithm: an account that is one
point closer counts e times as much. The weights were fitted on simulated books and two public ledgers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.activity import Activity, Floats
from coa_eval.findings.study.names import name_terms
from coa_eval.ledger.model import AccountGraph, Ledger

_COUNTER_ACCOUNTS = 2.0  # by side
_COUNTER_ACCOUNTS_ANY_SIDE = 1.7
_SIDE = 0.5
_NET_SIDE = 0.6
_CLEARING = 1.7  # how far its debits and credits cancel out
_AMOUNTS = 1.1
_DAYS = 0.7
_ENTRY_LENGTH = 0.8
_CARRIED = 1.7  # whether it is in the opening entry
COUNTER_LABELS = 0.9
NAME = 3.6
# The likeness of two accounts that post in exactly the same way.
FULL = (
    _COUNTER_ACCOUNTS
    + _COUNTER_ACCOUNTS_ANY_SIDE
    + _SIDE
    + _NET_SIDE
    + _CLEARING
    + _AMOUNTS
    + _DAYS
    + _ENTRY_LENGTH
    + _CARRIED
)

_CELLS_AT_ONCE = 1 << 23
_AMOUNT_BINS = 88  # two for each factor of e, up to the largest 64-bit integer


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Traits:
    """A row for each node, scaled so that the product of two rows is their part of the likeness."""

    partners: sparse.csr_array
    habits: Floats
    topics: tuple[str, ...]  # for each column of `habits`, what it is about
    names: sparse.csr_array
    month_end: Floats  # the share of its postings on the last day of a month
    usual_amount: Floats  # about the geometric mean, in minor units

    def behaviour(self, rows: Ints, columns: Ints | None = None) -> Floats:
        """From 0 to FULL."""
        habits = self.habits if columns is None else self.habits[columns]
        return cosines(self.partners, rows, columns) + self.habits[rows] @ habits.T

    def by_topic(self, node: int, others: Ints) -> dict[str, float]:
        """The parts of this node's mean likeness to the others."""
        rows = np.array([node])
        parts = {
            "counter-accounts": float(cosines(self.partners, rows, others).mean()),
            "name": NAME * float(self.wording(rows)[0, others].mean()),
        }
        products = self.habits[node] * self.habits[others].mean(axis=0)
        for topic, product in zip(self.topics, products.tolist(), strict=True):
            parts[topic] = parts.get(topic, 0) + product
        return parts

    def wording(self, rows: Ints) -> Floats:
        """From 0 to 1. The root lets one shared word of several count for much."""
        return np.sqrt(cosines(self.names, rows))


def cosines(vectors: sparse.csr_array | Floats, rows: Ints, columns: Ints | None = None) -> Floats:
    products = vectors[rows] @ (vectors if columns is None else vectors[columns]).T
    return products if isinstance(products, np.ndarray) else products.toarray()


def at_once(count: int) -> bool:
    """Whether all nodes can be compared with all in one array."""
    return count * count <= _CELLS_AT_ONCE


def blocks(count: int) -> Iterator[Ints]:
    """All nodes, in parts small enough to compare with every node at once."""
    step = max(1, _CELLS_AT_ONCE // count)
    for start in range(0, count, step):
        yield np.arange(start, min(start + step, count))


def unit_rows(matrix: sparse.csr_array, weight: float = 1.0) -> sparse.csr_array:
    lengths = np.sqrt(matrix.multiply(matrix).sum(axis=1))
    scale = np.repeat(np.sqrt(weight) / np.maximum(lengths, 1e-12), np.diff(matrix.indptr))
    return sparse.csr_array((matrix.data * scale, matrix.indices, matrix.indptr), shape=matrix.shape)


def find_traits(ledger: Ledger, graph: AccountGraph, activity: Activity, names: Sequence[str]) -> Traits:
    count, lines, against = len(names), activity.lines, activity.against

    def tally(bins: Ints, width: int) -> Ints:
        return np.bincount(lines.node * width + bins, minlength=count * width).reshape(count, width)

    amounts = tally((2 * np.log(lines.size)).astype(np.int64), _AMOUNT_BINS)
    steps = np.arange(_AMOUNT_BINS, dtype=np.float64)
    days = tally(_part_of_month(ledger.entries.date)[lines.entry], 7)
    length = np.searchsorted([3, 4, 6, 10, 20], np.bincount(lines.entry), side="right")
    marks = np.linspace(-0.4, 1.4, 19)
    habits = (
        ("debit-credit mix", _SIDE, _bell(activity.debits / activity.postings, marks, 0.21)),
        ("debit-credit mix", _NET_SIDE, _bell(activity.debit_share, marks, 0.14)),
        ("debit-credit mix", _CLEARING, _bell(np.abs(2 * activity.debit_share - 1), marks, 0.25)),
        ("amounts", _AMOUNTS, np.sqrt(amounts @ _bell(steps, steps, 1.5))),
        ("timing within the month", _DAYS, np.sqrt(days)),
        ("length of entries", _ENTRY_LENGTH, np.sqrt(tally(length[lines.entry], 6))),
        ("treatment in the opening entry", _CARRIED, np.eye(2)[_carried(ledger, graph)]),
    )
    partners = (
        unit_rows(_telling(against), _COUNTER_ACCOUNTS),
        unit_rows(_telling(against[:, :count] + against[:, count:]), _COUNTER_ACCOUNTS_ANY_SIDE),
    )
    return Traits(
        partners=sparse.hstack(partners, format="csr"),
        habits=np.hstack([np.sqrt(w) * x / np.linalg.norm(x, axis=1, keepdims=True) for _, w, x in habits]),
        topics=tuple(topic for topic, _, x in habits for _ in range(x.shape[1])),
        names=unit_rows(name_terms(names)),
        month_end=days[:, 0] / activity.postings,
        usual_amount=np.exp(amounts @ (steps + 0.5) / 2 / activity.postings),
    )


def _bell(values: Floats, marks: Floats, width: float) -> Floats:
    """Rows whose cosine falls smoothly as the values part."""
    return np.exp(-0.5 * ((values[:, None] - marks) / width) ** 2)


def _telling(counts: sparse.csr_array) -> sparse.csr_array:
    """Damp large counts, and counter-accounts that nearly all accounts have, such as the bank."""
    users = np.bincount(counts.indices, minlength=counts.shape[1])[counts.indices]
    weights = np.sqrt(counts.data) * np.log((counts.shape[0] + 1) / users)
    return sparse.csr_array((weights, counts.indices, counts.indptr), shape=counts.shape)


def _part_of_month(dates: np.ndarray) -> Ints:
    """0 for the last day, 1 for the first, 2 to 5 for the weeks between, and 6 without a date."""
    month = dates.astype("datetime64[M]")
    day = (dates - month).astype(np.int64)
    last = (dates + 1).astype("datetime64[M]") != month
    return np.select([np.isnat(dates), last, day == 0], [6, 0, 1], 2 + day // 8)


def _carried(ledger: Ledger, graph: AccountGraph) -> Ints:
    """1 for the nodes in an entry that opens the books: they are on the balance sheet."""
    entries, postings = ledger.entries, ledger.postings
    dates = entries.date[~entries.opening & ~np.isnat(entries.date)]
    first = entries.opening & ~(entries.date > dates.min()) if dates.size else entries.opening
    nodes = graph.node_of[postings.account[first[postings.entry]]]
    return np.isin(np.arange(len(graph.accounts)), nodes).astype(np.int64)
