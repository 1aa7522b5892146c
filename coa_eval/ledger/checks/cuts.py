"""The moments at which a trial balance may have been drawn from a ledger."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from coa_eval.arrays.grouping import Ints
from coa_eval.ledger.balances.model import Balances, Year
from coa_eval.ledger.balances.rolling import roll
from coa_eval.ledger.model import History
from coa_eval.options import ReadOptions

Amounts = dict[str, Decimal]

_YEARS_TRIED = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Cut:
    """The ledger's figures for one span of days. Each has the accounts with a posting or a balance."""

    when: str  # such as " from 2025-01-01 to 2025-12-31, before the closing entries"
    opening: Amounts
    has_opening: bool  # else the ledger does not know what the accounts held before its first entry
    is_first: bool  # it begins where the balances do
    movement: Amounts
    debit: Amounts
    opening_debit: Amounts  # of the opening entries, which some trial balances count among the movements
    closing_debit: Amounts  # of the closing entries, if `movement` holds them

    @property
    def closing(self) -> Amounts:
        return {account: self.opening[account] + moved for account, moved in self.movement.items()}


def cuts(history: History, options: ReadOptions) -> Iterator[Cut]:
    """The likeliest first: all that was read, then each year, then the same without the date filter."""
    readings = [options]
    if options.date_from or options.date_to:
        readings.append(replace(options, date_from=None, date_to=None))
    for reading in readings:
        balances = roll(history, reading)
        years = balances.years[::-1][:_YEARS_TRIED] if len(balances.years) > 1 else ()
        for year in (balances.whole, *years):
            is_first = reading is options and year.first == balances.whole.first
            yield _cut(balances, year, is_first=is_first, after_closing=False)
            if year.closed.any():
                yield _cut(balances, year, is_first=is_first, after_closing=True)


def _cut(balances: Balances, year: Year, *, is_first: bool, after_closing: bool) -> Cut:
    active = ((year.opening | year.debit | year.credit | year.closed) != 0).nonzero()[0].tolist()

    def amounts(column: Ints) -> Amounts:
        return {balances.accounts[at]: balances.money(column[at]) for at in active}

    when = f" from {year.first} to {year.last}" if year.first else ""
    if year.closed.any():
        when += f", {'after' if after_closing else 'before'} the closing entries"
    return Cut(
        when=when,
        opening=amounts(year.opening),
        has_opening=not year.movements_only,
        is_first=is_first,
        movement=amounts(year.movement + year.closed * after_closing),
        debit=amounts(year.debit),
        opening_debit=amounts(year.opening_debit),
        closing_debit=amounts(year.closing_debit * after_closing),
    )
