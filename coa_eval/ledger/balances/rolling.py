"""Roll the accounts forward, from the first opening balance to the last closing balance."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Ints, sums
from coa_eval.ledger.balances.kinds import filled_dates, restates, settle_kinds
from coa_eval.ledger.balances.model import Balances, Year
from coa_eval.ledger.balances.years import DAY, LEEWAY, Span, fiscal_years
from coa_eval.ledger.model import CLOSING, OPENING, ORDINARY, History, Ledger, Stated, as_money
from coa_eval.notes import Note
from coa_eval.options import ReadOptions
from coa_eval.wording import counted, listed

_NO_OPENING = (
    "The ledger has no opening entry and states no opening balances, so these are the movements of the "
    "period. They are balances only if the books began with it."
)


@dataclass(frozen=True, slots=True, kw_only=True)
class _Piece:
    """A fiscal year, or its part before or within a date filter."""

    name: str
    first: dt.date | None = None
    last: dt.date | None = None
    shown: bool = True


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class _Calendar:
    pieces: list[_Piece]
    of_entry: Ints  # len(pieces) for an entry after the date filter
    stated: list[list[Stated]]  # for each piece, the earliest statement of each company
    kind: NDArray[np.int8]
    first_month: int = 1


def find_balances(ledger: Ledger, fiscal_year_start: int | None = None) -> Balances:
    """The balances of all entries, scored or set aside. `fiscal_year_start` overrules the books."""
    if ledger.history is None:
        raise ValueError("expected a ledger that read_ledger or build_ledger made")
    return replace(roll(ledger.history, ledger.options, fiscal_year_start), currency=ledger.currency)


def roll(history: History, options: ReadOptions, fiscal_year_start: int | None = None) -> Balances:
    calendar = _calendar(history, options, fiscal_year_start)
    others = {
        name: _in_currency(history, calendar, code, options)
        for code, name in enumerate(history.currencies)
        if code and history.currency is not None and (history.currency == code).any()
    }
    return replace(_in_currency(history, calendar, 0, options), other_currencies=others)


def _calendar(history: History, options: ReadOptions, month: int | None) -> _Calendar:
    dates = filled_dates(history.date, filtered=bool(options.date_from or options.date_to))
    kind = settle_kinds(history, dates)
    if dates is None:
        everything = np.zeros(kind.size, np.int64)
        return _Calendar(
            pieces=[_Piece(name="all")], of_entry=everything, stated=[_earliest(history.stated)], kind=kind
        )
    years = fiscal_years(history, dates, kind, month)
    starts = np.array([year.first for year in years[1:]], dates.dtype)
    leeway = np.zeros(3, "timedelta64[D]")
    leeway[OPENING], leeway[CLOSING] = LEEWAY, -LEEWAY
    year = np.searchsorted(starts, dates + leeway[kind], "right")
    # A year that begins after the last ordinary entry has only its opening entry, which says nothing new.
    opens_next = (kind == OPENING) & (dates + leeway[OPENING] > np.datetime64(years[-1].last))
    start, end = options.date_from or dt.date.min, options.date_to or dt.date.max
    # Each year has two places: for what is brought forward, and for what is within the dates.
    place = 2 * year + ((dates >= np.datetime64(start)) & (kind != OPENING))
    is_cut = np.array([span.first < start for span in years])
    place[~is_cut[year]] |= 1
    too_late = (dates > np.datetime64(end)) | (opens_next & (kind == ORDINARY).any())
    too_late |= np.array([span.first > end for span in years])[year]
    if options.date_from or options.date_to:
        too_late |= np.isnat(history.date)
    stated: dict[int, list[Stated]] = {}
    for file in history.stated:
        own = int(np.searchsorted(starts, np.datetime64(file.day or years[0].first, "D"), "right"))
        if years[own].first <= end:
            stated.setdefault(2 * own + (file.is_trial_balance or not is_cut[own]), []).append(file)
    used = np.bincount(place[~too_late], minlength=2 * len(years)) > 0
    used[list(stated)] = True
    if not used[1::2].any():
        used[2 * max(0, sum(span.first <= end for span in years) - 1) + 1] = True
    places = np.flatnonzero(used).tolist()
    return _Calendar(
        pieces=[_piece(years[at // 2], start, end, shown=bool(at % 2)) for at in places],
        of_entry=np.where(too_late, len(places), np.cumsum(used)[place] - 1),
        stated=[_earliest(stated.get(at, ())) for at in places],
        kind=kind,
        first_month=years[-1].first.month if len(years) == 1 else (years[-1].last + DAY).month,
    )


def _piece(year: Span, start: dt.date, end: dt.date, *, shown: bool) -> _Piece:
    return _Piece(name=year.name, first=max(year.first, start), last=min(year.last, end), shown=shown)


def _earliest(stated: Sequence[Stated]) -> list[Stated]:
    """Monthly files each open with what the one before left. Only another company's balances add to them."""
    return list({file.company: file for file in reversed(stated) if file.opening}.values())


