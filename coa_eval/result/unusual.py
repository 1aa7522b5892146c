"""Unusual entries, and the rare pairs of accounts."""

import datetime as dt

from coa_eval import wording
from coa_eval.result.findings import Finding
from coa_eval.result.record import Money, Record, SourceRow
from coa_eval.result.shape import Found, Scope, Subject


class UnusualEntry(Record):
    entry: str
    date: dt.date | None = None
    description: str | None = None
    money: Money
    source: SourceRow


class UnusualPattern(Finding):
    """Entries that join the same rarely joined debit and credit account."""

    kind = "unusual"
    heading = "Unusual pairs of accounts"

    debit_account: str
    credit_account: str
    debit_label: str
    credit_label: str
    strength: float
    compound_only: bool
    entry_count: int
    entries: list[UnusualEntry]

    def shaped(self, scope: Scope) -> Found:
        subject = Subject(accounts=[self.debit_account, self.credit_account])
        brief = f"debit {self.debit_account}, credit {self.credit_account}"
        return self._found(subject, brief=brief, strength=self.strength)


class EntryLine(Record):
    account: str
    name: str | None = None
    amount: Money
    """Debit positive."""
    foreign: bool = False
    """In another currency than the ledger's, and so not in the entry's money."""
    source: SourceRow


class RankedEntry(Finding):
    """One whole entry. Its `money` is the sum of its debits, and its `evidence` says why it is listed."""

    kind = "entry"
    heading = "Unusual entries"

    entry: str
    date: dt.date | None = None
    description: str | None = None
    journal: str | None = None
    user: str | None = None
    reason: str
    """For programs: "rare", "outsized", "suspense", or the key of what is odd by nature."""
    debit_account: str
    credit_account: str
    """These two are the pair that makes it stand out most."""
    pair_entries: int
    """How many entries debit the one and credit the other."""
    strength: float
    """How strange it is, from 0 to 1, whatever its size."""
    context: list[str] = []
    lines: list[EntryLine]

    def shaped(self, scope: Scope) -> Found:
        subject = Subject(accounts=[self.debit_account, self.credit_account])
        facts = {"Entry": self.entry, "Date": wording.date(self.date), "Context": ", ".join(self.context)}
        return self._found(subject, "Unusual entry", self.entry, strength=self.strength, facts=facts)


class Selection(Record):
    """How the ranked entries were chosen. The counts are complete, even where the list is cut."""

    examined: int
    threshold: Money
    """The one given, or else what is trivial for these books."""
    basis: str | None = None
    """Where the threshold comes from, if none was given."""
    count: int
    below_threshold: int


class Unusual(Record):
    """`entries` is the list to read. The fields before it describe the rare pairs of accounts."""

    labeling: str
    threshold: Money
    pattern_count: int
    entry_count: int
    below_threshold_count: int
    patterns: list[UnusualPattern]
    entries: list[RankedEntry] = []
    """The one that most deserves a look comes first."""
    selection: Selection | None = None
    """None in a result of version 0.1.0, which has only patterns."""
