"""Ranges, prefixes and wildcards: which accounts each covers, and how specific it is.

A rule's breadth, for one account, is the number of codes of that account's length that the rule could
cover. So `41*` and `4100-4199` are equally broad for account 4150, and either beats `4*`.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from coa_eval.labelings.codes import shared_padding
from coa_eval.language.lexicon import pattern as any_word

Breadths = dict[str, int]  # account -> breadth
_Key = tuple[tuple[int, int | str], ...]

_DOTS = r" ?(?:\.{2,3}|…) ?"
_WORD = rf" (?:{any_word('chart_rows', 'through')}|[-–—]) "
_CLEAR_RANGE = re.compile(rf"(\S*\d\S*?)(?:{_DOTS}|{_WORD})([^\s.]\S*)", re.IGNORECASE)
_TIGHT_RANGE = re.compile(r"([A-Za-z]*\d[\d.]*\*?) ?([-–—:]) ?([A-Za-z]*\d[\d.]*\*?)")
_NUMBER_MASK = re.compile(r"\d[\d.\-]*[xX#%_][\dxX#%_.\-]*")
_MASK_RANGE = re.compile(r"(\d+)(?:[xX]+ ?[-–] ?| ?[-–] ?(?=\d+[xX]))(\d+)[xX]*")  # 151x-155x, 30xx-3799
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d?")
_TOKEN = re.compile(r"\d{1,100}|[^\W\d]+")


class Range(NamedTuple):
    low: str
    high: str

    @property
    def backwards(self) -> bool:
        if self.of_prefixes:
            return self.low.rstrip("*")[: len(self.high) - 1] > self.high.rstrip("*")
        return _natural(self.low) > _natural(self.high)

    @property
    def of_prefixes(self) -> bool:
        return self.high.endswith("*")


def _natural(code: str) -> _Key:
    """A key that orders codes part by part, and numbers by their value."""
    return tuple(
        (0, int(part)) if part.isdecimal() else (1, part) for part in _TOKEN.findall(code.casefold())
    )


class RuleIndex:
    """A set of accounts, to be searched by rules."""

    def __init__(self, accounts: Iterable[str]) -> None:
        accounts = sorted(accounts)
        padding = shared_padding(accounts)
        spellings = {(account.casefold(), account) for account in accounts}
        spellings |= {(a[padding:].casefold(), a) for a in accounts if padding and a.startswith("0")}
        self._by_text = sorted(spellings)
        self._by_value = sorted((_natural(account), account) for account in accounts)
        self._lengths = {len(text) for text, _ in spellings}
        self._dotted = any("." in account for account in accounts if account[:1].isdecimal())
        self._joiners = {m[2] for account in accounts if (m := _TIGHT_RANGE.match(account))}
        self.shortest = min((len(a) - (padding if a.startswith("0") else 0) for a in accounts), default=0)

    def parse(self, text: str) -> Range | str | None:
        """The range or the pattern (in `*` and `?`) that the text spells, or None for a plain code."""
        if (masks := _MASK_RANGE.fullmatch(text)) and "-" not in self._joiners:
            return Range(f"{masks[1]}*", f"{masks[2]}*")
        numbers = self._with_plain_numbers(text)
        if clear := _CLEAR_RANGE.fullmatch(numbers):
            bounds = Range(clear[1], clear[2])
            # "1000 - Cash" is a code and a name.
            if [kind for kind, _ in _natural(bounds.low)] == [kind for kind, _ in _natural(bounds.high)]:
                return bounds
        # Where the accounts themselves look like 1000-2000, that is an account.
        if (tight := _TIGHT_RANGE.fullmatch(numbers)) and tight[2] not in self._joiners:
            bounds = Range(tight[1], tight[3])
            if len(bounds.low) <= len(bounds.high):
                return bounds
        if _NUMBER_MASK.fullmatch(text):
            pattern = re.sub("[xX#_]", "?", text).replace("%", "*")
            return pattern if len(pattern) in self._lengths else re.sub(r"\?+$", "*", pattern)
        return text if "*" in text or "?" in text else None

    def _with_plain_numbers(self, text: str) -> str:
        """Undo a spreadsheet's number formats. A point is left alone where accounts have points in them."""
        text = _SCIENTIFIC.sub(lambda number: f"{Decimal(number[0].replace(',', '.')):.0f}", text)
        marks = "," if self._dotted else ".,"
        grouped = rf"(?<!\d)\d{{1,3}}(?:[{marks}'’ ]\d{{3}})+(?!\d)"
        text = re.sub(grouped, lambda number: re.sub(r"\D", "", number[0]), text)
        return re.sub(rf"(?<=\d)[{marks}]00?(?!\d)", "", text)

    def matching(self, pattern: str) -> Breadths:
        pattern = pattern.casefold()
        literals = len(pattern) - pattern.count("*") - pattern.count("?")
        head = re.split(r"[*?]", pattern, maxsplit=1)[0]
        pieces = [re.escape(piece).replace(r"\?", ".") for piece in pattern.split("*")]
        if len(pieces) > 1:
            # Atomic groups take each middle piece at its first place, so no pattern makes the search explode.
            pieces = [pieces[0], *(f"(?>.*?{piece})" for piece in pieces[1:-1]), f".*{pieces[-1]}"]
        shape = re.compile("".join(pieces), re.DOTALL)
        return {
            account: 10 ** (len(text) - literals)
            for text, account in self._starting(head, head)
            if shape.fullmatch(text)
        }

    def within(self, bounds: Range) -> Breadths:
        """The accounts between the bounds, both included. 4000.10 and 4000-A count as 4000."""
        low, high = _natural(bounds.low), _natural(bounds.high)
        start = bisect_left(self._by_value, (low,))
        stop = bisect_left(self._by_value, ((*high, (2, 0)),))
        span = _span(bounds)
        return {
            account: span * 10 ** _length_after(account, len(high))
            for _, account in self._by_value[start:stop]
        }

    def starting_within(self, bounds: Range) -> Breadths:
        """The accounts whose first characters lie between the bounds."""
        low, high = (bound.rstrip("*").casefold() for bound in bounds)
        width = max(len(low), len(high))
        span = _span(Range(low.ljust(width, "0"), high.ljust(width, "9")))
        return {
            account: span * 10 ** max(len(text) - width, 0) for text, account in self._starting(low, high)
        }

    def _starting(self, low: str, high: str) -> list[tuple[str, str]]:
        start = bisect_left(self._by_text, (low,))
        return self._by_text[start : bisect_left(self._by_text, (high + "\U0010ffff",))]


def _span(bounds: Range) -> int:
    low, high = (int(re.sub(r"\D", "", bound)[:100] or 0) for bound in bounds)
    return abs(high - low) + 1


def _length_after(code: str, parts: int) -> int:
    ends = [token.end() for token in _TOKEN.finditer(code)][:parts]
    return len(code) - (ends[-1] if ends else 0)
