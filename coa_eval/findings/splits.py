"""Labels that hold accounts of different natures, which also post in different ways."""

from collections import Counter
from collections.abc import Collection

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.accounts import Study, finding_id, heads_first
from coa_eval.findings.study.activity import Floats, against_labels
from coa_eval.findings.study.evidence import main_natures
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.findings.study.likeness import FULL, cosines, unit_rows
from coa_eval.result.findings import Split
from coa_eval.wording import counted, listed, quoted

_COUNTER_LABELS = 0.4  # their part in the likeness; the rest is behaviour
_APART = 0.6  # groups whose mean likeness is below this stay apart
_GAP = 0.2  # and of any two, one must be this much more alike within itself
_LEAST_POSTINGS = 5  # for an account to help in forming the groups
_MOST_FORMING = 300
_MOST_PARTS = 4  # a label of more is broad on purpose
_MOST_NATURES = 2  # a part that is split off and holds more has no name


def find_splits(fit: Fit, leaving: Collection[int]) -> list[tuple[int, list[Ints]]]:
    """Each label to split, with its groups. The first group keeps the label.

    The nodes in `leaving` are offered as moves, and belong to no group.
    """
    study, found = fit.study, []
    if (fit.by_rule != UNKNOWN).any():
        return []  # The labels are the groups of a number plan, which is not the user's to change.
    profile = unit_rows(against_labels(study.activity, fit.codes).sqrt())
    meant_to_mix = fit.functional | fit.unlabeled | _whole_types(fit)
    for label, members in enumerate(fit.members):
        members = members[[node not in leaving for node in members.tolist()]]
        forming = members[(study.activity.postings[members] >= _LEAST_POSTINGS) & ~study.locked[members]]
        forming = forming[:_MOST_FORMING]
        if len(forming) < 4 or fit.locked[label] or meant_to_mix[label]:
            continue
        cores = _cores(_likeness(study, profile, forming, forming))
        if len(cores) < 2:
            continue
        to_forming = _likeness(study, profile, members, forming)
        nearest = (
            np.column_stack([to_forming[:, core].mean(axis=1) for core in cores]).round(6).argmax(axis=1)
        )
        nearest = _kin_together(study.kin["caption"][members], nearest)
        groups = [group for core in range(len(cores)) if len(group := members[nearest == core]) > 1]
        keeping = [group for group in groups if study.locked[group].any()]
        groups = [group for group in groups if not study.locked[group].any()]
        rest = np.setdiff1d(members, np.concatenate([members[:0], *groups]), assume_unique=True)
        if not keeping and groups:
            rest = np.r_[groups.pop(0), rest]
        groups, rest = _nameable(study, groups, rest)
        if 0 < len(groups) < _MOST_PARTS:
            found.append((label, [rest, *groups]))
    return sorted(found, key=lambda split: -sum(study.activity.postings[g].sum() for g in split[1][1:]))


def _whole_types(fit: Fit) -> np.ndarray:
    """The labels of a labeling that only tells basic types apart, or the two statements."""
    main = fit.type_counts.argmax(axis=1)
    one_for_each_type = len(set(main.tolist())) == len(main) > 1 and fit.study.kinds.type_sure.mean() > 0.5
    return np.array([one_for_each_type] * len(main))


def _kin_together(captions: Ints, parts: Ints) -> Ints:
    """Accounts that the statements show on one line go to the part that has most of them."""
    parts = parts.copy()
    for caption in set(captions.tolist()) - {UNKNOWN}:
        parts[captions == caption] = Counter(parts[captions == caption].tolist()).most_common(1)[0][0]
    return parts


def _nameable(study: Study, groups: list[Ints], rest: Ints) -> tuple[list[Ints], Ints]:
    """The groups that can be named for what they hold. The others join the rest."""
    kept, unknown = [], not main_natures(study, rest)
    for group in groups:
        natures = main_natures(study, group)
        sure = study.kinds.sure[group].mean() > 0.5
        if (sure and 0 < len(natures) <= _MOST_NATURES) or (unknown and not natures):
            kept.append(group)
        else:
            rest = np.r_[rest, group]
    return kept, rest


def part_name(study: Study, nodes: Ints) -> str:
    """What these accounts hold, such as "staff costs"."""
    natures = main_natures(study, nodes)
    if not natures:
        return f"accounts like {study.title(nodes[0])}"
    if len(natures) > _MOST_NATURES:
        return ", ".join(natures[:_MOST_NATURES]) + " and more"
    return listed(natures)


def _mostly(study: Study, nodes: Ints) -> str:
    natures = main_natures(study, nodes)
    held = {topic.nature.name if (topic := study.kinds.topics[node]) else "" for node in nodes.tolist()}
    return "mostly " if 0 < len(natures) <= _MOST_NATURES and held - set(natures) else ""


def _likeness(study: Study, profile: sparse.csr_array, rows: Ints, columns: Ints) -> Floats:
    behaviour = study.behaviour(rows, columns) / FULL
    counter_labels = cosines(profile, rows, columns)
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


def describe_split(fit: Fit, label: int, groups: list[Ints]) -> Split:
    study, name = fit.study, fit.labels[label]
    holds = [part_name(study, group) for group in groups]
    parts = [
        f"{_mostly(study, group)}{what} ({counted(len(group), 'account')})"
        for what, group in zip(holds, groups, strict=True)
    ]
    return Split(
        id=finding_id("split", fit.name, name),
        label=name,
        groups=[[study.graph.accounts[node] for node in sorted(group.tolist())] for group in groups],
        part_names=holds,
        evidence=f"{quoted(name)} holds {len(groups)} parts that post in different ways: {'; '.join(parts)}.",
        **study.involved(heads_first(groups)),
    )
