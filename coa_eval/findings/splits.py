"""Labels that hold groups of accounts with little in common."""

from collections.abc import Collection

import numpy as np

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.accounts import finding_id, heads_first
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.evidence import Habits, share
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.likeness import FULL, cosines
from coa_eval.result.findings import Split
from coa_eval.wording import counted, quoted

_COUNTER_LABELS = 0.4  # their part in the likeness; the rest is behaviour
_APART = 0.6  # groups whose mean likeness is below this stay apart
_GAP = 0.2  # and of any two, one must be this much more alike within itself
_LEAST_POSTINGS = 5  # for an account to help in forming the groups
_MOST_FORMING = 300
_DESCRIBED = 4


def find_splits(fit: Fit, leaving: Collection[int]) -> list[tuple[int, list[Ints]]]:
    """Each label to split, with its groups. The first group keeps the label.

    The nodes in `leaving` are offered as moves, and belong to no group.
    """
    study, found = fit.study, []
    for label, members in enumerate(fit.members):
        members = members[[node not in leaving for node in members.tolist()]]
        forming = members[(study.activity.postings[members] >= _LEAST_POSTINGS) & ~study.locked[members]]
        forming = forming[:_MOST_FORMING]
        if len(forming) < 4 or fit.locked[label]:
            continue
        cores = _cores(_likeness(fit, forming, forming))
        if len(cores) < 2:
            continue
        to_forming = _likeness(fit, members, forming)
        nearest = (
            np.column_stack([to_forming[:, core].mean(axis=1) for core in cores]).round(6).argmax(axis=1)
        )
        groups = [group for core in range(len(cores)) if len(group := members[nearest == core]) > 1]
        keeping = [group for group in groups if study.locked[group].any()]
        groups = [group for group in groups if not study.locked[group].any()]
        rest = np.setdiff1d(members, np.concatenate([members[:0], *groups]), assume_unique=True)
        if not keeping and groups:
            rest = np.r_[groups.pop(0), rest]
        if groups:
            found.append((label, [rest, *groups]))
    return sorted(found, key=lambda split: -sum(study.activity.postings[g].sum() for g in split[1][1:]))


def _likeness(fit: Fit, rows: Ints, columns: Ints) -> Floats:
    behaviour = fit.study.behaviour(rows, columns) / FULL
    counter_labels = cosines(fit.profile, rows, columns)
    return ((1 - _COUNTER_LABELS) * behaviour + _COUNTER_LABELS * counter_labels).round(6)


def _cores(likeness: Floats) -> list[Ints]:
    """The distinct groups of two or more, the largest first, by average linkage."""
    if likeness.min() >= _APART:
        return []
    # This takes longer to import than most findings take to make.
    from scipy.cluster.hierarchy import fcluster, linkage

    distances = (1 - likeness[np.triu_indices(len(likeness), 1)]).clip(0)
    cluster = fcluster(linkage(distances, "average"), 1 - _APART, "distance")
    groups = [np.flatnonzero(cluster == number) for number in dict.fromkeys(cluster.tolist())]
    cores: list[tuple[Ints, float]] = []  # each with the mean likeness within it
    for group in sorted((group for group in groups if len(group) > 1), key=len, reverse=True):
        inside = likeness[np.ix_(group, group)]
        within = (inside.sum() - inside.trace()) / (len(group) * (len(group) - 1))
        if all(max(within, its) - likeness[np.ix_(group, core)].mean() >= _GAP for core, its in cores):
            cores.append((group, within))
    return [core for core, _ in cores]


def describe_split(habits: Habits, label: int, groups: list[Ints]) -> Split:
    fit, study = habits.fit, habits.study
    name = fit.labels[label]
    sentences = [f"{quoted(name)} holds {len(groups)} sets of accounts that post in different ways."]
    for place, group in enumerate(groups[:_DESCRIBED]):
        own, others = habits.of(group), habits.of(np.concatenate(groups[:place] + groups[place + 1 :]))
        habit = habits.strongest(own - others)
        sentences.append(
            f"In part {place + 1} ({counted(len(group), 'account')}, led by {study.title(group[0])}), "
            f"{share(own[habit])} of the postings are {habits.phrase(habit)}, "
            f"compared with {share(others[habit])} in the rest."
        )
    return Split(
        id=finding_id("split", fit.name, name),
        label=name,
        groups=[[study.graph.accounts[node] for node in sorted(group.tolist())] for group in groups],
        evidence=" ".join(sentences),
        **study.involved(heads_first(groups)),
    )
