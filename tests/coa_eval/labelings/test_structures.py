"""Mappings to a new chart, and hierarchies."""

import pytest

from coa_eval.labelings import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from tests.support.labelings import labels_of, load, write_workbook

MAPPING = "old account,new account\n10,A1\n11,A1\n4*,R1"
NEW_CHART = "account,name,Proposed\nA1,Bank,Cash\nR1,Goods,Sales\nZ9,Spare,Other"
JOINED = {"Proposed": ["Cash", "Cash", "Sales"]}


@pytest.mark.parametrize(
    "header", ["old account,new account", "account,maps to", "from,to", "old,new", "Konto alt,Konto neu"]
)
def test_a_mapping_is_joined_to_the_new_chart(table, header):
    mapping = table(MAPPING.replace("old account,new account", header), "map.csv")
    current = table("account,FS\n10,a\n11,b\n40,c", "current.csv")
    loaded = load("10 11 40", table(NEW_CHART), mapping, current)
    assert labels_of(loaded) == {**JOINED, "FS": ["a", "b", "c"]}
    assert loaded.labelings[0].source == "labels.csv through map.csv"
    assert not loaded.dormant


def test_a_mapping_and_its_chart_in_one_workbook(tmp_path):
    mapping, chart = ([line.split(",") for line in text.split("\n")] for text in (MAPPING, NEW_CHART))
    assert (
        labels_of(load("10 11 40", write_workbook(tmp_path / "new.xlsx", Mapping=mapping, Chart=chart)))
        == JOINED
    )


def test_old_and_new_beside_an_account_column_are_labelings(table):
    assert labels_of(load("1 2", table("account,old,new\n1,a,x\n2,b,x"))) == {
        "old": ["a", "b"],
        "new": ["x", "x"],
    }


def test_a_mapping_alone_labels_by_the_new_account(table):
    assert labels_of(load("10 11 40", table(MAPPING))) == {"new account": ["A1", "A1", "R1"]}


def test_a_new_account_that_its_chart_lacks_is_named(table):
    with pytest.raises(UnlabeledAccountsError, match=r"(?s)\(1\): 41.*new accounts R2"):
        load("10 40 41", table(f"{MAPPING}\n41,R2", "map.csv"), table(NEW_CHART))


def test_an_account_may_be_split_within_a_class_but_not_across_classes(table):
    chart = table(f"{NEW_CHART}\nA2,Till,Cash")
    assert labels_of(load("10 11 40", table(f"{MAPPING}\n10,A2", "map.csv"), chart)) == JOINED
    with pytest.raises(ConflictingLabelsError, match='10: "Cash"'):
        load("10 11 40", table(f"{MAPPING}\n10,R1", "map.csv"), chart)


def test_a_chart_that_fits_old_and_new_accounts_must_say_which(table):
    swap = table("old account,new account\n1,2\n2,1", "map.csv")
    with pytest.raises(LabelsError, match="fits both"):
        load("1 2", swap, table("account,FS\n1,a\n2,b"))
    assert labels_of(load("1 2", swap, table("new account,FS\n1,a\n2,b"))) == {"FS": ["b", "a"]}


def test_levels_of_a_path(table):
    loaded = load("1 2 3", table("account,FS path\n1,Assets/Cash/Bank\n2,Assets/Cash/Till\n3,Equity"))
    assert labels_of(loaded) == {
        "FS path level 1": ["Assets", "Assets", "Equity"],
        "FS path level 2": ["Assets > Cash", "Assets > Cash", "Equity"],
        "FS path": ["Assets/Cash/Bank", "Assets/Cash/Till", "Equity"],
    }


def test_a_caption_with_a_greater_than_sign_is_no_path(table):
    assert list(labels_of(load("1 2", table("account,FS\n1,Loans > 1 year\n2,Cash")))) == ["FS"]


def test_levels_of_a_parent_column(table):
    text = "account,name,parent\nA,Assets,\nC,Cash,A\n10,Bank,C\n11,Lathe,A\n30,Capital,"
    loaded = load("10 11 30", table(text))
    assert labels_of(loaded) == {
        "parent level 1": ["A Assets", "A Assets", "30 Capital"],
        "parent": ["A Assets > C Cash", "A Assets", "30 Capital"],
    }
    assert not loaded.dormant


def test_a_circle_of_parents_is_refused(table):
    with pytest.raises(LabelsError, match="among its own parents"):
        load("1 2", table("account,parent\n1,2\n2,1"))


def test_level_columns_keep_namesakes_apart_and_fill_short_branches(table):
    text = "account,Level 1,Level 2\n1,Assets,Other\n2,Debts,Other\n3,Assets,Cash\n4,Equity,"
    assert labels_of(load("1 2 3 4", table(text)))["Level 2"] == [
        "Assets > Other",
        "Debts > Other",
        "Cash",
        "Equity",
    ]
