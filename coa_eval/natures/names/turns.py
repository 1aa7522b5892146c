"""How a modifier, or an account's place in the chart, turns a subject into another topic."""

import functools
import tomllib
from pathlib import Path

from coa_eval.natures.catalogue import TOPICS

BALANCES = ("payable", "receivable", "prepaid", "deferred")
FLOWS = ("expense", "income")
# Nobody calls the advances to suppliers just "Suppliers".
_ALWAYS_NAMED = ("supplier_advances", "customer_advances")
_GENERAL = {topic.nature: key for key, topic in reversed(TOPICS.items())}


@functools.cache
def _tables() -> dict[str, dict[str, tuple[str, ...]]]:
    stated = tomllib.loads(Path(__file__).with_name("turns.toml").read_text("utf-8"))
    return {
        modifier: {key: tuple(results.split()) for keys, results in lines.items() for key in keys.split()}
        for modifier, lines in stated.items()
    }


def alone(modifier: str) -> tuple[str, ...]:
    return _tables()[modifier].get("alone", ())


@functools.cache
def turned(key: str, modifier: str) -> tuple[str, ...]:
    table, nature = _tables()[modifier], TOPICS[key].nature
    return table.get(key) or table.get(_GENERAL[nature]) or table.get(nature.basic_type) or (key,)


@functools.cache
def kin(key: str) -> tuple[tuple[str, bool], ...]:
    """The topics that a name with this subject may also stand for: "Wages" among the liabilities are owed.

    Each comes with whether it is particular to the subject, and not where anything of its type would go.
    """
    own = TOPICS[key].nature
    found: dict[str, bool] = {}
    for modifier in ("payable", "receivable", *FLOWS):
        is_particular = key in _tables()[modifier] or _GENERAL[own] in _tables()[modifier]
        elsewhere = (
            each for each in turned(key, modifier) if TOPICS[each].nature.basic_type != own.basic_type
        )
        found |= {each: is_particular or found.get(each, False) for each in elsewhere}
    found |= {each: False for each in _ALWAYS_NAMED if each in found}
    found |= dict.fromkeys(turned(key, "kin"), True)
    return tuple((each, is_particular) for each, is_particular in found.items() if each != key)
