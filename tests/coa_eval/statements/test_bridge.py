from coa_eval.statements.bridge import bridge
from tests.support.statements import one_year

SHEETS = one_year(wages=500, social_costs=200, rent=300, utilities=40, insurance=30, repairs=20)
BEFORE = {"wages": "Staff", "social_costs": "Staff", "rent": "Premises", "utilities": "Premises"}
BEFORE |= {"repairs": "Premises", "insurance": "Admin"}


def changes(**labels):
    transfers = bridge(SHEETS, BEFORE, BEFORE | labels).transfers
    return [(t.kind, t.source, t.target, *t.amounts) for t in transfers if t.kind != "kept"]


def test_a_new_name_moves_nothing():
    assert changes(wages="Payroll", social_costs="Payroll") == [("renamed", "Staff", "Payroll", 700)]


def test_a_move_is_told_from_the_renaming_around_it():
    assert changes(rent="Site", utilities="Site", repairs="Admin") == [
        ("renamed", "Premises", "Site", 340),
        ("moved", "Premises", "Admin", 20),
    ]


def test_a_line_that_lives_on_is_split_and_not_renamed():
    assert changes(rent="Site", utilities="Site") == [("split", "Premises", "Site", 340)]


def test_one_large_account_does_not_make_a_renaming():
    assert {kind for kind, *_ in changes(rent="Rent", utilities="Energy", repairs="Upkeep")} == {"split"}


def test_a_whole_line_that_joins_another_is_merged():
    assert changes(insurance="Premises") == [("merged", "Admin", "Premises", 30)]
