"""Tell postings from the other rows of a report: blanks, repeated headers, headings, totals and balances."""

import re
from dataclasses import dataclass

import numpy as np

from coa_eval.ledger.tables.accounts import clean_code, heading_account
from coa_eval.ledger.tables.body import Body
from coa_eval.ledger.tables.column import Column, Mask, last_marked
from coa_eval.ledger.tables.layout import missing_column_error
from coa_eval.ledger.tables.vocabulary import BALANCE, BARE_TOTAL, TOTAL

ACCOUNT_ROLES = ("account", "name", "debit_account", "credit_account")


@dataclass(frozen=True, slots=True, eq=False)
class Structure:
    """What the rows that are no postings say about those that are."""

    headings: Mask  # rows of text alone, which may open an entry
    totals: Mask
    noise: Mask  # rows whose cells must not be filled down
    by_account: bool  # postings are listed under account headings


def _repeated_headers(body: Body) -> Mask:
    rows = body.live.copy()
    for role, amounts in body.amounts.items():
        last_word = re.escape(body.title(role).split()[-1]).replace("\\ ", " ")
        rows = body.roles[role].matches(f"{last_word}$", rows & amounts.unreadable)
    return rows


def _says(body: Body, pattern: str, among: Mask) -> Mask:
    found = body.lead.matches(pattern, among)
    for column in body.cells.values():
        found |= column.matches(pattern, among & ~found)
    return found


def _are_sums(body: Body, bare: Mask, totals: Mask) -> Mask:
    """Which unlabelled rows hold the sum of the rows since the last total, or of all rows above."""
    if not bare.any():
        return bare
    counted = body.live & ~bare & ~totals
    since = np.append(0, last_marked(bare | totals)[:-1])
    found = bare.copy()
    for amounts in body.amounts.values():
        running = np.cumsum(amounts.units * counted)
        before = np.where((bare | totals)[since], running[since], 0)
        found &= (amounts.units == running) | (amounts.units == running - before) | ~amounts.filled
    if len(body.amounts) == 2:
        debit, credit = body.amounts.values()
        found |= bare & (debit.units == credit.units)
    return found


def _headed_accounts(body: Body, candidates: Mask, postings: Mask, unnamed: Mask) -> Mask | None:
    """The account headings, if the postings rely on them."""
    if body.layout.is_pair or 2 * np.count_nonzero(unnamed) <= np.count_nonzero(postings):
        return None
    headings = candidates & body.filled("account", "name")
    if not headings.any():
        headings = candidates
        coded = body.lead.matches(r"^(?:\D{0,25}[:\s])?\d{3}", candidates)
        # Without codes, only the totals that follow show that these are accounts and not, say, months.
        if 2 * np.count_nonzero(coded) > np.count_nonzero(candidates):
            headings = coded
        elif not body.lead.matches(TOTAL, ~postings).any():
            return None
        label = Column.blank(body.size).replaced(headings, body.lead[headings])
        body.roles["account"] = label
    if not headings[: int(unnamed.argmax())].any():
        return None
    source = np.where(postings & ~unnamed, np.arange(body.size), last_marked(headings))
    for role in ("account", "name"):
        if role in body.roles:
            body.roles[role] = body.roles[role][source].mapped(heading_account)
    return headings


def sort_rows(body: Body) -> Structure:
    """Skip every row that is no posting, and give the others their account."""
    body.skip(body.widths == 0, "blank")
    headers = body.skip(_repeated_headers(body), "repeated header")
    for role in ACCOUNT_ROLES:
        if role in body.roles:
            body.roles[role] = body.roles[role].mapped(clean_code)
    named = body.filled(*ACCOUNT_ROLES)
    columns = body.amounts.values()
    has_amount = np.any([amounts.filled & ~amounts.unreadable for amounts in columns], axis=0)
    has_money = np.any([amounts.units != 0 for amounts in columns], axis=0)
    unreadable = np.any([amounts.unreadable for amounts in columns], axis=0)
    dated = np.zeros(body.size, bool) if body.dates is None else ~np.isnat(body.dates)
    key_columns = [body.cells[index] for index in body.layout.entries]
    key_columns += [body.roles["document"]] if "document" in body.roles else []
    keyed = np.any([np.zeros(body.size, bool), *(column.filled() for column in key_columns)], axis=0)

    undated = body.live & ~dated
    totals = np.zeros(body.size, bool)
    for column in key_columns:
        totals |= column.matches(BARE_TOTAL, undated)
    if "date" in body.roles:
        totals |= body.roles["date"].matches(TOTAL, body.live & body.bad_date)
    for role in ("account", "debit_account"):
        if role in body.roles:
            totals |= body.roles[role].matches(BARE_TOTAL) & ~dated
    totals |= _says(body, TOTAL, undated & ~named & has_amount)
    # A row without a date or a number is suspect only where postings have them.
    marked = dated | keyed
    usually_marked = np.count_nonzero(marked & has_amount) > np.count_nonzero(~marked & has_amount) / 4 and (
        _marks_repeat(marked & has_amount, has_amount & body.live)
    )
    loose = body.live & ~marked & (~named | usually_marked)
    totals |= _says(body, TOTAL, loose & (has_amount | ~named))
    balances = _says(body, BALANCE, loose & ~totals)
    if not body.layout.has_account or 2 * np.count_nonzero(named & has_money) < np.count_nonzero(has_money):
        balances |= _says(body, BALANCE, body.live & ~keyed & ~named) if key_columns else False
    # A dated total has no account where postings have one, and adds up the rows above it.
    totals |= _are_sums(body, _says(body, BARE_TOTAL, body.live & ~named & has_amount & ~totals), totals)
    totals |= _are_sums(body, loose & ~named & has_amount & ~totals & ~balances, totals | balances)
    totals = body.skip(totals, "total")
    body.skip(balances, "balance brought or carried forward")

    postings = body.live & (has_amount | unreadable & (named | marked))
    title_like = body.live & ~dated & (~postings | ~marked & named & usually_marked)
    by_account = _headed_accounts(body, title_like, postings & ~title_like, postings & ~named & ~title_like)
    if by_account is not None:
        body.skip(by_account, "account heading")
        named = body.filled(*ACCOUNT_ROLES)
    elif not body.layout.has_account:
        raise missing_column_error(
            body.table, body.layout, "the account column", "Name it with --column account=HEADER."
        )
    # A page title may spill into the amount columns.
    titles = body.live & ~has_amount & unreadable & ~dated & (body.bad_date | ~named & ~keyed)
    headings = body.skip(body.live & ~postings & ~(named & dated) | titles, "heading or note")
    body.skip(~postings, "no amount")
    body.skip(~named & ~has_money & ~unreadable, "no account and no amount")
    body.refuse(
        body.live & ~named & has_money,
        lambda _: (
            "this row has an amount but no account, and it is not a total. Fill in the account, or "
            "remove the row."
        ),
    )
    noise = headers | totals | balances | (headings & body.bad_date)
    return Structure(headings & ~named & ~titles, totals, noise, by_account is not None)


def _marks_repeat(marked: Mask, lines: Mask) -> bool:
    """Whether dates or numbers stand on most lines of an entry, and not only on its first."""
    marks = marked[lines]
    return 4 * np.count_nonzero(marks[1:] & marks[:-1]) > np.count_nonzero(marks)
