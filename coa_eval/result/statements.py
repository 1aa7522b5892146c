"""The money under each labeling: statements, lead sheets, the bridge, and the IFRS 18 view.

Amounts have the sign that a reader expects: assets and expenses are debit positive, the rest credit positive.
A list of `amounts` has one for each of `LeadSheets.periods`.
"""

import datetime as dt
from collections.abc import Mapping
from typing import Literal

from coa_eval.result.record import BasicType, Money, Record

Category = Literal["operating", "investing", "financing", "income taxes", "discontinued"]
Block = Literal["main", "non-current", "financial", "tax"]
LineKind = Literal["label", "unlabeled", "earlier results", "imbalance"]
MoveKind = Literal["kept", "renamed", "split", "merged", "moved"]

# The sections in the order of the statements, each with the sign that a debit has in it.
SIGN: dict[BasicType, int] = {"asset": 1, "equity": -1, "liability": -1, "income": -1, "expense": 1}
FLOWS = ("income", "expense")
UNLABELED = "(unlabeled)"


class Period(Record):
    """A fiscal year, with the totals that are the same under every labeling."""

    name: str
    first: dt.date | None = None
    last: dt.date | None = None
    movements_only: bool = False
    """Nothing says what the accounts held when it began."""
    profit: Money
    net_assets: Money
    earlier_results: Money
    """What stood on income and expense accounts when the year began."""
    imbalance: Money
    """Debit balances less credit balances."""
    gross: Money
    """All the accounts' amounts, without their signs."""
    unsure: Money
    """The part of `gross` on accounts whose nature is unsure."""
    unsure_section: Money
    """The part of `unsure` that may belong in another section."""


class LeadAccount(Record):
    account: str
    name: str = ""
    section: BasicType
    topic: str
    """The key of its nature, or of something narrower, in the catalogue of natures."""
    nature: str
    sure: bool
    other_categories: list[Category] = []
    """The IFRS 18 categories of other natures that it may have."""
    opening: Money | None = None
    """Its balance before the first year, on the balance sheet and where that is known."""
    amounts: list[Money]
    """Its closing balances, or for income and expenses its movements."""


class LeadSheets(Record):
    """Each account's figures, once. Statements under any labeling can be drawn up from them."""

    periods: list[Period]
    opening: Period | None = None
    """The start of the first year, where there are opening balances."""
    movements_only: bool = False
    """Nothing says what the accounts held before the first entry."""
    basis: str = ""
    """Where the opening balances come from, as a sentence."""
    doubts: list[str] = []
    """What is amiss in the balances, such as a year that opens otherwise than the last one closed."""
    currency: str | None = None
    currencies_left_out: list[str] = []
    accounts: list[LeadAccount]
    """Those with an amount in any year."""
    labels: dict[str, dict[str, str]] = {}
    """For each labeling, the label of each account that has one."""

    def by_line(self, labels: Mapping[str, str]) -> dict[tuple[BasicType, str], list[LeadAccount]]:
        """The accounts under each section and label."""
        lines: dict[tuple[BasicType, str], list[LeadAccount]] = {}
        for account in self.accounts:
            lines.setdefault((account.section, labels.get(account.account) or UNLABELED), []).append(account)
        return lines


class Line(Record):
    section: BasicType
    label: str
    amount: Money
    opening: Money | None = None
    """Only on the first year's balance sheet."""
    kind: LineKind = "label"
    block: Block = "main"
    """The subtotal that it falls under."""
    holds: str | None = None
    """The nature with most of its money, where the label is only a number."""
    netted: Money | None = None
    """What cancels within the line, where that is large."""
    large_other: bool = False
    """It is named like "other", and is a large part of its section."""


class Statement(Record):
    """A balance sheet and an income statement. The assets equal the liabilities, the equity and `profit`."""

    labeling: str
    period: str
    profit: Money
    lines: list[Line]
    """In the order to show. Each year of a labeling has the same lines."""


class Transfer(Record):
    """The accounts that a line of the first labeling shares with a line of the second."""

    section: BasicType
    source: str
    target: str
    kind: MoveKind
    """Kept and renamed are one line under both labelings. The others take money to another line."""
    accounts: list[str]
    amounts: list[Money]


class Bridge(Record):
    """The transfers add up to each line of `first` by their source, and of `second` by their target."""

    first: str
    second: str
    transfers: list[Transfer]


class CategoryLine(Record):
    category: Category
    caption: str
    accounts: list[str]
    amounts: list[Money]
    """Income is positive and expenses are negative."""


class StraddlingLabel(Record):
    """A label whose accounts fall in several categories."""

    labeling: str
    label: str
    parts: list[CategoryLine]


class StraddlingAccount(Record):
    """An account whose own postings may fall in several categories."""

    account: str
    shown_in: Category
    others: list[Category]
    reason: str


class Ifrs18(Record):
    """The income statement in the categories of IFRS 18. It follows the natures, and no labeling."""

    lines: list[CategoryLine]
    operating_profit: list[Money]
    profit_before_financing_and_tax: list[Money]
    labels: list[StraddlingLabel]
    accounts: list[StraddlingAccount]


class Financials(Record):
    """The Result's part."""

    statements: list[Statement] = []
    lead_sheets: LeadSheets | None = None
    bridge: Bridge | None = None
    """From the runner-up to the labeling with the highest gain."""
    ifrs18: Ifrs18 | None = None
