"""The natures that an account can have, in the order of the statements, and the topics within each."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from coa_eval.language.basic_types import BasicType

Side = Literal["debit", "credit", "either"]
Category = Literal["operating", "investing", "financing", "income taxes", "discontinued"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Nature:
    name: str  # as users read and write it
    basic_type: BasicType
    side: Side  # of its usual balance
    economic: str  # its EB class
    caption: str  # its line in the statements
    category: Category  # under IFRS 18; for a balance, that of the income and expenses which it causes
    holds: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Topic:
    """What a name or a number can say: a nature, or something narrower, such as rent within premises."""

    key: str  # in the vocabularies and the number plans
    title: str  # in a sentence
    nature: Nature
    # The nature's own, unless the topic departs from them.
    side: Side
    caption: str
    category: Category


def _read() -> tuple[dict[str, Nature], dict[str, Topic]]:
    natures, topics = {}, {}
    for key, stated in tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8")).items():
        narrower = stated.pop("topics", {})
        nature = natures[stated["name"]] = Nature(**stated)
        usual = {"side": nature.side, "caption": nature.caption, "category": nature.category}
        whole = topics[key] = Topic(key=key, title=nature.name, nature=nature, **usual)  # type: ignore[arg-type]
        for own, said in narrower.items():
            topics[own] = replace(whole, key=own, **({"title": said} if isinstance(said, str) else said))
    return natures, topics


NATURES, TOPICS = _read()
# The topics under which books put whatever has no place of its own.
SUNDRY = frozenset({"other_receivables", "other_payables", "other_expenses", "other_income"})
