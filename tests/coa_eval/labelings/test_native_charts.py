"""Charts as programs and standard setters give them."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coa_eval.cli import app
from coa_eval.labelings import load_labelings
from coa_eval.ledger import read_ledger
from tests.support.tables import saved

CASES = Path(__file__).parents[2] / "chart-cases"


def ledger_of(folder, *accounts):
    rows = [f"{n},{account},1.00,\n{n},{accounts[0]},,1.00\n" for n, account in enumerate(accounts[1:])]
    return saved(folder, "Entry ID,Account,Debit,Credit\n" + "".join(rows))


def labelings(ledger, chart):
    books = read_ledger(ledger)
    found = load_labelings(books, books.accounts, [chart], unlabeled="own-label").labelings
    return {labeling.name: dict(labeling.labels) for labeling in found}


def read(folder, accounts, content, name="chart.csv"):
    return labelings(ledger_of(folder, *accounts), saved(folder, content, name))


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_each_case_gives_its_labels(case):
    _, *expected = csv.reader((case / "expected_labels.csv").read_text("utf-8").splitlines())
    found = labelings(case / "ledger.csv", next(case.glob("labels.*")))
    assert dict(expected) in found.values()
    assert found.keys().isdisjoint({"reconcile", "name@de", "Is Group", "Benämning"})


def test_a_tree_of_lists_hands_its_fields_down(tmp_path):
    tree = [
        {"id": 7, "code": "1", "name": "Assets", "kind": "A", "children": [{"code": "10", "name": "Till"}]},
        {
            "name": "Costs",
            "kind": "E",
            "children": [{"name": "Site", "children": [{"code": "60", "vat": "x"}]}],
        },
    ]
    found = read(tmp_path, ["10", "60"], json.dumps(tree), "chart.json")
    assert found["kind"] == {"10": "A", "60": "E"}
    assert found["path"] == {"10": "Assets", "60": "Costs > Site"}
    assert "vat" not in found


def test_a_flat_list_of_records_is_no_tree(tmp_path):
    records = {"Accounts": [{"Code": "10", "Class": "A"}, {"Code": "60", "Class": "E"}]}
    assert read(tmp_path, ["10", "60"], json.dumps(records), "c.json") == {"Class": {"10": "A", "60": "E"}}


@pytest.mark.parametrize("accounts", [["1000", "6100"], ["Checking", "Car:Fuel"]])
def test_an_iif_list_fits_a_ledger_by_number_or_by_name(accounts, tmp_path):
    chart = "!HDR\tPROD\nHDR\tQB\n!ACCNT\tNAME\tACCNTTYPE\tACCNUM\nACCNT\tChecking\tBANK\t1000\n"
    chart += "ACCNT\tCar:Fuel\tEXP\t6100\n!CLASS\tNAME\nCLASS\tNorth\n"
    assert list(read(tmp_path, accounts, chart, "l.iif")["ACCNTTYPE"].items()) == sorted(
        zip(accounts, ["BANK", "EXP"], strict=True)
    )


@pytest.mark.parametrize(
    ("in_ledger", "in_chart"),
    [
        (["11110", "61200"], ["1-1110", "6-1200"]),
        (["1-1110", "6-1200"], ["11110", "61200"]),
        (["1.1.01", "6.2.01"], ["1101", "6201"]),
        (["Cash", "Rent"], ["Cash - KL", "Rent - KL"]),
    ],
)
def test_another_spelling_matches(in_ledger, in_chart, tmp_path):
    chart = "account,FS\n{},A\n{},E\n".format(*in_chart)
    assert read(tmp_path, in_ledger, chart)["FS"] == dict(zip(in_ledger, "AE", strict=True))


def test_a_spelling_that_fits_two_accounts_matches_neither(tmp_path):
    found = read(tmp_path, ["Cash - KL", "Cash - UK", "Rent - KL"], "account,FS\nCash,A\nRent,E\n")["FS"]
    assert found == {"Cash - KL": "(unlabeled)", "Cash - UK": "(unlabeled)", "Rent - KL": "E"}


def test_a_range_is_not_the_account_that_its_digits_spell(tmp_path):
    found = read(tmp_path, ["1019", "1500", "2100"], "account,FS\n10-19,A\n20-29,L\n")["FS"]
    assert found == {"1019": "A", "1500": "A", "2100": "L"}


def test_published_lists_with_exceptions(tmp_path):
    chart = "Feld;Zuordnung\nA1;151x-155x (ohne 1518)\nA2;1518, 16xx\nE1;3000-379x\n"
    found = read(tmp_path, ["1510", "1518", "1630", "3790"], chart)["Feld"]
    assert found == {"1510": "A1", "1518": "A2", "1630": "A2", "3790": "E1"}


def test_names_and_flags_are_no_labelings_but_classes_called_0_and_1_are(tmp_path):
    codes = [str(100 + n) for n in range(24)]
    rows = [
        f"{code},Item {chr(97 + n)},Ding {chr(97 + n)},{'ja' if n % 3 else 'nein'},{n % 2},{n // 12}\n"
        for n, code in enumerate(codes)
    ]
    assert list(read(tmp_path, codes, "account,name,Deutsch,Offen,is_group,half\n" + "".join(rows))) == [
        "half"
    ]


@pytest.mark.parametrize(("code", "said"), [("10", "match 1 of the 2"), ("99", "match 0 of the 2")])
def test_the_template_says_how_many_accounts_matched(code, said, tmp_path):
    chart = saved(tmp_path, f"account,FS\n{code},A\n", "chart.csv")
    arguments = [ledger_of(tmp_path, "10", "60"), "--labels", chart, "--out", tmp_path / "t.csv"]
    assert said in CliRunner().invoke(app, ["template", *map(str, arguments)]).stdout
