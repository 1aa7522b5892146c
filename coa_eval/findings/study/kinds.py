"""What each account is, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask
from coa_eval.findings.study.latitude import OF_EITHER_TYPE
from coa_eval.natures.catalogue import Topic
from coa_eval.natures.model import Classification, Identity
from coa_eval.result.record import BasicType

TYPES: tuple[BasicType, ...] = get_args(BasicType)
ON_BALANCE_SHEET = np.array([kind not in ("income", "expense") for kind in TYPES])
UNKNOWN = -1


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Kinds:
    """One value for each node."""

    identities: Sequence[Identity | None]
    topics: Sequence[Topic | None]  # None where neither the user, the name nor the number says what it is
    sure: Mask
    types: Ints  # the likeliest, as an index into TYPES, or UNKNOWN
    type_sure: Mask
    either_type: Mask  # of a nature that sound charts file under either of two types


def find_kinds(accounts: Sequence[str], natures: Classification, stated: Mapping[str, BasicType]) -> Kinds:
    identities = [natures.accounts.get(account) for account in accounts]
    topics = [witnessed_topic(identity) for identity in identities]
    types = [
        stated.get(account) or (identity.nature.basic_type if identity else None)
        for account, identity in zip(accounts, identities, strict=True)
    ]
    return Kinds(
        identities=identities,
        topics=topics,
        sure=np.array([bool(each and each.sure) for each in identities]),
        types=np.array([TYPES.index(kind) if kind else UNKNOWN for kind in types], dtype=np.int64),
        type_sure=np.array([bool(each and (each.sure or each.type_sure)) for each in identities])
        | np.array([account in stated for account in accounts]),
        either_type=np.array([bool(topic and topic.key in OF_EITHER_TYPE) for topic in topics]),
    )


def witnessed_topic(identity: Identity | None) -> Topic | None:
    """A guess from the postings or the neighbours alone is no second witness beside them."""
    if identity is None:
        return None
    said = [topic.nature for topic in (identity.by_name, identity.by_number) if topic]
    return identity.topic if identity.sure or identity.nature in said else None
