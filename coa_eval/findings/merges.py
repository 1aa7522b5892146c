"""Labels whose accounts cannot be told apart."""

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.findings.study.accounts import Study, finding_id, heads_first
from coa_eval.findings.study.activity import Floats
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
    votes, size = fit.vote_shares(), np.bincount(fit.codes).astype(np.float64)
    # In each table below, the row's label gives its accounts' votes and the column's label gets them.
    given = np.array([votes[members].mean(axis=0) for members in fit.members])
    kept_by_pair = given + np.diag(given)[:, None]
    # Cut one class at random into 3 and 5 accounts, and each of the 3 has 5 of its 7 peers on the other side.
    by_chance = size / (size[:, None] + size - 1)
    mixing = _both_ways(given / np.maximum(kept_by_pair, 1e-12) / by_chance).round(6)

    well_mixed = mixing >= _MIXED
    keep_together = _both_ways(kept_by_pair) >= _TOGETHER
    # A label with a large part that has nothing to do with the other is no half of the same class.
    mixed_throughout = _both_ways(_share_in_touch(fit, votes, by_chance)) >= _MOST
    return _joined(well_mixed & keep_together & mixed_throughout & _may_merge(fit), mixing)


def _both_ways(table: Floats) -> Floats:
    """For each pair of labels, the lower of its two directions."""
    return np.minimum(table, table.T)


def _share_in_touch(fit: Fit, votes: Floats, by_chance: Floats) -> Floats:
    """Labels by labels: the share of the first's accounts that give the second some of their vote."""
    for_own_label = votes[np.arange(len(votes)), fit.codes][:, None]
    in_touch = votes > _TOUCH * by_chance[fit.codes] * (votes + for_own_label)
    return np.array([in_touch[members].mean(axis=0) for members in fit.members])


def _joined(fits: Mask, mixing: Floats) -> list[list[int]]:
    """Join the pairs that fit, the best mixed first, as long as every pair within a set fits."""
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
    holds_locked_account = np.bincount(fit.codes[study.locked], minlength=count) > 0
    busy_enough = sums(fit.codes, study.activity.postings, count) >= _LEAST_POSTINGS
    held = fit.type_counts > 0
    # A label that mixes types would take one of them across.
    mixes_types, untyped = held.sum(axis=1) > 1, held.sum(axis=1) == 0
    free = busy_enough & ~(fit.locked | holds_locked_account | mixes_types)
    types_agree = (held @ held.T) | untyped | untyped[:, None]
    return free & free[:, None] & types_agree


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
