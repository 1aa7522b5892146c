import csv
import datetime as dt
import io
import re
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from python_calamine import CalamineWorkbook

from coa_eval.report import cells
from coa_eval.report.cells import Book, Column, Table, csv_bytes
from coa_eval.report.measure import fit, fit_start, text_width, wrap
from tests.support.reports import open_book
from tests.support.results import NASTY


def book_of(kind, values, title="Test"):
    book = Book(title)
    book.add_table(Table("Data", [Column("value", kind)], [[value] for value in values]))
    return book.finish()


def column_of(content):
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    return [row[0] for row in sheet.to_python()[1:]]


def test_codes_come_back_exactly_and_as_text():
    codes = [*NASTY, "0010", "1000.10", " padded ", "_x0041_", "{=1+1}", "http://example.org", "\ufffe"]
    content = book_of("code", codes)
    assert column_of(content) == codes
    column = open_book(content, formulas=True)["Data"]["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in column} == {("s", None)}


@given(
    st.text(st.characters(exclude_categories=()), min_size=1, max_size=8), st.sampled_from(["text", "code"])
)
def test_any_text_gives_well_formed_xml(text, kind):
    with zipfile.ZipFile(io.BytesIO(book_of(kind, [text, f"<r>{text}</r>"], title=text))) as archive:
        roots = [etree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert not any(root.findall(".//{*}f") for root in roots)


def test_unprintable_characters_get_a_visible_stand_in_and_are_counted():
    book = Book("Test")
    book.add_table(Table("Data", [Column("value")], [["a\x01b"], ["\ud800\u202e"], ["fine"]]))
    assert book.altered_cells == 2
    assert column_of(book.finish()) == ["a␁b", "\ufffd\ufffd", "fine"]


@pytest.mark.parametrize("letter", ["x", "😀"])
def test_text_past_the_limit_is_cut_with_a_mark(letter):
    (text,) = column_of(book_of("text", [letter * 40_000]))
    assert text.endswith("[cut]")
    assert 32_760 < len(text.encode("utf-16-le")) // 2 <= 32_767


@pytest.mark.parametrize(
    ("kind", "value", "stored"),
    [
        ("money", Decimal("-1234.50"), -1234.5),
        ("money", Decimal("12345678901234567.89"), "12345678901234567.89"),
        ("count", np.int64(7), 7),
        ("percent", float("nan"), None),
        ("date", dt.date(2024, 2, 29), dt.datetime(2024, 2, 29)),
        ("date", dt.date(1899, 12, 31), "1899-12-31"),
        ("text", True, "yes"),
    ],
)
def test_values_keep_their_type_unless_a_cell_would_change_them(kind, value, stored):
    assert open_book(book_of(kind, [value]))["Data"]["A2"].value == stored


def test_money_shows_all_its_decimals():
    sheet = open_book(book_of("money", [Decimal("1.50"), Decimal("1.125")]))["Data"]
    assert [sheet["A2"].number_format, sheet["A3"].number_format] == ["#,##0.00", "#,##0.000"]


def test_rows_past_the_limit_go_on_to_another_sheet(monkeypatch):
    monkeypatch.setattr(cells, "MAX_ROWS", 4)
    book = open_book(book_of("count", range(7)))
    assert {sheet.title: [row[0] for row in sheet.values] for sheet in book} == {
        "Data": ["value", 0, 1, 2],
        "Data 2": ["value", 3, 4, 5],
        "Data 3": ["value", 6],
    }


def test_csv_guards_text_and_leaves_numbers():
    content = csv_bytes(["=head"], [["=1+1"], [" +1"], ["@x"], ["-x"], ["\tx"], [Decimal("-5.00")], ["应收"]])
    rows = [row[0] for row in csv.reader(io.StringIO(content.decode("utf-8-sig")))]
    assert rows == ["'=head", "'=1+1", "' +1", "'@x", "'-x", "'\tx", "-5.00", "应收"]


@given(st.text("aW 应i", max_size=300), st.floats(4, 40))
def test_fitted_and_wrapped_text_keeps_to_its_width(text, width):
    assert text_width(fit(text, width)) <= width
    lines = wrap(text, width)
    assert all(text_width(line) <= width + 1e-9 for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


@pytest.mark.parametrize(
    ("text", "width", "fitted"),
    [
        ("6070 Goods", 10, "6070 Goods"),
        ("6070 Purchases of goods - North", 13, "6070 Purchases of goods…"),
        ("6070 Verbindlichkeiten", 8, "6070 Verbindlic…"),
    ],
)
def test_an_account_that_does_not_fit_keeps_its_code(text, width, fitted):
    assert fit_start(text, width) == fitted


@pytest.mark.parametrize(
    "title", ["P&G", "R&D", "A&&G", "&[Picture] &[Page]", "2024 &", "&G" * 40, "😀&G" * 26]
)
def test_a_title_is_printed_as_it_stands(title):
    book = Book(title)
    book.add_sheet("Summary")
    sheet = zipfile.ZipFile(io.BytesIO(book.finish())).read("xl/worksheets/sheet1.xml")
    header = ElementTree.fromstring(sheet).findtext(".//{*}oddHeader")
    # As Excel reads it: "&&" is an ampersand, and the other codes print nothing here.
    printed = re.sub(r'&(?:(&)|"[^"]*"|9|[LRAB])', lambda code: code[1] or "", header)
    start, _, end = printed.partition("…")
    assert printed == title or (len(title) > 40 and end and title.startswith(start) and title.endswith(end))
    assert len(header.encode("utf-16-le")) <= 2 * 255
