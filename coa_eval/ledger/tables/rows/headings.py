"""Reports that list postings under a heading for each account."""

import numpy as np

from coa_eval.arrays.grouping import sums, varies
from coa_eval.language.vocabulary import ACCOUNT_HEADING, BALANCE, BARE_TOTAL, TOTAL, TOTAL_ALONE
from coa_eval.ledger.tables.accounts import clean_code, heading_account
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.rows.traits import Traits, any_cell_says, most, net, role_says
from coa_eval.tabular.column import Column, Mask, last_marked

_CODE_AND_NAME = r"^\d{3}[\d.-]*\W+\pL"
_AMOUNT_AND_CURRENCY = r"\d\s*\pL{1,3}$"


def sure_headings(body: Body, has: Traits) -> Mask:
    """Where postings lack an account: the rows that name one, whatever else they hold."""
    if has.accounts_on_lines:
        return body.no_rows()
    undated = body.live & ~has.date
    # " | | 1000 Cash | | | ". It may fill the entry column too, if no dated line has an account.
    dated_lines_lack_accounts = has.any_dates and not (has.account & has.date).any()
    named = undated & has.account & (~has.key | dated_lines_lack_accounts)
    # "1000 Cash | | | | | "
    named |= body.lead.matches(_CODE_AND_NAME, undated & ~has.account & has.any_dates)
    # " | | | | 500 EUR | " only looks like a code and a name.
    named &= ~body.lead.matches(_AMOUNT_AND_CURRENCY, named & has.amount & ~has.account)
    # "Total | | 1000 Cash | | 900.00 | " and " | | Opening balance | | 500.00 | "
    named &= ~body.lead.matches(f"{TOTAL}|{BALANCE}", named)
    named &= ~role_says(body, ("account", "name"), f"{BARE_TOTAL}|{BALANCE}", named)
    # " | | 1000 Cash | Total | 900.00 | "
    named &= ~any_cell_says(body, TOTAL_ALONE, named & has.amount)
    # "Account: 1000 | | | | | "
    return named | body.lead.matches(ACCOUNT_HEADING, undated)


def take_account_headings(body: Body, has: Traits, postings: Mask, sure: Mask, totals: Mask) -> Mask | None:
    """If postings stand under account headings, give each its account and return the headings."""
    if body.layout.is_pair or has.accounts_on_lines:
        return None
    candidates = (body.live & ~has.date & ~postings) | sure
    lines = postings & ~candidates
    if not lines.any():
        return None
    headings, in_account_column = _likeliest(body, has, candidates, sure, totals)
    first = ""
    if not headings[: int(lines.argmax())].any():  # The first heading may stand above the header.
        above = [[cell for cell in row if cell] for row in body.titles if row]
        first = heading_account(above[-1]) if above and headings.any() else ""
        if not first:
            return None

    def write_accounts(rows: Mask, texts: list[str]) -> None:
        column = body.roles.get("account", Column.blank(body.size))
        body.roles["account"] = column.replaced(rows, Column.of(texts))

    if not in_account_column:
        write_accounts(headings, _heading_texts(body, headings))
    source = np.where(lines & has.account, np.arange(body.size), last_marked(headings))
    for role in body.roles.keys() & {"account", "name"}:
        body.roles[role] = body.roles[role][source].mapped(clean_code)
    if first:
        early = ~np.maximum.accumulate(headings)
        write_accounts(early, [first] * np.count_nonzero(early))
    return headings


def _likeliest(body: Body, has: Traits, candidates: Mask, sure: Mask, totals: Mask) -> tuple[Mask, bool]:
    """The candidates of the surest kind that there is, and whether they fill the account column."""
    # "Account: 1000 | | | | | "
    if (labelled := body.lead.matches(ACCOUNT_HEADING, sure)).any():
        return labelled, False
    coded = body.lead.matches(r"^\d{3}", candidates)
    candidates = candidates & ~_page_titles(body, candidates & ~coded)
    # " | | 1000 Cash | | | "
    if (in_column := candidates & has.account).any():
        return in_column, True
    # Where most are like "1000 Cash | | | | | ", other text is a note unless it follows a total.
    if most(coded, candidates):
        after_total = np.append(False, totals[last_marked(body.widths > 0)][:-1])
        return coded | (candidates & after_total), False
    return candidates, False


def _heading_texts(body: Body, rows: Mask) -> list[str]:
    cells = [column[rows].to_list() for column in (body.lead, *body.cells.values())]
    return [heading_account(list(dict.fromkeys(filter(None, row)))) for row in zip(*cells, strict=True)]


def _page_titles(body: Body, among: Mask) -> Mask:
    """The rows that repeat a title from above the header."""
    titles = {next(filter(None, row), "") for row in body.titles}
    found = body.no_rows()
    found[among] = [text in titles for text in body.lead[among].to_list()]
    return found


def heads_entries(body: Body, headings: Mask, postings: Mask) -> bool:
    """The lines under each heading balance and share a date, so the headings are no accounts."""
    if body.dates is None or body.layout.has_account or not postings.any():
        return False
    section = last_marked(headings)[postings]
    balanced = not sums(section, net(body, postings), body.size).any()
    return balanced and not varies(section, body.dates[postings].view(np.int64)).any()
