"""What the editor's script asks and is told."""

import datetime as dt
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from coa_eval.result.record import BasicType, Money, Record
from coa_eval.service.settings import Request, Short


class Row(NamedTuple):
    """An account in the table. It travels as a list, since there can be 25,000."""

    account: str
    name: str
    balance: str = ""  # at the end of the books, debit positive, as decimal text
    postings: int = 0
    nature: str = ""
    sure: bool = True


class Partner(Record):
    account: str
    side: Literal["debit", "credit"]
    """Of the account that is described."""
    share: float
    """Of its scored postings."""


class SampleEntry(Record):
    entry: str
    date: dt.date | None
    description: str
    amount: Money
    """Of the account's own line, debit positive."""
    foreign: bool
    """The amount is not in the ledger's currency."""
    against: str | None
    """The account with the largest line on the other side."""
    file: str
    row: int


class AccountDetail(Record):
    """What no labeling changes about an account."""

    account: str
    nature_reason: str = ""
    counter_accounts: list[Partner] = Field(default=[])
    peers: list[str] = Field(default=[])
    """The accounts that post most like it."""
    entries: list[SampleEntry] = Field(default=[])


class Draft(Request):
    labels: Annotated[dict[Short, Short | None], Field(max_length=100_000)] = Field({})
    """The unsaved changes: an account's new label, or null for none."""
    account: Short | None = None
    """The account to describe."""
    against: Short | None = None
    """The id of a version of another labeling, to list the accounts on which the two differ."""
    evidence: Annotated[bool, Field(strict=True)] = True
    """False leaves out `flagged`, `differing` and `opinion`, which take longest."""


class MovedLine(Record):
    """A line of the statements that gains or loses an account. An amount is null where there is no line."""

    section: BasicType
    label: str
    before: Money | None
    after: Money | None
    change: Money


class Opinion(Record):
    """Which label the evidence favours for one account."""

    finding: Literal["misfiled", "rejected", "favours other", "favours own", "undecided", "not scored"]
    """It is "rejected" where somebody has rejected the move that the evidence favours."""
    label: str | None = None
    reason: str = ""


class Preview(Record):
    period: str
    """The last fiscal year, which `lines` are of."""
    lines: list[MovedLine]
    flagged: dict[str, str | None] | None = None
    """The accounts that are likely misfiled, each with the label that suits it, if one does."""
    differing: list[str] | None = None
    opinion: Opinion | None = None
    detail: AccountDetail | None = None
    outdated: bool
    """The accounts are being described anew, after their names or natures have changed."""
    newest: int
    """The number of the labeling's newest version."""
