"""A new chart of accounts, the mapping that leads to it, and how that mapping stands up to the books.

Balances are debit positive, at the end of the books and before the last year's closing entries.
"""

import datetime as dt
from typing import Literal

from coa_eval.result.record import BasicType, Money, Noted, Record, SourceRow
from coa_eval.wording import counted

# A proposal has only the first three. A mapping that is given can do the rest.
Action = Literal["keep", "merge", "retire", "renumber", "split", "unmapped"]
Ground = Literal["duplicate", "series", "trivial", "unused", "given"]
Severity = Literal["fault", "warning", "note"]
CheckKind = Literal[
    "unmapped",
    "mapped twice",
    "split",
    "unknown target",
    "crosses types",
    "crosses natures",
    "crosses labels",
    "kept apart",
    "nets balances",
    "posts differently",
    "vanishing entries",
    "unused target",
    "unknown account",
]


class AccountDecision(Record):
    """What becomes of one account of the old chart."""

    account: str
    name: str = ""
    action: Action
    """The account that takes others in is kept, and those others are merged."""
    targets: list[str]
    """One new account. A retired or unmapped account has none, and a split one several."""
    ground: Ground | None = None
    dimension: str | None = None
    """What a series spells out, such as "loan", where that is known."""
    reason: str
    comment: str = ""
    """The user's, from a mapping that was given."""
    nature: str = ""
    labels: dict[str, str] = {}
    postings: int
    balance: Money

    @property
    def target(self) -> str | None:
        """Where the replay puts it."""
        return self.targets[0] if self.targets else None


class NewAccount(Record):
    account: str
    name: str = ""
    basic_type: BasicType | None = None
    nature: str = ""
    nature_sure: bool = False
    labels: dict[str, str] = {}
    listed: bool = True
    """False for a target that the given chart lacks."""
    members: list[str]
    """The old accounts that it takes, the busiest first."""
    postings: int
    opening: Money
    debit: Money
    credit: Money
    balance: Money
    other_balances: dict[str, Money] = {}
    """By currency, besides the ledger's own."""


class MappingCheck(Record):
    """One thing that the postings show about a mapping. A note needs no change."""

    kind: CheckKind
    severity: Severity
    accounts: list[str] = []
    targets: list[str] = []
    money: Money
    """Debits plus credits of the accounts; for netting and vanishing, the amount that is lost to view."""
    text: str
    samples: list[SourceRow] = []


class Compared(Record):
    """One figure on the old chart and on the new."""

    label: str
    before: Money
    after: Money

    @property
    def agrees(self) -> bool:
        return self.before == self.after


class ComparedLine(Compared):
    labeling: str
    period: str
    section: BasicType


class ComparedGain(Record):
    """The two gains are of different graphs, so their difference is no measure of the redesign."""

    labeling: str
    before: float
    after: float | None
    """None if nothing is left to score."""


class Redesign(Noted):
    title: str
    created: dt.datetime
    version: str
    boldness: str | None
    """None where the mapping was given, and not proposed."""
    mapping_source: str | None = None
    labelings: list[str]
    """Those whose statement lines are to stay as they are."""
    number_plan: str | None = None
    currency: str | None = None
    balance_basis: str
    movements_only: bool
    last_day: dt.date | None = None
    decisions: list[AccountDecision]
    chart: list[NewAccount]
    checks: list[MappingCheck]
    trial_balance: list[Compared]
    """Its totals. Each account's figures are in `decisions` and `chart`."""
    retired_totals: list[Money] = []
    """The opening balances, debits and credits of the retired accounts, which end at nil."""
    statements: list[ComparedLine]
    gains: list[ComparedGain] = []

    @property
    def mapping(self) -> dict[str, list[str]]:
        """As `redesign_chart` takes it back. A retired account has no target."""
        return {each.account: each.targets for each in self.decisions if each.action != "unmapped"}

    @property
    def agrees(self) -> bool:
        """Whether the replayed trial balance and statements are today's, to the cent."""
        return all(each.agrees for each in (*self.trial_balance, *self.statements))

    @property
    def passed(self) -> bool:
        return self.agrees and all(check.severity == "note" for check in self.checks)

    @property
    def headline(self) -> str:
        verb = "becomes" if len(self.decisions) == 1 else "become"
        return f"{counted(len(self.decisions), 'account')} {verb} {len(self.chart):,}"
