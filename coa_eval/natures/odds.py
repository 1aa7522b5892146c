"""The arrays in which witnesses speak: a row for each account, and a column for each topic or nature.

A weight is the natural logarithm of the odds that a witness gives a topic, so weights add up.
"""

from typing import get_args

import numpy as np
from numpy.typing import NDArray

from coa_eval.language.basic_types import BasicType
from coa_eval.natures.catalogue import NATURES, TOPICS

Table = NDArray[np.float64]

TYPES: tuple[BasicType, ...] = get_args(BasicType)
TOPIC_LIST, NATURE_LIST = tuple(TOPICS.values()), tuple(NATURES.values())
COLUMN = {key: at for at, key in enumerate(TOPICS)}
NATURE_OF = np.array([NATURE_LIST.index(topic.nature) for topic in TOPIC_LIST])  # for each topic
TYPE_OF = np.array([TYPES.index(nature.basic_type) for nature in NATURE_LIST])  # for each nature
IS_FLOW = np.array([nature.basic_type in ("income", "expense") for nature in NATURE_LIST])
GENERAL = np.flatnonzero(np.diff(NATURE_OF, prepend=-1))  # for each nature, the topic that says no more
IN_TYPE = np.eye(len(TYPES))[TYPE_OF]

# These natures take the accounts of which only the type is known.
_CATCH_ALLS = ("other receivables", "other payables", "retained earnings", "sales", "other expenses")
_TYPE_SHARES = np.array([0.25, 0.2, 0.08, 0.15, 0.32])  # roughly those of any chart


def shares(table: Table) -> Table:
    """Scale each row so that it adds up to 1."""
    return table / table.sum(axis=-1, keepdims=True)


def _prior() -> Table:
    within = np.array([1.6 if nature.name in _CATCH_ALLS else 1.0 for nature in NATURE_LIST])
    # Halfway between equal natures and equal types, so that neither a name nor a type is favoured.
    return shares(within * np.sqrt(_TYPE_SHARES / (within @ IN_TYPE))[TYPE_OF])


PRIOR = _prior()


def silence(accounts: int) -> Table:
    return np.zeros((accounts, len(TOPIC_LIST)))


def nature_odds(weights: Table) -> Table:
    """Turn weights by topic into odds by nature, of which the best in a row is 1."""
    best = np.maximum.reduceat(weights, GENERAL, axis=1)
    return np.exp(best - best.max(axis=1, keepdims=True))
