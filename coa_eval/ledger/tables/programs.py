"""The own files of bookkeeping programs: QuickBooks IIF is laid flat, and the others need an export."""

import re
from dataclasses import replace
from pathlib import Path

from coa_eval.tabular import limits
from coa_eval.tabular.errors import TableError, WhichTableError
from coa_eval.tabular.sources import open_tables
from coa_eval.tabular.table import Table, table_of_rows

_IIF_FIELDS = ("TRNSTYPE", "DATE", "ACCNT", "AMOUNT", "MEMO", "NAME")
_GNUCASH = (
    "this is a GnuCash book.",
    "In GnuCash choose File > Export > Export Transactions to CSV, with Simple Layout off.",
)
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?"
_PLAIN_TEXT_BOOKS = (
    (
        re.compile(
            rf'^{_DAY} +(?:open +[A-Z]\w*:|(?:[*!]|txn) +")|^option +"\w+" +"|^include +".*\.bean',
            re.MULTILINE,
        ),
        "this is a Beancount book.",
        'bean-query -f csv {name} "SELECT id, date, narration, account, weight" > ledger.csv',
    ),
    (
        re.compile(
            rf"^{_DAY}(?:[ =].*|\t[^\t\n]*)?\r?\n(?:[ \t]+[;#].*\n)*"
            r"[ \t]+[(\[*! ]*[^\W\d][^,;\n]*?(?:  |\t|\r?$)"
            r"|^!?include +\S+\.(?:journal|ledger|dat)\s*$",
            re.MULTILINE,
        ),
        "this is a Ledger or hledger journal.",
        "hledger -f {name} print -O csv > ledger.csv, or ledger -f {name} csv > ledger.csv",
    ),
)


def file_tables(path: Path, encoding: str | None) -> list[Table]:
    tables = open_tables(path, encoding, screen=_refuse_books)
    if len(tables) == 1 and tables[0].separator and _is_iif(tables[0]):
        limits.check_size(path.name, path.stat().st_size, limits.MAX_WHOLE_BYTES)
        return [_iif_table(tables[0])]
    return tables


def database_table(url: str, table: str | None, query: str | None) -> Table:
    from coa_eval.tabular.formats.sql import sql_table

    try:
        return sql_table(url, table, query)
    except WhichTableError as error:
        if table is None and {"splits", "transactions", "books"} <= set(error.tables):
            raise TableError(error.note.file or "", *_GNUCASH) from None
        raise


def _refuse_books(name: str, start: str) -> None:
    if start.startswith("SQLite format 3"):
        if "gnclock" in start or "root_account_guid" in start or name.lower().endswith(".gnucash"):
            raise TableError(name, *_GNUCASH)
        return
    if "<gnc-v2" in start[:1000]:
        raise TableError(name, *_GNUCASH)
    lines = "\n".join(line[:200] for line in start.splitlines())
    for sign, cause, command in _PLAIN_TEXT_BOOKS:
        if sign.search(lines):
            raise TableError(name, cause, f"Export it as CSV and give that file: {command.format(name=name)}")


def _is_iif(table: Table) -> bool:
    return any(row and row[0].upper() in ("!TRNS", "!ACCNT", "!HDR") for row in table.head)


def _iif_table(source: Table) -> Table:
    """One row for each row of the file. The first becomes the header, and only postings are filled."""
    name = source.name
    columns = [column.to_list() for column in source.load(None).columns.values()]
    layouts: dict[str, list[str]] = {}
    accounts: dict[str, dict[str, str]] = {}
    records: list[tuple[str, dict[str, str]]] = []
    entry = ""
    for number, (kind, *cells) in enumerate(zip(*columns, strict=True), start=1):
        kind = kind.upper()
        if kind.startswith("!"):
            layouts[kind[1:]] = [cell.upper() for cell in cells]
        elif kind in ("TRNS", "SPL") and kind not in layouts:
            raise TableError(name, f"no !{kind} row above names this row's columns.", "Add one.", number)
        elif re.match(r"(?:TRNS|SPL)[\t,;]", kind):
            raise TableError(name, "this row's cells have run together.", "Export the file again.", number)
        record = dict(zip(layouts.get(kind, ()), cells, strict=False))
        if kind == "ACCNT":
            accounts[record.get("NAME", "")] = record
        elif kind == "SPL" and not entry:
            raise TableError(name, "this SPL row follows no TRNS row.", "Export the file again.", number)
        entry = f"row {number}" if kind == "TRNS" else "" if kind == "ENDTRNS" else entry
        records.append((entry, record) if kind in ("TRNS", "SPL") else ("", {"MEMO": kind}))
    if entry:
        raise TableError(name, "the last entry has no ENDTRNS, so the file is truncated.", "Export it again.")
    if not any(entry for entry, _ in records):
        raise TableError(
            name, "this IIF file holds lists but no transactions.", "Export the Journal report instead."
        )
    rows: list[list[str]] = [["TRNS", *_IIF_FIELDS, "ACCNUM", "ACCNTTYPE"]]
    for entry, record in records[1:]:
        account = accounts.get(record.get("ACCNT", ""), {})
        fields = (record.get(field, "") for field in _IIF_FIELDS)
        rows.append([entry, *fields, account.get("ACCNUM", ""), account.get("ACCNTTYPE", "")])
    flat = table_of_rows(name, source.format, rows)
    return replace(flat, details=source.details, notes=source.notes)
