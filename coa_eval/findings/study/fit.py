"""How well each account fits each label: the vote of the other accounts, the most alike counting most."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints, Mask
from coa_eval.findings.study.accounts import TYPES, UNKNOWN, Study
from coa_eval.findings.study.activity import Floats, against_labels
from coa_eval.findings.study.likeness import COUNTER_LABELS, FULL, at_once, blocks, cosines, unit_rows
from coa_eval.labelings.model import Labeling

_ROUNDS = 3  # in each, the accounts that look misplaced lose more of their vote
_DISTRUST = 2.5  # the doubt at which an account keeps half of its vote
_FEW_POSTINGS = 5  # an account with this many has its doubt halved
_LEAST_SHARE = 2e-4  # no label is ruled out altogether
_LEAST_VOTE = 1e-4  # what an account that is like no other has for its own label
_ANCHORED = 0.5  # the most doubt for the account that a label stands for
_ALIKE = 0.03  # a smaller vote than this is no likeness at all
_FEW_LABELS = 150  # up to here, dense arrays are faster
_DECIMALS = 6  # the order of a sum must not decide a tie


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Fit:
    """One labeling on a study's nodes."""

    study: Study
    name: str
    labels: list[str]
    codes: Ints  # for each node, its label
    members: list[Ints]  # for each label, its nodes, the busiest first
    locked: Mask  # for each label
    type_counts: Ints  # labels by TYPES
    against: sparse.csr_array  # see `against_labels`
    profile: sparse.csr_array | Floats  # the same, as unit vectors
    # Nodes by labels. An account that posts in just the same way gives 1, and more if its name is alike.
    # One that looks misplaced itself gives little.
    votes: Floats
    close_votes: Floats  # the same, but a few close peers outweigh many loose ones

    def vote_shares(self) -> Floats:
        """Each row adds up to nearly 1, unless the account is like no other."""
        return self.votes / (self.votes.sum(axis=1, keepdims=True) + _ALIKE)

    def main_types(self) -> Mask:
        """Labels by TYPES: the most frequent type in each, or several if they tie."""
        return (self.type_counts > 0) & (self.type_counts == self.type_counts.max(axis=1, keepdims=True))


def fit_labeling(study: Study, labeling: Labeling) -> Fit:
    accounts, postings = study.graph.accounts, study.activity.postings
    codes, labels = labeling.codes(accounts), labeling.label_names(accounts)
    count, nodes = len(accounts), np.arange(len(accounts))
    against = against_labels(study.activity, codes)
    profile = unit_rows(against.sqrt())
    if len(labels) <= _FEW_LABELS:
        profile = profile.toarray()

    def kernels() -> Iterator[Floats]:
        for rows in blocks(count):
            kernel = np.exp(study.likeness(rows) - FULL + COUNTER_LABELS * (cosines(profile, rows) - 1))
            kernel[np.arange(len(rows)), rows] = 0
            yield kernel

    kept = list(kernels()) if at_once(count) else None

    def vote(weight: Floats, power: int = 1) -> Floats:
        voters = sparse.csr_array((weight, (nodes, codes)), shape=(count, len(labels)))
        voters = voters.toarray() if len(labels) <= _FEW_LABELS else voters
        return np.vstack([kernel**power @ voters for kernel in kept or kernels()])

    trust = np.ones(count)
    votes = vote(trust)
    for _ in range(_ROUNDS - 1):
        rival = np.where(codes[:, None] == np.arange(len(labels)), 0, votes).max(axis=1)
        trust = 1 / (1 + np.exp(doubt(votes, rival, codes, postings) - _DISTRUST))
        votes = vote(trust)

    typed = study.types != UNKNOWN
    type_counts = np.zeros((len(labels), len(TYPES)), dtype=np.int64)
    np.add.at(type_counts, (codes[typed], study.types[typed]), 1)
    return Fit(
        study=study,
        name=labeling.name,
        labels=labels,
        codes=codes,
        members=np.split(np.lexsort((-postings, codes)), np.cumsum(np.bincount(codes))[:-1]),
        locked=np.array([label in study.locks.labels for label in labels], dtype=np.bool_),
        type_counts=type_counts,
        against=against,
        profile=profile,
        votes=votes,
        close_votes=vote(trust, power=2),
    )


def doubt(votes: Floats, rival: Floats, codes: Ints, postings: Ints) -> Floats:
    """The log odds of each node's rival vote against its own label's, shrunk where it has few postings.

    The member of each label that has least reason to leave is what the label stands for. Its doubt is
    capped, so that a stranger in a label of two does not drive out the rightful account.
    """
    own = votes[np.arange(len(codes)), codes] + _LEAST_VOTE
    least = _LEAST_SHARE * (votes.sum(axis=1) + _LEAST_VOTE)
    odds = np.round(
        np.log((rival + least) / (own + least)) * postings / (postings + _FEW_POSTINGS), _DECIMALS
    )
    # Where all members would leave, that is the one with the weakest likeness to its rivals.
    order = np.lexsort((np.round(np.log(rival + _LEAST_VOTE), _DECIMALS), odds > 0, codes))
    anchors = order[np.unique(codes[order], return_index=True)[1]]
    odds[anchors] = np.minimum(odds[anchors], _ANCHORED * (np.bincount(codes) > 1))
    return odds
