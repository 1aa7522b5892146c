"""Give each account a nature."""

from collections.abc import Sequence

from coa_eval.language.basic_types import basic_type
from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.model import Classification, Facts, Identity

_GENERAL = {
    "asset": "other_receivables",
    "liability": "other_payables",
    "equity": "capital",
    "income": "sales",
    "expense": "other_expenses",
}


def classify(facts: Sequence[Facts], plan: str = "auto", *, source_format: str = "") -> Classification:
    return Classification(accounts={each.account: _identity(each) for each in facts})


def _identity(facts: Facts) -> Identity:
    if facts.nature:
        topic = next(topic for topic in TOPICS.values() if topic.nature == facts.nature)
        return Identity(topic=topic, sure=True, type_sure=True, reason="as stated")
    kind = facts.basic_type or basic_type(facts.name or facts.account)
    topic = TOPICS[_GENERAL[kind] if kind else "suspense"]
    reason = "only its type is known" if kind else "nothing is known of it"
    return Identity(topic=topic, sure=False, type_sure=bool(facts.basic_type), reason=reason)
