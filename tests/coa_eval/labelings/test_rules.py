"""Exact accounts, ranges, prefixes and wildcards."""

import fnmatch
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coa_eval.labelings import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from coa_eval.labelings.rules import Range, RuleIndex
from tests.support.labelings import labels_of, ledger_of, load


def test_the_most_specific_rule_wins_in_any_order():
    rules = {"*": "any", "4*": "prefix", "4100-4299": "range", "41?0": "wildcard", "4110": "exact"}
    for ordered in (rules, dict(reversed(rules.items()))):
        loaded = load("1000 4000 4110 4120 4121", {"FS": ordered})
        assert labels_of(loaded) == {"FS": ["any", "prefix", "exact", "wildcard", "range"]}
        assert not loaded.warnings
        assert not loaded.dormant


@pytest.mark.parametrize(
    "rule",
    [
        *("4000-4999", "4000 - 4999", "4000–4999", "4000..4999", "4000 ... 4999", "4000:4999"),
        *("4000 to 4999", "4000 bis 4999", "4*", "4???", "4xxx", "4XXX", "4%", "40*-49*", "40*..49*"),
    ],
)
def test_spellings_of_a_rule(rule):
    assert labels_of(load("3999 4000 4999 5000", {"FS": {"*": "out", rule: "in"}})) == {
        "FS": ["out", "in", "in", "out"]
    }


@pytest.mark.parametrize(
    ("accounts", "rule", "inside"),
    [
        ("0420 1000 10010", "1000-1999", ["1000"]),
        ("0420 1000 10010", "1xxx", ["1000"]),
        ("0420 1000 4200", "400-499", ["0420"]),
        ("0420 1000 4200", "4*", ["4200"]),
        ("0000100000 0000400000", "4*", ["0000400000"]),
        ("0000100000 0000400000", "400000-499999", ["0000400000"]),
        ("4000.10 4999-A 5000.1", "4000..4999", ["4000.10", "4999-A"]),
        ("1.1.2 1.1.10 1.2.1", "1.1.1..1.1.99", ["1.1.10", "1.1.2"]),
        ("A100 A250 B150", "A100-A199", ["A100"]),
        ("401 60100 658 7010000", "60*-65*", ["60100", "658"]),
        ("01-4000 02-4000 02-5000", "*-4000", ["01-4000", "02-4000"]),
        ("Assets:Bank Expenses:Rent", "expenses:*", ["Expenses:Rent"]),
        ("411000 512000", "4xxx", ["411000"]),
    ],
)
def test_what_a_rule_covers(accounts, rule, inside):
    labels = load(accounts, {"FS": {"*": "out", rule: "in"}}).labelings[0].labels
    assert [account for account, label in labels.items() if label == "in"] == inside


def test_a_tie_is_an_error_that_names_both_rows(table):
    with pytest.raises(
        ConflictingLabelsError, match=r'4100: "a" \(row 2, 4\*\) and "b" \(row 3, 4000-4999\)'
    ):
        load("4100 5000", table("account,FS\n4*,a\n4000-4999,b\n5000,c"))


def test_a_tie_is_harmless_when_the_rows_agree_or_a_narrower_one_decides():
    rules = {"4*": "a", "4000-4999": "b", "4100": "c", "5*": "d", "5000-5999": "d"}
    assert labels_of(load("4100 5000", {"FS": rules})) == {"FS": ["c", "d"]}


def test_an_empty_cell_leaves_the_say_to_a_broader_row(table):
    loaded = load("4000 4100", table("account,FS,EB\n4*,a,x\n4100,,y"))
    assert labels_of(loaded) == {"FS": ["a", "a"], "EB": ["x", "y"]}


def test_a_segmented_code_is_not_a_range():
    loaded = load("1000-2000 1500-1000", {"FS": {"1000-2000": "a", "1000-3000": "b"}}, unlabeled="exclude")
    assert loaded.excluded == {"1500-1000"}
    assert loaded.dormant == ("1000-3000",)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,FS\n1000,1999,a\n2000.0,2999.0,b",
        "Konto von;Konto bis;FS\n1000;1999;a\n2100;;b",
        "from;to;FS\n1.000;1.999;a\n2 000;2 999,00;b",
        "from,to,FS\n1.0E+03,1.999E+03,a\n2E+03,2999,b",
        "account,from,to,FS\n1100,,,a\n,2000,2999,b",
        "account,from,to,FS\n1*,,,a\n,2000,2999,b",
        "account,prefix,FS\n1100,,a\n,2,b",
        "account,start,end,FS\n1100,2020-01-01,2030-01-01,a\n2100,2020-01-01,,b",
        "prefix,FS\n1,a\n21,b",
        "range,description,FS\n1000-1999,Assets,a\n2000-2999,Debts,b",
    ],
)
def test_columns_of_bounds_and_prefixes(table, text):
    loaded = load("1100 2100", table(text))
    assert labels_of(loaded) == {"FS": ["a", "b"]}
    assert not loaded.warnings


@pytest.mark.parametrize("rules", [{"4": "a", "60": "b"}, {"40-49": "a", "600-699": "b"}])
def test_short_codes_are_prefixes_with_a_warning(rules):
    loaded = load("411000 601000", {"FS": rules})
    assert labels_of(loaded) == {"FS": ["a", "b"]}
    assert len(loaded.warnings) == 1


def test_a_dormant_code_that_lost_its_zero_is_not_a_prefix():
    with pytest.raises(UnlabeledAccountsError, match="1200"):
        load("0100 1200", {"FS": {"100": "a", "120": "b"}})


def test_a_backward_range_is_refused(table):
    with pytest.raises(LabelsError, match=r"row 2: the range from 4999 to 4000 runs backwards"):
        load("4000 5000", table("account,FS\n4999-4000,a"))


codes = st.lists(st.text("123", min_size=1, max_size=5), min_size=1)


@given(codes, st.text("123*?", min_size=1, max_size=6))
def test_patterns_agree_with_fnmatch(accounts, pattern):
    assert set(RuleIndex(accounts).matching(pattern)) == set(fnmatch.filter(accounts, pattern))


@given(codes, st.integers(0, 4000), st.integers(0, 4000))
def test_ranges_agree_with_comparing_numbers(accounts, low, more):
    inside = RuleIndex(accounts).within(Range(str(low), str(low + more)))
    assert inside == {account: more + 1 for account in accounts if low <= int(account) <= low + more}


def test_a_sub_ledger_follows_its_account_unless_a_row_singles_it_out():
    general = {"401/ACME": "401", "401/BETA": "401", "411/ZED": "411"}
    ledger = replace(ledger_of([*general, "512"]), general_accounts=general)
    loaded = load(ledger, {"FS": {"4*": "others", "401": "suppliers", "401/B*": "group", "512": "bank"}})
    assert labels_of(loaded) == {"FS": ["suppliers", "group", "others", "bank"]}
    assert not loaded.dormant
