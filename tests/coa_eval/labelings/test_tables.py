"""Labels tables as people lay them out."""

import csv

import openpyxl
import pandas as pd
import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.labelings import UnlabeledAccountsError
from tests.support.labelings import labels_of, load, write_workbook

ACCOUNTS = "0100 1000 4000"
EXPECTED = {"FS": ["Plant", "Cash", "Sales"]}


@pytest.mark.parametrize(
    "text",
    [
        "account,name,FS\n0100,Lathe,Plant\n1000,Bank,Cash\n4000,Goods,Sales",
        "FS,Account No.,Description\nPlant,0100,Lathe\nCash,1000,Bank\nSales,4000,Goods",
        "N° de compte;Libellé;FS\n0100;Tour;Plant\n1000;Banque;Cash\n4000;Ventes;Sales",
        "Code,Account,FS,Balance (EUR)\n0100,Lathe,Plant,1.00\n1000,Bank,Cash,2.00\n4000,Goods,Sales,-3.00",
        "No.,Account,FS\n1,0100,Plant\n2,1000,Cash\n3,4000,Sales",
        "Chart of accounts,,\nAccount:,all,\n,,\naccount,name,FS\n0100,,Plant\n,,\n1000,,Cash\n4000,,Sales",
        "account,FS\n0100,Plant\nAccount,FS\n1000,Cash\n4000,Sales\n4000,Sales\nTotal,3\nPrinted in May,",
        "Account:,all\naccount,FS\n0100,Plant\n1000,Cash\n4000,Sales",
        "Számla,FS,Active\n0100,Plant,No\n1000,Cash,No\n4000,Sales,Yes",
        "Számla,FS\n0100,Plant\n1000,Cash\n4000,Sales",
        "A title\n\nSzámla,name,FS\n0001,Unused,\n0100,,Plant\n1000,,Cash\n4000,,Sales",
    ],
)
def test_layouts(table, text):
    loaded = load(ACCOUNTS, table(text))
    assert labels_of(loaded) == EXPECTED
    assert not loaded.warnings
    assert not loaded.dormant


def test_a_labeling_may_be_named_like_an_account(table):
    loaded = load(ACCOUNTS, table("account,4000\n0100,1000\n1000,1000\n4000,4000"))
    assert labels_of(loaded) == {"4000": ["1000", "1000", "4000"]}


def test_two_columns_without_a_header_take_the_name_of_the_file(table):
    assert labels_of(load(ACCOUNTS, table("0100,Plant\n1000,Cash\n4000,Sales", "FS.csv"))) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("colour,size\nred,1", "no account column.*colour, size"),
        ("account,name\n0100,Lathe", "There are no labels in labels.csv"),
        ("account,FS\n", "There are no labels in labels.csv"),
        ("from,to,FS\n,999,a", "row 2: .* is not a range"),
        ("from,to,FS\n0,9999,", "There are no labels"),
        ("account,FS,fs\n0100,a,b", 'two columns are headed "fs"'),
        (
            "account,name,FS\n0100,Lathe,Plant\n1000,Bank, main,Cash\n4000,Goods,Sales",
            "row 3: there are more cells",
        ),
        ("0100,Lathe,Plant\n1000,Bank,Cash\n4000,Goods,Sales", "no header row"),
        ("account,FS\nX1,a\nX2,b", "labels no account of the ledger.*X1, X2"),
    ],
)
def test_bad_tables_say_what_is_wrong(table, text, message):
    with pytest.raises(CoaEvalError, match=message):
        load(ACCOUNTS, table(text))


def test_what_is_left_out_is_reported(table):
    loaded = load(ACCOUNTS, table(",account,FS,EB\n0,0100,Plant,\n1,1000,Cash,\n2,4000,Sales,\n3,,Lost,"))
    assert labels_of(loaded) == EXPECTED
    assert [warning.partition(": ")[2] for warning in loaded.warnings] == [
        "columns without a header were left out: 1.",
        'the column "EB" is empty, and was left out.',
        "rows with a label but no account were skipped: 5.",
    ]


def test_a_failed_lookup_is_no_label(table):
    with pytest.raises(UnlabeledAccountsError, match="4000"):
        load(ACCOUNTS, table("account,FS\n0100,Plant\n1000,Cash\n4000,#N/A"))


def test_a_file_for_each_labeling(table):
    files = [
        table(f"account,label\n1,a\n2,{label}", f"{name}.csv") for name, label in (("FS", "a"), ("EB", "b"))
    ]
    assert labels_of(load("1 2", *files)) == {"FS": ["a", "a"], "EB": ["a", "b"]}


def test_a_labeling_spread_over_sheets(tmp_path):
    path = write_workbook(
        tmp_path / "chart.xlsx",
        Notes=[["Agreed in May"]],
        Balance=[["account", "FS"], ["0100", "Plant"], [1000, "Cash"]],
        Income=[["account", "FS"], [4000.0, "Sales"]],
    )
    assert labels_of(load(ACCOUNTS, path)) == EXPECTED


@pytest.mark.parametrize("index", [None, "account"])
def test_a_dataframe(index):
    frame = pd.DataFrame({"account": [100.0, 1000, 4000, None], "FS": ["Plant", "Cash", "Sales", pd.NA]})
    assert labels_of(load(ACCOUNTS, frame.set_index(index) if index else frame)) == EXPECTED


def test_the_public_labels_load_as_they_stand(shared):
    paths = sorted(shared.glob("ledgers/*/labels.csv"))
    assert paths
    for path in paths:
        with path.open(encoding="utf-8", newline="") as file:
            rows = {row.pop("account"): row for row in csv.DictReader(file)}
        loaded = load(list(rows), path)
        headers = list(next(iter(rows.values())))[1:]
        assert labels_of(loaded) == {h: [rows[a][h] for a in sorted(rows)] for h in headers}, path
        assert not loaded.warnings, path


def test_a_merged_label_holds_for_each_of_its_rows(tmp_path):
    rows = [["FS", "account"], ["Assets", "0100"], [None, "1000"], ["Sales", "4000"]]
    path = write_workbook(tmp_path / "labels.xlsx", Chart=rows)
    with pytest.raises(UnlabeledAccountsError):
        load(ACCOUNTS, path)
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("A2:A3")
    book.save(path)
    assert labels_of(load(ACCOUNTS, path)) == {"FS": ["Assets", "Assets", "Sales"]}


@pytest.mark.parametrize(
    "cell", ["0100, 1000", "0100;1000", "0100,1000", "01*|1000..1999", "0100 | 1000 to 1999"]
)
def test_a_cell_may_list_accounts_and_rules(cell, table):
    loaded = load(ACCOUNTS, table(f"FS\taccounts\nAssets\t{cell}\nSales\t4,000\n"))
    assert labels_of(loaded) == {"FS": ["Assets", "Assets", "Sales"]}


def test_a_column_that_labels_only_accounts_without_postings_is_left_out(table):
    loaded = load(ACCOUNTS, table("account,FS,Sum of\n0100,Plant,\n1000,Cash,\n1999,,x\n4000,Sales,\n"))
    assert labels_of(loaded) == EXPECTED
    assert any('"Sum of" labels no account with postings' in warning for warning in loaded.warnings)
