"""What a ledger tells of each of its accounts, as the plain facts from which natures are drawn."""

from dataclasses import replace

import numpy as np

from coa_eval.arrays.grouping import in_use, look_up, run_starts, sums
from coa_eval.ledger.graph import account_graph
from coa_eval.ledger.model import Ledger
from coa_eval.natures.model import Facts

# An account's rarer partners say little about it, and a bank has thousands.
_MOST_PARTNERS = 8


def account_facts(ledger: Ledger, *, postings: bool = True) -> dict[str, Facts]:
    """The facts of every account that has a posting or a name, sorted by account."""
    facts = {
        account: Facts(
            account=account,
            name=ledger.names.get(account, ""),
            basic_type=ledger.basic_types.get(account),
            classes={name: by[account] for name, by in ledger.labelings.items() if by.get(account)},
        )
        for account in sorted({*ledger.accounts, *ledger.names, *ledger.general_accounts.values()})
    }
    if postings and ledger.accounts:
        facts |= _with_postings(ledger, facts)
    return facts


def _with_postings(ledger: Ledger, facts: dict[str, Facts]) -> dict[str, Facts]:
    lines, size, unit = ledger.postings, len(ledger.accounts), 10**ledger.scale
    money = lines.money
    # Each account has four sums: debits and credits, in ordinary entries and in opening or closing ones.
    column = 2 * look_up(ledger.entries.opening, lines.entry) + (money < 0)
    totals = sums(4 * lines.account + column, money, 4 * size).reshape(size, 4)
    debit, credit = totals[:, 0], -totals[:, 1]
    opening = _first_opening(ledger)
    brought = sums(lines.account[opening], money[opening], size)
    carried = in_use(lines.account[opening], size).tolist() if opening.size else [None] * size
    against = _counter_accounts(ledger)
    return {
        account: replace(
            facts[account],
            debit=int(debit[at]) / unit,
            credit=int(credit[at]) / unit,
            balance=int(brought[at] + debit[at] - credit[at]) / unit,
            carried_forward=carried[at],
            against=against.get(account, {}),
        )
        for at, account in enumerate(ledger.accounts)
    }


def _first_opening(ledger: Ledger) -> np.ndarray:
    """The postings that bring balances into the books. Those of later years repeat what is already there."""
    entries = ledger.entries
    closing = [at for at, reason in enumerate(entries.reasons) if reason.kind == "closing"]
    opening = entries.opening & ~np.isin(entries.reason, closing)
    dates = entries.date[~np.isnat(entries.date)]
    if not opening.any() or not dates.size:
        return np.empty(0, np.int64)
    return np.flatnonzero(look_up(opening & (entries.date == dates.min()), ledger.postings.entry))


def _counter_accounts(ledger: Ledger) -> dict[str, dict[str, float]]:
    """Each account's commonest partners, with their shares of its debit-credit pairs."""
    whole = account_graph(ledger, ledger.entries.used & ~ledger.entries.opening)
    graph, size = whole.graph, len(whole.accounts)
    apart = graph.source != graph.target
    if not apart.any():
        return {}
    source, target = graph.source[apart].astype(np.int64), graph.target[apart].astype(np.int64)
    pairs, pair_of = np.unique(np.r_[source * size + target, target * size + source], return_inverse=True)
    counts = sums(pair_of, np.tile(graph.multiplicity[apart], 2), pairs.size)
    own, partner = np.divmod(pairs, size)
    shares = counts / sums(own, counts, size)[own]
    order = np.lexsort((partner, -counts, own))
    first = np.flatnonzero(run_starts(own))
    rank = np.arange(own.size) - np.repeat(first, np.diff(first, append=own.size))
    kept = order[rank < _MOST_PARTNERS]
    against: dict[str, dict[str, float]] = {}
    for one, other, share in zip(*(each[kept].tolist() for each in (own, partner, shares)), strict=True):
        against.setdefault(whole.accounts[one], {})[whole.accounts[other]] = share
    return against
