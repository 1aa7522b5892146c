"""Find a table's header row, its dialect, and the role of each column."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from coa_eval.errors import CoaEvalError
from coa_eval.language.lexicon import pattern
from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import HEADERS, ROLES, header_key, header_keys, known_headers
from coa_eval.ledger.errors import MissingColumnError, NotALedgerError, choices
from coa_eval.ledger.tables.ambiguous_headers import settle_roles
from coa_eval.ledger.tables.dialects.datev import DATEV, read_preamble
from coa_eval.ledger.tables.dialects.model import GENERIC, Dialect
from coa_eval.ledger.tables.dialects.vendors import DIALECTS, GNUCASH_HEADERS, LEDGER_CSV
from coa_eval.ledger.tables.layout import POSITION, Layout
from coa_eval.notes import Mention, Note, give
from coa_eval.options import NO_COLUMN, ReadOptions
from coa_eval.tabular.table import Table

_TRIAL_BALANCE = re.compile(pattern("trial_balance", "title"))
# The date, account, commodity and quantity in Ledger's CSV, which has no header.
_LEDGER_ROW = re.compile(
    r"\d{1,4}[-/. ]\w+[-/. ]\d{1,4}\0(?:[^\0]*[^\W\d][^\0]*\0\D{0,12}|[^\0]+\0(?:[A-Z]{3}|[$€£]))"
    r"\0\W?\d[\d.,]*(?:E[-+]\d+)?\W?"
)
_NUMBER = re.compile(r"[-+(\s$€£]*\d[\d.,' ]*[-)\s€]*")
_OWN_CURRENCY = HEADERS["currency"][: HEADERS["currency"].index("currency")]
_NO_ENTRIES = " If this is a trial balance or a chart of accounts, export the journal lines instead."
# Naming the column of one role rules out its rivals.
_RIVALS = {
    "amount": ("debit", "credit"),
    "account": ("debit_account", "credit_account"),
    "entry": ("document", "reference"),
}


def _assign(layout: Layout, options: ReadOptions) -> None:
    columns, dialect = layout.columns, layout.dialect
    if NO_COLUMN not in layout.headers:
        layout.absent = frozenset(role for role, header in options.columns.items() if header == NO_COLUMN)
    options = layout.named(options)
    for role, header in options.columns.items():
        if (index := layout.given(header)) is not None:
            columns[role] = index
    settled = {*options.columns, *(rival for role in options.columns for rival in _RIVALS.get(role, ()))}
    settled |= layout.absent
    for role, names in dialect.columns.items():
        if role not in settled and (index := layout.find(names, columns.values())) is not None:
            columns[role] = index
    settled |= dialect.columns.keys()
    layout.entries = [columns.pop("entry")] if "entry" in columns else []
    layout.labelings = [columns.pop("labeling")] if "labeling" in columns else []
    for role, keys in HEADERS.items():
        found = [] if role in settled else list(layout.ranked(keys, [*columns.values(), *layout.entries]))
        if role == "entry":
            layout.entries += found
        elif role == "labeling":
            layout.labelings += found
        elif found:
            columns[role] = found[0]
    for pair in (("debit_account", "credit_account"), ("debit", "credit")):
        if not all(role in columns for role in pair):
            for role in pair:
                columns.pop(role, None)
    if layout.is_pair:
        for role in ("account", "name", "counter_account"):
            columns.pop(role, None)
    if "debit" in columns and "amount" in columns and layout.is_pair:
        del columns["debit"], columns["credit"]
    if layout.is_pair and "amount" in columns and "amount" not in settled:
        _split_amount(layout)
    if "debit" in columns and dialect.columns.get("side") is None:
        columns.pop("side", None)
    if "foreign_amount" in columns and "currency" in columns.keys() - settled:
        own = header_key(layout.headers[columns["currency"]]) in _OWN_CURRENCY
        columns.pop("foreign_amount" if own else "currency")  # beside a foreign amount it names that one's
    columns.pop("foreign_amount", None)


def _split_amount(layout: Layout) -> None:
    """Each account of a pair may be followed by its own amount, under the same header."""
    columns = layout.columns
    twins = [at for at, header in enumerate(layout.headers) if header == layout.headers[columns["amount"]]]
    first, second = sorted(("debit", "credit"), key=lambda side: columns[f"{side}_account"])
    if len(twins) == 2 and columns[f"{first}_account"] < twins[0] < columns[f"{second}_account"] < twins[1]:
        del columns["amount"]
        columns[first], columns[second] = twins


def _layout(start: int, headers: list[str], options: ReadOptions, dialect: Dialect | None = None) -> Layout:
    layout = Layout(start=start, headers=headers)
    keys = {key for header in headers for key in header_keys(header)}
    fitting = (
        known
        for known in DIALECTS
        if all(not keys.isdisjoint(map(header_key, sign.split("|"))) for sign in known.signs)
    )
    layout.dialect = dialect or next(fitting, GENERIC)
    _assign(layout, options)
    if not dialect and layout.dialect is not GENERIC and not (layout.amount_roles and layout.has_account):
        general = _layout(start, headers, options, GENERIC)  # it only shared some headers with the dialect
        if general.amount_roles and not layout.amount_roles:
            return general
    return layout


def _by_position(table: Table, options: ReadOptions) -> Layout | None:
    for index, row in enumerate(table.head[:10]):
        if preamble := read_preamble(row, table.name):
            own = table.head[index + 1] if index + 1 < len(table.head) else []
            named = Layout(start=0, headers=own)
            in_place = named.find("Konto|Kontonummer") in (DATEV.positions.index("Konto"), None)
            headers = [*DATEV.positions, *own[len(DATEV.positions) :]] if in_place else own
            return replace(_layout(index + 2, headers, options, DATEV), preamble=preamble)
    for index, row in enumerate(table.head[:10]):
        if len(row) > 6 and row[5].startswith("CURRENCY::") and index:
            fixed = GNUCASH_HEADERS.get(len(table.head[index - 1]))
            return _layout(index, list(fixed), options) if fixed else None
        if 6 <= len(row) <= 8 and _LEDGER_ROW.fullmatch("\0".join((row[0], *row[3:6]))):
            headed = any(known_headers(above) > 2 or len(above) > 5 for above in table.head[:index])
            return None if headed else _layout(index, list(LEDGER_CSV.positions), options, LEDGER_CSV)
    return None


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two header rows as one. A cell of the upper row may span several of the lower."""
    headers, group = [], ""
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        spellings = (f"{above} {below}".strip(), f"{group} {below}".strip(), below, above)
        headers.append(next((header for header in spellings if known_headers([header])), spellings[0]))
    return headers


