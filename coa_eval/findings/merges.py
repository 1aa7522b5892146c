"""Labels whose accounts cannot be told apart."""

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.findings.study.accounts import Study, finding_id, heads_first
from coa_eval.findings.study.evidence import Habits, share
from coa_eval.findings.study.fit import Fit
from coa_eval.result.findings import Merge
from coa_eval.wording import listed, quoted

_MIXED = 0.5  # of the mixing that a random cut of one class would give, in both directions
_TOGETHER = 0.25  # the share of their accounts' votes that the two labels keep between them
_TOUCH, _MOST = 0.05, 0.7  # this much of that mixing, in this share of the accounts
_LEAST_POSTINGS = 10
_ROWS_AT_ONCE = 128


def find_merges(fit: Fit) -> list[list[int]]:
    """Sets of labels in which every pair is well mixed, the best first."""
    size = np.bincount(fit.codes).astype(np.float64)
    votes = fit.vote_shares()
    mean = np.array([votes[members].mean(axis=0) for members in fit.members])
    together = mean + np.diag(mean)[:, None]
    by_chance = size / (size[:, None] + size - 1)
    mixing = mean / np.maximum(together, 1e-12) / by_chance
    mixing = np.round(np.minimum(mixing, mixing.T), 6)
    # A label with a large part that has nothing to do with the other is no half of the same class.
    own = votes[np.arange(len(votes)), fit.codes]
    touches = votes > _TOUCH * by_chance[fit.codes] * (votes + own[:, None])
    mixing *= (most := np.array([touches[members].mean(axis=0) >= _MOST for members in fit.members])) & most.T
    fits = (mixing >= _MIXED) & (np.minimum(together, together.T) >= _TOGETHER) & _may_merge(fit)

    sets: list[list[int]] = []
    set_of: dict[int, list[int]] = {}
    pairs = np.argwhere(np.triu(fits, 1))
    for first, second in pairs[np.argsort(-mixing[tuple(pairs.T)], kind="stable")].tolist():
        if first not in set_of and second not in set_of:
            set_of[first] = set_of[second] = [first, second]
            sets.append(set_of[first])
            continue
        ours, theirs = set_of.get(first, [first]), set_of.get(second, [second])
        if ours is not theirs and fits[np.ix_(ours, theirs)].all():
            if first not in set_of:
                ours, theirs = theirs, ours
            ours += theirs
            set_of.update(dict.fromkeys(theirs, ours))
            theirs.clear()
    return [sorted(labels) for labels in sets if labels]


def _may_merge(fit: Fit) -> Mask:
    """Labels by labels: neither is locked or too quiet to judge, and their basic types do not differ."""
    study, count = fit.study, len(fit.labels)
    free = ~fit.locked & (np.bincount(fit.codes[study.locked], minlength=count) == 0)
    free &= sums(fit.codes, study.activity.postings, count) >= _LEAST_POSTINGS
    held = fit.type_counts > 0
    # A label that mixes types would take one of them across.
    free &= held.sum(axis=1) <= 1
    untyped = held.sum(axis=1) == 0
    return free & free[:, None] & ((held @ held.T) | untyped | untyped[:, None])


def describe_merge(habits: Habits, labels: list[int]) -> Merge:
    fit, study = habits.fit, habits.study
    names, members = [fit.labels[label] for label in labels], [fit.members[label] for label in labels]
    evidence = (
        f"The accounts of {listed([quoted(name) for name in names])} post much as if they had one label."
    )
    evidence += _matches_across(fit, members)
    shares = np.array([habits.of(group) for group in members])
    habit = habits.strongest(shares.min(axis=0) * habits.specific)
    if shares[:, habit].min() >= shares[:, habit].max() / 2 > 0:
        parts = listed([share(part) for part in shares[:, habit]])
        evidence += f" Of each label's postings, {parts} are {habits.phrase(habit)}."
    return Merge(
        id=finding_id("merge", fit.name, *sorted(names)),
        labels=names,
        evidence=evidence,
        **study.involved(heads_first(members)),
    )


def _matches_across(fit: Fit, members: list[Ints]) -> str:
    """A sentence on the label whose accounts most often have their closest match under another of these."""
    study, nodes = fit.study, np.concatenate(members)
    peer_of = dict(zip(nodes.tolist(), _closest_peers(study, nodes).tolist(), strict=True))
    leaning = [[n for n in group.tolist() if fit.codes[peer_of[n]] != fit.codes[n]] for group in members]
    across, group = max(zip(leaning, members, strict=True), key=lambda pair: len(pair[0]) / len(pair[1]))
    if not across:
        return ""
    node, peer = across[0], peer_of[across[0]]
    home, other = (quoted(fit.labels[fit.codes[each]]) for each in (node, peer))
    like = f"is most like {study.title(peer)} in {other}."
    if len(group) == 1:
        return f" {study.title(node)}, the only active account in {home}, {like}"
    return (
        f" For {len(across):,} of the {len(group):,} accounts in {home}, the closest match is across the "
        f"divide: {study.title(node)} {like}"
    )


def _closest_peers(study: Study, nodes: Ints) -> Ints:
    """For each of the nodes, the other one that is most like it."""
    peers = []
    for rows in np.array_split(nodes, 1 + len(nodes) // _ROWS_AT_ONCE):
        likeness = np.where(rows[:, None] == nodes, -1, study.likeness(rows)[:, nodes].round(6))
        peers.append(nodes[likeness.argmax(axis=1)])
    return np.concatenate(peers)
