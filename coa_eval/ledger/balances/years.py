"""Where the fiscal years begin and end."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coa_eval.ledger.balances.kinds import Dates
from coa_eval.ledger.model import CLOSING, OPENING, ORDINARY, History

DAY = dt.timedelta(days=1)
# An opening entry may be dated a little before its year, and a closing entry a little after.
LEEWAY = 7 * DAY
# Exports of one year often run on for a month or two, until the accounts are drawn up.
_ABOUT_A_YEAR = 430 * DAY
# A file that states a shorter span than this holds some months of a year.
_NEARLY_A_YEAR = 350 * DAY

MonthDay = tuple[int, int]
_NEW_YEAR, _BRITISH_TAX_YEAR = (1, 1), (4, 6)


class Span(NamedTuple):
    first: dt.date
    last: dt.date

    @property
    def name(self) -> str:
        first, last = self.first.year, self.last.year
        return str(first) if first == last else f"{first}/{last % 100:02}"


def fiscal_years(history: History, dates: Dates, kind: NDArray[np.int8], month: int | None) -> list[Span]:
    """Years that follow each other and cover the ordinary entries. `month` overrules what the books say."""
    ordinary = dates[kind == ORDINARY] if (kind == ORDINARY).any() else dates
    first, last = ordinary.min().item(), ordinary.max().item()
    if month:
        return _regular((month, 1), first, last)
    stated = [Span(*year) for year in history.fiscal_years if year[1] - year[0] >= _NEARLY_A_YEAR]
    in_a_row = all(one.last + DAY == other.first for one, other in pairwise(stated))
    if stated and in_a_row and stated[0].first <= first and last <= stated[-1].last:
        return stated
    # A few mistyped dates do not make the books longer.
    early, late = (
        np.quantile(ordinary.view(np.int64), [0.01, 0.99], method="nearest").astype(dates.dtype).tolist()
    )
    openings, closings = (np.unique(dates[kind == own]).tolist() for own in (OPENING, CLOSING))
    reopened = [day for day in openings if day > early + 4 * LEEWAY]
    turn = (
        _commonest(year.last + DAY for year in stated)
        or _commonest(history.year_starts)
        or _commonest([*reopened, *(day + DAY for day in closings)])
    )
    if turn:
        years = _regular(turn, first, last)
        is_one_year = late - early <= _ABOUT_A_YEAR and len(_regular(turn, early, late)) == 1
        return years if stated or reopened or not is_one_year else _regular(turn, early, late)
    if late - early <= _ABOUT_A_YEAR:
        start = first if early - first <= 4 * LEEWAY else early
        return [Span(start.replace(day=1), _end_of_month(last if last - late <= 9 * LEEWAY else late))]
    return _regular(_commonest(openings) or _NEW_YEAR, first, last)


def _regular(turn: MonthDay, first: dt.date, last: dt.date) -> list[Span]:
    def year_of(day: dt.date) -> int:
        return day.year - ((day.month, day.day) < turn)

    return [
        Span(dt.date(year, *turn), dt.date(year + 1, *turn) - DAY)
        for year in range(year_of(first), year_of(last) + 1)
    ]


def _commonest(starts: Iterable[dt.date]) -> MonthDay | None:
    """The turn of a month that most of these days are near. Among equals, New Year and then the latest."""
    votes: Counter[MonthDay] = Counter()
    for day in sorted(starts, reverse=True):
        if (day.month, day.day) == _BRITISH_TAX_YEAR:
            votes[_BRITISH_TAX_YEAR] += 1
        elif (day + LEEWAY).day <= 2 * LEEWAY.days:
            votes[(day + LEEWAY).month, 1] += 1
    return max(votes, key=lambda turn: (votes[turn], turn == _NEW_YEAR), default=None)


def _end_of_month(day: dt.date) -> dt.date:
    return (day.replace(day=28) + 4 * DAY).replace(day=1) - DAY
