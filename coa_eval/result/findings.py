"""What to change, and what looks unusual. Lists are sorted strongest first."""

import datetime as dt

from coa_eval.result.record import Money, Record, SourceRow


class Finding(Record):
    id: str
    """The same in every run that makes the same finding."""
    evidence: str
    postings: int
    money: Money
    samples: list[SourceRow] = []


class Move(Finding):
    """An account that behaves like another label's accounts."""

    account: str
    from_label: str
    to_label: str | None
    """None when the account sits among another basic type and no label of its own type fits."""
    strength: float


class Merge(Finding):
    labels: list[str]


class Split(Finding):
    label: str
    groups: list[list[str]]


class Duplicate(Finding):
    accounts: list[str]


class Dormant(Finding):
    account: str
    name: str | None = None
    last_posting: dt.date | None = None


class Flagged(Record):
    """How much of the books lies in flagged accounts."""

    accounts: int
    posting_share: float
    money_share: float


class UnusualEntry(Record):
    entry: str
    date: dt.date | None = None
    description: str | None = None
    money: Money
    source: SourceRow


class UnusualPattern(Finding):
    """Entries that join the same rarely joined debit and credit account."""

    debit_account: str
    credit_account: str
    debit_label: str
    credit_label: str
    strength: float
    compound_only: bool
    entry_count: int
    entries: list[UnusualEntry]


class Unusual(Record):
    labeling: str
    threshold: Money
    pattern_count: int
    entry_count: int
    below_threshold_count: int
    patterns: list[UnusualPattern]


class Proposal(Record):
    """A labeling that applies the findings from one half of the entries, scored on the other half."""

    name: str
    based_on: str
    labels: dict[str, str]
    changes: list[str]
    gain_before: float | None
    gain_after: float | None
    text: str
