"""Where a saved Result and its rerun differ."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from coa_eval.notes import Note
from coa_eval.result import Result
from coa_eval.result.record import Record

TOLERANCE = 1e-9
_SHOWN_ITEMS = 3  # where more items of a list differ, they are only counted

Part = Literal["scores", "findings", "books", "wording"]
Line = tuple[Part, str]

# A field that is not named here belongs to the part that holds it, and at the top to the scores.
_FIELDS: dict[Part, str] = {
    "findings": "moves merges splits flagged duplicates dormant unusual proposal decisions",
    "wording": "text next_step evidence note notes warnings details entry_key trial_balance_basis",
    "books": "basic_types data_checks chart number_plan",
}
_PART_OF = {name: part for part, names in _FIELDS.items() for name in names.split()}
# These two names also stand for other things further down.
_AT_THE_TOP: dict[str, Part] = {"ledger": "books", "accounts": "books"}
# What a reviewer looks at first.
_FIRST = ("verdict", "ledger", "labelings")


def differences(saved: Result, rerun: Result, *, other_release: bool) -> list[Line]:
    """Each difference as a line of text. A field that another release did not write is no difference."""
    renamed = {
        was.name: now.name
        for was, now in zip(saved.run.inputs, rerun.run.inputs, strict=False)
        if was.name != now.name and was.sha256 == now.sha256
    }
    return list(_Walk(renamed, other_release).compare(saved, rerun, "", "scores"))


@dataclass(frozen=True, slots=True)
class _Walk:
    renamed: Mapping[str, str]  # a file that has only another name is no change
    other_release: bool

    def compare(self, old: Any, new: Any, place: str, part: Part) -> Iterator[Line]:
        if isinstance(old, Record) and isinstance(new, Record):
            for name in self._fields(old):
                inner = _PART_OF.get(name, part) if place else (_PART_OF | _AT_THE_TOP).get(name, part)
                at = f"{place}.{name}" if place else name
                yield from self.compare(getattr(old, name), getattr(new, name, None), at, inner)
        elif isinstance(old, dict) and isinstance(new, dict):
            for key in old | new:
                yield from self.compare(old.get(key), new.get(key), f"{place}.{key}", part)
        elif isinstance(old, list) and isinstance(new, list):
            yield from self._lists(old, new, place, part)
        elif isinstance(old, float) and isinstance(new, float):
            if not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
                yield part, f"{place}: saved {old:.10g}, rerun {new:.10g}"
        elif old != new and self._plain(old) != self._plain(new):
            yield part, f"{place}: saved {_shown(old)}, rerun {_shown(new)}"

    def _fields(self, old: Record) -> list[str]:
        names = [n for n in type(old).model_fields if n in old.model_fields_set or not self.other_release]
        if isinstance(old, Result):
            return sorted((n for n in names if n not in ("title", "run")), key=lambda n: n not in _FIRST)
        # Single figures come before the long lists that lie behind them.
        return sorted(names, key=lambda name: isinstance(getattr(old, name), list | dict | Record))

    def _lists(self, old: list[Any], new: list[Any], place: str, part: Part) -> Iterator[Line]:
        if len(old) != len(new):
            yield part, f"{place}: saved {len(old):,} items, rerun {len(new):,}"
            return
        differing: dict[Part, dict[int, list[Line]]] = {}
        for number, (was, now) in enumerate(zip(old, new, strict=True)):
            for line in self.compare(was, now, f"{place}[{_name(was, number)}]", part):
                differing.setdefault(line[0], {}).setdefault(number, []).append(line)
        for inner, items in differing.items():
            if len(items) > _SHOWN_ITEMS and place != "labelings":
                yield inner, f"{place}: {len(items):,} of {len(old):,} items differ"
            else:
                yield from (line for lines in items.values() for line in lines)

    def _plain(self, value: Any) -> Any:
        value = str(value) if isinstance(value, Note) else value
        for was, now in self.renamed.items() if isinstance(value, str) else ():
            value = value.replace(was, now)
        return value


def _name(item: Any, number: int) -> str:
    names = (getattr(item, key, None) for key in ("name", "account", "label"))
    return next((name for name in names if isinstance(name, str)), str(number))


def _shown(value: Any) -> str:
    text = "nothing" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 120 else f"{text[:117]}..."
