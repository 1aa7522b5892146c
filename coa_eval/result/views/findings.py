"""The tables of what to review, and the mapping to edit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from coa_eval import wording
from coa_eval.result.findings import Finding
from coa_eval.result.record import SourceRow
from coa_eval.result.views.summary import account_names, ranked
from coa_eval.result.views.table import Column, Table, money_column

if TYPE_CHECKING:
    from coa_eval.result.model import Result

_REVIEWER = (Column("Decision", "input"), Column("Comment", "input"))


class AccountFinding(NamedTuple):
    kind: str
    finding: Finding
    accounts: Sequence[str]
    labeling: str | None = None
    label: str | None = None
    suggested: str | None = None
    strength: float | None = None


class LabelFinding(NamedTuple):
    kind: str
    finding: Finding
    labeling: str
    labels: Sequence[str]
    parts: Sequence[Sequence[str]] = ()


def account_findings(result: Result) -> Iterator[AccountFinding]:
    for labeling in ranked(result):
        for move in labeling.moves:
            kind = "Check the type" if move.to_label is None else "Move"
            yield AccountFinding(
                kind, move, [move.account], labeling.name, move.from_label, move.to_label, move.strength
            )
    for duplicate in result.duplicates:
        yield AccountFinding("Possible duplicate", duplicate, duplicate.accounts)
    for dormant in result.dormant:
        yield AccountFinding("Dormant", dormant, [dormant.account])


def label_findings(result: Result) -> Iterator[LabelFinding]:
    for labeling in ranked(result):
        for merge in labeling.merges:
            yield LabelFinding("Merge", merge, labeling.name, merge.labels)
        for split in labeling.splits:
            yield LabelFinding("Split", split, labeling.name, [split.label], split.groups)


def places(rows: Sequence[SourceRow]) -> str:
    """Such as "lines.csv rows 12, 98"."""
    by_file: dict[str, list[str]] = {}
    for place in sorted(rows, key=lambda place: place.row):
        by_file.setdefault(place.file, []).append(str(place.row))
    return "; ".join(f"{file} row{'s' * (len(at) > 1)} {', '.join(at)}" for file, at in by_file.items())


def _support_columns(result: Result) -> list[Column]:
    money = money_column("Money", result.ledger.currency)
    return [
        Column("Postings", "count"),
        money,
        Column("Evidence", "prose"),
        Column("Sample rows"),
        *_REVIEWER,
    ]


def _support(finding: Finding) -> tuple[Any, ...]:
    return finding.postings, finding.money, finding.evidence, places(finding.samples), None, None


def accounts_to_review(result: Result) -> Table:
    columns = [
        Column("ID"),
        Column("Finding"),
        Column("Labeling"),
        Column("Account", "code"),
        Column("Name"),
        Column("Current label", key="from_label"),
        Column("Suggested label", key="to_label"),
        Column("Strength", "number"),
        *_support_columns(result),
    ]
    names = account_names(result)
    rows = [
        (
            *(found.finding.id, found.kind, found.labeling, "; ".join(found.accounts)),
            "; ".join(names[code] for code in found.accounts if code in names),
            *(found.label, found.suggested, found.strength, *_support(found.finding)),
        )
        for found in account_findings(result)
    ]
    about = "Accounts that behave like another label's, look like duplicates, or lie dormant."
    return Table("Accounts to review", columns, rows, about)


def labels_to_review(result: Result) -> Table:
    columns = [*map(Column, ("ID", "Finding", "Labeling", "Labels")), Column("Suggested parts")]
    rows = [
        (
            *(found.finding.id, found.kind, found.labeling, "; ".join(found.labels)),
            "\n".join(
                f"Part {n}: {wording.counted(len(part), 'account')}" for n, part in enumerate(found.parts, 1)
            ),
            *_support(found.finding),
        )
        for found in label_findings(result)
    ]
    return Table("Labels to review", columns + _support_columns(result), rows, "Labels to merge or to split.")


def split_parts(result: Result) -> Table:
    columns = [*map(Column, ("ID", "Labeling", "Label")), Column("Part", "count"), Column("Account", "code")]
    names = account_names(result)
    rows = [
        (found.finding.id, found.labeling, found.labels[0], number, code, names.get(code))
        for found in label_findings(result)
        for number, part in enumerate(found.parts, 1)
        for code in part
    ]
    return Table(
        "Split parts", [*columns, Column("Name")], rows, "The accounts in each part of a suggested split."
    )


def changed_accounts(result: Result) -> Table:
    columns = [
        Column("Account", "code"),
        Column("Name"),
        Column("Change", "number"),
        Column("Evidence", "prose"),
    ]
    names = account_names(result)
    changes = result.drift.changed_accounts if result.drift else []
    rows = [(c.account, names.get(c.account), c.change, c.evidence) for c in changes]
    return Table("Changed accounts", columns, rows, "Accounts whose counter-accounts changed most over time.")


def unusual_entries(result: Result) -> Table:
    columns = [
        Column("ID"),
        Column("Entry", "code"),
        Column("Date", "date"),
        money_column("Money", result.ledger.currency),
        Column("Description"),
        Column("Debit account", "code"),
        Column("Debit name"),
        Column("Credit account", "code"),
        Column("Credit name"),
        Column("Entries in pattern", "count"),
        Column("Evidence", "prose"),
        Column("Source"),
        *_REVIEWER,
    ]
    names = account_names(result)
    rows = [
        (
            *(pattern.id, entry.entry, entry.date, entry.money, entry.description),
            *(pattern.debit_account, names.get(pattern.debit_account)),
            *(pattern.credit_account, names.get(pattern.credit_account)),
            *(pattern.entry_count, pattern.evidence, places([entry.source]), None, None),
        )
        for pattern in (result.unusual.patterns if result.unusual else [])
        for entry in pattern.entries
    ]
    about = "Entries that pair accounts which are rarely paired. Entries of one pattern share an ID."
    if result.unusual and len(result.unusual.patterns) < result.unusual.pattern_count:
        shown, total = len(result.unusual.patterns), result.unusual.pattern_count
        about += f" The {wording.count(shown)} strongest of {wording.count(total)} patterns."
    return Table("Unusual entries", columns, rows, about)


def proposal(result: Result) -> Table:
    columns = [Column("Item"), Column("Gain", "percent"), Column("Text", "prose")]
    rows: list[Sequence[Any]] = []
    if proposed := result.proposal:
        rows += [
            ("Before", proposed.gain_before, proposed.based_on),
            ("After", proposed.gain_after, proposed.name),
        ]
        rows += [("Change", None, change) for change in proposed.changes]
    about = "The proposed labeling's changes, and its gain on entries that played no part in choosing them."
    return Table("Proposal", columns, rows, about)


def mapping(result: Result) -> Table:
    labelings = [(labeling.name, labeling.labels) for labeling in result.labelings]
    if result.proposal and result.proposal.name not in dict(labelings):
        labelings.append((result.proposal.name, result.proposal.labels))
    columns = [Column("account", "code"), Column("name"), *(Column(n, "code", n) for n, _ in labelings)]
    rows = [
        (account.account, account.name, *(labels.get(account.account) for _, labels in labelings))
        for account in result.accounts
    ]
    about = "Every scored account's labels. Edit them, then give this workbook to --labels."
    return Table("Mapping", columns, rows, about)
