"""Write small tables in each format, and read them back as ledgers."""

import csv
import datetime as dt
import io
import json
import sqlite3
import zipfile
from contextlib import closing
from decimal import Decimal
from xml.sax.saxutils import escape

import pandas as pd
import xlsxwriter

from coa_eval.ledger import ReadOptions, read_ledger
from tests.support.ledger import edges_of

# What the hand-written exports in these tests record: a sale with tax, and its receipt.
SALE = {("1200", "4000"): 1, ("1200", "2200"): 1, ("1000", "1200"): 1}
PLAIN = """Entry,Date,Account,Debit,Credit
1,2025-01-15,1200,1200.00,
1,2025-01-15,4000,,1000.00
1,2025-01-15,2200,,200.00
2,2025-01-20,1000,1200.00,
2,2025-01-20,1200,,1200.00
"""


def read(source, **options):
    ledger = read_ledger(source, ReadOptions(**{"keep_all_entries": True, **options}))
    assert ledger.checks.ties
    return ledger


def saved(folder, content, name="books.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_text(folder, content, **options):
    return read(saved(folder, content), **options)


def graph_of(folder, content, **options):
    ledger = read_text(folder, content, **options)
    assert not ledger.checks.unbalanced_entry_count
    return edges_of(ledger)


def set_aside(ledger):
    return {item.reason: item.rows for item in ledger.checks.set_aside}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def as_csv(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(*sheets, hidden=(), **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy", **options}) as workbook:
        for number, rows in enumerate(sheets):
            sheet = workbook.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if number in hidden:
                sheet.hide()
    return content.getvalue()


def _is_number(cell):
    return isinstance(cell, int | float | Decimal)


def as_ods(rows):
    def cell(value):
        if _is_number(value):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if isinstance(value, dt.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if not value:
            return "<table:table-cell/>"
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Journal">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def _text(cell):
    return "" if cell is None else escape(str(cell))


def as_html(rows):
    body = "".join("<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f"<html><body><table>{body}</table></body></html>".encode()


def as_excel_2003(rows):
    def cell(value):
        kind = "Number" if _is_number(value) else "String"
        return f'<Cell><Data ss:Type="{kind}">{_text(value)}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Journal"><Table>{body}</Table></Worksheet></Workbook>'
    ).encode()


def as_frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def as_parquet(rows):
    return as_frame(rows).to_parquet()


def as_json(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]], default=str).encode()


def as_sqlite(path, rows, table="lines"):
    path.unlink(missing_ok=True)
    quoted = '"' + table.replace('"', '""') + '"'
    cells = [
        [float(c) if isinstance(c, Decimal) else str(c) if isinstance(c, dt.date) else c for c in r]
        for r in rows
    ]
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"CREATE TABLE {quoted} ({', '.join(map(json.dumps, rows[0]))})")
        connection.executemany(f"INSERT INTO {quoted} VALUES ({', '.join('?' * len(rows[0]))})", cells[1:])
    return f"sqlite:///{path}"


WRITERS = {
    "csv": as_csv,
    "tsv": lambda rows: as_csv(rows, "utf-16", delimiter="\t"),
    "xlsx": as_xlsx,
    "xlsx-inline": lambda rows: as_xlsx(rows, constant_memory=True, date_1904=True),
    "ods": as_ods,
    "parquet": as_parquet,
    "html": as_html,
    "xml": as_excel_2003,
    "json": as_json,
}
