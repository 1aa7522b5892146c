"""The journal of a simulated company, drawn a whole flow at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval.simulate.chart import Chart
from coa_eval.simulate.flows import FLOWS, MANUAL, Flow, Leg, Timing

Ints = NDArray[np.int64]
Dates = NDArray[np.datetime64]

FIRST_MONTH = np.datetime64("2023-01")
_SALES_PER_ENTRY = 60_000  # cents
_PARTNERS = 32  # draws that make an account's usual partners in one role
_OWN_ACCOUNT = 0.3  # the chance that a transfer within a role stays within one account


@dataclass(frozen=True, slots=True, eq=False)
class Book:
    """Entries of one kind. Lines refer to them by position."""

    description: str
    journal: str
    date: Dates
    entry: Ints
    account: Ints
    amount: Ints  # cents, debit positive
    mark: str = ""
    stray: bool = False


def draw_books(
    chart: Chart, entries: int, years: int, stray_rate: float, rng: np.random.Generator
) -> list[Book]:
    """Exactly `entries` ordinary entries, which reach every account, after an opening entry."""
    flows = [fitted for flow in FLOWS if (fitted := _fitted(flow, chart))]
    # The first flow that a role leads goes once to each of its accounts.
    first_led = {flow.legs[0].role: flow for flow in reversed(flows)}
    floors = np.array([len(chart.members[f.legs[0].role]) * (first_led[f.legs[0].role] is f) for f in flows])
    spare = entries - int(floors.sum())
    strays = min(round(entries * stray_rate), spare)
    frequency = np.array([flow.frequency for flow in flows])
    counts = rng.multinomial(spare - strays, frequency / frequency.sum())
    draw = _Draw(chart, years, rng)
    books = []
    for flow, floor, count in zip(flows, floors.tolist(), counts.tolist(), strict=True):
        reversals = min(int(rng.binomial(count, flow.reversed / (1 + flow.reversed))), count // 2)
        if floor + count:
            book = draw.book(flow, floor + count - reversals, floor, flow.volume * entries * _SALES_PER_ENTRY)
            books += [book, draw.reversals(book, reversals)]
    books.append(draw.strays(strays))
    return [_opening(chart, entries // years, rng), *books]


def with_year_ends(chart: Chart, books: list[Book], years: int) -> list[Book]:
    """Close each year, and open with enough to keep each balance on its usual side at every year end."""
    opening, *ordinary = books
    movements, signs = _by_year(chart, ordinary, years), _usual_signs(chart)
    balance = np.zeros(len(chart.codes), dtype=np.int64)
    balance[opening.account] = opening.amount
    side = np.sign(signs).astype(np.int64)
    lowest = (side * (balance + movements.cumsum(axis=0))).min(axis=0)
    # Such an account's lowest year-end balance becomes a tenth of what it lacked, on the usual side.
    balance += side * (np.maximum(-lowest, 0) * 11 // 10)
    opening = _against_reserves(chart, balance, opening.description, FIRST_MONTH, opening.mark)
    return [opening, *ordinary, *_closings(chart, movements)]


def _fitted(flow: Flow, chart: Chart) -> Flow | None:
    """The flow as this chart can post it, if it can."""
    if any(leg.chance == 1 and leg.role not in chart.members for leg in flow.legs):
        return None
    return flow._replace(legs=tuple(leg for leg in flow.legs if leg.role in chart.members))


class _Draw:
    def __init__(self, chart: Chart, years: int, rng: np.random.Generator) -> None:
        self.chart, self.rng = chart, rng
        self.months = (FIRST_MONTH + np.arange(12 * years + 1)).astype("datetime64[D]")
        days = np.arange(self.months[0], self.months[-1])
        self.workdays = days[np.is_busday(days)]
        self.partners: dict[tuple[str, str], Ints] = {}

    def book(self, flow: Flow, count: int, floor: int, money: float) -> Book:
        lead_role = flow.legs[0].role
        lead = self._by_activity(lead_role, count)
        lead[:floor] = self.chart.members[lead_role][:floor]
        size = self.rng.lognormal(0.0, 0.9 if flow.timing == "workday" else 0.35, count)
        size *= self.chart.size[lead]
        total = np.maximum(size * (money / size.sum()), 200).astype(np.int64)
        sides = []
        for debit in (True, False):
            legs = [self._lines(leg, flow.legs[0], lead) for leg in flow.legs if leg.debit == debit]
            entry, account, weight = map(np.concatenate, zip(*legs, strict=True))
            amount = _share_out(total, entry, weight)
            sides.append((entry, account, amount if debit else -amount))
        entry, account, amount = map(np.concatenate, zip(*sides, strict=True))
        return Book(flow.description, flow.journal, self._dates(flow.timing, count), entry, account, amount)

    def reversals(self, book: Book, count: int) -> Book:
        """Some of the entries again with the sides swapped, on the next day."""
        chosen = np.sort(self.rng.choice(len(book.date), count, replace=False))
        lines = np.isin(book.entry, chosen)
        date = np.minimum(book.date[chosen] + 1, self.months[-1] - 1)
        entry = np.searchsorted(chosen, book.entry[lines])
        description = f"Reversal: {book.description.lower()}"
        return Book(description, book.journal, date, entry, book.account[lines], -book.amount[lines])

    def strays(self, count: int) -> Book:
        """Entries between any two accounts, whatever their roles. Some land on an ordinary pair."""
        accounts = len(self.chart.codes)
        debit = self.rng.integers(accounts, size=count)
        credit = (debit + self.rng.integers(1, accounts, size=count)) % accounts
        amount = 100 + self.rng.lognormal(np.log(_SALES_PER_ENTRY), 1.2, count).astype(np.int64)
        lines = np.tile(np.arange(count), 2), np.r_[debit, credit], np.r_[amount, -amount]
        return Book(MANUAL, "GENERAL", self._dates("workday", count), *lines, stray=True)

    def _by_activity(self, role: str, size: int | tuple[int, int]) -> Ints:
        members = self.chart.members[role]
        activity = self.chart.activity[members]
        return self.rng.choice(members, size, p=activity / activity.sum())

    def _lines(self, leg: Leg, lead_leg: Leg, lead: Ints) -> tuple[Ints, Ints, NDArray[np.float64]]:
        """Entry, account and weight of one leg's lines."""
        rng, count = self.rng, len(lead)
        lines = np.minimum(rng.geometric(0.6, count), leg.most) * (rng.random(count) < leg.chance)
        entry = np.repeat(np.arange(count), lines)
        leaders = self.chart.members[lead_leg.role]
        key = (lead_leg.role, leg.role)
        if key not in self.partners:
            self.partners[key] = self._by_activity(leg.role, (len(leaders), _PARTNERS))
        # An account deals mostly with the first few of its partners.
        rank = (_PARTNERS * rng.random(len(entry)) ** 2).astype(np.int64)
        account = self.partners[key][lead[entry] - leaders[0], rank]
        if leg is lead_leg:
            account[np.cumsum(lines) - lines] = lead
        elif leg.role == lead_leg.role:
            account = np.where(rng.random(len(entry)) < _OWN_ACCOUNT, lead[entry], account)
        part = rng.uniform(0.3, 1.0, len(entry))
        return entry, account, leg.weight * part / np.bincount(entry, part, count)[entry]

    def _dates(self, timing: Timing, count: int) -> Dates:
        if timing == "workday":
            return self.rng.choice(self.workdays, count)
        month = self.rng.integers(len(self.months) - 1, size=count)
        if timing == "month end":
            return self.months[month + 1] - 1
        return np.busday_offset(self.months[month] + (24 if timing == "payday" else 4), 0, roll="backward")


