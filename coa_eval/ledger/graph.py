"""The debit-to-credit multigraph of a ledger, and the figures that describe it."""

import datetime as dt
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from coa_eval.arrays.grouping import Codes, Ints, Mask, Whole, group_count, run_starts, spans, sums
from coa_eval.ledger.model import AccountGraph, Ledger, Sides
from coa_eval.result.ledger import Account, Inspection, LedgerCounts
from lmgsum_core.graph import MultiGraph

# Pairs are made this many at a time, so memory follows the distinct edges and not their repeats.
PAIRS_AT_ONCE = 1 << 19
_LINES_AT_ONCE = 1 << 14


def find_sides(entry: Codes, account: Codes, amount: Ints) -> Sides:
    """List the distinct debited and credited accounts of each entry. The lines are sorted by entry."""
    shift = group_count(account).bit_length()
    counts = np.empty((group_count(entry[-1:]), 2), np.int32)
    accounts = []
    # Whole entries, a few at a time: the work then stays in the processor's cache.
    bounds = np.unique(np.searchsorted(entry, entry[::_LINES_AT_ONCE])).tolist()
    for first, end in pairwise([*bounds, entry.size]):
        lowest, size = entry[first], int(entry[end - 1] - entry[first]) + 1
        keys = (entry[first:end] - lowest).astype(np.int32 if size.bit_length() + shift < 31 else np.int64)
        keys = (keys << 1 | (amount[first:end] < 0)) << shift | account[first:end]
        keys.sort()
        if not (new := run_starts(keys)).all():
            keys = keys[new]
        accounts.append(keys & ((1 << shift) - 1))
        counts[lowest : lowest + size] = np.bincount(keys >> shift, minlength=2 * size).reshape(size, 2)
    debits, credits = counts[:, 0].astype(np.int64), counts[:, 1].astype(np.int64)
    start = np.zeros(debits.size, np.int64)
    np.cumsum(debits[:-1] + credits[:-1], out=start[1:])
    return Sides(
        account=np.concatenate(accounts, dtype=np.int32),
        start=start,
        debits=debits,
        credits=credits,
        pairs=debits * credits,
    )


def entry_pairs(ledger: Ledger, entries: Mask | None = None) -> tuple[Ints, Codes, Codes]:
    """Return the entry, the debited and the credited account of every edge, sorted by entry.

    The numbers index Ledger.entries and Ledger.accounts. `entries` defaults to those that are used.
    """
    return _pairs(ledger.sides, np.flatnonzero(_chosen(ledger, entries)))


def account_graph(
    ledger: Ledger, entries: Mask | None = None, *, exclude: Collection[str] = ()
) -> AccountGraph:
    """Add an edge from every account that an entry debits to every account that it credits.

    `entries` defaults to those that are used. The accounts in `exclude` are left out, with their edges.
    """
    sides, size = ledger.sides, len(ledger.accounts)
    excluded = set(exclude)
    allowed = np.array([name not in excluded for name in ledger.accounts]) if excluded else None
    compound = (sides.debits > 1) & (sides.credits > 1)
    gave_edge = np.zeros(compound.size, np.bool_)
    # The lowest bit of a key says that the pair comes from an entry with several debits and several credits.
    whole: type[np.signedinteger[Any]] = np.int32 if 2 * size**2 < 2**31 else np.int64  # sorts faster

    def tally(chunk: Ints) -> tuple[Whole, Whole]:
        entry, debit, credit = _pairs(sides, chunk)
        if allowed is not None:
            keep = allowed[debit] & allowed[credit]
            entry, debit, credit = entry[keep], debit[keep], credit[keep]
        gave_edge[entry] = True
        return np.unique((debit.astype(whole) * size + credit) * 2 + compound[entry], return_counts=True)

    with ThreadPoolExecutor(2) as helpers:
        keys, counts = zip(*helpers.map(tally, _chunks(sides, _chosen(ledger, entries))), strict=True)
    flagged = np.concatenate(keys, dtype=np.int64)
    order = np.argsort(flagged, kind="stable")
    flagged = flagged[order]
    starts = np.flatnonzero(run_starts(flagged >> 1))
    source, target = np.divmod(flagged[starts] >> 1, size)
    multiplicity = np.add.reduceat(np.concatenate(counts)[order], starts)

    present = np.zeros(size, np.bool_)
    present[source] = present[target] = True
    node_of = np.where(present, np.cumsum(present, dtype=np.int64) - 1, -1)
    accounts = tuple(ledger.accounts[index] for index in np.flatnonzero(present).tolist())
    return AccountGraph(
        accounts=accounts,
        graph=MultiGraph(len(accounts), node_of[source], node_of[target], multiplicity),
        node_of=node_of,
        entries=gave_edge,
        many_to_many_only=(flagged[starts] & 1).astype(np.bool_),
    )


