"""Balances by account and fiscal year."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from coa_eval.arrays.grouping import Ints
from coa_eval.ledger.model import as_money
from coa_eval.notes import Note


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Year:
    """A fiscal year, or all of them. Each array has one amount for each of Balances.accounts.

    Debits and credits leave out opening and closing entries, so `movement` on the income and expense
    accounts is the year's result. An `opening` balance on such an account is an earlier result that no entry
    has closed.
    """

    name: str  # "2025", "2024/25", or "all" where the entries have no dates
    first: dt.date | None
    last: dt.date | None
    opening: Ints  # debit positive
    debit: Ints
    credit: Ints  # positive
    movements_only: bool  # nothing says what the accounts held when it began
    opening_debit: Ints  # the debits of the year's opening entries
    closing_debit: Ints  # and those of its closing entries
    closed: Ints  # what the year's closing entries post, debit positive; it is in none of the other figures

    @property
    def movement(self) -> Ints:
        return self.debit - self.credit

    @property
    def closing(self) -> Ints:
        """Debit positive, before the year's closing entries."""
        return self.opening + self.debit - self.credit


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Balances:
    """Exact amounts in one currency, in units of 10 ** -scale."""

    accounts: tuple[str, ...]  # sorted; every account with a posting or a stated balance
    names: Mapping[str, str]
    scale: int
    currency: str | None
    years: tuple[Year, ...]  # in order; at least one
    whole: Year  # the whole period read. The closing entries of earlier years are among its movements.
    movements_only: bool  # nothing says what the accounts held before the first entry
    basis: str  # where the opening balances come from, as a sentence for the user
    first_month: int  # of the fiscal year
    # The closing balances that the files state, where the entries add up to something else.
    stated_differently: Mapping[str, Decimal] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    other_currencies: Mapping[str, "Balances"] = field(default_factory=dict)  # same accounts and years

    def money(self, minor_units: int | np.integer) -> Decimal:
        return as_money(minor_units, self.scale)
