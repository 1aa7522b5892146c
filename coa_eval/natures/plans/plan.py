"""A number plan, read from its file in `data`, and what it says of an account's number."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.natures.catalogue import TOPICS, Topic

_DATA = Path(__file__).with_name("data")
# The digits at the start, as in 401DUPONT, 4300001 or 572.0.001.
_NUMBER = re.compile(r"\s*([0-9]+(?:[.\- ][0-9]+)*)")
_SEPARATOR = re.compile(r"[.\- ]")

Table = Mapping[str, tuple[Topic, ...]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """What a plan says of one number."""

    topics: tuple[Topic, ...]  # the most usual first
    prefix: str  # the digits that decided
    group: str
    group_title: str


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Plan:
    name: str  # as the user gives it
    title: str
    formats: tuple[str, ...]  # the audit files of its country
    numbers: Table
    groups: Mapping[str, str]
    # These are by first digit, for plans in which a customer's or supplier's number is one digit longer.
    personal: Table
    landmarks: tuple[str, ...]  # prefixes that nearly all books under the plan use
    shortest: int  # the fewest digits that an account has
    variant_of: str | None
    telltales: tuple[str, ...]  # prefixes that only the variant has
    related_trade: tuple[str, ...]  # prefixes of the trade accounts of group companies and owners

    def read(self, account: str, width: int = 4) -> Reading | None:
        """`width` is the length of a general account, and counts only in a plan with personal accounts."""
        number = digits(account, whole=not self.personal)
        if self.personal and number:
            if len(number) == width + 1 and number[0] in self.personal:
                topics = self.personal[number[0]]
                group, title = ("D", "Customers") if topics[0].side == "debit" else ("K", "Suppliers")
                return Reading(topics=topics, prefix=number[0], group=group, group_title=title)
            # A spreadsheet turns 0420 into 420.
            number = number.zfill(width)
        prefix = longest_prefix(number, self.numbers)
        if not prefix:
            return None
        group = longest_prefix(number, self.groups)
        title = self.groups.get(group, "")
        return Reading(topics=self.numbers[prefix], prefix=prefix, group=group, group_title=title)


@lru_cache(maxsize=16384)
def digits(account: str, *, whole: bool = True) -> str:
    """The number with which a code starts; unless `whole`, only up to its first dot, dash or space."""
    found = _NUMBER.match(account)
    parts = _SEPARATOR.split(found[1]) if found else [""]
    return "".join(parts) if whole else parts[0]


def longest_prefix(code: str, table: Mapping[str, object]) -> str:
    prefix = code[:16]
    while prefix and prefix not in table:
        prefix = prefix[:-1]
    return prefix


def expand(prefixes: str) -> Iterator[str]:
    """Yield 601, 604, 605 and 606 for "601 604-606"."""
    for item in prefixes.split():
        first, _, last = item.partition("-")
        if last:
            yield from (str(number).zfill(len(first)) for number in range(int(first), int(last) + 1))
        else:
            yield first


def read_table(stated: Mapping[str, str]) -> dict[str, tuple[Topic, ...]]:
    """Turn lines such as `"rent equipment_hire" = "613"` into topics by prefix."""
    table = {}
    for keys, prefixes in stated.items():
        table.update(dict.fromkeys(expand(prefixes), tuple(TOPICS[key] for key in keys.split())))
    return table


def plan_names() -> list[str]:
    return sorted(path.stem for path in _DATA.glob("*.toml"))


@cache
def load_plan(name: str) -> Plan:
    if name not in plan_names():
        names = ", ".join(["auto", "none", *plan_names()])
        raise CoaEvalError(f"There is no number plan called {name!r}.", f"Choose one of: {names}.")
    stated = tomllib.loads((_DATA / f"{name}.toml").read_text("utf-8"))
    inherited: Table = {}
    groups: Mapping[str, str] = {}
    if "variant_of" in stated:
        base = load_plan(stated["variant_of"])
        dropped = tuple(expand(stated["replaces"]))
        inherited = {key: topics for key, topics in base.numbers.items() if not key.startswith(dropped)}
        groups = base.groups
    own_groups = {key: title for keys, title in stated["groups"].items() for key in expand(keys)}
    return Plan(
        name=name,
        title=stated["title"],
        formats=tuple(stated.get("formats", ())),
        numbers={**inherited, **read_table(stated["numbers"])},
        groups={**groups, **own_groups},
        personal=read_table(stated.get("personal", {})),
        landmarks=tuple(stated["landmarks"]),
        shortest=stated["shortest"],
        variant_of=stated.get("variant_of"),
        telltales=tuple(expand(stated.get("telltales", ""))),
        related_trade=tuple(expand(stated.get("related_trade", ""))),
    )


@cache
def plan_titled(title: str) -> Plan | None:
    return next((plan for plan in map(load_plan, plan_names()) if plan.title == title), None)
