"""What each account did in the scored entries. Sums are of integers, so row order cannot move them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.ledger.model import AccountGraph, Ledger

Floats = NDArray[np.float64]

_PARTS = 4096  # a line's share of its side of the entry is counted in these


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Lines:
    """The scored postings, sorted by entry."""

    posting: Ints  # index into Ledger.postings
    entry: Ints
    node: Ints
    debit: Mask
    size: Ints  # the amount without its sign
    money: Ints  # the same, but 0 in a foreign currency


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Activity:
    """One value or row for each node."""

    lines: Lines
    postings: Ints
    debits: Ints  # how many of the postings
    money: Ints  # debits plus credits
    debit_share: Floats  # of the amounts
    # Each posting is shared out over the other side of its entry by amount. Column j is node j where this
    # account is debited, and column n + j is node j where it is credited.
    against: sparse.csr_array


def measure_activity(ledger: Ledger, graph: AccountGraph) -> Activity:
    postings, count = ledger.postings, len(graph.accounts)
    node_of = graph.node_of[postings.account]
    posting = np.flatnonzero(graph.entries[postings.entry] & (node_of >= 0))
    amount = postings.amount[posting]
    entry, node = postings.entry[posting].astype(np.int64), node_of[posting]
    debit, size, money = amount > 0, np.abs(amount), np.abs(postings.money[posting])

    # Each side of each entry is a row of `shares`.
    side, sides = 2 * entry + debit, 2 * len(graph.entries)
    share = np.ceil(size / sums(side, size, sides)[side] * _PARTS).astype(np.int64)
    shares = sparse.csr_array((share, (side, node)), shape=(sides, count))
    facing = sparse.csr_array(
        (np.ones_like(node), (node + count * ~debit, side ^ 1)), shape=(2 * count, sides)
    )
    against = (facing @ shares).tocsr()
    against.sort_indices()
    return Activity(
        lines=Lines(posting=posting, entry=entry, node=node, debit=debit, size=size, money=money),
        postings=np.bincount(node, minlength=count),
        debits=np.bincount(node[debit], minlength=count),
        money=sums(node, money, count),
        debit_share=sums(node[debit], size[debit], count) / sums(node, size, count),
        against=sparse.hstack([against[:count], against[count:]], format="csr") / _PARTS,
    )


def against_labels(activity: Activity, codes: Ints) -> sparse.csr_array:
    """`against` with labels for columns: debits, then credits. Transfers within one account are left out."""
    count, labels = len(codes), int(codes.max()) + 1
    cells = activity.against.tocoo()
    credited, other = np.divmod(cells.col, count)
    keep = other != cells.row
    column = codes[other] + labels * credited
    return sparse.csr_array((cells.data[keep], (cells.row[keep], column[keep])), shape=(count, 2 * labels))
