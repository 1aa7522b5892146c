"""What was read, and whether it ties."""

import datetime as dt

from coa_eval.result.record import BasicType, Money, Noted, Record, SourceRow


class LedgerCounts(Record):
    """The scored part of the ledger."""

    entries: int
    accounts: int
    distinct_edges: int
    edges: int
    self_loops: int
    postings: int
    money: Money
    """Total debits."""
    currency: str | None = None
    first_date: dt.date | None = None
    last_date: dt.date | None = None
    many_to_many_share: float | None = None
    """Share of distinct edges that exist only through entries with several debits and several credits."""


class Account(Record):
    """An account in the graph, and its activity in the scored entries."""

    account: str
    name: str | None = None
    basic_type: BasicType | None = None
    postings: int
    debit: Money
    credit: Money


class SourceFile(Record):
    """One file, sheet or query, and how it was understood."""

    name: str
    format: str
    columns: dict[str, str] = {}
    """The header that plays each role."""
    headers: list[str] = []
    details: dict[str, str] = {}
    """Encoding, separator, decimal mark, date order and the like."""
    rows_read: int


class Tally(Record):
    rows: int
    debit: Money
    credit: Money


class SetAside(Tally):
    reason: str


class CurrencyTally(Tally):
    currency: str


class ListedEntry(Record):
    """An entry that was set aside, or that does not balance."""

    entry: str
    reason: str
    date: dt.date | None = None
    description: str | None = None
    rows: int
    debit: Money
    credit: Money
    source: SourceRow
    currency: str | None = None
    """Given if it is not the ledger's currency."""


class TieOut(Record):
    """One account's balance, debit positive, in the ledger and in the trial balance."""

    account: str
    ledger: Money | None
    trial_balance: Money | None
    difference: Money


class DataChecks(Noted):
    """Read = used + set aside, in rows and in money. Each of the three is counted on its own."""

    sources: list[SourceFile]
    entry_key: str
    """How lines were joined into entries, in words."""
    read: Tally
    used: Tally
    set_aside: list[SetAside] = []
    ties: bool
    set_aside_entries: list[ListedEntry] = []
    set_aside_entry_count: int = 0
    unbalanced_entries: list[ListedEntry] = []
    unbalanced_entry_count: int = 0
    trial_balance: list[TieOut] | None = None
    trial_balance_basis: str | None = None
    """Which figures of the trial balance were compared, in words."""
    other_currencies: list[CurrencyTally] = []
    """Rows read in other currencies than the ledger's. Their money is in none of the other totals."""


class Inspection(Record):
    """What `coa-eval inspect` tells: a ledger as it was understood, before any scoring."""

    ledger: LedgerCounts
    data_checks: DataChecks
    carried_labelings: list[str] = []
    """The labelings that came with the ledger."""
