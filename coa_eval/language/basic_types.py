"""Asset, liability, equity, income or expense: from what a source calls an account, never from its number."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from coa_eval.language.lexicon import folded, pattern
from coa_eval.language.text import fold, unaccented

BasicType = Literal["asset", "liability", "equity", "income", "expense"]

_TYPES: tuple[BasicType, ...] = get_args(BasicType)
# Income that is earned before it is paid is an asset, and income that is paid before it is earned is owed.
_ON_BALANCE_SHEET: dict[str, dict[BasicType, BasicType]] = {
    "accrued": {"income": "asset", "expense": "liability"},
    "deferred": {"income": "liability", "expense": "asset"},
}
_LETTERS: tuple[dict[str, BasicType], ...] = (
    {"t": "asset", "s": "liability", "i": "income", "k": "expense"},  # SIE
    {"a": "asset", "l": "liability", "q": "equity", "r": "income", "i": "income", "x": "expense"},
)
_LONGEST = 200


@functools.cache
def _words(section: str, key: str, shape: str = r"\b{}\b") -> re.Pattern[str]:
    return re.compile(shape.format(pattern(section, key)))


@functools.lru_cache(maxsize=4096)
def basic_type(name: str) -> BasicType | None:
    """The type that the name of a class of accounts states. None if it states none, or several."""
    name = name[:_LONGEST]
    if fold(name) in folded("type_names", "unclear"):
        return None
    if whole := type_named(name):
        return whole
    text = unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    # In "Expenses:Bank" and "Assets - prepaid rent" the top of the path decides.
    top, *below = re.split(r"[:>]| [-–] ", text)
    timing = _timing(_spaced(text))
    if below and (kind := _by_head(_spaced(top), timing)):
        return kind
    # The parts of "Accruals and deferred income" agree, and those of "Other income (expense)" do not.
    heads, wholes = [], []
    for part in filter(None, map(_spaced, _words("type_grammar", "and", r"[&/,;()]|\b{}\b").split(text))):
        heads.append(_by_head(part, timing))
        wholes.append(heads[-1] or type_named(part))
        if _words("type_grammar", "preposition", " {} ").search(part):
            break  # The rest belongs to the preposition: "Interest on loans and overdrafts".
    # "Bank" alone does not settle "Bank and card fees".
    return _only(wholes) if any(heads) or all(wholes) else None


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", text))


def _only(kinds: Iterable[BasicType | None]) -> BasicType | None:
    found = set(kinds) - {None}
    return found.pop() if len(found) == 1 else None


def type_named(name: str) -> BasicType | None:
    """The type, if the whole name is a word for it: "Expenses" or "Current assets", but not "Bank fees"."""
    letters = fold(name).lstrip("0123456789")
    for bare in (letters, _words("type_grammar", "qualifier", "^{}+").sub("", letters)):
        if kind := _only(kind for kind in _TYPES if bare in folded("type_names", kind)):
            return kind
    return None


def _timing(text: str) -> str | None:
    return next((timing for timing in _ON_BALANCE_SHEET if _words("type_grammar", timing).search(text)), None)


def _by_head(text: str, timing: str | None) -> BasicType | None:
    """The type of the noun that the rest describes: "charges" in "Bank charges" and "Charges bancaires"."""
    if timing := _timing(text) or timing:
        text = _spaced(_words("type_grammar", timing).sub("", text)) or text
    head = _words("type_grammar", "preposition", " {} ").split(text)[0]
    kind = _only(kind for kind in _TYPES if _words("type_beginnings", kind).match(text))
    kind = kind or _only(kind for kind in _TYPES if _words("type_endings", kind, r"\b{}$").search(head))
    if timing and (kind := kind or type_named(text)):
        return _ON_BALANCE_SHEET[timing].get(kind, kind)
    return kind


def basic_types(labels: Mapping[str, str], *, least_share: float = 0.8) -> dict[str, BasicType]:
    """The type of each account whose label names one, if at least that share of the labels do."""
    names = set(labels.values())
    known = {name: basic_type(name) for name in names}
    for letters in _LETTERS:
        if len(names) >= 3 and all(name.casefold() in letters for name in names):
            known = {name: letters[name.casefold()] for name in names}
    types = {account: kind for account, name in labels.items() if (kind := known[name])}
    return types if len(types) >= least_share * len(labels) else {}
