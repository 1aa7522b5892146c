"""Encodings, separators, workbooks, frames and databases; limits and refusals."""

import datetime as dt
import io
import shutil
import sqlite3
import subprocess
import traceback
import zipfile
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pandas as pd
import pytest
import xlsxwriter
from sqlalchemy.exc import OperationalError

from coa_eval.errors import CoaEvalError
from coa_eval.tabular import limits
from coa_eval.tabular.formats import delimited, sql, xlsx
from coa_eval.tabular.sources import read_grids
from tests.support.ledger import edges_of
from tests.support.tables import (
    PLAIN,
    SALE,
    WRITERS,
    as_csv,
    as_sqlite,
    as_xlsx,
    graph_of,
    read,
    read_text,
    rows_of,
    saved,
)

ROWS = rows_of(PLAIN)
LABELS = [["Account", "Libellé"], ["0010", "Matériel, outillage; divers"], ["0020", "Créances à payer"]]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\r\n"), (";", "\n"), ("\t", "\r"), ("|", "\r\r\n")])
def test_encodings_separators_and_line_ends(encoding, separator, end, tmp_path):
    path = saved(tmp_path, as_csv(LABELS, encoding, delimiter=separator, lineterminator=end))
    assert read_grids(path)[0].rows == LABELS


def test_another_code_page_is_told_and_can_be_named(tmp_path):
    content = PLAIN.replace("4000", "Выручка от продаж").encode("cp866")
    assert "--encoding" in read_text(tmp_path, content).checks.warnings[0]
    assert "Выручка от продаж" in read_text(tmp_path, content, encoding="cp866").accounts


POLISH = [["Konto", "Nazwa"], ["200", "Należności"]]


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_side_file_takes_the_stated_encoding_unless_it_shows_its_own(encoding, tmp_path):
    assert read_grids(saved(tmp_path, as_csv(POLISH, encoding)), encoding="cp1250")[0].rows == POLISH


def test_a_rare_code_page_is_not_guessed_in_silence(tmp_path):
    assert read_grids(saved(tmp_path, as_csv(POLISH, "cp1250")))[0].notes
    assert not read_grids(saved(tmp_path, as_csv(LABELS, "cp1252")))[0].notes


@pytest.mark.parametrize("stated", ["utf-8", "utf-16"])
def test_a_ledger_in_unicode_says_nothing_of_its_side_files(stated, tmp_path):
    for rows in (ROWS, LABELS):
        assert read_grids(saved(tmp_path, as_csv(rows, "cp1252")), encoding=stated)[0].rows == rows


def test_a_byte_order_mark_wins_in_a_ledger_too(tmp_path):
    content = PLAIN.replace("4000", "Należności").encode("utf-8-sig")
    assert "Należności" in read_text(tmp_path, content, encoding="cp1250").accounts


def test_doubts_and_faults_of_the_encoding_are_data(tmp_path):
    path = saved(tmp_path, "4000,Выручка от продаж".encode("cp866"))
    with pytest.raises(CoaEvalError) as caught:
        read_grids(path, encoding="base64")
    for note in (caught.value.note, read_grids(path)[0].notes[0]):
        assert (note.file, [mention.option for mention in note.mentions]) == ("books.csv", ["encoding"])


def test_grids_keep_row_numbers_and_are_rectangular(tmp_path):
    grid = read_grids(saved(tmp_path, 'sep=;\nTitle\n\na; "b;\nc" ;d\n1;2\n\n'))[0]
    assert grid.rows == [["", "", ""], ["Title", "", ""], ["", "", ""], ["a", "b;\nc", "d"], ["1", "2", ""]]


def test_chunks_may_end_anywhere(tmp_path, monkeypatch):
    rows = [[*row, 'é "x",\r\ny'] for row in ROWS]
    for size in (1, 2, 3, 7, 50):
        monkeypatch.setattr(delimited, "CHUNK_BYTES", size + 3)
        monkeypatch.setattr(xlsx, "CHUNK_BYTES", size)
        for content in (as_csv(rows, "utf-8-sig"), as_csv(rows, "cp1252"), as_csv(rows, "utf-16")):
            assert read_grids(saved(tmp_path, content))[0].rows == rows
        assert read_grids(saved(tmp_path, as_xlsx(rows * 9, constant_memory=True)))[0].rows == rows * 9


