"""Choosing labelings, gaps in them, the ledger's own, and basic types."""

import pytest

from coa_eval.labelings import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from tests.support.labelings import labels_of, ledger_of, load

PATCHY = {"FS": {"1": "a", "2": "b"}, "EB": {"1": "x", "2": "x", "3": "y"}}
NUMBERS = [f"{group}{n}" for group in (100, 101, 110, 111, 400, 401, 410, 411) for n in (1, 2)]


def test_an_unlabeled_account_is_named_with_the_way_out():
    with pytest.raises(UnlabeledAccountsError, match=r'(?s)"FS" \(1\): 3\..*--unlabeled exclude'):
        load("1 2 3", PATCHY)


def test_exclude_drops_the_account_from_every_labeling():
    loaded = load("1 2 3", PATCHY, unlabeled="exclude")
    assert labels_of(loaded) == {"FS": ["a", "b"], "EB": ["x", "x"]}
    assert loaded.excluded == {"3"}
    assert "left out of every labeling (1): 3" in loaded.warnings[0]


def test_own_label_keeps_the_account():
    loaded = load("1 2 3", PATCHY, unlabeled="own-label")
    assert labels_of(loaded)["FS"] == ["a", "b", "(unlabeled)"]
    assert not loaded.excluded


def test_two_labels_are_an_error_whatever_the_policy(table):
    with pytest.raises(ConflictingLabelsError, match=r'1: "a" \(row 2\) and "c" \(row 4\)'):
        load("1 2", table("account,FS\n1,a\n2,b\n1,c"), unlabeled="exclude")


def test_only_the_chosen_labelings_must_be_sound(table):
    loaded = load("1 2", table("account,FS,EB,Tax\n1,a,x,t\n2,,y,t\n1,c,x,t"), select=["eb"])
    assert labels_of(loaded) == {"EB": ["x", "y"]}
    assert [labeling.name for labeling in loaded.unselected] == ["Tax"]


@pytest.mark.parametrize(
    ("options", "message"), [({"select": ["IFRS"]}, '"FS", "EB"'), ({"unlabeled": "skip"}, "own-label")]
)
def test_a_wrong_option_lists_the_choices(options, message):
    with pytest.raises(LabelsError, match=message):
        load("1 2", PATCHY, **options)


def test_dormant_accounts_come_from_the_labels_and_the_ledger(table):
    ledger = ledger_of("1 2", account_names={"1": "Bank", "8": "Old loan"})
    loaded = load(ledger, table("account,name,FS\n1,Cash,a\n2,Sales,b\n9,Telex,c"))
    assert loaded.dormant == ("8", "9")
    assert loaded.names == {"1": "Bank", "2": "Sales", "8": "Old loan", "9": "Telex"}


def test_without_labels_the_ledger_brings_its_own_and_useless_ones_go():
    carried = {
        "type": {a: "asset" if a < "4" else "income" for a in NUMBERS},  # the same as the first digit
        "constant": dict.fromkeys(NUMBERS, "GL"),
        "unique": {a: a for a in NUMBERS},
        "patchy": {"1001": "a", "1002": "b"},
        "SRU": {a: a[-1] for a in NUMBERS[1:]},
    }
    loaded = load(ledger_of(NUMBERS, labelings=carried))
    assert list(labels_of(loaded)) == ["type", "SRU", "first 2 digits", "first 3 digits"]
    assert labels_of(loaded)["SRU"][:2] == ["(unlabeled)", "2"]


@pytest.mark.parametrize("lead", ["", "000000", "01-", "GL"])
def test_prefixes_skip_what_every_code_shares(lead):
    assert set(labels_of(load([lead + a for a in NUMBERS]))["first digit"]) == {f"{lead}1", f"{lead}4"}


def test_longer_personal_accounts_are_not_in_the_classes():
    labels = load([*NUMBERS, "10010", "10011"]).labelings[0].labels
    assert (labels["1001"], labels["10010"]) == ("1", "1xxxx")


def test_account_paths_give_levels_and_basic_types():
    accounts = [f"{top}:{middle}:{n}" for top in ("Assets", "Expenses") for middle in "AB" for n in "xy"]
    loaded = load(accounts)
    assert list(labels_of(loaded)) == ["path level 1", "path level 2"]
    assert loaded.basic_types["Expenses:A:x"] == "expense"


def test_an_own_labeling_can_stand_beside_a_table():
    loaded = load(NUMBERS, {"FS": {"*": "a"}}, select=["FS", "first digit"])
    assert list(labels_of(loaded)) == ["FS", "first digit"]


def test_a_ledger_with_nothing_to_offer_points_to_the_template():
    with pytest.raises(LabelsError, match="coa-eval template"):
        load("Bank Rent Sales")


def test_basic_types_come_from_type_columns_alone(table):
    def types(header, values):
        rows = "".join(f"\n{1000 * n},x,{value}" for n, value in enumerate(values.split(), 1))
        return list(load("1000 2000 3000", table(f"account,FS,{header}{rows}")).basic_types.values())

    assert (
        types("Kontoart", "Aktiva Ertrag Aufwand") == types("ktyp", "T I K") == ["asset", "income", "expense"]
    )
    assert types("basic type", "asset ? equity") == ["asset", "equity"]
    assert types("caption", "Cash Sales Costs") == types("class", "1 2 3") == types("type", "B P P") == []
