"""Which number plan a chart follows, if any. A wrong plan does more harm than none, so doubt means none."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from coa_eval.natures.catalogue import Topic
from coa_eval.natures.model import Facts
from coa_eval.natures.plans.plan import Plan, Reading, digits, expand, load_plan, plan_names

Named = Mapping[str, Collection[Topic]]

# These limits are set by judgment, between what the public charts score under their own plan and
# under the nearest other one.
_NAMES_AGREE = 0.67
_FOREIGN_GROUPS = 0.3
_HAS_LANDMARKS = 0.55
_NAMES_AGREE_WITH_FORMAT = 0.55
_FOREIGN_GROUPS_WITH_FORMAT = 0.4
_CLASS_AGREES = 0.45
_SIDES_AGREE = 0.85
_COVERED = 0.85
_FEWEST = 8  # names, or accounts with postings, that say anything of a whole chart
_FEWEST_IN_CLASS = 5
_SAMPLE = 250

# Such accounts often bear only the name of what they concern: "Buildings", under depreciation.
_NAMED_AFTER_SUBJECT = {
    "accumulated_depreciation",
    "accumulated_amortization",
    "bad_debts",
    "depreciation",
    "financial_income",
    "financial_losses",
    "production_stored",
    "provision_charges",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """A plan, and how far one chart bears it out."""

    plan: Plan
    width: int = 4
    agreement: float = 0.0  # of the names or, where too few speak, of the balances' sides
    by_class: Mapping[str, float] = field(default_factory=dict)  # by first digit, where enough names speak
    foreign: float = 0.0  # the share of the groups whose names mostly mean something else
    covered: float = 0.0  # the share of the numbered accounts that the plan knows
    witnesses: int = 0  # the names that speak
    support: float = 0.0  # their agreement, summed
    stated: bool = False

    def read(self, account: str) -> Reading | None:
        return self.plan.read(account, self.width)

    def holds(self, account: str) -> bool:
        """Whether the plan can be trusted in this account's class."""
        reading = self.read(account)
        if reading is None:
            return False
        return self.stated or self.by_class.get(reading.prefix[0], 1.0) >= _CLASS_AGREES


def choose(facts: Sequence[Facts], named: Named, plan: str = "auto", source_format: str = "") -> Fit | None:
    """The plan that is asked for by name, or the one that the format, names and postings bear out.

    `named` gives the topics that each account's name may mean.
    """
    plan = plan.strip().lower()
    if plan == "none":
        return None
    numbered = [fact for fact in facts if digits(fact.account)]
    if plan != "auto":
        return replace(_measure(load_plan(plan), _sample(numbered), named), stated=True)
    if not numbered:
        return None
    sample = _sample(numbered)
    fits = [_measure(load_plan(name), sample, named) for name in _candidates(numbered)]
    of_format = [fit for fit in fits if any(word in source_format.lower() for word in fit.plan.formats)]
    by_names = [fit for fit in fits if _names_bear_out(fit, numbered, fit in of_format)]
    if by_names:
        return max(by_names, key=lambda fit: fit.support)
    return _by_postings(of_format or fits, numbered, bool(of_format))