def workbook(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        fill(book, book.add_worksheet())
    return content.getvalue()


def rewritten(content, change):
    """The workbook with `change(name, text)` made to each part. It gives the new name and bytes."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as archive:
        for name in source.namelist():
            archive.writestr(*change(name, source.read(name).decode()))
    return result.getvalue()


def rows_reversed(text):
    start, *rows = text.replace("</sheetData>", "<row ").split("<row ")
    return start + "".join(f"<row {row}" for row in rows[-2::-1]) + "</sheetData>" + rows[-1]


# Valid ways to write a workbook. All but the first two are beyond the scanner.
SPELLINGS = {
    "usual": lambda name, text: (name, text),
    "comments": lambda name, text: (name, text.replace("<c ", "<!-- it's <c><v>9</v></c> --><c ")),
    "utf-16": lambda name, text: (name, text.replace("UTF-8", "UTF-16").encode("utf-16")),
    "spaces": lambda name, text: (name, text.replace(' t="', ' t = "')),
    "reversed": lambda name, text: (name, rows_reversed(text) if "<row " in text else text),
    "renamed": lambda *part: [each.replace("workbook.xml", "book.xml") for each in part],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_cells_read_as_the_user_sees_them(spelling, tmp_path):
    def fill(book, sheet):
        sheet.write("B2", 351, book.add_format({"num_format": "0000"}))
        sheet.write("C2", 45730.75, book.add_format({"num_format": "d mmm yy h:mm"}))
        sheet.write("D2", 4000.1, book.add_format({"num_format": '[Red]#,##0.00 "dkk"'}))
        sheet.write_rich_string("E2", "R&D ", book.add_format({"bold": True}), "<1>")
        sheet.write("F2", True)
        sheet.write_formula("G2", "=75.00", None, 0)
        sheet.write_formula("H2", "=1-1", None, 0)
        sheet.write_formula("I2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("J2", "=B2", None, "")
        sheet.merge_range("A3:A4", "Assets")
        sheet.write("B4", 1)

    path = saved(tmp_path, rewritten(workbook(fill), SPELLINGS[spelling]))
    rows = read_grids(path, fill_merged=True)[0].rows
    assert [row[0] for row in rows] == ["", "", "Assets", "Assets"]
    assert rows[1] == [
        *("", "0351", "2025-03-14", "4000.1", "R&D <1>", "TRUE", "75.00", "0", "#DIV/0!", "=B2")
    ]


def test_the_scanner_may_give_up_far_down_a_sheet(tmp_path):
    rows = [[str(number), "x"] for number in range(5000)]
    content = rewritten(as_xlsx(rows), lambda name, text: (name, text.replace('"B4999" t=', '"B4999" t =')))
    assert read_grids(saved(tmp_path, content))[0].rows == rows


@pytest.mark.parametrize(
    "damage",
    [
        lambda name, text: (name.replace("sheet2", "lost"), text),
        lambda name, text: (name, text.replace('r="2"', 'r="9"').replace('r="A2"', 'r="A1"')),
    ],
    ids=["a sheet is missing", "two cells in one place"],
)
def test_the_fallback_hides_no_damage(damage, tmp_path):
    with pytest.raises(CoaEvalError, match="damaged"):
        read_grids(saved(tmp_path, rewritten(as_xlsx(ROWS, ROWS), damage)))


def test_numeric_cells_bypass_the_decimal_comma(tmp_path):
    rows = [["Entry", "Account", "Amount"], [1, "A", 1.125], [1, "B", "1.000,50"], [1, "C", "-1.001,625"]]
    assert str(read_text(tmp_path, as_xlsx(rows)).checks.used.debit) == "1001.625"


def test_a_formula_without_a_result_is_no_zero(tmp_path):
    def fill(_, sheet):
        for index, row in enumerate(ROWS):
            sheet.write_row(index, 0, row)
        sheet.write_formula("E3", "=D2-E4", None, "")

    with pytest.raises(CoaEvalError, match=r"row 3: .*formula without a stored result"):
        read_text(tmp_path, workbook(fill))


def test_sheets_join_and_others_are_passed_over(tmp_path):
    balances = [["Account", "Debit", "Credit"], [1000, 5, ""], [2000, "", 3], [3000, "", 2]]
    first, second = ROWS[:4], [ROWS[0], *ROWS[4:]]
    content = as_xlsx([["Notes"]], first, balances, second, ROWS, first, hidden=[4])
    ledger = read_text(tmp_path, content)
    assert edges_of(ledger) == SALE
    assert ledger.files == ("books.csv [Sheet2]", "books.csv [Sheet4]")
    assert [("hidden" in text, "exactly like" in text) for text in ledger.checks.warnings] == [(0, 1), (1, 0)]
    assert graph_of(tmp_path, content, sheets=("sheet4",)) == {("1000", "1200"): 1}
    with pytest.raises(CoaEvalError, match="Sheet1, Sheet2"):
        read_text(tmp_path, content, sheets=("May",))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_what_libreoffice_saves(tmp_path):
    rows = [
        ["Entry", "Date", "Account", "Amount"],
        [1, dt.date(2025, 3, 14), 1200, 0.1],
        [1, "", "0010", -0.1],
    ]
    source = saved(tmp_path, as_xlsx(rows), "books.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xls", "--outdir", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True)
    ledger = read(tmp_path / "books.xls")
    assert (edges_of(ledger), ledger.entries.date.tolist()) == ({("1200", "0010"): 1}, [dt.date(2025, 3, 14)])
    with pytest.raises(CoaEvalError, match="truncated"):
        read_text(tmp_path, (tmp_path / "books.xls").read_bytes()[:2000])


def test_frames_of_any_types():
    frame = pd.read_csv(io.StringIO(PLAIN), parse_dates=["Date"], index_col="Entry")
    frame["Date"] = frame["Date"].dt.tz_localize("Asia/Tokyo")
    frame["Account"] = [1200.0, "4000", 2200, "1000 ", 1200]
    frame["Debit"] = frame["Debit"].astype("float32")
    frame["Journal"] = pd.Categorical(["S", "S", "S", None, None])
    ledger = read(frame)
    assert edges_of(ledger) == SALE
    assert ledger.entries.date.tolist() == [dt.date(2025, 1, 15), dt.date(2025, 1, 20)]


def test_a_frame_whose_header_is_among_its_rows():
    assert edges_of(read(pd.DataFrame([["Heron Ltd", *[None] * 4], *ROWS]))) == SALE


def test_sql_tables_and_queries(tmp_path):
    name = 'lines"; DROP TABLE x --'
    url = as_sqlite(tmp_path / "my books.db", ROWS, name)
    assert edges_of(read(url)) == edges_of(read(url, sql_table=name)) == SALE
    query = "SELECT * FROM \"lines\"\"; DROP TABLE x --\" WHERE Date LIKE '%-20' AND Entry <> ':x'"
    assert edges_of(read(url, sql_query=query)) == {("1000", "1200"): 1}
    with pytest.raises(CoaEvalError, match="there is no table"):
        read(url, sql_table="(SELECT 1)")
    with pytest.raises(CoaEvalError, match="readonly"):
        read(url, sql_query="CREATE TABLE made (a)")
    with pytest.raises(CoaEvalError, match="no such database"):
        read(f"sqlite:///{tmp_path / 'absent.db'}")
    assert not (tmp_path / "absent.db").exists()


def test_sqlite_on_a_network_share(tmp_path):
    assert sql.sqlite_uri(PureWindowsPath(r"\\nas\gl\my books.db")) == "file:////nas/gl/my%20books.db"
    assert sql.sqlite_uri(PureWindowsPath(r"C:\gl\books.db")) == "file:///C:/gl/books.db"
    assert sql.sqlite_uri(PurePosixPath("/gl/books.db")) == "file:///gl/books.db"
    # Outside Windows, a path that opens with two slashes is local, so SQLite itself can judge the form.
    as_sqlite(tmp_path / "books.db", ROWS, "lines")
    if not tmp_path.drive:
        uri = sql.sqlite_uri(PureWindowsPath(f"/{tmp_path}/books.db"))
        assert edges_of(read(f"sqlite:///{uri}?mode=ro&uri=true")) == SALE


def test_a_gnucash_database_is_named(tmp_path):
    url = as_sqlite(tmp_path / "books.db", ROWS, "splits")
    with closing(sqlite3.connect(tmp_path / "books.db")) as database:
        database.executescript("CREATE TABLE transactions (guid); CREATE TABLE books (guid)")
    with pytest.raises(CoaEvalError, match="GnuCash book"):
        read(url)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:s3cret@books.invalid/gl",
        "postgresql://books.invalid/gl?password=s3cret",
        "postgresql://ann:x@s3cret@books.invalid/gl",
        "postgresql://ann:s3cret/gl",
    ],
)
def test_no_message_holds_the_password(url, monkeypatch):
    def refuse(*_, **__):
        raise OperationalError("", {}, OSError(f"no route to {url}"))

    monkeypatch.setattr("sqlalchemy.create_engine", refuse)
    with pytest.raises(CoaEvalError) as caught:
        read(url)
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1016)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (OLE + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
        (b"%PDF-1.7\n", "PDF"),
        (bytes(range(256)) * 4, "not text"),
        (
            b"; books\n2025-01-15 * Shop\n    expenses:tea  $5\n    assets:cash\n",
            "hledger -f books.csv print -O csv",
        ),
        (b"2025/01/15 Shop\r\n\texpenses:tea\t5 EUR\r\n\tassets:cash\r\n", "ledger -f books.csv csv"),
        (b'2025-01-01 open Assets:Cash\n2025-01-15 * "Shop"\n  Assets:Cash -5 USD\n', "bean-query -f csv"),
        (
            b'<?xml version="1.0"?>\n<gnc-v2>\n<gnc:book/></gnc-v2>',
            "GnuCash book.*Export Transactions to CSV",
        ),
        (b"SQLite format 3\0 gnclock", "GnuCash book"),
        (b"SQLite format 3\0", "--sql-table"),
        (b"!TRNS\tACCNT\tAMOUNT\n!ENDTRNS\nTRNS\tBank\t5\n", "truncated"),
    ],
    ids=range(10),
)
def test_what_is_no_table_is_named(content, message, tmp_path):
    with pytest.raises(CoaEvalError, match=message):
        read_text(tmp_path, content)


@pytest.mark.parametrize("format", ["xlsx", "ods", "parquet", "html", "xml", "json"])
def test_truncated_files_say_so(format, tmp_path):
    content = WRITERS[format](ROWS)
    with pytest.raises(CoaEvalError, match="truncated"):
        read_text(tmp_path, content[: len(content) * 3 // 4])


@pytest.mark.parametrize("format", ["csv", "xlsx", "ods", "parquet", "html", "xml", "json"])
def test_limits_on_columns_and_cells(format, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 6)
    monkeypatch.setattr(limits, "MAX_CELL_BYTES", 20)
    assert graph_of(tmp_path, WRITERS[format]([[*row, "x" * 20] for row in ROWS])) == SALE
    with pytest.raises(CoaEvalError, match="7 columns, over the limit of 6"):
        read_text(tmp_path, WRITERS[format]([[*row, "x", "y"] for row in ROWS]))
    with pytest.raises(CoaEvalError, match="longer than the limit of 20"):
        read_text(tmp_path, WRITERS[format]([[*row, "x" * 21] for row in ROWS]))


@pytest.mark.parametrize(
    ("limit", "format"),
    [
        *(("MAX_FILE_BYTES", "csv"), ("MAX_UNPACKED_BYTES", "xlsx"), ("MAX_UNPACKED_BYTES", "parquet")),
        *(("MAX_WHOLE_BYTES", "ods"), ("MAX_WHOLE_BYTES", "json")),
    ],
)
def test_limits_on_size(limit, format, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(CoaEvalError, match="over the limit"):
        read_text(tmp_path, WRITERS[format](ROWS))


def test_a_stray_cell_in_the_far_corner_costs_nothing(tmp_path):
    with pytest.raises(CoaEvalError, match="16,384 columns, over the limit"):
        read_grids(saved(tmp_path, workbook(lambda _, sheet: sheet.write("XFD1048576", 1))))


def test_an_ods_that_repeats_its_cells_past_the_limit_is_refused(tmp_path):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(WRITERS["ods"]([[1]]))) as source,
        zipfile.ZipFile(content, "w") as archive,
    ):
        for name in source.namelist():
            part = source.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="999999"'
            )
            archive.writestr(name, part.replace(b"-cell ", b'-cell table:number-columns-repeated="1000" '))
    with pytest.raises(CoaEvalError, match="over the limit"):
        read_text(tmp_path, content.getvalue())