def _in_currency(history: History, calendar: _Calendar, code: int, options: ReadOptions) -> Balances:
    size, count = len(history.accounts), len(calendar.pieces)
    amount = (
        history.amount if history.currency is None else np.where(history.currency == code, history.amount, 0)
    )
    cell = ((calendar.of_entry * 3 + calendar.kind) * 2 * size)[history.entry]
    cell += history.account + size * (amount < 0)
    table = sums(cell, amount, (count + 1) * 6 * size).reshape(count + 1, 3, 2, size)

    held, known = np.zeros(size, np.int64), False
    years: list[Year] = []
    transfers: list[Ints] = []
    origins: list[str] = []
    notes: list[Note] = []
    for piece, posted, files in zip(calendar.pieces, table, calendar.stated, strict=False):
        files = [file for file in files if file.currency == code]
        entered = posted[OPENING].sum(axis=0)
        stated = sum((history.spread(file.opening) for file in files), held * 0)
        opening = entered if restates(entered, stated) else entered + stated
        replaces = bool(files) or restates(opening, held)
        if years and replaces and known:
            notes += _breaks(history, piece.name, opening, held)
        if years:
            transfers.append(years[-1].closed + (0 if replaces else opening))
        else:
            origins = [] if replaces else origins
            origins += ["the opening entries"] * bool(entered.any())
            origins += [f"the balances stated in {file.name}" for file in files if opening is not entered]
            origins += [f"the entries before {options.date_from}"] * bool(
                not piece.shown and posted[ORDINARY].any()
            )
        known = known or (bool(opening.any()) and (replaces or (not years and piece is calendar.pieces[0])))
        year = Year(
            name=piece.name,
            first=piece.first,
            last=piece.last,
            opening=opening if replaces else held + opening,
            debit=posted[ORDINARY, 0],
            credit=-posted[ORDINARY, 1],
            movements_only=not known,
            opening_debit=posted[OPENING, 0],
            closing_debit=posted[CLOSING, 0],
            closed=posted[CLOSING].sum(axis=0),
        )
        held = year.closing + year.closed
        if piece.shown:
            years.append(year)
    basis = f"Opening balances come from {listed(list(dict.fromkeys(origins)))}."
    if years[0].movements_only:
        basis = f"{basis} {_NO_OPENING}" if origins else _NO_OPENING
    differently = {} if options.date_to else _stated_differently(history, code, years[-1])
    if differently:
        basis += (
            f" On {counted(len(differently), 'account')}, the entries do not add up to the closing "
            "balance that the file states, so some may be missing from it."
        )
    return Balances(
        accounts=history.accounts,
        names=history.names,
        scale=history.scale,
        currency=history.currencies[code] if history.currencies else None,
        years=tuple(years),
        whole=_whole(years, transfers),
        movements_only=years[0].movements_only,
        basis=basis,
        first_month=calendar.first_month,
        stated_differently=differently,
        notes=tuple(notes),
    )


def _whole(years: Sequence[Year], transfers: Sequence[Ints]) -> Year:
    """All years as one period. An opening entry that only says the balances again is no part of it."""
    first, last = years[0], years[-1]
    if first is last:
        return first
    return replace(
        first,
        name=f"{first.name} to {last.name}",
        last=last.last,
        debit=np.sum([*(year.debit for year in years), *(np.maximum(net, 0) for net in transfers)], axis=0),
        credit=np.sum(
            [*(year.credit for year in years), *(np.maximum(-net, 0) for net in transfers)], axis=0
        ),
        closing_debit=last.closing_debit,
        closed=last.closed,
    )


def _breaks(history: History, name: str, opening: Ints, held: Ints) -> Iterator[Note]:
    """Accounts that open a year with something else than they ended the last one with.

    Those that open with nothing are income and expenses, whose sum has gone to an account or two of equity.
    """
    gap = np.where((opening != 0) & (held != 0), opening - held, 0)
    result = held.sum(where=opening == 0)
    gap[gap == result] = 0
    if (differing := np.count_nonzero(gap)) > 2:
        widest = int(np.abs(gap).argmax())
        before, after = (as_money(side[widest], history.scale) for side in (held, opening))
        yield Note(
            f"{differing:,} accounts open {name} with another balance than the year before left them, such "
            f"as {history.accounts[widest]}: {after:,f} against {before:,f}. Each year starts from its own "
            "opening balances.",
            "Check whether year-end entries are missing from the export.",
        )


def _stated_differently(history: History, code: int, year: Year) -> dict[str, Decimal]:
    latest = {file.company: file for file in history.stated if file.currency == code}
    totals: dict[str, Decimal] = {}
    for file in latest.values():
        for account, balance in file.closing.items():
            totals[account] = totals.get(account, Decimal(0)) + balance
    stated = history.spread(totals)
    # A file may state its balances before the closing entries or after them.
    differs = (stated != year.closing) & (stated != year.closing + year.closed) & bool(totals)
    return {history.accounts[at]: as_money(stated[at], history.scale) for at in np.flatnonzero(differs)}
