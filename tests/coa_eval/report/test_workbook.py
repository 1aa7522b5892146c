import datetime as dt
import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from coa_eval.report import render_workbook
from tests.support.reports import open_book, recalculated, records, through_libreoffice
from tests.support.results import NASTY, edited, made_result

RESULT = made_result()


@pytest.fixture(scope="module")
def content():
    return render_workbook(RESULT)


@pytest.fixture(scope="module")
def book(content):
    return open_book(content)


def test_the_sheets_of_a_workpaper_are_there_and_about_names_each(book):
    assert book.sheetnames[:4] == ["Summary", "About", "Accounts to review", "Labels to review"]
    places = [book.sheetnames.index(name) for name in ("Mapping", "Checks", "Comparison", "Shuffles")]
    assert places == sorted(places) and book.sheetnames[-1] == "Shuffles"
    assert {"Accounts to review", "Classes", "Flows", "Unusual entries", "Mapping"} < set(book.sheetnames)
    assert set(book.sheetnames[2:]) < {row[0] for row in book["About"].values}


def test_data_sheets_are_frozen_filterable_and_set_up_for_print(book):
    for sheet in book.worksheets[2:]:
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("B2", "$1:$1"), sheet.title
        assert sheet.auto_filter.ref.startswith("A1:")
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.column_dimensions["A"].customWidth
    assert not any(sheet.merged_cells.ranges or sheet.sheet_state != "visible" for sheet in book)


def test_summary_has_the_verdict_and_a_native_chart_and_no_p(content, book):
    assert RESULT.verdict.text in [row[0] for row in book["Summary"].values]
    charts = [name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if "charts/chart" in name]
    assert len(charts) == 1
    assert not {"p", "Shuffled compression"} & {cell for row in book["Summary"].values for cell in row}


def test_summary_prints_on_one_page_and_its_chart_names_every_labeling(content, book):
    assert book["Summary"].page_setup.fitToHeight in (None, 1)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert b'<c:tickLblSkip val="1"/>' in archive.read("xl/charts/chart1.xml")


def test_about_links_to_every_table(book):
    links = [row[0].hyperlink.location for row in book["About"] if row[0].hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[2:]]


def test_every_shuffle_is_listed(book):
    for labeling in RESULT.labelings:
        wanted = (labeling.name, "labeling", "shuffled")
        runs = [row[4] for row in book["Shuffles"].values if row[:3] == wanted]
        assert runs == pytest.approx(labeling.shuffled_runs, abs=1e-15)


def test_findings_have_ids_text_codes_true_numbers_and_room_for_a_decision(book):
    (first,) = (row for row in records(book["Accounts to review"]) if row["ID"].startswith("M6-0"))
    assert (first["ID"], first["Account"], first["Money (EUR)"]) == ("M6-0; M14-0", "0000", 98.7)
    assert (first["Decision"], first["Comment"]) == (None, None)
    (entry,) = records(book["Unusual entries"])
    assert (entry["Entry"], entry["Date"], entry["Decision"]) == ("0042", dt.datetime(2024, 3, 9), None)


def test_only_the_checks_are_formulas(content):
    book = open_book(content, formulas=True)
    formulas = {
        (sheet.title, cell.column_letter)
        for sheet in book
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    }
    assert formulas == {
        ("Checks", "B"),
        ("Checks", "C"),
        ("Checks", "D"),
        ("Comparison", "N"),
        ("Comparison", "O"),
    }


def _spoil(stored):
    stored["labelings"][0]["normalized_gain"] += 0.001
    stored["data_checks"]["used"]["rows"] -= 2


def test_libreoffice_works_out_the_checks_as_stored_and_they_can_fail(tmp_path):
    content = render_workbook(edited(RESULT, _spoil))
    for book in (open_book(content), recalculated(open_book(content, formulas=True), tmp_path)):
        first, second, *_ = rows = records(book["Comparison"])
        assert [row["Check agrees"] for row in rows] == ["yes", "NO", "yes", "yes", "yes"]
        assert first["Check: gain by formula"] == pytest.approx(1 / 6)
        assert second["Check: gain by formula"] == pytest.approx(0.09375)
        (difference,) = (row for row in book["Checks"].values if str(row[0]).startswith("Difference"))
        assert difference[1:] == (2, 0, 0)


def test_awkward_names_stay_text_in_every_sheet_and_through_libreoffice(tmp_path):
    result = made_result(labels=(10, 14), texts=NASTY)
    content = render_workbook(result)
    for sheet in open_book(content, formulas=True):
        odd = [cell.value for row in sheet for cell in row if cell.data_type in "fe"]
        assert all(value.startswith(("=ROUND(", "=(H", "=IF(ABS(")) for value in odd), sheet.title
    (tmp_path / "report.xlsx").write_bytes(content)
    for saved in (content, through_libreoffice(tmp_path / "report.xlsx")):
        header, *rows = (
            CalamineWorkbook.from_filelike(io.BytesIO(saved)).get_sheet_by_name("Mapping").to_python()
        )
        assert header[:6] == ["account", "name", NASTY[2], "=1+1", "Proposed", "nature"]
        printable = [(row[0], row[3]) for row in rows[: len(NASTY)] if "\x01" not in row[0]]
        assert printable == [(text, text) for text in NASTY if "\x01" not in text]


def test_the_same_result_gives_the_same_bytes(content):
    assert render_workbook(made_result()) == content
