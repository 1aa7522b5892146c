"""Give each row its kind, and take out those that are no postings."""

import re
from dataclasses import dataclass

import numpy as np

from coa_eval.errors import CoaEvalError
from coa_eval.language.vocabulary import (
    ENTRY_HEADING,
    header_key,
)
from coa_eval.ledger.tables import accounts
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.rows.headings import heads_entries, sure_headings, take_account_headings
from coa_eval.ledger.tables.rows.summaries import summaries
from coa_eval.ledger.tables.rows.totals import totals_and_balances
from coa_eval.ledger.tables.rows.traits import ACCOUNT_ROLES, Traits
from coa_eval.notes import Note
from coa_eval.tabular.column import Mask


@dataclass(frozen=True, slots=True, eq=False)
class Structure:
    """What the rows that are no postings say about those that are."""

    headings: Mask  # rows of text alone, which may open an entry
    totals: Mask
    noise: Mask  # rows whose cells must not be filled down
    by_account: bool  # postings are listed under account headings


def _repeated_headers(body: Body) -> Mask:
    """Rows whose amount cells hold only the words of their headers, as atop each page."""
    rows = body.live
    for role, amounts in body.amounts.items():
        words = "|".join(map(re.escape, re.findall(r"\w+", body.title(role)))) or "^$"
        rows = body.roles[role].matches(rf"^(?:{words}|[^\pL\d])+$", rows & amounts.unreadable)
    return rows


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


def sort_rows(body: Body) -> Structure:
    """Skip every row that is no posting, and give the others their account."""
    body.skip(body.widths == 0, "blank")
    headers = body.skip(_repeated_headers(body), "repeated header")
    for role in body.roles.keys() & ACCOUNT_ROLES:
        body.roles[role] = body.roles[role].mapped(accounts.clean_code)
    has = Traits(body)
    _check_later_headers(body, (has.unreadable | body.bad_date) & ~has.amount)
    sure = sure_headings(body, has)
    totals, balances = totals_and_balances(body, has, body.live & ~sure)
    body.skip(totals, "total")
    body.skip(balances, "balance brought or carried forward")
    totals |= body.skip(summaries(body, has, body.live & ~sure), "summary without a date or an entry number")

    # "Acme Ltd | | | | Page 2 | " is a page title that spills into the amount columns.
    unlike_a_line = body.bad_date | has.loose | (~has.account & has.accounts_on_lines)
    spilled = has.unreadable & ~has.amount & ~has.date & unlike_a_line
    # " | | Journal entry 17 | | | "
    entry_headings = body.lead.matches(ENTRY_HEADING, body.live & ~has.amount & has.account & ~has.mark)
    postings = body.live & (has.amount | has.unreadable) & ~spilled & ~entry_headings

    account_headings = take_account_headings(body, has, postings, sure, totals)
    named = has.account
    if account_headings is not None and not heads_entries(body, account_headings, postings & has.date):
        body.skip(account_headings, "account heading")
        named = body.filled(*ACCOUNT_ROLES)
    elif not body.layout.has_account:
        raise body.layout.lacks(body.table.name, "account")

    # " | | | Approved by the board | | ", unlike "2025-01-31 | 17 | 6000 | Rent | | ", an empty line.
    text_only = ~postings & (~has.account | has.loose | spilled | entry_headings)
    notes = body.skip(text_only, "heading or note")
    body.skip(~postings, "no amount")
    body.skip(~named & ~has.money & ~has.unreadable, "no account and no amount")
    cause = "this row has an amount but no account, and is no total."
    body.refuse(body.live & ~named & has.money, Note(cause, "Fill in the account, or remove the row."))

    # "General journal | | | | | " must not be filled down as a date or a number, but " | 17 | | | | " must.
    titles = body.lead.matches(r"^\D*$", notes & ~has.date & has.any_dates)
    titles |= notes & (body.bad_date | spilled)
    # "2025-01-31 | 17 | | | 70.00 | 70.00" is a total that may give the lines below it their entry.
    bare_totals = totals & ~(has.date & has.key)
    return Structure(
        headings=(notes & ~has.account & ~spilled) | entry_headings,
        totals=totals,
        noise=headers | bare_totals | balances | titles,
        by_account=account_headings is not None,
    )
