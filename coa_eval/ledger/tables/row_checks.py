"""Refuse postings that would be misread: a bad amount, side, code or date, shifted cells, a cut-off end."""

import functools
import re

import numpy as np

from coa_eval.ledger.tables import accounts
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.keys import Keys
from coa_eval.ledger.tables.sides import Sides
from coa_eval.notes import Note, give
from coa_eval.tabular.amounts import is_too_large
from coa_eval.tabular.column import Column, Mask

_SAMPLE_ROWS = 20_000


def _unreadable_amount(body: Body, role: str, index: int) -> Note:
    cell, header, mark = body.roles[role].at(index), body.title(role), body.details["decimal mark"]
    if cell.startswith("="):
        return Note(
            f'the amount under "{header}" is a formula without a stored result.',
            "Open the workbook in a spreadsheet program and save it again.",
        )
    if is_too_large(cell):
        return Note(
            f'the amount "{cell[:40]}" under "{header}" is too large to add exactly.',
            ("Correct the cell. If the wrong column is read, ", give("columns", role), "."),
        )
    return Note(
        f'cannot read the amount "{cell[:40]}" under "{header}" (the decimal mark is "{mark}").',
        ("Correct the cell, or ", give("decimal_mark"), "."),
    )


def _unknown_side(body: Body, index: int) -> Note:
    cell = body.roles["side"].at(index)
    return Note(
        f'cannot tell debit from credit by "{cell[:40]}" under "{body.title("side")}".',
        ("Write D or C there. If another column tells the side, ", give("columns", "side"), "."),
    )


def _lost_code(column: Column, index: int) -> Note:
    return Note(
        f'"{column.at(index)[:40]}" stands in place of an account or entry number.',
        "Correct the cell, or export the ledger again and keep that column as text.",
    )


def _check_codes(body: Body, keys: Keys) -> None:
    for role in ("account", "debit_account", "credit_account"):
        if column := body.roles.get(role):
            body.refuse(column.matches(accounts.LOST) & body.live, functools.partial(_lost_code, column))
    for column in list(keys.columns.values())[:1]:
        rounded = column[:_SAMPLE_ROWS].pruned().matches(r"^\d[.,]\d+E\+(?:1[1-9]|[2-9]\d)$")
        body.refuse(rounded & body.live[:_SAMPLE_ROWS], functools.partial(_lost_code, column))


def _check_widths(body: Body, balances: bool) -> None:
    spills = body.live & (body.widths > len(body.layout.headers))
    separator = body.table.separator
    if not separator or not spills.any():
        return
    amount_is_last = len(body.layout.headers) - 1 in (body.layout.columns[role] for role in body.amounts)
    splits_number = separator == "," and amount_is_last
    few = 2 * np.count_nonzero(spills) < np.count_nonzero(body.live)
    if (few and splits_number) or ((few or splits_number) and not balances):
        cure = f'Put quotes around the cell that holds a "{separator}", or give the last column a header.'
        body.refuse(
            spills, Note("this row has more cells than the header, so its columns may have shifted.", cure)
        )


def _check_end(body: Body, balances: bool) -> None:
    if not body.cut_short or not body.size:
        return
    last = np.arange(body.size) == body.size - 1
    if not balances:
        cause = "the file ends in the middle of this row, so it is truncated."
        body.refuse(last, Note(cause, "Export or copy it again."))
    elif body.widths[-1] > 1 or re.fullmatch(r"\S*\d\S*", body.lead.at(-1)):
        cause = "This last row is shorter than the others."
        body.warn(cause, "Check that the file is not truncated.", body.size - 1)


def _check_dates(body: Body) -> None:
    bad = body.bad_date & body.live
    if not bad.any():
        return
    first = int(bad.argmax())
    cause = f'cannot read the date "{body.roles["date"].at(first)[:40]}" under "{body.title("date")}".'
    if body.options.date_from or body.options.date_to:
        body.refuse(np.arange(body.size) == first, Note(cause, "Correct it in order to filter by date."))
    else:
        body.warn(f"{cause} Rows whose own date was not read: {np.count_nonzero(bad):,}.", index=first)


def check_rows(body: Body, sides: Sides, keys: Keys, unknown_side: Mask) -> None:
    body.refuse(unknown_side & body.live, functools.partial(_unknown_side, body))
    balances = not body.total(sides.net())
    _check_end(body, balances)
    for role, amounts in body.amounts.items():
        body.refuse(amounts.unreadable & body.live, functools.partial(_unreadable_amount, body, role))
    _check_codes(body, keys)
    _check_widths(body, balances)
    _check_dates(body)
