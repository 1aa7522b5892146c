"""The statements, lead sheets, bridge and IFRS 18 view as tables, and what must be said beside them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.record import BasicType
from coa_eval.result.statements import SIGN, Bridge, LeadAccount, LeadSheets, Statement, Transfer
from coa_eval.result.views.faces import marks
from coa_eval.result.views.summary import winner_first
from coa_eval.result.views.table import Column, Table, money_column

IFRS18_CAUTION = "This view is an aid to planning the chart, and no opinion on compliance with IFRS 18."
IFRS18_ASSUMPTIONS = (
    "The entity neither invests in assets nor finances customers as a main business activity. A bank, an "
    "insurer or a property company would show more as operating.",
    "Amounts are as booked. Nothing is measured anew, so leases that are booked as rent stay operating.",
    "Interest received, on cash too, dividends and the results of associates are investing.",
    "Interest paid, on leases too, is financing. Interest within pension costs or provisions stays there.",
    "Exchange differences, disposals, rental income and exceptional items are operating.",
    "An operation is discontinued only if its accounts say so.",
)
# Past a twentieth of all amounts, accounts in the wrong section can outweigh a usual year's profit.
_MUCH = Decimal("0.05")
ONE_LINE = ("kept", "renamed")


def of_labeling(result: Contents, labeling: str) -> list[Statement]:
    return [statement for statement in result.statements if statement.labeling == labeling]


def stated_labelings(result: Contents) -> list[str]:
    """The labelings whose statements are shown, the winner first.

    A single label only repeats the section totals, so it is shown only where there is nothing else.
    """
    every = winner_first(result)
    return [labeling.name for labeling in every if labeling.label_count > 1] or [every[0].name]


def has_bridge(result: Contents) -> bool:
    bridge = result.bridge
    return bridge is not None and {bridge.first, bridge.second} <= set(stated_labelings(result))


def transfers(sheets: LeadSheets, bridge: Bridge, *kinds: str) -> list[Transfer]:
    """Those of these kinds with money in the latest year, the largest first."""
    with_money = {account.account for account in sheets.accounts if account.amounts[-1]}
    found = [each for each in bridge.transfers if each.kind in kinds and with_money & {*each.accounts}]
    return sorted(found, key=lambda each: -abs(each.amounts[-1]))


def cautions(sheets: LeadSheets) -> list[str]:
    """What a reader must know before relying on the figures."""
    said = list(sheets.doubts)
    if years := [period.name for period in sheets.periods if period.movements_only]:
        said.append(
            f"The books have no opening balances for {wording.some(years)}, so the balance sheet shows the "
            "movements since the first entry. They are balances only if the books begin there."
        )
    if off := [f"{wording.money(p.imbalance)} in {p.name}" for p in sheets.periods if p.imbalance]:
        said.append(f"Debits less credits come to {wording.some(off)}. This has a line of its own.")
    latest = sheets.periods[-1]
    if latest.unsure_section > _MUCH * latest.gross:
        share = wording.percent(float(latest.unsure_section / latest.gross), 0)
        said.append(
            f"The section of {share} of the money is a guess, so do not rely on these totals. "
            "Give the accounts' natures or basic types in the labels file."
        )
    if sheets.currencies_left_out:
        others = wording.some(sheets.currencies_left_out)
        said.append(f"Amounts in {others} are left out, since the books give no rate to convert them.")
    return said


def sureness(sheets: LeadSheets) -> str:
    """How much of the latest year rests on natures that are unsure."""
    period = sheets.periods[-1]
    if not period.unsure:
        return f"Every account with an amount in {period.name} has a sure nature."
    share = wording.percent(float(period.unsure / period.gross))
    effect = (
        f"For {wording.money(period.unsure_section)} the section is unsure too, which can change the profit."
        if period.unsure_section
        else "Their sections are sure, so the profit does not depend on it."
    )
    return (
        f"In {period.name}, {wording.money(period.unsure)} stands on accounts whose nature is unsure: "
        f"{share} of all the amounts, counted without signs. {effect}"
    )


def origin(sheets: LeadSheets) -> str:
    opening = "" if sheets.movements_only else sheets.basis
    return f"The figures are before closing entries. {opening}".rstrip()


def year_names(sheets: LeadSheets) -> list[str]:
    """The columns of a lead sheet, the latest first."""
    return [period.name for period in (*reversed(sheets.periods), *filter(None, [sheets.opening]))]


@dataclass(frozen=True, slots=True)
class LeadRow:
    """An account on a lead sheet, or without one, the total of a line."""

    account: LeadAccount | None
    amounts: Sequence[Decimal | None]  # for each of `year_names`

    @property
    def movement(self) -> Decimal | None:
        this, last = [*self.amounts, None][:2]
        return None if this is None or last is None else this - last


@dataclass(frozen=True, slots=True)
class LeadSheet:
    section: BasicType
    label: str
    rows: Sequence[LeadRow]
    total: LeadRow


def lead_sheets_of(sheets: LeadSheets, statement: Statement) -> Iterator[LeadSheet]:
    """The accounts under each line of a statement, in its order."""
    members = sheets.by_line(sheets.labels[statement.labeling])
    for line in statement.lines:
        if line.kind in ("label", "unlabeled"):
            rows = [
                LeadRow(account, [*account.amounts[::-1], *([account.opening] if sheets.opening else [])])
                for account in members[line.section, line.label]
            ]
            yield LeadSheet(line.section, line.label, rows, joined(rows))


def joined(rows: Sequence[LeadRow]) -> LeadRow:
    years = zip(*(row.amounts for row in rows), strict=True)
    return LeadRow(None, [None if year[0] is None else sum(year, Decimal(0)) for year in years])


@dataclass(slots=True)
class BridgeLine:
    """One line across the bridge. Its name is None under a labeling that lacks it."""

    section: BasicType
    source: str | None = None
    target: str | None = None
    before: Decimal = Decimal(0)
    moved_out: Decimal = Decimal(0)
    moved_in: Decimal = Decimal(0)
    after: Decimal = Decimal(0)


def bridge_lines_of(bridge: Bridge, year: int = -1) -> list[BridgeLine]:
    sources: dict[tuple[str, str], BridgeLine] = {}
    targets: dict[tuple[str, str], BridgeLine] = {}
    for each in bridge.transfers:
        if each.kind in ONE_LINE:
            line = BridgeLine(each.section, each.source, each.target)
            sources[each.section, each.source] = targets[each.section, each.target] = line
    for each in bridge.transfers:
        old = sources.setdefault((each.section, each.source), BridgeLine(each.section, source=each.source))
        new = targets.setdefault((each.section, each.target), BridgeLine(each.section, target=each.target))
        old.before += each.amounts[year]
        new.after += each.amounts[year]
        if old is not new:
            old.moved_out += each.amounts[year]
            new.moved_in += each.amounts[year]
    lines = [*sources.values(), *(line for line in targets.values() if line.source is None)]
    return sorted(lines, key=lambda line: list(SIGN).index(line.section))


def _money(result: Contents, *headers: str) -> list[Column]:
    currency = result.lead_sheets.currency if result.lead_sheets else None
    return [money_column(header, currency) for header in headers]


def _years(result: Contents) -> list[tuple[int, str]]:
    periods = result.lead_sheets.periods if result.lead_sheets else []
    return [(year, period.name) for year, period in enumerate(periods)][::-1]


def statements(result: Contents) -> Table:
    columns = [*map(Column, ("Labeling", "Period", "Section", "Line")), *_money(result, "Amount")]
    rows = [
        (statement.labeling, statement.period, line.section, line.label, line.amount, marks(line))
        for statement in result.statements
        for line in statement.lines
    ]
    about = "The income statement and the balance sheet under each labeling, by year."
    return Table("Statements", [*columns, Column("Remark", "prose")], rows, about)


def lead_columns(result: Contents) -> list[Column]:
    names = year_names(result.lead_sheets) if result.lead_sheets else []
    described = [Column("Account", "code"), Column("Name"), Column("Nature"), Column("Sure")]
    return [*map(Column, ("Labeling", "Section", "Line")), *described, *_money(result, *names, "Movement")]


def lead_cells(labeling: str, sheet: LeadSheet, row: LeadRow) -> list[Any]:
    a = row.account
    described = (a.account, a.name, a.nature, a.sure) if a else (None, "Total", None, None)
    return [labeling, sheet.section, sheet.label, *described, *row.amounts, row.movement]


def every_lead_sheet(result: Contents) -> Iterator[tuple[str, LeadSheet]]:
    if sheets := result.lead_sheets:
        for labeling in stated_labelings(result):
            latest = of_labeling(result, labeling)[-1]
            yield from ((labeling, sheet) for sheet in lead_sheets_of(sheets, latest))


def lead_sheets(result: Contents) -> Table:
    rows = [lead_cells(name, sheet, row) for name, sheet in every_lead_sheet(result) for row in sheet.rows]
    about = "The accounts under each line of the statements, by year, with the latest year's movement."
    return Table("Lead sheets", lead_columns(result), rows, about)


def _between(bridge: Bridge | None) -> str:
    return f"from {wording.quoted(bridge.first)} to {wording.quoted(bridge.second)}" if bridge else ""


def bridge(result: Contents) -> Table:
    years = _years(result)
    accounts = {a.account: a for a in result.lead_sheets.accounts} if result.lead_sheets else {}
    columns = [*map(Column, ("Section", "From line", "To line", "Change")), Column("Account", "code")]
    rows = [
        (each.section, each.source, each.target, each.kind, a.account, a.name, *a.amounts[::-1])
        for each in (result.bridge.transfers if result.bridge else [])
        for a in map(accounts.__getitem__, each.accounts)
    ]
    about = f"Each account's way {_between(result.bridge)}. A line that is kept or renamed moves no money."
    return Table("Bridge", [*columns, Column("Name"), *_money(result, *(n for _, n in years))], rows, about)


def bridge_lines(result: Contents) -> Table:
    columns = [
        *map(Column, ("Period", "Section", "Line before", "Line after")),
        *_money(result, "Before", "Moved out", "Moved in", "After"),
    ]
    rows = [
        (name, at.section, at.source, at.target, at.before, at.moved_out, at.moved_in, at.after)
        for year, name in _years(result)
        for at in (bridge_lines_of(result.bridge, year) if result.bridge else [])
        if at.before or at.moved_out or at.moved_in
    ]
    about = f"Each line {_between(result.bridge)}: before, less what moved out, plus what moved in, is after."
    return Table("Bridge by line", columns, rows, about)


def ifrs18(result: Contents) -> Table:
    rows = [
        (name, line.category, line.caption, line.amounts[year])
        for year, name in _years(result)
        for line in (result.ifrs18.lines if result.ifrs18 else [])
    ]
    columns = [*map(Column, ("Period", "Category", "Line")), *_money(result, "Amount")]
    about = f"The income statement in the categories of IFRS 18; expenses are negative. {IFRS18_CAUTION}"
    return Table("IFRS 18", columns, rows, about)


def ifrs18_splits(result: Contents) -> Table:
    columns = [
        *map(Column, ("Labeling", "Label")),
        Column("Account", "code"),
        *map(Column, ("Name", "Category")),
        *_money(result, *(name for _, name in _years(result))),
        Column("Why", "prose"),
    ]
    rows: list[tuple[Any, ...]] = []
    if result.ifrs18 and result.lead_sheets:
        accounts = {account.account: account for account in result.lead_sheets.accounts}

        def cells(code: str, category: str) -> tuple[Any, ...]:
            account = accounts[code]
            return code, account.name, category, *(as_profit(account, a) for a in account.amounts[::-1])

        for found in result.ifrs18.labels:
            why = f"The label holds {wording.listed([part.category for part in found.parts])}."
            for part in found.parts:
                rows += [(found.labeling, found.label, *cells(a, part.category), why) for a in part.accounts]
        rows += [(None, None, *cells(a.account, a.shown_in), a.reason) for a in result.ifrs18.accounts]
    about = "The labels that straddle IFRS 18 categories, with their accounts; then the accounts that may."
    return Table("IFRS 18 splits", columns, rows, about)


def as_profit(account: LeadAccount, amount: Decimal) -> Decimal:
    """With expenses negative."""
    return amount if account.section == "income" else 0 - amount


TABLES = {
    each.__name__: each for each in (statements, lead_sheets, bridge, bridge_lines, ifrs18, ifrs18_splits)
}
