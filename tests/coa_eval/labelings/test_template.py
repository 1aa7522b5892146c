"""The template, and our other workbooks, read back as labels."""

import csv

import openpyxl
import pytest
from typer.testing import CliRunner

from coa_eval import evaluate, read_ledger, write_reports
from coa_eval.cli import app
from coa_eval.natures.catalogue import NATURES
from coa_eval.natures.economic import EB_CLASSES
from coa_eval.simulate import simulate_company
from tests.support.labelings import labels_of, load

LINES = """
    entry,account,account name,debit,credit
    1,0100,=Bank,30.00,
    1,4000,Sales,,30.00
    2,0100,=Bank,5.50,
    2,4000,Sales,,5.50
    3,6000,Rent,10.00,
    3,0100,=Bank,,10.00
"""


def template(*arguments):
    return CliRunner().invoke(app, ["template", *map(str, arguments)])


def test_the_template_shows_activity_and_loads_back_when_filled(table, tmp_path):
    lines, path = table(LINES, "lines.csv"), tmp_path / "labels.xlsx"
    assert template(lines, "--out", path).exit_code == 0
    book = openpyxl.load_workbook(path)
    sheet = book["Labels"]
    bank = ("0100", "=Bank", None, None, None, 3, 35.5, 10, "4000 Sales (67%); 6000 Rent (33%)")
    assert list(sheet.values)[1] == bank
    assert sheet["B2"].data_type == "s"
    choices = next(rule for rule in sheet.data_validations.dataValidation if "C4" in rule)
    where, cells = choices.formula1.replace("$", "").split("!")
    assert tuple(cell.value for (cell,) in book[where.strip("'")][cells]) == EB_CLASSES

    chosen = ["Cash", "Operating income", "Operating expenses"]
    for row, label in enumerate(chosen, 2):
        sheet.cell(row, 3, label)
    sheet["E2"] = "asset"
    book.save(path)
    loaded = load(read_ledger(lines), path)
    assert labels_of(loaded) == {"EB": chosen}
    assert loaded.basic_types == {"0100": "asset"}


def test_a_csv_template_keeps_the_labels_there_are(table, tmp_path):
    lines, path = table(LINES, "lines.csv"), tmp_path / "next.csv"
    assert template(lines, "--labels", table("account,Tax\n0*,-none-\n4*,VAT"), "--out", path).exit_code == 0
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert [row["Tax"] for row in csv.DictReader(file)] == ["'-none-", "VAT", ""]
    loaded = load(read_ledger(lines), path, unlabeled="exclude")
    assert labels_of(loaded) == {"Tax": ["-none-", "VAT"]}


@pytest.mark.parametrize(
    ("name", "message"), [("labels.csv", "--overwrite"), ("labels.pdf", ".xlsx or .csv")]
)
def test_the_template_spares_a_file_that_is_there(table, name, message):
    path = table("my work", name)
    outcome = template(table(LINES, "lines.csv"), "--out", path)
    assert (outcome.exit_code, path.read_text()) == (2, "my work")
    assert message in outcome.stderr


def test_a_report_workbook_loads_back_as_its_labelings(tmp_path):
    company = simulate_company(accounts=30, entries=300)
    ledger = company.ledger()
    result = evaluate(ledger, company.labelings, shuffles=2, effort=1)
    write_reports(result, tmp_path)
    loaded = load(ledger, tmp_path / "report.xlsx", unlabeled="exclude")
    assert {own.name: own.labels for own in loaded.labelings} == {s.name: s.labels for s in result.labelings}


def test_a_drafted_template_marks_the_unsure_and_takes_a_correction(table, tmp_path):
    lines, path = table(LINES.replace("6000,Rent", "Q7,Zzyzx"), "lines.csv"), tmp_path / "labels.xlsx"
    assert "The drafts were made by this program" in template(lines, "--draft", "--out", path).output
    book = openpyxl.load_workbook(path)
    header, bank, _, unknown = book["Labels"].values
    assert header[2:7] == ("EB (draft)", "FS (draft)", "nature", "basic type", "sure")
    assert bank[2:4] == ("Cash", "Cash and bank")
    assert (unknown[4][-1], unknown[6]) == ("?", "no")
    choices = next(rule for rule in book["Labels"].data_validations.dataValidation if "E4" in rule)
    where, cells = choices.formula1.replace("$", "").split("!")
    assert [cell.value for (cell,) in book[where.strip("'")][cells]] == list(NATURES)
    book["Labels"]["E4"] = "interest expense"
    book.save(path)
    result = evaluate(lines, path, shuffles=1, jobs=1)
    assert {each.name: each.labels["Q7"] for each in result.labelings} == {
        "EB (draft)": "Financial expenses",
        "FS (draft)": "Finance costs",
    }
    assert [account.account for account in result.chart if account.nature_stated] == ["Q7"]


@pytest.mark.parametrize("labels", [("Money", "Sales", "Overheads"), ("bank", "sales", "premises")])
def test_a_lone_column_headed_nature_is_still_scored(table, labels):
    rows = "".join(f"{a},{label}\n" for a, label in zip(("0100", "4000", "6000"), labels, strict=True))
    result = evaluate(
        table(LINES, "lines.csv"), table(f"account,Nature\n{rows}", "n.csv"), shuffles=1, jobs=1
    )
    assert [(each.name, tuple(each.labels.values())) for each in result.labelings] == [("Nature", labels)]


def test_postings_play_no_part_in_a_scored_draft(table):
    """Two nameless accounts post on opposite sides. That tells their natures apart, and not their labels."""
    lines = "entry,account,account name,debit,credit\n" + "".join(
        f"{n}a,Bank,Bank,{n},\n{n}a,Qa,,,{n}\n{n}b,Qb,,{n},\n{n}b,Bank,Bank,,{n}\n" for n in range(1, 9)
    )
    result = evaluate(table(lines, "lines.csv"), draft=True, shuffles=1, jobs=1)
    natures = {account.account: account.nature for account in result.accounts}
    assert natures["Qa"] != natures["Qb"]
    assert [each.labels["Qa"] == each.labels["Qb"] for each in result.labelings] == [True, True]
