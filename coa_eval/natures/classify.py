"""Give each account a nature, by weighing what all the witnesses say."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coa_eval.natures.catalogue import Topic
from coa_eval.natures.model import Classification, Facts, Identity
from coa_eval.natures.names.reading import NAMES_IT, Said, read_names
from coa_eval.natures.neighbours import neighbours
from coa_eval.natures.odds import (
    COLUMN,
    GENERAL,
    IN_TYPE,
    NATURE_LIST,
    NATURE_OF,
    PRIOR,
    TOPIC_LIST,
    TYPE_OF,
    Table,
    nature_odds,
    shares,
    silence,
)
from coa_eval.natures.plans.codes import coded_topics
from coa_eval.natures.plans.plan import Reading
from coa_eval.natures.plans.recognition import choose
from coa_eval.natures.postings import by_partners, by_side
from coa_eval.natures.stated import by_listing, by_statement
from coa_eval.wording import listed

# The chances that a nature and its type must have to be sure, and another nature to be left open.
_SURE_NATURE, _SURE_TYPE, _OPEN = 0.7, 0.93, 0.08
_NEIGHBOURS_BESIDE_PLAN = 0.25  # They mostly repeat what the plan says.
_SAME_SUBJECT = 4.0  # how much less a name speaks for its subject in another part of the chart, at most
_SUPPORTS = 2.0  # the weight from which a name counts as a witness for a topic


@dataclass(frozen=True, slots=True, kw_only=True)
class _Heard:
    """What the witnesses said of one account, to give the reason."""

    facts: Facts
    name: Said
    number: Reading | None
    plan: str | None
    code: tuple[Topic, ...]
    near_nature: bool  # whether the neighbours speak for the nature that was chosen
    near_type: bool
    postings: bool


def classify(facts: Sequence[Facts], plan: str = "auto", *, source_format: str = "") -> Classification:
    """`plan` is "auto", "none" or a plan's name. `source_format`, such as "FEC", helps to recognize one."""
    facts = sorted(facts, key=lambda each: each.account)
    names = read_names([_name(each) for each in facts])
    named = {
        each.account: said.best for each, said in zip(facts, names, strict=True) if said.strength >= NAMES_IT
    }
    fit = choose(facts, named, plan, source_format)
    title = fit.plan.title if fit else None
    if not facts:
        return Classification(accounts={}, plan=title)
    numbers = [fit.read(each.account) if fit and fit.holds(each.account) else None for each in facts]
    codes = [coded_topics(each.classes) for each in facts]
    types = [each.basic_type or said.root for each, said in zip(facts, names, strict=True)]

    listings = by_listing([number.topics if number else () for number in numbers]), by_listing(codes)
    # A reference code is mostly derived from the number, so the two are not independent witnesses.
    weights = (
        by_statement(facts, types) + _by_name(names) + np.maximum(*listings) + 0.2 * np.minimum(*listings)
    )
    postings = by_side(facts)
    near = neighbours([each.account for each in facts], nature_odds(weights + postings))
    lift = np.ones((len(facts), PRIOR.size)) if near is None else near / PRIOR
    expected = PRIOR * lift ** np.array([[_NEIGHBOURS_BESIDE_PLAN if number else 1.0] for number in numbers])
    postings += by_partners(facts, shares(nature_odds(weights + postings) * expected))
    chances = shares(nature_odds(weights + postings) * expected)

    # The type is settled first: of an account that is surely an expense, each nature may be unlikely.
    type_chances = chances @ IN_TYPE
    kinds = type_chances.argmax(axis=1)
    natures = np.where(kinds[:, None] == TYPE_OF, chances, -1).argmax(axis=1)
    plainest = 0.2 * np.isin(np.arange(NATURE_OF.size), GENERAL)  # A narrower topic needs a witness.
    topics = np.where(natures[:, None] == NATURE_OF, weights + 0.1 * postings + plainest, -np.inf).argmax(
        axis=1
    )
    rows = np.arange(len(facts))
    near_nature = ((lift * PRIOR)[rows, natures] > 0.3).tolist()
    near_type = (((lift * PRIOR) @ IN_TYPE)[rows, kinds] > 0.6).tolist()
    posts_so = (postings[rows, topics] > postings.mean(axis=1) + 1).tolist()
    accounts = {}
    for at, each in enumerate(facts):
        heard = _Heard(
            facts=each,
            name=names[at],
            number=numbers[at],
            plan=title,
            code=codes[at],
            near_nature=near_nature[at],
            near_type=near_type[at],
            postings=posts_so[at],
        )
        accounts[each.account] = _identity(heard, int(topics[at]), chances[at], type_chances[at, kinds[at]])
    return Classification(accounts=accounts, plan=title)


