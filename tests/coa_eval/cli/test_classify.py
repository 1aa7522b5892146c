"""`coa-eval classify`, for ledgers and for charts in the layouts that people have."""

import csv
import io

import pytest
from typer.testing import CliRunner

from coa_eval.cli import app

ACCOUNTS = [("1000", "Bank account"), ("1100", "Trade debtors"), ("4000", "Sales"), ("7000", "Rent")]
NATURES = {"1000": "bank", "1100": "trade receivables", "4000": "sales", "7000": "premises"}
LINES = "entry,account,debit,credit\n1,1100,9,\n1,4000,,9\n2,1000,9,\n2,1100,,9\n3,7000,4,\n3,1000,,4\n"


def listing(header, row="{},{}\n"):
    return header + "".join(row.format(*account) for account in ACCOUNTS)


@pytest.fixture
def classify(tmp_path):
    def run(*texts, options=()):
        paths = [tmp_path / f"file{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return CliRunner().invoke(app, ["classify", *map(str, paths), *options])

    return run


def rows(run):
    assert run.exit_code == 0, run.output
    return {row["account"]: row for row in csv.DictReader(io.StringIO(run.stdout))}


@pytest.mark.parametrize(
    "chart",
    [
        listing("code,name\n"),
        listing(""),
        listing("Acme Ltd\nChart of accounts\n\nAccount;Description\n", "{};{}\n") + "Total;\n",
        listing("name,code\n", "{1},{0}\n"),
        listing("Ref,Wording\n"),
        listing("account,name,balance\n", "{},{},12.50\n"),
        listing("account,name,debit,credit\n", "{},{},12.50,\n"),
        listing("account\n", "{} {}\n"),
    ],
)
def test_a_bare_chart_in_any_layout(classify, chart):
    run = classify(chart)
    assert run.stdout.splitlines()[0] == "account,name,nature,basic_type,sure,reason"
    assert [(row["account"], row["name"]) for row in rows(run).values()] == ACCOUNTS
    assert {account: row["nature"] for account, row in rows(run).items()} == NATURES
    assert {row["sure"] for row in rows(run).values()} <= {"true", "false"}
    assert "Number plan: none." in run.stderr


def test_a_chart_without_numbers(classify):
    found = rows(classify("name,type\nChecking,Bank\nZzyzx,Income\nRent,Expenses\n"))
    assert [(a, row["basic_type"]) for a, row in found.items()] == [
        ("Checking", "asset"),
        ("Zzyzx", "income"),
        ("Rent", "expense"),
    ]


def test_a_ledger_takes_its_names_from_a_chart_beside_it(classify):
    found = rows(classify(LINES, listing("code,name\n")))
    assert {account: row["nature"] for account, row in found.items()} == NATURES


def test_a_journal_that_cannot_be_read_is_not_taken_for_a_chart(classify):
    run = classify(
        "entry,account,name,xq\n"
        + "".join(f"{n},1000,Bank,5\n{n},4000,Sales,-5\n" for n in range(5)).replace("5\n", "x\n")
    )
    assert run.exit_code == 2
    assert "--column" in run.stderr


def test_the_plan_can_be_named(classify):
    run = classify("code,name\n512000,\n707000,\n", options=["--plan", "pcg"])
    assert [row["nature"] for row in rows(run).values()] == ["bank", "sales"]
    assert "PCG" in run.stderr
    assert classify("code,name\n512000,x\n", options=["--plan", "martian"]).exit_code == 2


def test_stated_natures_win_and_unsure_ones_do_not_come_back_as_stated(classify):
    found = rows(classify("code,name,nature\n1000,Bank account,Loans\nQ7,Zzyzx,\n4000,Sales,\n"))
    assert (found["1000"]["nature"], found["1000"]["basic_type"]) == ("loans", "liability")
    again = classify(classify("code,name\n1000,Bank account\nQ7,Zzyzx\n").stdout)
    assert rows(again)["Q7"]["sure"] == "false"
    assert "worked out again" in again.stderr


def test_a_word_that_is_no_nature_is_refused_with_its_row(classify):
    run = classify("code,name,nature\n1000,Bank,bank\n4000,Sales,sales\n1100,Debtors,trade recievables\n")
    assert run.exit_code == 2
    assert "row 4" in run.stderr
    assert 'Did you mean "trade receivables"?' in run.stderr
