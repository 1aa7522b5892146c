"""Codes and labels that a spreadsheet or a typist has changed."""

import pytest

from coa_eval.labelings import ConflictingLabelsError, UnlabeledAccountsError
from tests.support.labelings import labels_of, ledger_of, load


@pytest.mark.parametrize(
    ("account", "typed"),
    [
        *(("1000", typed) for typed in ("1000.0", "1000,00", "1,000", "1.000", "1 000", "1\u00a0000")),
        *(("1000", typed) for typed in ("1,000.00", "0000001000", "1000 Cash", "1000 · Cash", "1000 - Cash")),
        *(("0100", typed) for typed in ("100", "100.0", "'0100", '="0100"')),
        ("1000", "１０００"),
        ("4000.10", "4000.1"),
        ("401DUPONT", "401dupont"),
        ("101300000", "1.013E+08"),
    ],
)
def test_a_damaged_code_matches_with_a_warning(account, typed):
    loaded = load([account, "9999"], {"FS": {typed: "a", "9999": "b"}})
    assert loaded.labelings[0].labels[account] == "a"
    assert f"{typed} as {account}" in loaded.warnings[0]
    assert not loaded.dormant


@pytest.mark.parametrize(
    ("accounts", "typed"),
    [("0100 00100", "100"), ("101300001 101300002", "1.013E+08"), ("1.0 1000", "1.000")],
)
def test_a_code_that_fits_two_accounts_matches_neither(accounts, typed):
    with pytest.raises(UnlabeledAccountsError, match="could be") as caught:
        load(f"{accounts} 9", {"FS": {typed: "a", "9": "b"}})
    assert set(caught.value.accounts) == set(accounts.split())


def test_codes_that_only_look_damaged_stay_apart():
    labels = {"0100": "a", "100": "b", "4000.1": "c", "4000.10": "d"}
    loaded = load(list(labels), {"FS": labels})
    assert loaded.labelings[0].labels == labels
    assert not loaded.warnings
    assert load("0100 4000.10", {"FS": labels}).dormant == ("100", "4000.1")


def test_two_codes_that_became_one_are_two_labels(table):
    with pytest.raises(ConflictingLabelsError, match=r"4000\.1:"):
        load("4000.1 4000.10", table("account,FS\n4000.1,a\n4000.1,b"))


def test_accounts_match_by_name_when_one_side_has_no_numbers(table):
    by_name = load(["Petty cash", "Rent"], table("number,name,FS\n1000,Petty cash,a\n6000,Rent,b"))
    ledger = ledger_of("1000 6000", account_names={"1000": "Petty cash", "6000": "Rent"})
    by_number = load(ledger, table("account,FS\nPetty cash,a\nRent,b"))
    assert labels_of(by_name) == labels_of(by_number) == {"FS": ["a", "b"]}


def test_labels_that_differ_by_case_or_spaces_are_one():
    labels = {
        "1": "fixed assets",
        "2": "Fixed assets",
        "3": "Fixed  assets",
        "4": "Fixed assets",
        "5": "Cash",
    }
    loaded = load(list(labels), {"FS": labels})
    assert labels_of(loaded) == {"FS": ["Fixed assets"] * 4 + ["Cash"]}
    assert "differ only by case, spaces" in loaded.warnings[0]


@pytest.mark.parametrize(
    ("label", "typed"), [("Cash", "CASH"), ("Cash", "Cash."), ("Cash", "Ｃａｓｈ"), ("10", "10.0")]
)
def test_the_plainer_of_two_spellings_is_kept(label, typed):
    assert labels_of(load("1 2", {"FS": {"1": typed, "2": label}})) == {"FS": [label, label]}


def test_labels_that_look_like_numbers_or_gaps_are_kept(table):
    loaded = load("1 2 3 4", table("account,FS\n1,01\n2,1\n3,NA\n4,None"))
    assert labels_of(loaded) == {"FS": ["01", "1", "NA", "None"]}
