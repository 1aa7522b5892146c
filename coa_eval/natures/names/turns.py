"""How a modifier, or an account's place in the chart, turns a subject into another topic."""

import functools
import tomllib
from pathlib import Path

from coa_eval.natures.catalogue import TOPICS

BALANCES = ("payable", "receivable", "prepaid", "deferred")
FLOWS = ("expense", "income")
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
def kin(key: str) -> tuple[str, ...]:
    """The topics that a name with this subject may also stand for: "Wages" among the liabilities are owed."""
    own = TOPICS[key].nature
    by_turn = [each for modifier in ("payable", "receivable", *FLOWS) for each in turned(key, modifier)]
    elsewhere = [each for each in by_turn if TOPICS[each].nature.basic_type != own.basic_type]
    return tuple(each for each in dict.fromkeys([*turned(key, "kin"), *elsewhere]) if each != key)
