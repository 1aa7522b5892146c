"""What a column's cells look like."""

from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from coa_eval.arrays.grouping import Codes, Ints, Mask, combine, group_count, renumber
from coa_eval.tabular.amounts import read_money
from coa_eval.tabular.column import Column, as_mask
from coa_eval.tabular.dates import read_dates

NEARLY_ALL = 0.9
_DECIMALS = 6  # every column is brought to one scale, so that two can be subtracted
# Anything beyond ASCII counts as a letter, since RE2 takes milliseconds to compile \pL.
LETTER = r"[^\x00-@\[-`{-\x7f]"
_NUMBER = r"^\D{0,6}\d[^A-Za-z]*(?:[Ee][-+]\d+)?\D{0,6}$|^[-–\s]+$"
# A bare number counts only as 20250131, 31012025, or a spreadsheet's serial for 1995 to 2036.
_DATE = (
    r"^\D?\d{1,4}[-/. 年]+(?:\d\d?|[^-/.\d]{3,13}\.?)[-/. ,月]+\d{1,4}(?:\D|$)"
    r"|^[A-Za-z]{3,9}\.? \d\d?,? \d{4}"
    r"|^(?:19|20)\d\d[01]\d[0-3]\d(?:\d{4,6})?$|^[0-3]?\d[01]\d(?:19|20)\d\d$"
)
_SERIAL = r"^(?:3[5-9]|4\d)\d{3}(?:\.\d+)?$"
# Such as 1200, "1,200", 4000.10, 6000-10, acc_6130, "1200 Receivables" and "Assets:Bank".
_ACCOUNT = (
    r"^[A-Za-z]{0,4}[-_]?\d(?:[-./]?\d){2,}[\w./-]*(?:\s|$)|^\d\d?[,' \x{a0}]\d{3}$|^" + LETTER + r"[^:]*:\S"
)


def share(part: Mask, whole: Mask) -> float:
    return int(np.count_nonzero(part & whole)) / max(int(np.count_nonzero(whole)), 1)


def rescaled(units: Ints, scale: int) -> Ints | None:
    """Amounts in the units of `Field.money`, unless they are too large for that."""
    if scale > _DECIMALS:
        return np.sign(units) * (np.abs(units) // 10 ** (scale - _DECIMALS))
    fits = np.abs(units).max(initial=0) < 2**62 // 10 ** (_DECIMALS - scale)
    return units * 10 ** (_DECIMALS - scale) if fits else None


def determines(first: Codes, second: Codes) -> bool:
    """Whether rows that are alike in the first column are alike in the second."""
    return group_count(combine(first, second)) == group_count(renumber(first))


class Field:
    """One column of some rows."""

    def __init__(self, index: int, column: Column, mark: str | None, separator: str | None) -> None:
        self.index, self.raw, self.column = index, column, column.distinct()
        self.filled = self.column.filled()
        self._mark, self._separator = mark, separator

    def matches(self, pattern: str) -> Mask:
        """The rows that match, case and all."""
        return self.column.spread(as_mask(pc.match_substring_regex(self.column.values, pattern)))

    def mostly(self, pattern: str) -> bool:
        return share(self.matches(pattern), self.filled) >= NEARLY_ALL

    @cached_property
    def carried(self) -> Codes:
        """With each blank taking the value above it."""
        return renumber(self.column.filled_down().codes)

    @cached_property
    def money(self) -> Ints | None:
        """The cells as amounts, if nearly all can be read so."""
        if share(self.matches(_NUMBER), self.filled) < 0.7:
            return None
        read = read_money([self.raw.pruned()], self._mark, self._separator)
        amounts = read.columns[0]
        # A page's header may be repeated among the amounts.
        if share(amounts.unreadable, self.filled) > 0.3 or not amounts.units.any():
            return None
        return rescaled(amounts.units, read.scale)

    @cached_property
    def has_cents(self) -> bool:
        """Written as money is, and not as a code."""
        if not self.matches(r"\d[.,]\d|^[-−(].*\d|\d-$").any() or self.money is None:
            return False
        cents = self.matches(r"\d[.,]\d\d?\D*$")
        return bool(share(cents, self.money != 0) > 0.5 or (self.money < 0).any())

    @cached_property
    def is_date(self) -> bool:
        """Written as a date is. Serial numbers are told from codes only by the entries."""
        return self._reads_as_date(_DATE)

    @cached_property
    def may_be_date(self) -> bool:
        return self.is_date or self._reads_as_date(_SERIAL)

    def _reads_as_date(self, pattern: str) -> bool:
        # Titles and totals often stand in the date's column.
        written = self.matches(pattern)
        if share(written, self.matches(r"\d")) < 0.6:
            return False
        return bool(read_dates(self.column[written].pruned()).unreadable.mean() < 1 - NEARLY_ALL)

    @cached_property
    def is_code(self) -> bool:
        """Written as the number of an entry is."""
        return share(self.matches(r"^(?:\S{1,6} ){0,2}\S*\d\S*$|^[0-9a-f-]{16,}$"), self.filled) > 0.7

    def is_account(self, rows: Mask) -> bool:
        """Written as an account is, in these rows."""
        return share(self.matches(_ACCOUNT), rows & self.filled) > 0.7
