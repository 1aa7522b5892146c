"""What goes into a classification, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from coa_eval.language.basic_types import BasicType
from coa_eval.natures.catalogue import Nature, Topic


@dataclass(frozen=True, slots=True, kw_only=True)
class Facts:
    """What is known of one account. A bare chart gives no more than the first few."""

    account: str
    name: str = ""
    nature: Nature | None = None  # as the user states it, which always wins
    basic_type: BasicType | None = None  # as the user or the file states it
    classes: Mapping[str, str] = field(default_factory=dict)  # the file's own, by header: type, RGS, SRU
    debit: float = 0.0  # the money in ordinary entries
    credit: float = 0.0
    balance: float | None = None  # at the end, debit positive
    carried_forward: bool | None = None  # whether it is in an opening entry; None if the books have none
    against: Mapping[str, float] = field(default_factory=dict)  # its counter-accounts, with shares of 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Identity:
    """What one account is taken to be."""

    topic: Topic
    sure: bool
    reason: str  # a few words, such as "number 6611 in the French PCG, and its name"
    type_sure: bool = False  # the basic type can be sure where the nature is not
    # What single witnesses say, where they say one thing.
    by_name: Topic | None = None
    by_number: Topic | None = None
    plan_group: str | None = None  # the group of the number plan in which it stands, such as "61"
    alternatives: frozenset[Nature] = frozenset()  # others that the evidence leaves open

    @property
    def nature(self) -> Nature:
        return self.topic.nature


@dataclass(frozen=True, slots=True, kw_only=True)
class Classification:
    accounts: Mapping[str, Identity]
    plan: str | None = None  # the title of the number plan that was used
