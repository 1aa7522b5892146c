import csv
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import coa_eval
from coa_eval.cli import app
from coa_eval.report.redesign import render_redesign, write_redesign
from coa_eval.result.views.mapping import new_accounts
from coa_eval.result.views.redesign import balances
from tests.support.redesign import books, merged, numbered, redesigned

NAMES = numbered("Rent 2023", "Rent 2024", "Insurance", "Insurance (old)", "Pagers", "=<b>Legal fees</b>")
PAGERS = [("2023-02-01", [("6040", 5), ("1000", -5)]), ("2023-03-01", [("6040", -5), ("1000", 5)])]
BOOKS = NAMES, PAGERS, {"6040": 0}


@pytest.fixture(scope="module")
def proposal():
    return redesigned(*BOOKS)


def test_the_manuals_commands_lead_to_a_mapping_that_loads(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "redesign.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for line in "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)).splitlines():
        done = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.output}"
    first, final = (Path("reports", name, "mapping.csv").read_text("utf-8") for name in ("proposal", "final"))
    assert first.startswith("old_account,old_name,new_account,new_name,action,")
    assert first == final
    mapping = {row["old_account"]: row["new_account"] for row in csv.DictReader(final.splitlines())}
    assert len(set(mapping.values())) < len(mapping)
    shown = {row[0]: row[2] for row in new_accounts(coa_eval.load_result("reports/new")).rows}
    assert shown == {old: new for old, new in mapping.items() if new}


@pytest.mark.parametrize("files", [["mapping.csv", "new-chart.csv"], ["redesign.xlsx"]])
def test_the_files_give_an_evaluation_the_same_labels_and_the_new_codes(proposal, tmp_path, files):
    write_redesign(proposal, tmp_path)
    lines, chart = books(*BOOKS)
    result = coa_eval.evaluate(lines, [tmp_path / name for name in files], shuffles=2, jobs=1)
    (labeling,) = result.labelings
    assert "6040" in labeling.labels
    assert labeling.labels.items() <= dict(zip(chart.account, chart.FS, strict=True)).items()
    assert {a.account: (a.new_account, a.new_name) for a in result.chart}["6010"] == ("6000", "Rent")


def test_the_mapping_alone_is_one_labeling(proposal, tmp_path):
    write_redesign(proposal, tmp_path)
    result = coa_eval.evaluate(books(*BOOKS)[0], tmp_path / "mapping.csv", shuffles=2, jobs=1)
    assert [(each.name, each.labels["6010"]) for each in result.labelings] == [("new_account", "6000")]


def test_an_edited_workbook_comes_back(proposal, tmp_path):
    write_redesign(proposal, tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "redesign.xlsx")
    rows = {row[0].value: row for row in workbook["Mapping"].iter_rows()}
    rows["6010"][2].value, rows["6010"][8].value = 6010, "Another lease"
    rows["6000"][3].value = "Office rent"
    next(row for row in workbook["New chart"].iter_rows() if row[0].value == "6020")[1].value = "Cover"
    workbook.save(tmp_path / "redesign.xlsx")
    found = redesigned(*BOOKS, mapping=tmp_path / "redesign.xlsx")
    assert merged(found) == {"Cover": ["6020", "6030"]}
    assert found.passed
    decisions = {each.account: each for each in found.decisions}
    assert (decisions["6010"].action, decisions["6010"].comment) == ("keep", "Another lease")
    assert (decisions["6030"].ground, decisions["6040"].action) == ("duplicate", "retire")
    names = {account.account: account.name for account in found.chart}
    assert (names["6000"], names["6010"]) == ("Office rent", "Rent 2024")


def test_a_mapping_that_is_given_from_the_folder_is_not_lost(proposal, tmp_path):
    (tmp_path / "mapping.csv").write_text("mine")
    write_redesign(proposal, tmp_path, keep=[tmp_path / "mapping.csv"])
    assert (tmp_path / "mapping-edited-1.csv").read_text() == "mine"


def test_a_dictionary_gives_the_proposal_back(proposal):
    assert redesigned(*BOOKS, mapping=proposal.mapping).chart == proposal.chart


def test_names_stay_text(proposal):
    files = render_redesign(proposal)
    assert b"<b>Legal" not in files["redesign.html"]
    assert b"&lt;b&gt;Legal" in files["redesign.html"]
    assert b",'=<b>Legal" in files["mapping.csv"]


def test_the_sheet_of_balances_adds_up_to_the_trial_balance(proposal):
    totals = [sum(row[at] for row in balances(proposal).rows) for at in range(4, 8)]
    assert totals == [each.before for each in proposal.trial_balance]
