"""The tables of what to review."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.findings import Observation, lists_of_findings
from coa_eval.result.record import SourceRow
from coa_eval.result.shape import ANY_LABELING, Found, Scope
from coa_eval.result.views.summary import account_names, ranked
from coa_eval.result.views.table import Column, Table, money_column

_REVIEWER = (Column("Decision", "input"), Column("Comment", "input"))


class AccountRow(Found):
    """What all labelings say of one account. The fields that it inherits are those of the best labeling."""

    each: list[Found]

    @property
    def ids(self) -> str:
        return "; ".join(found.id for found in self.each)


def chart_findings(result: Contents) -> Iterator[Found]:
    """The findings on accounts and labels: those of each labeling, the best first, then the ledger's."""
    holders = [(labeling, Scope(labeling.name, labeling.labels)) for labeling in ranked(result)]
    for holder, scope in [*holders, (result, ANY_LABELING)]:
        for findings in lists_of_findings(holder).values():
            yield from (finding.shaped(scope) for finding in findings)


def account_findings(result: Contents) -> list[AccountRow]:
    """The advice on accounts."""
    return _rows(found for found in chart_findings(result) if found.kind != Observation.kind)


def account_observations(result: Contents) -> list[AccountRow]:
    """An account that is offered a move under any labeling is listed there alone."""
    moving = {move.account for labeling in result.labelings for move in labeling.moves}
    observed = (found for found in chart_findings(result) if found.kind == Observation.kind)
    return _rows(found for found in observed if moving.isdisjoint(found.subject.accounts))


def _rows(findings: Iterable[Found]) -> list[AccountRow]:
    """One row for each account and kind, in order of money."""
    together: dict[tuple[str, ...], list[Found]] = {}
    for found in findings:
        if found.subject.accounts:
            together.setdefault((found.kind, *found.subject.accounts), []).append(found)
    rows = [AccountRow(**dict(each[0]), each=each) for each in together.values()]
    return sorted(rows, key=lambda row: (-row.money, -abs(row.balance or Decimal())))


def label_findings(result: Contents) -> list[Found]:
    found = (found for found in chart_findings(result) if not found.subject.accounts)
    return sorted(found, key=lambda each: -each.money)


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
    columns.insert(-4, money_column("Balance", result.ledger.currency))
    names = account_names(result)
    rows = [
        (
            *_account_cells(row, names),
            _joined(found.suggested or found.advice for found in row.each) if row.each[1:] else row.suggested,
            *(row.strength, *_account_support(row)),
        )
        for row in account_findings(result)
    ]
    about = "Accounts that may be misfiled, look like duplicates, or lie dormant, in order of money."
    if result.never_used:
        about += (
            f" A further {wording.counted(len(result.never_used), 'account')} of the chart were never used."
        )
    return Table("Accounts to review", columns, rows, about)


def observations(result: Contents) -> Table:
    columns = [
        *map(Column, ("ID", "Finding", "Labeling")),
        *(Column("Account", "code"), Column("Name"), Column("Label")),
        *_support_columns(result),
    ]
    columns.insert(-4, money_column("Balance", result.ledger.currency))
    names = account_names(result)
    rows = [(*_account_cells(row, names), *_account_support(row)) for row in account_observations(result)]
    about = (
        "Accounts that seem rightly labeled, but post unlike their class or their name. No change is advised."
    )
    return Table("Observations", columns, rows, about)


def _account_cells(row: AccountRow, names: dict[str, str]) -> tuple[str | None, ...]:
    codes = row.subject.accounts
    return (
        *(row.ids, row.title, _joined(found.subject.labeling for found in row.each), "; ".join(codes)),
        "; ".join(names[code] for code in codes if code in names),
        _joined(label for found in row.each for label in found.subject.labels),
    )


def _account_support(row: AccountRow) -> tuple[Any, ...]:
    postings, money, *rest = _support(row)
    return postings, money, row.balance, *rest


def _joined(texts: Iterable[str | None]) -> str | None:
    return "; ".join(filter(None, texts)) or None


def _part_titles(found: Found) -> list[str]:
    """Such as "Part 2, staff costs"."""
    holds = found.subject.part_names or [""] * len(found.subject.parts)
    return [f"Part {number}" + (f", {what}" if what else "") for number, what in enumerate(holds, 1)]


def labels_to_review(result: Contents) -> Table:
    columns = [*map(Column, ("ID", "Finding", "Labeling", "Labels")), Column("Suggested parts")]
    rows = [
        (
            *(found.id, found.title, found.subject.labeling, "; ".join(found.subject.labels)),
            "\n".join(
                f"{title}: {wording.counted(len(part), 'account')}"
                for title, part in zip(_part_titles(found), found.subject.parts, strict=True)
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
