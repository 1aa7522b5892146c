"""Tell postings from the other rows of a report: blanks, repeated headers, headings, totals and balances.

A memo can begin with "Total", so words alone never decide: the row must also lack what postings have.
"""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import sums, varies
from coa_eval.errors import CoaEvalError
from coa_eval.language.vocabulary import (
    BALANCE,
    BARE_TOTAL,
    ENTRY_HEADING,
    SUBTOTAL,
    TOTAL,
    TOTAL_ALONE,
    header_key,
)
from coa_eval.ledger.tables import accounts
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.notes import Note
from coa_eval.tabular.column import Column, Mask, last_marked

ACCOUNT_ROLES = ("account", "name", "debit_account", "credit_account")
_CODE_AND_NAME = r"^\d{3}[\d.-]*\W+\pL"
_GROUP_ROW = r"\s\(\d+\)$"  # Odoo puts a group's sums above it, beside its number of lines


@dataclass(frozen=True, slots=True, eq=False)
class Structure:
    """What the rows that are no postings say about those that are."""

    headings: Mask  # rows of text alone, which may open an entry
    totals: Mask
    noise: Mask  # rows whose cells must not be filled down
    by_account: bool  # postings are listed under account headings


def _any(masks: Iterable[Mask]) -> Mask:
    return functools.reduce(np.logical_or, masks)


class _Traits:
    """What each row has."""

    def __init__(self, body: Body) -> None:
        none = np.zeros(body.size, bool)
        columns = body.amounts.values()
        self.account = body.filled(*ACCOUNT_ROLES)
        self.amount = _any(amounts.filled & ~amounts.unreadable for amounts in columns)
        self.money = _any(amounts.units != 0 for amounts in columns)
        self.unreadable = _any(amounts.unreadable for amounts in columns)
        self.date = none if body.dates is None else ~np.isnat(body.dates)
        self.key_columns = [body.cells[index] for index in body.layout.entries]
        self.key_columns += [body.roles["document"]] if "document" in body.roles else []
        self.key = _any([none, *(column.filled() for column in self.key_columns)])
        self.mark = self.date | self.key
        marks = self.mark[self.amount]
        self.marks_on_every_line = (
            2 * np.count_nonzero(marks[1:] & marks[:-1]) > np.count_nonzero(marks) * 0.7
        )
        self.accounts_on_lines = 2 * np.count_nonzero(self.account & self.money) > np.count_nonzero(
            self.money
        )
        # The rows that lack something which postings have in this table.
        self.loose = ~self.mark if self.marks_on_every_line else ~self.mark & ~self.account


def _repeated_headers(body: Body) -> Mask:
    rows = body.live
    for role, amounts in body.amounts.items():
        words = "|".join(map(re.escape, re.findall(r"\w+", body.title(role)))) or "^$"
        rows = body.roles[role].matches(rf"^(?:{words}|[^\pL\d])+$", rows & amounts.unreadable)
    return rows


def _says(body: Body, pattern: str, among: Mask) -> Mask:
    found = body.lead.matches(pattern, among)
    if among.any():
        for column in body.cells.values():
            found |= column.matches(pattern, among & ~found)
    return found


def _level(body: Body) -> Mask:
    """The rows whose debit equals their credit, as in the total of an entry."""
    if len(body.amounts) == 1:
        return np.zeros(body.size, bool)
    return body.amounts["debit"].units == body.amounts["credit"].units


def _net(body: Body, rows: Mask) -> NDArray[np.int64]:
    first, *others = (amounts.units[rows] for amounts in body.amounts.values())
    return first - others[0] if others else first


def _are_sums(body: Body, rows: Mask, totals: Mask) -> Mask:
    """Those of `rows` that hold the sum of the lines since the last total, or of all lines above."""
    if not rows.any():
        return rows
    ends = rows | totals
    since = np.append(0, last_marked(ends)[:-1])
    found = rows.copy()
    for amounts in body.amounts.values():
        running = np.cumsum(amounts.units * (body.live & ~ends))
        recent = running - running[since] * ends[since]
        found &= (amounts.units == running) | (amounts.units == recent) | ~amounts.filled
    return found | rows & _level(body)