def _share_out(total: Ints, entry: Ints, weight: NDArray[np.float64]) -> Ints:
    """Split each entry's total over its lines. The first line takes the rounding."""
    amount = (total[entry] * weight / np.bincount(entry, weight)[entry]).astype(np.int64)
    given = np.zeros_like(total)
    np.add.at(given, entry, amount)
    amount[np.unique(entry, return_index=True)[1]] += total - given
    return amount


def _against_reserves(chart: Chart, balance: Ints, description: str, date: np.datetime64, mark: str) -> Book:
    """One entry that posts these balances, and their sum to retained earnings."""
    balance[chart.members["Equity"][0]] -= balance.sum()
    account = np.flatnonzero(balance)
    dates = np.array([date], dtype="datetime64[D]")
    return Book(description, mark.upper(), dates, np.zeros_like(account), account, balance[account], mark)


def _usual_signs(chart: Chart) -> NDArray[np.float64]:
    """The relative size of each account's opening balance, debit positive."""
    sign = {"asset": 1.0, "liability": -0.7, "equity": -1.0}
    signs = np.array([sign.get(role.basic_type, 0.0) for role in chart.roles])
    signs[chart.members["Accumulated depreciation"]] = -0.5
    return signs


def _opening(chart: Chart, yearly_entries: int, rng: np.random.Generator) -> Book:
    signs = _usual_signs(chart)
    usual = 1.5 * max(yearly_entries, 1) * _SALES_PER_ENTRY / len(signs)
    balance = (signs * usual * rng.lognormal(0.0, 0.5, len(signs))).astype(np.int64)
    return _against_reserves(chart, balance, "Opening balances", FIRST_MONTH, "opening")


def _by_year(chart: Chart, books: list[Book], years: int) -> Ints:
    """Each year's movement on each account."""
    first_year = FIRST_MONTH.astype("datetime64[Y]")
    balances = np.zeros((years, len(chart.codes)), dtype=np.int64)
    for book in books:
        year = (book.date.astype("datetime64[Y]") - first_year).astype(np.int64)
        np.add.at(balances, (year[book.entry], book.account), book.amount)
    return balances


def _closings(chart: Chart, movements: Ints) -> list[Book]:
    """At each year's end, the entry that empties the income and expense accounts."""
    first_year, years = FIRST_MONTH.astype("datetime64[Y]"), len(movements)
    balances = movements * np.array([role.basic_type in ("income", "expense") for role in chart.roles])
    ends = (first_year + 1 + np.arange(years)).astype("datetime64[D]") - 1
    return [
        _against_reserves(chart, -balance, "Closing entry", end, "closing")
        for balance, end in zip(balances, ends, strict=True)
        if balance.any()
    ]
