"""The tables of what to review, and the mapping to edit."""

from collections.abc import Iterator, Sequence
from typing import Any

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.findings import lists_of_findings
from coa_eval.result.record import SourceRow
from coa_eval.result.shape import ANY_LABELING, Found, Scope
from coa_eval.result.views.summary import account_names, ranked
from coa_eval.result.views.table import Column, Table, money_column

_REVIEWER = (Column("Decision", "input"), Column("Comment", "input"))


def chart_findings(result: Contents) -> Iterator[Found]:
    """The findings on accounts and labels: those of each labeling, the best first, then the ledger's."""
    holders = [(labeling, Scope(labeling.name, labeling.labels)) for labeling in ranked(result)]
    for holder, scope in [*holders, (result, ANY_LABELING)]:
        for findings in lists_of_findings(holder).values():
            yield from (finding.shaped(scope) for finding in findings)


def account_findings(result: Contents) -> list[Found]:
    return [found for found in chart_findings(result) if found.subject.accounts]


def label_findings(result: Contents) -> list[Found]:
    return [found for found in chart_findings(result) if not found.subject.accounts]


def places(rows: Sequence[SourceRow]) -> str:
    """Such as "lines.csv rows 12, 98"."""
    by_file: dict[str, list[str]] = {}
    for place in sorted(rows, key=lambda place: place.row):
        by_file.setdefault(place.file, []).append(str(place.row))
    return "; ".join(f"{file} row{'s' * (len(at) > 1)} {', '.join(at)}" for file, at in by_file.items())


def _support_columns(result: Contents) -> list[Column]:
    money = money_column("Money", result.ledger.currency)
    return [
        Column("Postings", "count"),
        money,
        Column("Evidence", "prose"),
        Column("Sample rows"),
        *_REVIEWER,
    ]


def _support(finding: Found) -> tuple[Any, ...]:
    return finding.postings, finding.money, finding.evidence, places(finding.samples), None, None


def accounts_to_review(result: Contents) -> Table:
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
            *(found.id, found.title, found.subject.labeling, "; ".join(found.subject.accounts)),
            "; ".join(names[code] for code in found.subject.accounts if code in names),
            *("; ".join(found.subject.labels) or None, found.suggested, found.strength, *_support(found)),
        )
        for found in account_findings(result)
    ]
    about = "Accounts that behave like another label's, look like duplicates, or lie dormant."
    return Table("Accounts to review", columns, rows, about)


def labels_to_review(result: Contents) -> Table:
    columns = [*map(Column, ("ID", "Finding", "Labeling", "Labels")), Column("Suggested parts")]
    rows = [
        (
            *(found.id, found.title, found.subject.labeling, "; ".join(found.subject.labels)),
            "\n".join(
                f"Part {n}: {wording.counted(len(part), 'account')}"
                for n, part in enumerate(found.subject.parts, 1)
            ),
            *_support(found),
        )
        for found in label_findings(result)
    ]
    return Table("Labels to review", columns + _support_columns(result), rows, "Labels to merge or to split.")


def split_parts(result: Contents) -> Table:
    columns = [*map(Column, ("ID", "Labeling", "Label")), Column("Part", "count"), Column("Account", "code")]
    names = account_names(result)
    rows = [
        (found.id, found.subject.labeling, "; ".join(found.subject.labels), number, code, names.get(code))
        for found in label_findings(result)
        for number, part in enumerate(found.subject.parts, 1)
        for code in part
    ]
    return Table(
        "Split parts", [*columns, Column("Name")], rows, "The accounts in each part of a suggested split."
    )


def changed_accounts(result: Contents) -> Table:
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


def unusual_entries(result: Contents) -> Table:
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


def proposal(result: Contents) -> Table:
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


def mapping(result: Contents) -> Table:
    labelings = [(labeling.name, labeling.labels) for labeling in result.labelings]
    if result.proposal and result.proposal.name not in dict(labelings):
        labelings.append((result.proposal.name, result.proposal.labels))
    columns = [Column("account", "code"), Column("name"), *(Column(n, "code", n) for n, _ in labelings)]
    rows = [
        (account.account, account.name, *(labels.get(account.account) for _, labels in labelings))
        for account in result.accounts
    ]
    about = "Every scored account's labels. Edit them, then evaluate with this workbook as the labels."
    return Table("Mapping", columns, rows, about)