def _sure_headings(body: Body, has: _Traits) -> Mask:
    """Where postings lack an account: the rows that name one, whatever else they hold."""
    if has.accounts_on_lines:
        return np.zeros(body.size, bool)
    rows = body.live & ~has.date
    named = rows & (
        ~has.key | has.date.any() & ~(has.account & has.date).any()
    ) & has.account | body.lead.matches(_CODE_AND_NAME, rows & ~has.account & has.date.any())
    named &= ~body.lead.matches(r"\d\s*\pL{1,3}$", named & has.amount & ~has.account)  # "500 EUR"
    named &= ~body.lead.matches(f"{TOTAL}|{BALANCE}", named)
    for role in ("account", "name"):
        if role in body.roles:
            named &= ~body.roles[role].matches(f"{BARE_TOTAL}|{BALANCE}", named)
    return named & ~_says(body, TOTAL_ALONE, named & has.amount) | body.lead.matches(
        accounts.HEADING_LABEL, rows
    )


def _dated_balances(body: Body, has: _Traits, live: Mask) -> Mask:
    """Balances between the lines of each account. They alone lack an entry number, and make no entry."""
    rows = live & has.amount & has.account & ~has.key
    found = _says(body, BALANCE, rows & has.date) if has.key.any() else np.zeros_like(rows)
    if not found.any() or (rows & ~found & ~has.loose).any():
        return np.zeros_like(found)
    runs = last_marked(~found)[found]
    scattered = runs[0] != runs[-1] and sums(runs, _net(body, found), body.size).any()
    return found & scattered


def _totals_and_balances(body: Body, has: _Traits, headings: Mask) -> tuple[Mask, Mask]:
    live = body.live & ~headings
    undated = live & ~has.date
    totals = body.lead.matches(TOTAL_ALONE, undated & has.unreadable)
    for column in has.key_columns:
        totals |= column.matches(BARE_TOTAL, undated)
    for column in has.key_columns[:1] if has.date.any() else ():
        totals |= column.matches(TOTAL_ALONE, live & ~has.account)
    if "date" in body.roles:
        totals |= body.roles["date"].matches(TOTAL, live & body.bad_date)
    for role in ("account", "debit_account"):
        if role in body.roles:
            totals |= body.roles[role].matches(BARE_TOTAL, undated)
    if "name" in body.roles:
        totals |= body.roles["name"].matches(BARE_TOTAL, undated & ~body.filled("account"))
    loose = live & has.loose
    totals |= _says(body, TOTAL, loose & has.amount)
    if (has.date & has.amount).any() and not has.mark[has.amount.argmax()]:
        totals |= body.lead.matches(_GROUP_ROW, undated & has.amount & ~has.key)
    unmarked = live & ~has.mark & has.account & has.amount & ~totals
    subtotals = body.lead.matches(SUBTOTAL, unmarked)
    totals |= _are_sums(body, subtotals, totals)
    balances = _says(body, BALANCE, loose & ~totals) | _dated_balances(body, has, live & ~totals)
    unnamed = live & ~has.account & has.amount & ~totals
    if has.accounts_on_lines:
        totals |= unnamed & has.money & _level(body)
        totals |= _are_sums(body, _says(body, TOTAL, unnamed & ~totals), totals)
    elif has.key_columns:
        balances |= _says(body, BALANCE, unnamed & ~has.key)
        balances |= has.key_columns[0].matches(BALANCE, unnamed & ~has.date & has.date.any())
    totals |= _are_sums(body, unnamed & loose & ~totals & ~balances, totals | balances)
    return totals, balances & ~totals


def _heading_texts(body: Body, rows: Mask) -> list[str]:
    cells = [column[rows].to_list() for column in (body.lead, *body.cells.values())]
    return [
        accounts.heading_account(list(dict.fromkeys(filter(None, row)))) for row in zip(*cells, strict=True)
    ]


def _page_titles(body: Body, among: Mask) -> Mask:
    """The rows that repeat a title from above the header."""
    titles = {next(filter(None, row), "") for row in body.table.head[: body.layout.start - 1]}
    found = np.zeros(body.size, bool)
    found[among] = [text in titles for text in body.lead[among].to_list()]
    return found


