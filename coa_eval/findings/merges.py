"""Labels that hold one nature, and whose accounts nothing tells apart."""

import itertools
from collections import Counter

import numpy as np

from coa_eval.findings.study.accounts import finding_id, heads_first
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.belonging import Belonging
from coa_eval.findings.study.evidence import main_natures, peers_in
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.findings.study.latitude import SUNDRY, is_whole_nature
from coa_eval.result.findings import Merge
from coa_eval.wording import listed, quoted

_MIXED = 0.5  # of the mixing that a random cut of one class would give, in both directions
_TOGETHER = 0.25  # the share of their accounts' votes that the two labels keep between them
_APART = 0.3  # with less of that mixing, a witness tells the labels apart
_LEAST_POSTINGS = 10
_LEAST_ACCOUNTS = 4  # in both labels together; fewer cannot show that they are mixed
_LEAST_UNKNOWN = 8  # the same where their natures are unknown


def find_merges(belonging: Belonging) -> list[list[int]]:
    """Sets of labels in which every pair is well mixed, the best first."""
    fit = belonging.fit
    if (fit.by_rule == fit.codes).all():
        return []  # The labels are the groups of a number plan, which is not the user's to change.
    given = (fit.voters(1 / fit.sizes[fit.codes]).T @ belonging.testimony["postings"].shares).tocsr()
    kept, free = given.diagonal(), _free(fit)
    both_ways = given.minimum(given.T).tocoo()
    first, second = both_ways.row, both_ways.col
    chosen = (first < second) & free[first] & free[second]
    first, second = first[chosen], second[chosen]
    if not len(first):
        return []
    there, back = given[first, second], given[second, first]
    sizes = fit.sizes[first], fit.sizes[second]
    mixing = np.minimum(_mixing(kept[first], there, *sizes), _mixing(kept[second], back, *sizes[::-1]))
    keep_together = np.minimum(kept[first] + there, kept[second] + back) >= _TOGETHER
    pairs = [
        (int(first[at]), int(second[at]))
        for at in np.argsort(-mixing, kind="stable")
        if mixing[at] >= _MIXED and keep_together[at]
    ]
    return _joined([pair for pair in pairs if _alike(fit, *pair) and not _told_apart(belonging, *pair)])


def _mixing(kept: Floats, given: Floats, own_size: Floats, other_size: Floats) -> Floats:
    # Cut one class at random into 3 and 5 accounts, and each of the 3 has 5 of its 7 peers on the other side.
    by_chance = other_size / (own_size + other_size - 1)
    return np.round(given / np.maximum(kept + given, 1e-12) / by_chance, 6)


def _free(fit: Fit) -> np.ndarray:
    """The labels that are not locked, too quiet to judge, of several basic types, or named for a function."""
    study, count = fit.study, len(fit.labels)
    holds_locked_account = np.bincount(fit.codes[study.locked], minlength=count) > 0
    busy_enough = np.bincount(fit.codes, study.activity.postings) >= _LEAST_POSTINGS
    sure = study.kinds.type_sure
    mixes_types = (
        np.bincount(np.unique(np.c_[fit.codes, study.kinds.types][sure], axis=0)[:, 0], minlength=count) > 1
    )
    return busy_enough & ~(fit.locked | fit.unlabeled | fit.functional | holds_locked_account | mixes_types)


def _alike(fit: Fit, first: int, second: int) -> bool:
    """Both hold the same type and nature, and their names do not say otherwise."""
    study, pair = fit.study, (first, second)
    nodes = np.concatenate([fit.members[label] for label in pair])
    if len(set(study.kinds.types[nodes[study.kinds.type_sure[nodes]]].tolist())) > 1:
        return False
    said = {
        fit.named[label][0] for label in pair if fit.named[label] and fit.named[label][0].key not in SUNDRY
    }
    if len({topic.nature for topic in said}) > 1 or sum(not is_whole_nature(topic) for topic in said) > 1:
        return False
    ours, theirs = (main_natures(study, fit.members[label]) for label in pair)
    if not ours and not theirs:
        same_type = fit.type_counts[first].argmax() == fit.type_counts[second].argmax()
        return bool(same_type and len(nodes) >= _LEAST_UNKNOWN and fit.sizes[list(pair)].min() > 1)
    held = [Counter(study.kin["nature"][fit.members[label]].tolist()) for label in pair]
    shared = (held[0].keys() & held[1].keys()) - {UNKNOWN}
    in_common = min(sum(its[n] for n in shared) / max(1, its.total() - its[UNKNOWN]) for its in held)
    return len(nodes) >= _LEAST_ACCOUNTS and in_common >= 0.75 and bool(set(ours) & set(theirs))


def _told_apart(belonging: Belonging, first: int, second: int) -> bool:
    """Whether the topics, the departments in the names, or the groups of the plan keep to their own label."""
    fit = belonging.fit
    for way in ("topic", "qualifier", "plan group"):
        held = [Counter(fit.study.kin[way][fit.members[label]].tolist()) for label in (first, second)]
        for its in held:
            del its[UNKNOWN]
        ours, theirs = held[0].total(), held[1].total()
        if min(ours / fit.sizes[first], theirs / fit.sizes[second]) < 0.5:
            continue
        across = sum(count * held[1][group] for group, count in held[0].items())
        within = sum(count * (count - 1) / 2 for its in held for count in its.values())
        by_chance = (across + within) * 2 * ours * theirs / ((ours + theirs) * (ours + theirs - 1))
        if across < _APART * by_chance or (way == "topic" and not across):
            return True
    return False


def _joined(pairs: list[tuple[int, int]]) -> list[list[int]]:
    """Join the pairs in their order, as long as every pair within a set is one of them."""
    fitting = {frozenset(pair) for pair in pairs}
    set_of: dict[int, tuple[int, ...]] = {}
    for first, second in pairs:
        ours, theirs = set_of.get(first, (first,)), set_of.get(second, (second,))
        if all(frozenset(pair) in fitting for pair in itertools.product(ours, theirs)):
            set_of.update(dict.fromkeys(ours + theirs, ours + theirs))
    return [sorted(labels) for labels in dict.fromkeys(set_of.values())]


def describe_merge(fit: Fit, labels: list[int]) -> Merge:
    study = fit.study
    names, members = [fit.labels[label] for label in labels], [fit.members[label] for label in labels]
    subject, natures = listed([quoted(name) for name in names]), main_natures(study, np.concatenate(members))
    if natures:
        each = "both" if len(labels) == 2 else "all"
        evidence = f"{subject} {each} hold {listed(natures[:3])}, and their accounts post alike."
    else:
        evidence = f"The accounts of {subject} post as if they had one label."
    for node in members[0].tolist():
        if len(peers := peers_in(study.neighbours.by_postings, node, fit.codes, labels[1])):
            evidence += f" Compare {study.title(node)} with {study.title(peers[0])}."
            break
    return Merge(
        id=finding_id("merge", fit.name, *sorted(names)),
        labels=names,
        evidence=evidence,
        **study.involved(heads_first(members)),
    )
