"""Statements as they are set out to be read: headings, lines and subtotals, with the latest year first."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, get_args

from coa_eval import wording
from coa_eval.result.record import BasicType
from coa_eval.result.statements import Block, Category, Ifrs18, LeadSheets, Line, Period, Statement

Total = Literal["subtotal", "total"]

PROFIT = "Profit or loss for the period"
_BEFORE_TAX = "Profit or loss before income taxes"


@dataclass(frozen=True, slots=True)
class Row:
    kind: Literal["heading", "line"] | Total
    title: str
    amounts: Sequence[Decimal] = ()
    terms: Sequence[tuple[int, int]] = ()  # of a subtotal: the rows that it adds up, each with its sign
    remark: str = ""
    holds: str | None = None


@dataclass(slots=True)
class Face:
    title: str
    columns: Sequence[Sequence[str]]  # a year's name, and then its dates
    rows: list[Row] = field(default_factory=list)

    def add(self, row: Row) -> int:
        self.rows.append(row)
        return len(self.rows) - 1

    def total(
        self, title: str, plus: Sequence[int], minus: Sequence[int] = (), *, kind: Total = "total"
    ) -> int:
        terms = [*((at, 1) for at in plus), *((at, -1) for at in minus)]
        amounts = [
            sum((sign * self.rows[at].amounts[column] for at, sign in terms), Decimal(0))
            for column in range(len(self.columns))
        ]
        return self.add(Row(kind, title, amounts, terms))

    def group(self, heading: str, rows: Sequence[Row], total: Total | None = None) -> list[int]:
        """Add lines under a heading, and give the rows that stand for them. One line needs no total."""
        if not rows and not total:
            return []
        self.add(Row("heading", heading))
        lines = [self.add(row) for row in rows]
        if len(lines) == 1 and not total:
            return lines
        return [self.total(f"Total {heading.lower()}", lines, kind=total or "subtotal")]


class Faces:
    """The two statements of one labeling, from its Statement for each year.

    `years` keeps only the latest. Past `most_lines` under one heading, the smallest are joined in one line.
    """

    def __init__(
        self,
        sheets: LeadSheets,
        statements: Sequence[Statement],
        years: int | None = None,
        most_lines: int | None = None,
    ) -> None:
        self._statements = list(reversed(statements))[:years]
        self._periods = list(reversed(sheets.periods))[:years]
        self._opens = sheets.opening is not None and len(self._periods) == len(statements)
        self._most_lines = most_lines

    def balance_sheet(self) -> Face:
        columns = [_day(period.name, period.last) for period in self._periods]
        profit = [period.profit for period in self._periods]
        if self._opens:
            columns.append(_day("Opening", self._periods[-1].first))
            profit.append(Decimal(0))
        face = Face(
            "Balance sheet" + (" (movements only)" if self._periods[0].movements_only else ""), columns
        )

        def rows(section: BasicType, block: Block = "main", *, imbalance: bool = False) -> list[Row]:
            return self._rows(section, block, opening=self._opens, imbalance=imbalance)

        if lasting := face.group("Non-current assets", rows("asset", "non-current")):
            face.total("Total assets", lasting + face.group("Current assets", rows("asset")))
        else:
            face.group("Assets", rows("asset"), "total")
        claims = face.group("Equity", [*rows("equity"), Row("line", PROFIT, profit)], "subtotal")
        claims += face.group("Liabilities", rows("liability"), "subtotal")
        claims += [face.add(row) for row in rows("equity", imbalance=True)]
        face.total("Total equity and liabilities", claims)
        return face

    def income_statement(self) -> Face:
        face = Face("Income statement", [_span(period) for period in self._periods])
        plus = face.group("Income", self._rows("income"))
        minus = face.group("Expenses", self._rows("expense"))
        gains, costs = self._rows("income", "financial"), self._rows("expense", "financial")
        taxes = self._rows("expense", "tax")
        if gains or costs:
            before = "Result before financial items" + (" and income taxes" if taxes else "")
            plus = [face.total(before, plus, minus), *face.group("Financial income", gains)]
            minus = face.group("Financial expenses", costs)
        if taxes:
            plus = [face.total(_BEFORE_TAX, plus, minus)]
            minus = face.group("Income taxes", taxes)
        face.total(PROFIT, plus, minus)
        return face

    def _rows(
        self, section: BasicType, block: Block = "main", *, opening: bool = False, imbalance: bool = False
    ) -> list[Row]:
        rows = []
        for years in zip(*(statement.lines for statement in self._statements), strict=True):
            line = years[0]
            if (line.section, line.block, line.kind == "imbalance") != (section, block, imbalance):
                continue
            amounts = [each.amount for each in years] + ([years[-1].opening or Decimal(0)] if opening else [])
            remark = self._remark(years)
            if any(amounts) or remark:
                rows.append(Row("line", line.label, amounts, remark=remark, holds=line.holds))
        return _folded(rows, self._most_lines or len(rows))

    def _remark(self, years: Sequence[Line]) -> str:
        """The marks of the latest year that has any."""
        for line, period in zip(years, self._periods, strict=True):
            if said := marks(line):
                return said if len(years) == 1 else f"{period.name}: {said}"
        return ""


def marks(line: Line) -> str:
    said = [f"Nets {wording.money(line.netted)} of opposite balances."] if line.netted else []
    return " ".join(said + (["Large for an “other” line."] if line.large_other else []))


def _folded(rows: list[Row], limit: int) -> list[Row]:
    if len(rows) <= limit:
        return rows
    by_size = sorted(range(len(rows)), key=lambda at: (not rows[at].remark, -max(map(abs, rows[at].amounts))))
    small = [rows[at].amounts for at in by_size[limit - 1 :]]
    amounts = [sum(column, Decimal(0)) for column in zip(*small, strict=True)]
    rest = Row("line", f"{len(small):,} smaller lines, listed in the workbook", amounts)
    return [*(rows[at] for at in sorted(by_size[: limit - 1])), rest]


def _day(name: str, day: dt.date | None) -> list[str]:
    return [name, f"at {day}"] if day else [name]


def _span(period: Period) -> list[str]:
    return [period.name, str(period.first), f"to {period.last}"] if period.first else [period.name]


def ifrs18_face(sheets: LeadSheets, view: Ifrs18, years: int | None = None) -> Face:
    face = Face("Statement of profit or loss", [_span(period) for period in reversed(sheets.periods)][:years])
    held = {line.category for line in view.lines}
    subtotals = [
        "Operating profit or loss",
        "Profit or loss before financing and income taxes",
        _BEFORE_TAX if {"financing", "income taxes"} <= held else "",
        "Profit or loss from continuing operations" if "discontinued" in held else "",
        PROFIT,
    ]
    running: list[int] = []
    for category, subtotal in zip(get_args(Category), subtotals, strict=True):
        lines = [
            (line.caption, line.amounts[::-1][:years]) for line in view.lines if line.category == category
        ]
        if rows := [Row("line", caption, amounts) for caption, amounts in lines if any(amounts)]:
            face.add(Row("heading", category.capitalize()))
            running += map(face.add, rows)
        if subtotal:
            running = [face.total(subtotal, running)]
    return face
