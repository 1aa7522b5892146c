"""The fiscal periods of the scored entries."""

from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Mask
from coa_eval.evaluation.books import Books

MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_YEARS_FROM = 21  # months of entries, from which the automatic period is a year
_QUARTERS_FROM = 6


@dataclass(frozen=True, slots=True)
class Calendar:
    period: str = "auto"  # or a key of MONTHS_IN
    first_month: int = 1  # of the fiscal year


@dataclass(frozen=True, slots=True, eq=False)
class Period:
    name: str
    entries: Mask


def _name(start: int, length: int, first_month: int) -> str:
    """Name the period that begins `start` months after the first month of fiscal 1970."""
    if length == 1:
        return str(np.datetime64(start + first_month - 1, "M"))
    year = 1970 + start // 12
    name = str(year) if first_month == 1 else f"{year}/{(year + 1) % 100:02}"
    return name if length == 12 else f"{name} Q{start % 12 // 3 + 1}"


def fiscal_periods(books: Books, calendar: Calendar) -> list[Period]:
    """The periods that hold a scored entry, in order. Entries without a date are in none."""
    dates = books.ledger.entries.date
    dated = books.whole.entries & ~np.isnat(dates)
    if not dated.any():
        return []
    month = np.zeros(dates.size, dtype=np.int64)
    month[dated] = dates[dated].astype("datetime64[M]").astype(np.int64) - (calendar.first_month - 1)
    length = MONTHS_IN.get(calendar.period)
    if length is None:
        first, last = np.quantile(month[dated], [0.01, 0.99], method="nearest")  # a mistyped year is no span
        span = last - first + 1
        length = 12 if span >= _YEARS_FROM else 3 if span >= _QUARTERS_FROM else 1
    start = month // length * length
    return [
        Period(_name(begins, length, calendar.first_month), dated & (start == begins))
        for begins in np.unique(start[dated]).tolist()
    ]