def _candidates(head: list[list[str]], given: Mapping[str, str]) -> Iterator[tuple[int, list[str]]]:
    wanted = set(map(header_key, given.values()))
    for index, row in enumerate(head):
        words = [cell for cell in row if cell and not re.fullmatch(r"[-\d.,/ ]+", cell)]
        if len(words) < 2 or 2 * len(words) < sum(map(bool, row)):
            continue
        yield index + 1, row
        below = head[index + 1] if index + 1 < len(head) else []
        if below and not re.search(r"\d", "".join(row + below)) and wanted.isdisjoint(map(header_key, row)):
            yield index + 2, _stacked(row, below)


def _merit(layout: Layout) -> tuple[bool, int]:
    complete = bool(layout.amount_roles) and (layout.has_account or layout.has_entry_fields)
    return complete, len(layout.columns) + len(layout.entries) + len(layout.rules)


def _first_data_row(head: list[list[str]]) -> int | None:
    """The first row with a number and two more cells. A frame's columns may be named 0, 1, 2."""
    for index, row in enumerate(head):
        counts = row == [str(place) for place in range(len(row))]
        if sum(map(bool, row)) > 2 and any(map(_NUMBER.fullmatch, row)) and not counts:
            return index
    return None


def _heads_the_data(layout: Layout, table: Table) -> bool:
    first = _first_data_row(table.head)
    return first is None or (layout.start <= first and known_headers(layout.headers) > 0)


