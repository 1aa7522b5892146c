"""What was read, and whether it ties."""

import datetime as dt
from typing import Any, Literal, Self

from pydantic import model_validator

from coa_eval import wording
from coa_eval.notes import Note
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
    nature: str | None = None
    nature_sure: bool | None = None
    nature_reason: str | None = None
    postings: int
    debit: Money
    credit: Money


class Balance(Record):
    """An account over the whole period read, before the last year's closing entries. Debits are positive."""

    account: str
    name: str | None = None
    nature: str | None = None
    opening: Money
    debit: Money
    credit: Money
    closing: Money
    stated_closing: Money | None = None
    """What the file itself states, given where it differs from `closing`."""


class FiscalYear(Record):
    name: str
    first: dt.date | None = None
    last: dt.date | None = None


class BalanceBasis(Record):
    """What the balances are."""

    text: str
    movements_only: bool
    """Nothing says what the accounts held before the first entry."""
    years: list[FiscalYear]
    other_currencies: dict[str, list[Balance]] = {}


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
    name: str | None = None
    ledger: Money | None
    trial_balance: Money | None
    difference: Money
    debit_difference: Money | None = None
    """The ledger's debits less the trial balance's, if it gives the movements on each side."""
    credit_difference: Money | None = None
    ties: bool = True
    """Whether the balance agrees, and the debits and credits too."""

    @model_validator(mode="before")
    @classmethod
    def _judge(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        gaps = (given.get(gap) for gap in ("difference", "debit_difference", "credit_difference"))
        return {**given, "ties": not any(float(gap or 0) for gap in gaps)}


class FailedCheck(Record):
    kind: Literal["reconciliation", "debits and credits", "trial balance", "copies"]
    text: str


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
    trial_balance_unread: bool = False
    """One was given and could not be read. A warning says why."""
    other_currencies: list[CurrencyTally] = []
    """Rows read in other currencies than the ledger's. Their money is in none of the other totals."""
    copies: list[str] = []
    """The sources that hold the same postings as an earlier one."""

    @property
    def differing(self) -> list[TieOut]:
        return [row for row in self.trial_balance or () if not row.ties]

    @property
    def failed(self) -> list[FailedCheck]:
        unbalanced = wording.counted(self.unbalanced_entry_count, "entry", "entries")
        differing = wording.counted(len(self.differing), "account")
        found: list[tuple[Any, Any, str]] = [
            (not self.ties, "reconciliation", "What was read is not what was used plus what was set aside."),
            (
                self.unbalanced_entry_count,
                "debits and credits",
                f"Debits differ from credits in {unbalanced}.",
            ),
            (self.differing, "trial balance", f"The ledger differs from the trial balance on {differing}."),
            (self.trial_balance_unread, "trial balance", "The trial balance could not be read."),
            (self.copies, "copies", f"A copy of another file counts twice: {wording.some(self.copies, 3)}."),
        ]
        return [FailedCheck(kind=kind, text=text) for fails, kind, text in found if fails]

    @property
    def totals_tie(self) -> bool:
        """Whether every check holds, where `ties` is about the rows and money alone."""
        return not self.failed

    def with_unread_trial_balance(self, why: Note | None) -> Self:
        return self.with_notes([why]).model_copy(update={"trial_balance_unread": True}) if why else self


class Scope(Record):
    """What the verdict rests on. The shares are of the entries that no option or rule set aside."""

    entries_scored: int
    entries_in_all: int
    entry_share: float
    money_share: float
    entries_set_aside: int = 0
    """Opening, closing and batch entries."""
    rows_filtered: int = 0
    """Rows that the filters left out."""
    excluded_accounts: int = 0
    """Accounts that were left out for want of a label."""
    totals_tie: bool
    failed_checks: list[FailedCheck] = []

    @property
    def text(self) -> str:
        entries = f"{self.entries_scored:,} of {wording.counted(self.entries_in_all, 'entry', 'entries')}"
        text = f"Scored: {entries} ({_share(self.entry_share)}) and {_share(self.money_share)} of the money."
        if self.excluded_accounts:
            text += f" Left out for want of a label: {wording.counted(self.excluded_accounts, 'account')}."
        kinds = "opening, closing or batch"
        apart = {
            wording.counted(
                self.entries_set_aside, f"{kinds} entry", f"{kinds} entries"
            ): self.entries_set_aside,
            f"{wording.counted(self.rows_filtered, 'row')} outside the filters": self.rows_filtered,
        }
        before = [words for words, number in apart.items() if number]
        return f"{text} Set aside before that: {wording.listed(before)}." if before else text


def _share(share: float) -> str:
    """Only the whole is 100%."""
    return "100%" if share == 1 else wording.percent(min(share, 0.999))


class Inspection(Record):
    """What `coa-eval inspect` tells: a ledger as it was understood, before any scoring."""

    ledger: LedgerCounts
    data_checks: DataChecks
    carried_labelings: list[str] = []
    """The labelings that came with the ledger."""