def ledger_counts(ledger: Ledger, graph: AccountGraph) -> LedgerCounts:
    """Count the part of the ledger that is in the graph."""
    edges = graph.graph
    scored = _scored_postings(ledger, graph)
    money = ledger.postings.money
    dates = ledger.entries.date[graph.entries]
    dates = dates[~np.isnat(dates)]
    return LedgerCounts(
        entries=int(np.count_nonzero(graph.entries)),
        accounts=edges.n_nodes,
        distinct_edges=edges.n_edges,
        edges=int(edges.multiplicity.sum()),
        self_loops=int(edges.multiplicity[edges.source == edges.target].sum()),
        postings=int(np.count_nonzero(scored)),
        money=ledger.money(money.sum(where=scored & (money > 0))),
        currency=ledger.currency,
        first_date=as_date(dates.min()) if dates.size else None,
        last_date=as_date(dates.max()) if dates.size else None,
        many_to_many_share=float(graph.many_to_many_only.mean()) if edges.n_edges else None,
    )


def account_activity(ledger: Ledger, graph: AccountGraph) -> list[Account]:
    """Describe each node, in order, by its postings in the entries of the graph."""
    scored = _scored_postings(ledger, graph)
    node = graph.node_of[ledger.postings.account[scored]]
    money = ledger.postings.money[scored]
    size = len(graph.accounts)
    postings = np.bincount(node, minlength=size).tolist()
    debit, credit = sums(node, np.maximum(money, 0), size), sums(node, np.maximum(-money, 0), size)
    return [
        Account(
            account=account,
            name=ledger.names.get(account),
            basic_type=ledger.basic_types.get(account),
            postings=postings[index],
            debit=ledger.money(debit[index]),
            credit=ledger.money(credit[index]),
        )
        for index, account in enumerate(graph.accounts)
    ]


def inspect_ledger(ledger: Ledger) -> Inspection:
    """Tell how a ledger was understood and whether it ties, without scoring it."""
    return Inspection(
        ledger=ledger_counts(ledger, account_graph(ledger)),
        data_checks=ledger.checks,
        carried_labelings=list(ledger.labelings),
    )


def edge_list(graph: AccountGraph) -> Iterator[tuple[str, str, int]]:
    """The debited account, the credited account and the count of each edge, sorted."""
    edges = graph.graph
    columns = (edges.source.tolist(), edges.target.tolist(), edges.multiplicity.tolist())
    for debit, credit, count in zip(*columns, strict=True):
        yield graph.accounts[debit], graph.accounts[credit], count


def as_date(day: np.datetime64) -> dt.date | None:
    """None for an absent date, and for one outside the years 1 to 9999."""
    value = day.item()
    return value if isinstance(value, dt.date) else None


def _chosen(ledger: Ledger, entries: Mask | None) -> Mask:
    if entries is None:
        return ledger.entries.used
    if entries.dtype != np.bool_ or entries.shape != ledger.entries.used.shape:
        raise ValueError(f"expected {ledger.entries.used.size} booleans, one for each entry")
    return entries


def _scored_postings(ledger: Ledger, graph: AccountGraph) -> Mask:
    return graph.entries[ledger.postings.entry] & (graph.node_of >= 0)[ledger.postings.account]


def _chunks(sides: Sides, chosen: Mask) -> Iterator[Ints]:
    """The entries with one pair apart from the rest, since theirs are quicker to make."""
    pairs = sides.pairs * chosen
    single, several = np.flatnonzero(pairs == 1), np.flatnonzero(pairs > 1)
    yield from np.split(single, range(PAIRS_AT_ONCE, single.size, PAIRS_AT_ONCE))
    yield from np.split(several, np.flatnonzero(run_starts(np.cumsum(pairs[several]) // PAIRS_AT_ONCE))[1:])


def _pairs(sides: Sides, entries: Ints) -> tuple[Ints, Codes, Codes]:
    start, debits, credits = sides.start[entries], sides.debits[entries], sides.credits[entries]
    if (debits == 1).all() and (credits == 1).all():
        return entries, sides.account[start], sides.account[start + 1]
    partners = np.repeat(credits, debits)
    debit = np.repeat(sides.account[spans(start, debits)], partners)
    credit = sides.account[spans(np.repeat(start + debits, debits), partners)]
    return np.repeat(entries, debits * credits), debit, credit