def _name(facts: Facts) -> str:
    """The name, or the account itself where that is a path or has words in it."""
    is_path = ":" in facts.account and ":" not in facts.name
    if is_path and facts.name and not facts.account.endswith(facts.name):
        return f"{facts.account}:{facts.name}"
    return facts.account if is_path or not facts.name else facts.name


def _by_name(names: Sequence[Said]) -> Table:
    weights = silence(len(names))
    for row, said in zip(weights, names, strict=True):
        row[[COLUMN[key] for key in said.weights]] = list(said.weights.values())
    return weights


def _identity(heard: _Heard, column: int, chances: Table, type_chance: float) -> Identity:
    topic, name = TOPIC_LIST[column], heard.name
    by_name = _one_of(name.best, topic) if name.strength >= NAMES_IT else None
    by_number = _one_of(heard.number.topics, topic) if heard.number else None
    for_nature = max(
        (w for key, w in name.weights.items() if NATURE_OF[COLUMN[key]] == NATURE_OF[column]), default=0
    )
    witnesses = []
    if heard.number and by_number and by_number.nature is topic.nature:
        witnesses.append(f"number {heard.number.prefix} in the {heard.plan}")
    if any(each.nature is topic.nature for each in heard.code):
        witnesses.append("its reference code")
    if for_nature >= _SUPPORTS:
        witnesses.append("its name")
    # "Wages" among the liabilities are wages payable, and then the name does not disagree.
    is_elsewhere = by_name is not None and by_name.nature.basic_type != topic.nature.basic_type
    if is_elsewhere and for_nature >= max(_SUPPORTS, name.strength - _SAME_SUBJECT):
        by_name = topic
    dissent = [each for each in (by_name, by_number) if each and each.nature is not topic.nature]
    disputed = by_number in dissent or (by_name in dissent and for_nature < _SUPPORTS)
    type_sure = bool(type_chance >= _SURE_TYPE)
    sure = bool(witnesses) and type_sure and chances[NATURE_OF[column]] >= _SURE_NATURE and not disputed
    others = {NATURE_LIST[at] for at in np.flatnonzero(chances >= _OPEN).tolist()}
    stated = heard.facts.nature is not None
    return Identity(
        topic=topic,
        sure=stated or bool(sure),
        type_sure=type_sure,
        reason="as stated" if stated else _reason(heard, witnesses, topic, by_name, by_number),
        by_name=by_name,
        by_number=by_number,
        plan_group=heard.number.group or None if heard.number else None,
        alternatives=frozenset(() if stated else others.union(e.nature for e in dissent) - {topic.nature}),
    )


def _one_of(topics: Sequence[Topic], chosen: Topic) -> Topic | None:
    """What a witness says: the chosen nature if it allows that, or else the one nature that it names."""
    if agreeing := [topic for topic in topics if topic.nature is chosen.nature]:
        return chosen if chosen in agreeing else agreeing[0]
    return topics[0] if all(topic.nature is topics[0].nature for topic in topics) else None


def _reason(
    heard: _Heard, witnesses: Sequence[str], topic: Topic, by_name: Topic | None, by_number: Topic | None
) -> str:
    given = list(witnesses)
    has_type = heard.facts.basic_type or heard.name.root
    if len(given) < 2 and not heard.number:
        given += ["its type"] if has_type else []
        given += ["the accounts near it"] if heard.near_nature or (heard.near_type and not has_type) else []
    if not witnesses and heard.postings:
        given.append("its postings")
    reason = listed(given) if given else "nothing tells what it is"
    if given and not witnesses:
        reason = f"a guess from {reason}"
    for witness, says in (("name", by_name), ("number", by_number)):
        if says and says.nature is not topic.nature:
            reason += f"; its {witness} says {says.title}"
    return reason