def _account_headings(body: Body, has: _Traits, postings: Mask, sure: Mask, totals: Mask) -> Mask | None:
    """If postings stand under account headings, give each its account and return the headings."""
    if body.layout.is_pair or has.accounts_on_lines:
        return None
    candidates = body.live & ~has.date & ~postings | sure
    lines = postings & ~candidates
    if not lines.any():
        return None
    labelled = body.lead.matches(accounts.HEADING_LABEL, sure)
    coded = body.lead.matches(r"^\d{3}", candidates)
    candidates &= ~_page_titles(body, candidates & ~labelled & ~coded)
    in_column = candidates & has.account & ~labelled
    headings = labelled if labelled.any() else in_column if in_column.any() else candidates
    if headings is candidates and 2 * np.count_nonzero(coded) > np.count_nonzero(candidates):
        after_total = np.append(False, totals[last_marked(body.widths > 0)][:-1])
        headings = coded | candidates & after_total  # other text is a note
    first = ""
    if not headings[: int(lines.argmax())].any():  # the first heading may stand above the header
        above = [[cell for cell in row if cell] for row in body.table.head[: body.layout.start - 1] if row]
        first = accounts.heading_account(above[-1]) if above and headings.any() else ""
        if not first:
            return None
    source = np.where(lines & has.account, np.arange(body.size), last_marked(headings))
    if headings is not in_column:
        named = body.roles.get("account", Column.blank(body.size))
        body.roles["account"] = named.replaced(headings, Column.of(_heading_texts(body, headings)))
    for role in ("account", "name"):
        if role in body.roles:
            body.roles[role] = body.roles[role][source].mapped(accounts.clean_code)
    if first:
        early = ~np.maximum.accumulate(headings)
        body.roles["account"] = body.roles.get("account", Column.blank(body.size)).replaced(
            early, Column.of([first] * np.count_nonzero(early))
        )
    return headings


def _check_later_headers(body: Body, rows: Mask) -> None:
    """Refuse a header further down that puts the same columns in other places."""
    own = {index: header_key(body.layout.title(index)) for index in body.cells}
    found = np.flatnonzero(rows)
    moved = np.zeros(len(found), np.int64)
    for index, column in body.cells.items() if len(found) else ():
        others = set(own.values()) - {own[index]}
        cells = column[found].pruned()
        moved += cells.spread(np.array([header_key(text) in others for text in cells.values.to_pylist()]))
    if (moved > 1).any():
        raise CoaEvalError(
            "this header has the columns in other places than the first header.",
            "Save each part as a file or sheet of its own, and give them together.",
            body.table.name,
            body.number(found[(moved > 1).argmax()]),
        )


def _heads_entries(body: Body, headings: Mask, postings: Mask) -> bool:
    """The lines under each heading balance and share a date, so the headings are no accounts."""
    if body.dates is None or body.layout.has_account or not postings.any():
        return False
    section = last_marked(headings)[postings]
    level = not sums(section, _net(body, postings), body.size).any()
    return level and not varies(section, body.dates[postings].view(np.int64)).any()


def sort_rows(body: Body) -> Structure:
    """Skip every row that is no posting, and give the others their account."""
    body.skip(body.widths == 0, "blank")
    headers = body.skip(_repeated_headers(body), "repeated header")
    for role in ACCOUNT_ROLES:
        if role in body.roles:
            body.roles[role] = body.roles[role].mapped(accounts.clean_code)
    has = _Traits(body)
    _check_later_headers(body, (has.unreadable | body.bad_date) & ~has.amount)
    sure_headings = _sure_headings(body, has)
    totals, balances = _totals_and_balances(body, has, sure_headings)
    body.skip(totals, "total")
    body.skip(balances, "balance brought or carried forward")

    # A page title may spill into the amount columns.
    unlike_a_line = body.bad_date | has.loose
    if has.accounts_on_lines:
        unlike_a_line |= ~has.account
    spilled = has.unreadable & ~has.amount & ~has.date & unlike_a_line
    entry_headings = body.lead.matches(ENTRY_HEADING, body.live & ~has.amount & has.account & ~has.mark)
    postings = body.live & (has.amount | has.unreadable) & ~spilled & ~entry_headings
    account_headings = _account_headings(body, has, postings, sure_headings, totals)
    named = has.account
    if account_headings is not None and not _heads_entries(body, account_headings, postings & has.date):
        body.skip(account_headings, "account heading")
        named = body.filled(*ACCOUNT_ROLES)
    elif not body.layout.has_account:
        raise body.layout.lacks(body.table.name, "account")
    notes = body.skip(~postings & (~has.account | has.loose | spilled | entry_headings), "heading or note")
    body.skip(~postings, "no amount")
    body.skip(~named & ~has.money & ~has.unreadable, "no account and no amount")
    body.refuse(
        body.live & ~named & has.money,
        Note(
            "this row has an amount but no account, and is no total.",
            "Fill in the account, or remove the row.",
        ),
    )
    titles = notes & ~has.date if has.date.any() else np.zeros_like(notes)
    titles = body.lead.matches(r"^\D*$", titles) | notes & (body.bad_date | spilled)
    return Structure(
        headings=notes & ~has.account & ~spilled | entry_headings,
        totals=totals,
        noise=headers | totals & ~(has.date & has.key) | balances | titles,
        by_account=account_headings is not None,
    )
