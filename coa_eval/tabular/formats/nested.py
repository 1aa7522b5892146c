"""Exports that nest lines inside entries, laid flat: QuickBooks IIF and JSON, such as Xero's journals."""

import json
import re
from dataclasses import replace
from decimal import Decimal

from coa_eval.language.vocabulary import known_headers
from coa_eval.tabular import limits
from coa_eval.tabular.errors import TableError
from coa_eval.tabular.table import Table, table_of_rows

_IIF_FIELDS = ("TRNSTYPE", "DATE", "ACCNT", "AMOUNT", "MEMO", "NAME")


def is_iif(table: Table) -> bool:
    return any(row and row[0].upper() in ("!TRNS", "!ACCNT", "!HDR") for row in table.head)


def iif_table(source: Table) -> Table:
    """One row for each row of the file. The first becomes the header, and only postings are filled."""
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
            raise TableError(source.name, f"no !{kind} row above names this row's columns. Add one.", number)
        elif re.match(r"(?:TRNS|SPL)[\t,;]", kind):
            raise TableError(
                source.name, "this row's cells have run together. Export the file again.", number
            )
        record = dict(zip(layouts.get(kind, ()), cells, strict=False))
        if kind == "ACCNT":
            accounts[record.get("NAME", "")] = record
        elif kind == "SPL" and not entry:
            raise TableError(source.name, "this SPL row follows no TRNS row. Export the file again.", number)
        entry = f"row {number}" if kind == "TRNS" else "" if kind == "ENDTRNS" else entry
        records.append((entry, record) if kind in ("TRNS", "SPL") else ("", {"MEMO": kind}))
    if entry:
        raise TableError(
            source.name, "the last entry has no ENDTRNS, so the file is truncated. Export it again."
        )
    if not any(entry for entry, _ in records):
        raise TableError(
            source.name, "this IIF file holds lists but no transactions. Export the Journal report instead."
        )
    rows: list[list[str]] = [["TRNS", *_IIF_FIELDS, "ACCNUM", "ACCNTTYPE"]]
    for entry, record in records[1:]:
        account = accounts.get(record.get("ACCNT", ""), {})
        fields = (record.get(field, "") for field in _IIF_FIELDS)
        rows.append([entry, *fields, account.get("ACCNUM", ""), account.get("ACCNTTYPE", "")])
    flat = table_of_rows(source.name, source.format, rows)
    return replace(flat, details=source.details, notes=source.notes)


def _records(value: object) -> list[dict[str, object]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _flattened(record: dict[str, object], *, levels: int = 2) -> list[dict[str, object]]:
    """The records in a list inside `record`, each with the plain fields around it.

    Of several lists, the one that is most like journal lines is taken.
    """
    plain = {key: value for key, value in record.items() if not isinstance(value, list | dict)}
    lists = [
        [line for item in _records(value) for line in _flattened(item, levels=levels - 1)]
        for key, value in record.items()
        if levels and _records(value) and "tracking" not in key.lower()
    ]
    wrapped = [value for value in record.values() if isinstance(value, dict) and levels]
    lists += [_flattened(inner, levels=levels) for inner in wrapped if any(map(_records, inner.values()))]
    if not lists:
        return [plain]
    lines = lists[0] if len(lists) == 1 else max(lists, key=lambda lines: known_headers(lines[0]))
    return [plain | line for line in lines]


def json_table(name: str, text: str) -> Table:
    """One row for each innermost record. The text may hold several documents, as paged results do."""
    decoder = json.JSONDecoder(parse_float=Decimal)
    lines: list[dict[str, object]] = []
    at, text = 0, text.strip()
    try:
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            while text[at : at + 1].isspace():
                at += 1
            for record in _records(document if isinstance(document, list) else [document]):
                lines += _flattened(record)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise TableError(name, f"the JSON is truncated or damaged ({error}). Export it again.") from error
    headers = list(dict.fromkeys(key for line in lines for key in line))
    limits.check_columns(name, len(headers))
    limits.check_cells(name, len(headers) * len(lines))
    return table_of_rows(name, "JSON", [headers, *([line.get(key) for key in headers] for line in lines)])
