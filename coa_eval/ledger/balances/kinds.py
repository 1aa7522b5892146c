"""Which entries open or close a year. Those that the file does not name are known by what they do."""

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Ints, Mask, sums
from coa_eval.ledger.model import CLOSING, OPENING, ORDINARY, UNDECIDED, History

Dates = NDArray[np.datetime64]

# Exports write 1900-01-01 or 0001-01-01 for a date that they lack.
_EARLIEST = np.datetime64("1950-01-01")
_LATEST = np.datetime64("2200-01-01")
# An unnamed entry is examined from this many lines, if they are also one for every few accounts. A VAT
# return empties accounts too, but it does not reach so far.
_FEWEST_LINES = 5
_ONE_ACCOUNT_IN = 5
_MOST_EXAMINED = 200
_ONE_POSTING_IN = 4
_MOST_WIDE_DAYS = 3
_FIRST_DAYS = np.timedelta64(7, "D")


def filled_dates(dates: Dates, *, filtered: bool = False) -> Dates | None:
    """An entry without a believable date takes that of the entry before it.

    None if most entries have none, unless a date filter has left those out.
    """
    dated = (dates >= _EARLIEST) & (dates < _LATEST)
    if dated.all():
        return dates
    if not dated.any() or (dated.mean() < 0.5 and not filtered):
        return None
    return dates[np.maximum.accumulate(np.where(dated, np.arange(dates.size), dated.argmax()))]


def settle_kinds(history: History, dates: Dates | None) -> NDArray[np.int8]:
    """For each entry ORDINARY, OPENING or CLOSING."""
    kind = history.kind.copy()
    days = np.zeros(kind.size, "datetime64[D]") if dates is None else dates
    examined = _worth_examining(history, days)
    if not examined.size:
        return kind
    money, size = history.money, len(history.accounts)
    kind[examined] = np.where(kind[examined] == ORDINARY, UNDECIDED, kind[examined])
    stops = np.unique(days[examined])
    # Row 2n holds the ordinary entries before the nth of those days, and row 2n + 1 those on that day.
    row = np.searchsorted(stops, days, "left") + np.searchsorted(stops, days, "right")
    plain = np.where((kind == ORDINARY)[history.entry], money, 0)
    rows = 2 * stops.size + 1
    moved = sums(row[history.entry] * size + history.account, plain, rows * size).reshape(rows, size)

    def posted(entry: int) -> Ints:
        first, end = np.searchsorted(history.entry, np.array([entry, entry + 1], history.entry.dtype))
        return sums(history.account[first:end], money[first:end], size)

    start = np.quantile(days.view(np.int64), 0.01, method="lower").astype("datetime64[D]")  # past stray dates
    postings = np.bincount(history.account[plain != 0], minlength=size)
    # Books that are posted in daily or monthly batches have wide entries all year. The first opens nothing.
    first_year = days < start + np.timedelta64(350, "D")
    wide_is_rare = np.unique(days[first_year & (history.kind == UNDECIDED)]).size <= _MOST_WIDE_DAYS
    held = np.zeros(size, np.int64)
    emptied = np.zeros(size, np.int64)  # what the last closing entries took off the accounts
    if history.stated:
        held += history.spread(history.stated[0].opening)
    for number, day in enumerate(stops):
        held += moved[2 * number]
        today = {entry: posted(entry) for entry in examined[days[examined] == day].tolist()}
        at_the_start = wide_is_rare and day <= start + _FIRST_DAYS
        for entry, own in today.items():
            wide_and_first = at_the_start and history.kind[entry] == UNDECIDED
            wide_and_first &= not _empties(own, held + moved[2 * number + 1])
            repeats = _repeats(own, held, postings) or _repeats(own, emptied, postings)
            reopens = repeats or _is_anniversary(entry, kind, history, days)
            if kind[entry] == UNDECIDED and (wide_and_first or reopens):
                kind[entry] = OPENING
        opening = sum((own for entry, own in today.items() if kind[entry] == OPENING), held * 0)
        held = (opening if restates(opening, held) else held + opening) + moved[2 * number + 1]
        emptied = emptied * 0 if opening.any() else emptied
        for entry, own in today.items():
            if kind[entry] == UNDECIDED:
                kind[entry] = CLOSING if _empties(own, held) else ORDINARY
            if kind[entry] == CLOSING:
                emptied = -own
            if kind[entry] != OPENING:
                held += own
    kind[kind == UNDECIDED] = ORDINARY
    return kind


def restates(opening: Ints, held: Ints) -> bool:
    """Whether opening entries say again what the accounts hold, and do not bring in further balances."""
    same_side = np.sign(opening) == np.sign(held)
    repeated = np.minimum(np.abs(opening), np.abs(held)).sum(where=same_side)
    # In an entry of two lines, the bank repeats to the cent, and its counterpart in equity does not.
    to_the_cent = np.abs(opening).sum(where=opening == held)
    whole = int(np.abs(opening).sum())
    if 2 * int(repeated) > whole or 2 * int(to_the_cent) == whole > 0:
        return True
    # After a year without opening balances the amounts differ, but the entry still names many accounts.
    shared = np.count_nonzero((opening != 0) & (held != 0))
    return bool(shared > 2 and _ONE_ACCOUNT_IN * shared >= np.count_nonzero(held))


def _worth_examining(history: History, days: Dates) -> Ints:
    """The entries that are named or shaped as opening or closing, and wide ones where a month turns."""
    lines = np.bincount(history.entry, minlength=days.size)
    fewest = max(_FEWEST_LINES, len(history.accounts) // _ONE_ACCOUNT_IN)
    wide = np.flatnonzero((lines >= fewest) & (history.kind == ORDINARY))
    unnamed = np.union1d(wide[_turns_month(days[wide])], np.flatnonzero(history.kind == UNDECIDED))
    if not unnamed.size:
        return unnamed
    widest = unnamed[np.argsort(-lines[unnamed], kind="stable")[:_MOST_EXAMINED]]
    return np.union1d(widest, np.flatnonzero(history.kind != ORDINARY))


def _turns_month(days: Dates | np.datetime64) -> Mask:
    one = np.timedelta64(1, "D")
    return np.asarray((days - one).astype("datetime64[M]") != (days + one).astype("datetime64[M]"))


def _repeats(own: Ints, held: Ints, postings: Ints) -> bool:
    """The entry posts the very balance of most of its accounts, and those are busy ones, such as the bank.

    A second year's depreciation repeats balances too, but of accounts that have few other postings.
    """
    same = (own == held) & (own != 0)
    most = np.count_nonzero(same) > max(2, int(np.count_nonzero(own)) // 2)
    return bool(most and _ONE_POSTING_IN * postings.sum(where=same) > postings.sum())


def _is_anniversary(entry: int, kind: NDArray[np.int8], history: History, days: Dates) -> bool:
    """An entry with the shape of an opening entry, whole years after one."""
    day = days[entry].item()
    earlier = np.unique(days[(kind == OPENING) & (days < days[entry])]).tolist()
    return history.kind[entry] == UNDECIDED and any((d.month, d.day) == (day.month, day.day) for d in earlier)


def _empties(own: Ints, held: Ints) -> bool:
    """The entry brings all but a few of its accounts to nil, and they are many of those with a balance."""
    nil = np.count_nonzero((own == -held) & (own != 0))
    nearly_all = 4 * nil >= 3 * np.count_nonzero(own)
    return bool(nil >= _FEWEST_LINES - 1 and nearly_all and 3 * nil >= np.count_nonzero(held))
