"""Which debit of an entry goes with which credit, read in the most innocent way."""

from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask, number_runs, run_starts, spans
from coa_eval.findings.study.activity import Floats, Lines
from coa_eval.findings.unusual.strangeness import Pairs

_ROUNDS = 60
_RELUCTANCE = 6.0  # a unique pair draws e ** -6 of what a usual pair does


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Flows:
    """One value for each pair of accounts in each entry, sorted by entry. Amounts are in minor units."""

    entry: Ints
    edge: Ints
    amount: Floats


def find_flows(lines: Lines, chosen: Mask, pairs: Pairs, nodes: int) -> Flows:
    """Share out the chosen entries over their pairs. An account on both sides counts with its net amount.

    A strange pair gets only the money that the usual pairs cannot carry, so two ordinary transactions in one
    entry do not make their accounts meet crosswise.
    """
    kept = np.flatnonzero(chosen[lines.entry])
    keys = lines.entry[kept] * nodes + lines.node[kept]
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(run_starts(keys[order]))
    net = np.add.reduceat(np.where(lines.debit, lines.size, -lines.size)[kept[order]], starts)
    entry, node = np.divmod(keys[order[starts]], nodes)

    debits, credits = np.flatnonzero(net > 0), np.flatnonzero(net < 0)
    credit_count = np.bincount(entry[credits], minlength=len(chosen))
    partners = credit_count[entry[debits]]
    debit = np.repeat(debits, partners)
    credit = credits[spans((np.cumsum(credit_count) - credit_count)[entry[debits]], partners)]
    edge = np.searchsorted(pairs.keys, node[debit] * nodes + node[credit])

    size, of_entry = np.abs(net).astype(np.float64), entry[debit]
    amount = np.minimum(size[debit], size[credit])
    debit_count = np.bincount(entry[debits], minlength=len(chosen))
    strange = np.bincount(of_entry, pairs.strangeness[edge] > 0.01, len(chosen)) > 0
    open_ = ((debit_count > 1) & (credit_count > 1))[of_entry]
    for part, rounds in ((open_ & strange[of_entry], _ROUNDS), (open_ & ~strange[of_entry], 1)):
        liking = np.exp(-_RELUCTANCE * pairs.strangeness[edge[part]])
        amount[part] = _fitted(debit[part], credit[part], size, liking, rounds)
    return Flows(entry=of_entry, edge=edge, amount=amount)


def _fitted(debit: Ints, credit: Ints, size: Floats, liking: Floats, rounds: int) -> Floats:
    """Iterative proportional fitting: scale the pairs until those of each line add up to the line."""
    most = np.minimum(size[debit], size[credit])
    # Equal amounts on the two sides nearly always belong together.
    amount = liking * most * np.where(size[debit] == size[credit], np.exp(_RELUCTANCE / 2), 1)
    sides = (
        (number_runs(run_starts(debit)), size[debit]),
        (np.unique(credit, return_inverse=True)[1], size[credit]),
    )
    for _ in range(rounds):
        for line, wanted in sides:
            amount *= wanted / np.bincount(line, amount)[line]
    return np.minimum(amount, most)
