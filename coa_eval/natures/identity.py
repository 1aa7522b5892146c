"""Whether a nature is sure, and the reason for it in a few words."""

from collections.abc import Sequence
from typing import NamedTuple

from coa_eval.natures.catalogue import SUNDRY, Nature, Topic
from coa_eval.natures.model import Facts, Identity
from coa_eval.natures.names.reading import HINTS, NAMES_IT, Said
from coa_eval.natures.plans.plan import Reading
from coa_eval.wording import listed

SURE_NATURE, SURE_TYPE = 0.7, 0.93  # the chances that a nature and its type must have
_BETWEEN_EQUITY_AND_DEBT = ("untaxed_reserves", "investment_grants")
_STRANGER = 0.15  # Below this share of its class, a type is out of place.
_NAME = "its name"
_NAMES_SUNDRY = NAMES_IT + 0.5
_SUPPORTS = 2.0  # the weight from which a name counts as a witness for a nature
_SAME_SUBJECT = 4.0  # how much less a name speaks for its subject in another part of the chart, at most


class Heard(NamedTuple):
    """What the witnesses said of one account. The figures are for the nature that was chosen."""

    facts: Facts
    name: Said
    number: Reading | None
    plan: str | None
    code: tuple[Topic, ...]
    chance: float
    type_chance: float
    name_weight: float
    type_weight: float  # of a program's own account type
    near_nature: float  # the chance by the neighbours alone
    near_type: float
    type_in_class: float  # the share of its type among the accounts with its first digit
    postings_weight: float


def identity(topic: Topic, left_open: set[Nature], heard: Heard) -> Identity:
    nature, name = topic.nature, heard.name
    by_number = _one_of(heard.number.topics, topic) if heard.number else None
    by_name = _one_of(name.best, topic) if name.strength > NAMES_IT else None
    # "Wages" among the liabilities are wages payable, and then the name does not disagree.
    is_elsewhere = by_name is not None and by_name.nature.basic_type != nature.basic_type
    if is_elsewhere and heard.name_weight >= max(_SUPPORTS, name.strength - _SAME_SUBJECT):
        by_name = topic
    said = {"name": by_name, "number": by_number}
    dissent = {witness: says for witness, says in said.items() if says and says.nature is not nature}
    witnesses = _witnesses(heard, nature, by_number)
    is_disputed = "number" in dissent or ("name" in dissent and heard.name_weight < _SUPPORTS)
    doubt = _doubt_of_type(topic, heard)
    type_sure = heard.type_chance >= SURE_TYPE and not doubt
    # "Other expenses" is where a name that says little ends up.
    is_fallback = topic.key in SUNDRY and witnesses == [_NAME] and heard.name_weight <= _NAMES_SUNDRY
    is_likely = type_sure and heard.chance >= SURE_NATURE
    sure = bool(witnesses) and is_likely and not is_disputed and not is_fallback
    objections = "".join(f"; its {witness} says {says.title}" for witness, says in dissent.items())
    if doubt and witnesses and not objections:
        objections = f"; {doubt}"
    others = left_open.union(says.nature for says in dissent.values()) - {nature}
    is_stated = heard.facts.nature is not None
    return Identity(
        topic=topic,
        sure=is_stated or sure,
        type_sure=type_sure,
        reason="as stated" if is_stated else _reason(heard, witnesses) + objections,
        by_name=by_name,
        by_number=by_number,
        plan_group=(heard.number.group or None) if heard.number else None,
        alternatives=frozenset(() if is_stated else others),
    )


def _doubt_of_type(topic: Topic, heard: Heard) -> str:
    """Why the basic type is open to dispute, even if the nature is not."""
    facts, kind = heard.facts, topic.nature.basic_type
    if facts.nature or facts.basic_type or heard.name.root:
        return ""
    if topic.key in _BETWEEN_EQUITY_AND_DEBT:
        return "some count it as a liability"
    if topic.nature.side == "either":
        is_borne_out = (
            facts.balance is not None and (facts.balance if kind == "asset" else -facts.balance) >= 0
        )
        if not is_borne_out:
            return "it may be an asset or a liability"
    if heard.type_in_class < _STRANGER and not heard.number:
        return "it stands among accounts of another type"
    return ""


def _one_of(topics: Sequence[Topic], chosen: Topic) -> Topic | None:
    """What a witness says: the chosen nature if it allows that, or else the one nature that it names."""
    if agreeing := [topic for topic in topics if topic.nature is chosen.nature]:
        return chosen if chosen in agreeing else agreeing[0]
    return topics[0] if all(topic.nature is topics[0].nature for topic in topics) else None


def _witnesses(heard: Heard, nature: Nature, by_number: Topic | None) -> list[str]:
    """Those that name the nature. Neighbours and postings can only bear them out."""
    found = []
    if heard.number and by_number and by_number.nature is nature:
        found.append(f"number {heard.number.prefix} in the {heard.plan}")
    if any(each.nature is nature for each in heard.code):
        found.append("its reference code")
    if heard.name_weight >= _SUPPORTS and heard.name.strength >= HINTS:
        found.append(_NAME)
    if heard.type_weight > 0:
        found.append("its type")
    return found


def _reason(heard: Heard, witnesses: Sequence[str]) -> str:
    given = list(witnesses)
    has_type = bool(heard.facts.basic_type or heard.name.root or heard.type_weight)
    if len(given) < 2 and not heard.number:
        if has_type and "its type" not in given:
            given.append("its type")
        if heard.near_nature > 0.3 or (heard.near_type > 0.6 and not has_type):
            given.append("the accounts near it")
    if witnesses:
        return listed(given)
    if heard.number:
        given.append("its number")
    if heard.postings_weight > 1:
        given.append("its postings")
    return f"a guess from {listed(given)}" if given else "nothing tells what it is"
