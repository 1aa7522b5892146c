"""The entries that stand out, in order of size and strangeness together."""

from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask, run_starts, sums
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.rarity import entry_signatures
from coa_eval.findings.unusual.by_nature import SUSPENSE
from coa_eval.findings.unusual.flows import Flows, find_flows
from coa_eval.findings.unusual.strangeness import ODD, Pairs
from coa_eval.ledger.balances import Balances

# These are set by judgement, and were checked on the ledgers of benchmarks/validation/strays.py.
_LEAST_STRANGE = 0.3
_POWER = 3  # half as strange takes eight times the money to rank as high
_LEAST_PART = 0.1  # of its entry, for a strange part that is trivial in itself
_OUTSIZED = 5  # times the next largest amount between the same accounts
_LEAST_HABIT = 6  # entries, before a pair has a usual size
_REVERSED = 0.2  # what is left of the score of an entry that was undone


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Ranking:
    """One value for each entry that stands out, the first to look at first."""

    entry: Ints
    edge: Ints  # the pair that gives most of its score
    part: Floats  # the minor units that pass between that pair
    strangeness: Floats
    in_suspense: Mask
    outsized: Floats  # how many times the pair's next largest amount, where that is the reason; else 0
    reversed_by: Ints  # an entry, or -1


def rank_entries(study: Study, pairs: Pairs, balances: Balances, trivial: float) -> Ranking:
    """`trivial` is in minor units."""
    lines, count = study.activity.lines, len(study.graph.entries)
    flows = find_flows(lines, study.graph.entries, pairs, len(study.graph.accounts))
    foreign = sums(lines.entry, lines.size - lines.money, count) > 0
    in_suspense = _left_in_suspense(study, flows, balances) & ~foreign[flows.entry]
    times_next = _times_next_largest(flows, ~foreign[flows.entry], study.graph.graph.multiplicity)
    by_size = np.where(times_next >= _OUTSIZED, np.minimum(0.5 * np.log10(np.maximum(times_next, 1)), 0.9), 0)
    by_pair = np.where(in_suspense, ODD * pairs.novelty[flows.edge], pairs.strangeness[flows.edge])
    strangeness = np.maximum(by_pair, by_size)

    whole = np.bincount(flows.entry, flows.amount, count)
    weighty = flows.amount >= np.minimum(trivial, _LEAST_PART * whole[flows.entry])
    at = np.flatnonzero((strangeness >= _LEAST_STRANGE) & weighty & (flows.amount > 0))
    # Money in another currency has no size that compares, so it ranks as if it were just not trivial.
    size = np.where(foreign[flows.entry[at]], max(trivial, 1), flows.amount[at])
    points = size * strangeness[at] ** _POWER
    order = np.lexsort((-points, flows.entry[at]))
    lead = at[order[run_starts(flows.entry[at][order])]]
    entry = flows.entry[lead]
    score = np.bincount(flows.entry[at], points, count)[entry].astype(np.float64)

    kept, reversed_by = _reversals(study, entry)
    score = np.where(reversed_by >= 0, _REVERSED * score, score)[kept]
    lead, reversed_by = lead[kept], reversed_by[kept]
    order = _order(study, flows.entry[lead], flows.edge[lead], score)
    lead = lead[order]
    return Ranking(
        entry=flows.entry[lead],
        edge=flows.edge[lead],
        part=flows.amount[lead],
        strangeness=strangeness[lead],
        in_suspense=in_suspense[lead],
        outsized=np.where(by_size[lead] > by_pair[lead], times_next[lead], 0),
        reversed_by=reversed_by[order],
    )


def _left_in_suspense(study: Study, flows: Flows, balances: Balances) -> Mask:
    """The flows into a suspense account that ends with at least half as much on the same side."""
    closing = dict(zip(balances.accounts, balances.whole.closing.tolist(), strict=True))
    left = np.zeros(len(study.graph.accounts))
    for node, account in enumerate(study.graph.accounts):
        known = study.natures.accounts.get(account)
        if known and known.sure and known.topic.key in SUSPENSE:
            left[node] = closing.get(account, 0)
    graph = study.graph.graph
    most = np.maximum(left[graph.source], -left[graph.target])[flows.edge]
    return np.asarray((most > 0) & (2 * most >= flows.amount))


def _times_next_largest(flows: Flows, comparable: Mask, times: Ints) -> Floats:
    """For the largest flow of each pair that is a habit, its ratio to the next largest. For others, 0."""
    amount = flows.amount * comparable
    largest, second = np.zeros(len(times)), np.zeros(len(times))
    np.maximum.at(largest, flows.edge, amount)
    is_largest = amount == largest[flows.edge]
    np.maximum.at(second, flows.edge, amount * ~is_largest)
    alone = np.bincount(flows.edge[is_largest], minlength=len(times)) == 1
    habit = alone & (times >= _LEAST_HABIT) & (second >= 1)
    return np.asarray(np.where(habit, largest / np.maximum(second, 1), 0)[flows.edge] * is_largest)


def _reversals(study: Study, entry: Ints) -> tuple[Mask, Ints]:
    """Which of these entries to keep, and the entry that undoes each, or -1.

    The reversal of an ordinary entry goes. Where an entry and its reversal both stand out, the earlier stays.
    """
    signature, scored = entry_signatures(study), np.flatnonzero(study.graph.entries)
    near = scored[np.isin(signature[scored], np.concatenate([signature[entry], -signature[entry]]))]
    day = study.ledger.entries.date.astype(np.int64)
    near = near[np.lexsort((day[near], signature[near]))]
    marks = signature[near]
    # The n-th entry of a kind is matched with the n-th of its opposite, so one reversal undoes one entry.
    opposite = np.searchsorted(marks, -marks) + np.arange(len(near)) - np.searchsorted(marks, marks)
    matched = (opposite < np.searchsorted(marks, -marks, side="right")) & (marks != 0)
    mirrors = np.full(len(signature), -1)
    mirrors[near[matched]] = near[opposite[matched]]
    mirror = mirrors[entry]
    earlier = (day[entry] < day[mirror]) | ((day[entry] == day[mirror]) & (entry < mirror))
    return (mirror < 0) | (earlier & np.isin(mirror, entry)), mirror


def _order(study: Study, entry: Ints, edge: Ints, score: Floats) -> Ints:
    """The n-th entry of one pair counts with an n-th of its score, so that no pair fills the list."""
    day = study.ledger.entries.date[entry].astype(np.int64)
    score = score.astype(np.float32)  # the order of the rows must not decide through the last digits
    by_pair = np.lexsort((day, -score, edge))
    turn = np.empty(len(entry))
    turn[by_pair] = 1 + np.arange(len(entry)) - np.searchsorted(edge[by_pair], edge[by_pair])
    return np.lexsort((edge, day, -score / turn))
