"""Accounts that behave like another label's accounts, or that sit among another basic type."""

from typing import NamedTuple

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask
from coa_eval.findings.study.accounts import UNKNOWN
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.fit import Fit, doubt

NO_LABEL = -1

_LISTED = 1.5  # the doubt from which an account is listed
_CLOSER = 3.0  # and how many times the close votes of its own label the other needs
_MATERIAL = 0.04  # an account with this share of the postings or the money is listed at any doubt
_FEW_OF_ITS_TYPE = 0.15  # of the other accounts of its label
_TYPE_DOUBT = 3.0  # what sitting among another type adds
_FITS = 0.1  # the share of the vote that a label needs to take such an account in


class Misfit(NamedTuple):
    node: int
    target: int  # a label, or NO_LABEL
    among: int  # the other basic type that it sits among, or UNKNOWN
    strength: float


def find_misfits(fit: Fit) -> list[Misfit]:
    """Strongest first."""
    study, codes = fit.study, fit.codes
    activity, nodes = study.activity, np.arange(len(codes))
    allowed = _same_type(fit) & ~fit.locked
    allowed[nodes, codes] = False
    open_votes = np.where(allowed, fit.votes, 0)
    target = np.round(np.log(open_votes + 1e-300), 6).argmax(axis=1)
    rival = open_votes[nodes, target]
    odds = doubt(_with_company(fit), rival, codes, activity.postings)

    share = np.maximum(activity.postings / activity.postings.sum(), activity.money / _total(activity.money))
    listed = odds > _LISTED * np.maximum(0, 1 - share / _MATERIAL)
    # A small, tight label is not outvoted by a large one nearby.
    listed &= fit.close_votes[nodes, target] > _CLOSER * fit.close_votes[nodes, codes]

    among = _among_other_type(fit, listed)
    odd_type = among != UNKNOWN
    odds = np.where(odd_type, np.maximum(odds, 0) + _TYPE_DOUBT, odds)
    homeless = ~listed & (rival <= _FITS * fit.votes.sum(axis=1))
    target = np.where(homeless, NO_LABEL, target)

    chosen = np.flatnonzero((listed | odd_type) & ~study.locked & ~fit.locked[codes])
    chosen = chosen[np.lexsort((-activity.postings[chosen], -odds[chosen]))]
    strength = np.round(1 - np.exp(-odds[chosen] / 3), 4)
    columns = (chosen.tolist(), target[chosen].tolist(), among[chosen].tolist(), strength.tolist())
    return [Misfit(*row) for row in zip(*columns, strict=True)]


def find_mirrors(fit: Fit, misfits: list[Misfit]) -> dict[int, int]:
    """Both ways, the pairs of nodes that would each move to join the other, and so only swap labels."""
    routes = {(fit.codes[misfit.node], misfit.target) for misfit in misfits}
    closest = {}
    for node, target, _, _ in misfits:
        if (target, fit.codes[node]) in routes:
            peers = fit.members[target]
            closest[node] = int(peers[fit.study.likeness(np.array([node]))[0, peers].round(6).argmax()])
    return {node: peer for node, peer in closest.items() if closest.get(peer) == node}


def _with_company(fit: Fit) -> Floats:
    """The votes, with more for an account's own label where that label is a usual home for its kind.

    A chart by function has travel under both selling and administration. If a third of the other accounts
    that post like a rival label are filed under this one, a third of the rival's vote counts for it too.
    """
    nodes, shares = np.arange(len(fit.codes)), fit.vote_shares()
    held = np.array([shares[members].sum(axis=0) for members in fit.members])
    filed_here = (held[fit.codes] - shares) / (held.sum(axis=0) - shares + 1)
    filed_here[nodes, fit.codes] = 0
    votes = fit.votes.copy()
    votes[nodes, fit.codes] += (fit.votes * filed_here).sum(axis=1)
    return votes


def _total(money: Ints) -> float:
    return float(max(1, sum(money.tolist())))


def _same_type(fit: Fit) -> Mask:
    """Nodes by labels: where a move would not cross basic types, as far as they are known."""
    main, types = fit.main_types(), fit.study.types
    # An account of unknown type is taken to have the type of its label.
    own = np.where((types != UNKNOWN)[:, None], np.arange(main.shape[1]) == types[:, None], main[fit.codes])
    return (own @ main.T) | ~own.any(axis=1, keepdims=True) | ~main.any(axis=1)


def _among_other_type(fit: Fit, listed: Mask) -> Ints:
    """For each node, the type of nearly all other accounts of its label, if that is not its own."""
    types, nodes = fit.study.types, np.arange(len(fit.codes))
    others = fit.type_counts[fit.codes] - (np.arange(fit.type_counts.shape[1]) == types[:, None])
    count = others.sum(axis=1)
    apart = (types != UNKNOWN) & (others[nodes, types] <= _FEW_OF_ITS_TYPE * count)
    # Of two accounts of different types, only behaviour can say which is out of place.
    apart &= (others.max(axis=1) > 1) & (others.max(axis=1) > count / 2) | (count == 1) & listed
    return np.where(apart, others.argmax(axis=1), UNKNOWN)
