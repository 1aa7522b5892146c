"""Classes that are renamed, merged or split, and whether a merger puts accounts where they do not belong."""

from typing import Literal

from coa_eval.findings.head_to_head.pairing import Family, Pairing
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.latitude import SECOND_HOMES, SUNDRY
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.result.head_to_head import ClassChange
from coa_eval.wording import listed, quoted, some

_NAMED = 3  # accounts in a sentence
_PURCHASES, _BANK = TOPICS["purchases"].nature, TOPICS["bank"].nature


def class_changes(fits: tuple[Fit, Fit], pairing: Pairing) -> list[ClassChange]:
    """Those that favour a labeling come first, then the largest."""
    changes = []
    for family in pairing.families:
        if family.first != family.second:
            change = ClassChange(
                kind=_kind(family),
                first_labels=family.first,
                second_labels=family.second,
                accounts=len(family.nodes),
            )
            changes.append(_judged(change, family, fits) if pairing.one_scheme else change)
    return sorted(changes, key=lambda change: (change.favours is None, -change.accounts))


def _kind(family: Family) -> Literal["renamed", "merged", "split", "regrouped"]:
    if len(family.first) == 1:
        return "renamed" if len(family.second) == 1 else "split"
    return "merged" if len(family.second) == 1 else "regrouped"


def _judged(change: ClassChange, family: Family, fits: tuple[Fit, Fit]) -> ClassChange:
    """A class that takes in another and keeps its name says something of the accounts that it took in."""
    if change.kind not in ("merged", "split"):
        return change
    fine, coarse = fits if change.kind == "merged" else fits[::-1]
    [host] = family.second if change.kind == "merged" else family.first
    parts: dict[str, list[int]] = {}
    for node in family.nodes:
        parts.setdefault(fine.labels[fine.codes[node]], []).append(node)
    study, topics = fine.study, fine.study.kinds.topics
    if host not in parts:
        return change
    natives = [topic for node in parts.pop(host) if (topic := topics[node])]
    code = coarse.labels.index(host)
    named = coarse.named[code]
    # A name such as "Other expenses" can take in anything, and one such as "62" says nothing.
    says_what = (named or coarse.functional[code]) and not any(topic.key in SUNDRY for topic in named)
    if not says_what or not (natives or named):
        return change
    misplaced: list[int] = []
    for nodes in parts.values():
        strangers = [node for node in nodes if _is_stranger(topics[node], named, natives)]
        # Input VAT or a change in stock may stand under either of two types, and so proves nothing.
        telling = study.kinds.sure & ~study.kinds.either_type
        known = sum(topics[node] is not None for node in nodes)
        if telling[strangers].any() and 2 * len(strangers) > known:
            misplaced += strangers
    if not misplaced:
        return change
    natures = sorted({topic.nature.name for node in misplaced if (topic := topics[node])})
    evidence = (
        f"{quoted(coarse.name)} puts {listed(natures[:_NAMED])} under {quoted(host)}, which is named for "
        f"something else and mostly holds other things: {some(map(study.title, misplaced), _NAMED)}."
    )
    accounts = [study.graph.accounts[node] for node in misplaced]
    return change.model_copy(update={"favours": fine.name, "misplaced": accounts, "evidence": evidence})


def _is_stranger(topic: Topic | None, named: tuple[Topic, ...], natives: list[Topic]) -> bool:
    """Whether it goes neither with what a class is named for nor with most of its accounts."""
    if topic is None or topic.key in SUNDRY:
        return False
    at_home = sum(_go_together(topic, other) for other in natives) > len(natives) / 2
    return not (at_home or any(_go_together(topic, other) for other in named))


def _go_together(topic: Topic, other: Topic) -> bool:
    usual = other.key in SECOND_HOMES.get(topic.key, ()) or topic.key in SECOND_HOMES.get(other.key, ())
    return usual or _block(topic) == _block(other)


def _block(topic: Topic) -> tuple[object, ...]:
    """Even the shortest statements keep these apart: the types, cash, the cost of goods, interest and tax."""
    nature = topic.nature
    in_profit = nature.basic_type in ("income", "expense")
    return nature.basic_type, nature in (_PURCHASES, _BANK), in_profit and topic.category == "operating"