def bare_layout(table: Table, options: ReadOptions) -> Layout | None:
    """The layout under whatever stands above the first numbers: a header of any words, or none."""
    first = _first_data_row(table.head)
    if first is None:
        return None
    width = max(map(len, table.head[first:]))
    filled = [sum(map(bool, row)) for row in table.head[: first + 1]]
    above = max(range(first), key=lambda index: (filled[index], index), default=None)
    if above is None or filled[above] < max(3, filled[first] // 2):
        return _layout(first, [""] * width, options, GENERIC)
    headers = table.head[above]
    return _layout(above + 1, [*headers, *[""] * (width - len(headers))], options, GENERIC)


def find_layout(table: Table, options: ReadOptions) -> Layout:
    if unknown := sorted(set(options.columns) - set(ROLES)):
        raise CoaEvalError(
            (Mention("columns"), f' has no role "{unknown[0]}".'), f"The roles are: {', '.join(ROLES)}."
        )
    best = _by_position(table, options)
    if best is None:
        for start, headers in _candidates(table.head, options.columns):
            if best and _merit(best)[0] and (start > best.start + 3 and best.has_account):
                break
            layout = _layout(start, headers, options)
            if best is None or _merit(layout) > _merit(best):
                best = layout
    if any(map(POSITION.fullmatch, options.columns.values())) and not (best and _heads_the_data(best, table)):
        best = bare_layout(table, options) or best
    if best is None or not _merit(best)[1]:
        first = next((row for row in table.head if row), None)
        if first is None:
            raise NotALedgerError("the table is empty.", "Export it again.", table.name)
        shown = best.headers if best and known_headers(first) else max(table.head[:10], key=len) or first
        cause = (
            f"no header row with an account column and an amount column was found (seen: {choices(shown)})."
        )
        cure = (
            "Add a header row, or ",
            give("columns", "account"),
            " and ",
            Mention("columns", "amount"),
            ". In place of a header, #3 means the third column.",
        )
        raise MissingColumnError(Note(cause, cure, table.name), ["account", "amount"], shown)
    options = best.named(options)
    if best.dialect is GENERIC:
        settle_roles(best, table.head, account_given="account" in options.columns)
        best.columns = {role: index for role, index in best.columns.items() if role not in best.absent}
    _check(table, best, options)
    return best


def trial_balance_error(table: Table) -> NotALedgerError:
    return NotALedgerError(
        "this looks like a trial balance: it has one row for each account, and no entries.",
        (
            "Export the journal lines (general ledger detail), and use this file for ",
            Mention("trial_balance"),
            ".",
        ),
        table.name,
    )


def check_given(table: Table, layout: Layout, options: ReadOptions) -> None:
    """Refuse a column that the user names and the table lacks."""
    keys = (("entry", header) for header in options.entry_key)
    for role, header in (
        *layout.named(options).columns.items(),
        *keys,
        *(("status", header) for header in options.only),
    ):
        if layout.given(header) is None:
            raise layout.lacks(table.name, role, "Name one of these.", header)


def _check(table: Table, layout: Layout, options: ReadOptions) -> None:
    check_given(table, layout, options)
    titles = unaccented(" ".join(cell for row in table.head[: layout.start] for cell in row))
    balances_only = "balance" in layout.columns and layout.has_account and not layout.amount_roles
    if (balances_only or _TRIAL_BALANCE.search(titles)) and not layout.has_entry_fields:
        raise trial_balance_error(table)
    if not layout.amount_roles:
        for has, lacks in (("debit", "credit"), ("credit", "debit")):
            if has in options.columns or next(layout.ranked(HEADERS[has]), None) is not None:
                raise layout.lacks(table.name, lacks)
        sides = (Mention("columns", "debit"), " and ", Mention("columns", "credit"))
        doubt = "" if layout.has_entry_fields else _NO_ENTRIES
        raise layout.lacks(
            table.name,
            "amount",
            ("Name it with ", Mention("columns", "amount"), ", or with ", *sides, ".", doubt),
        )
    if layout.dialect.needs_entry and not (layout.entries or options.entry_key):
        raise CoaEvalError(layout.dialect.needs_entry, file=table.name)
