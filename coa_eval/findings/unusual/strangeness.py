"""How strange each pair of a debited and a credited account is: rare in these books, or odd by nature."""

from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.unusual.by_nature import UNKNOWN, Oddity, meeting
from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.model import Identity

# These are set by judgement, and were checked on the ledgers of benchmarks/validation/strays.py.
ODD = 1.3  # the strangeness of what is odd by nature, where a pair that is merely unique has 1
_LEAST_FEW = 3.0
_ODD_LASTS = 3  # what is odd by nature takes this many times as many repeats to become a habit
_LIKE_OTHERS = 0.6  # what is left where accounts of the same nature do the same
_TURNED_ROUND = 0.7  # and where the two accounts often meet the other way round


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Pairs:
    """One value for each edge of the graph."""

    keys: Ints  # sorted: the debited node times the number of nodes, plus the credited node
    strangeness: Floats
    novelty: Floats  # 1 for a pair that occurs once, falling to 0 for a habit
    turned_round: Ints  # the entries that join the two accounts the other way round
    oddity: Ints  # index into `oddities`, or -1
    oddities: list[Oddity]


def judge_pairs(study: Study, labels: Ints) -> Pairs:
    """An account's label stands in for its nature where that is not known."""
    graph, size = study.graph.graph, len(study.graph.accounts)
    debit, credit, times = graph.source, graph.target, graph.multiplicity
    keys = debit * size + credit
    # Ten entries are a habit among a thousand, and rare among a million.
    few = max(_LEAST_FEW, np.count_nonzero(study.graph.entries) ** 0.5 / 30)

    back = np.minimum(np.searchsorted(keys, credit * size + debit), len(keys) - 1)
    turned_round = np.where(keys[back] == credit * size + debit, times[back], 0)
    topic, sure = _topics(study)
    natures = np.unique([each.nature.name for each in TOPICS.values()], return_inverse=True)[1]
    kind = np.where(topic >= 0, natures[topic], len(natures) + labels)
    like_others = np.maximum(_met(kind[debit], credit, times), _met(debit, kind[credit], times)) - times

    def fading(to: float, count: Ints) -> Floats:
        return np.asarray(to + (1 - to) * np.exp(-count / few))

    weight, oddity, oddities = _by_nature(topic[debit], topic[credit])
    oddity[~(sure[debit] & sure[credit])] = -1
    rare = fading(0, times - 1) * fading(_LIKE_OTHERS, like_others) * fading(_TURNED_ROUND, turned_round)
    novelty = np.exp(-(times - 1) / (few * _ODD_LASTS))
    return Pairs(
        keys=keys,
        strangeness=np.where(oddity >= 0, ODD * novelty, weight * rare) * (debit != credit),
        novelty=novelty,
        turned_round=turned_round,
        oddity=oddity,
        oddities=oddities,
    )


def _topics(study: Study) -> tuple[Ints, Mask]:
    """For each node its place in TOPICS or -1, and whether that is sure enough to be said."""
    place = {key: at for at, key in enumerate(TOPICS)}
    known = [study.natures.accounts.get(account) for account in study.graph.accounts]
    return (
        np.array([place[each.topic.key] if each else -1 for each in known], np.int64),
        np.array([bool(each and _is_settled(each)) for each in known], np.bool_),
    )


def _met(first: Ints, second: Ints, times: Ints) -> Ints:
    """For each edge, the sum of `times` over the edges with the same two values."""
    group = np.unique(first * (int(second.max(initial=0)) + 1) + second, return_inverse=True)[1]
    return sums(group, times, len(times))[group]


def _by_nature(debit: Ints, credit: Ints) -> tuple[Floats, Ints, list[Oddity]]:
    topics = list(TOPICS.values())
    _, first, place = np.unique(debit * (len(topics) + 1) + credit, return_index=True, return_inverse=True)
    meetings = [
        meeting(topics[one], topics[other]) if min(one, other) >= 0 else UNKNOWN
        for one, other in zip(debit[first].tolist(), credit[first].tolist(), strict=True)
    ]
    oddities = sorted({each.oddity for each in meetings if each.oddity})
    oddity = np.array([oddities.index(each.oddity) if each.oddity else -1 for each in meetings], np.int64)
    return np.array([each.weight for each in meetings])[place], oddity[place], oddities


def _is_settled(known: Identity) -> bool:
    """An owner's account is never sure, as it may be an asset or a liability, but its nature is plain."""
    return known.sure or (not known.alternatives and known.topic in (known.by_number, known.by_name))