def _sample(facts: Sequence[Facts]) -> Sequence[Facts]:
    """Accounts from all over a large chart, so that a thousand customers do not outvote the rest."""
    if len(facts) <= _SAMPLE:
        return facts
    alike = defaultdict(list)
    for fact in sorted(facts, key=lambda fact: fact.account):
        number = digits(fact.account)
        alike[len(number), number[:2]].append(fact)
    each = max(2, _SAMPLE // len(alike))
    return [fact for run in alike.values() for fact in run[:: math.ceil(len(run) / each)]]


def _candidates(facts: Sequence[Facts]) -> list[str]:
    """All plans, where a variant stands in for its base if the chart has accounts that only it knows."""
    names = plan_names()
    for plan in map(load_plan, plan_names()):
        if plan.variant_of:
            is_variant = any(digits(fact.account).startswith(plan.telltales) for fact in facts)
            names.remove(plan.variant_of if is_variant else plan.name)
    return names


def _measure(plan: Plan, facts: Sequence[Facts], named: Named) -> Fit:
    fits = [_compare(Fit(plan=plan, width=width), facts, named) for width in _widths(plan, facts)]
    return max(fits, key=lambda fit: fit.support)


def _widths(plan: Plan, facts: Sequence[Facts]) -> list[int]:
    """The lengths that a general account may have: the greatest, or one less than the personal ones."""
    if not plan.personal:
        return [4]
    lengths = Counter(len(digits(fact.account, whole=False)) for fact in facts)
    usual = [length for length, count in lengths.items() if count >= len(facts) / 50]
    longest = max([4, *usual])
    if longest == 4:
        return [4]
    has_personal = longest == 5 or lengths[longest - 1] > len(facts) / 4
    return [longest - 1, longest] if has_personal else [longest, longest - 1]


def _compare(fit: Fit, facts: Sequence[Facts], named: Named) -> Fit:
    scores, groups, known = defaultdict(list), defaultdict(list), 0
    for fact in facts:
        if reading := fit.read(fact.account):
            known += 1
            said = named.get(fact.account)
            if said and not _names_only_its_subject(reading.topics[0], said):
                likeness = _likeness(reading.topics, said)
                scores[reading.prefix[0]].append(likeness)
                groups[reading.group].append(likeness)
    foreign = sum(sum(own) / len(own) < _CLASS_AGREES for own in groups.values())
    witnesses, support = sum(map(len, scores.values())), sum(map(sum, scores.values()))
    return replace(
        fit,
        agreement=support / max(witnesses, 1),
        by_class={key: sum(own) / len(own) for key, own in scores.items() if len(own) >= _FEWEST_IN_CLASS},
        foreign=foreign / max(len(groups), 1),
        covered=known / max(len(facts), 1),
        witnesses=witnesses,
        support=support,
    )


def _names_only_its_subject(planned: Topic, said: Collection[Topic]) -> bool:
    if planned.key == "inventory":
        return all(topic.nature.basic_type in ("income", "expense") for topic in said)
    if planned.key == "reversals":
        # A reversal is named after the charge or the balance that it reverses.
        return all(topic.nature.basic_type != "income" for topic in said)
    if planned.key not in _NAMED_AFTER_SUBJECT or any(topic.nature is planned.nature for topic in said):
        return False
    return all(topic.nature.basic_type == "asset" or topic.key == "provisions" for topic in said)


def _likeness(planned: Collection[Topic], said: Collection[Topic]) -> float:
    """The same type counts for little, since most plans have their expenses in class 6."""
    if any(one.nature is other.nature for one in planned for other in said):
        return 1.0
    return 0.3 * any(one.nature.basic_type == other.nature.basic_type for one in planned for other in said)


def _names_bear_out(fit: Fit, facts: Sequence[Facts], of_format: bool) -> bool:
    if fit.witnesses < _FEWEST:
        return False
    if of_format and fit.agreement >= _NAMES_AGREE_WITH_FORMAT:
        # Many countries file SAF-T, so the format alone does not name the plan.
        return fit.foreign <= _FOREIGN_GROUPS_WITH_FORMAT
    has_its_shape = fit.covered >= _COVERED and _landmarks(fit, facts) >= _HAS_LANDMARKS
    return fit.agreement >= _NAMES_AGREE and fit.foreign <= _FOREIGN_GROUPS and has_its_shape


def _landmarks(fit: Fit, facts: Sequence[Facts]) -> float:
    """The share of the plan's commonest accounts that the chart has."""
    numbers = {number[:4] for fact in facts if len(number := digits(fact.account)) >= fit.plan.shortest}
    marks = [tuple(expand(mark)) for mark in fit.plan.landmarks]
    return sum(any(number.startswith(mark) for number in numbers) for mark in marks) / len(marks)


def _by_postings(fits: Sequence[Fit], facts: Sequence[Facts], of_format: bool) -> Fit | None:
    """For books whose names say little: the usual accounts must be there, and on their usual sides."""
    posted = _sample([fact for fact in facts if fact.debit or fact.credit])
    ranked = []
    for fit in fits:
        contradicted = fit.witnesses >= _FEWEST and fit.agreement < _NAMES_AGREE
        if contradicted or fit.covered < _COVERED:
            continue
        sides = [agrees for fact in posted if (agrees := _side_agrees(fit, fact)) is not None]
        share = sum(sides) / len(sides) if sides else 1.0
        marks = _landmarks(fit, facts)
        if of_format:
            borne_out = share >= 0.7 and marks >= 0.3
        else:
            borne_out = len(sides) >= _FEWEST and share >= _SIDES_AGREE and marks >= 0.85
        if borne_out:
            ranked.append((share + marks, replace(fit, agreement=share)))
    ranked.sort(key=lambda pair: -pair[0])
    is_close = len(ranked) > 1 and ranked[0][0] - ranked[1][0] < 0.15
    return ranked[0][1] if ranked and not is_close else None


def _side_agrees(fit: Fit, fact: Facts) -> bool | None:
    """Whether an income or expense posts on its side. A balance's movements may go either way."""
    reading = fit.read(fact.account)
    if reading is None or abs(fact.debit - fact.credit) < 0.5 * (fact.debit + fact.credit):
        return None
    sides = {topic.side for topic in reading.topics}
    is_flow = all(topic.nature.basic_type in ("income", "expense") for topic in reading.topics)
    if not is_flow or sides not in ({"debit"}, {"credit"}):
        return None
    return (fact.debit > fact.credit) == ("debit" in sides)
