"""Moves and observations on books small enough to read."""

from coa_eval.findings import review_labeling
from coa_eval.labelings.load import UNLABELED
from coa_eval.labelings.model import Labeling
from tests.support.findings import ledger_of, studied

CHART = {
    "110": ("Bank account", "Cash"),
    "190": ("Suspense account", "Other assets"),
    "510": ("Wages", "Staff costs"),
    "511": ("Salaries", "Staff costs"),
    "512": ("Overtime pay", "Staff costs"),
    "610": ("Building insurance", "Insurance"),
    "611": ("Liability insurance", "Insurance"),
    "612": ("Loan insurance", "Insurance"),
    "710": ("Loan interest", "Finance costs"),
    "711": ("Overdraft interest", "Finance costs"),
    "712": ("Mortgage interest", "Finance costs"),
}
LABELS = {account: label for account, (_, label) in CHART.items()}


def review(labels, *more):
    """All costs are paid from the bank, so their postings do not tell them apart."""
    paid = [("2024-01-05", {a: 50 + n, "110": -50 - n}) for a in CHART if a > "5" for n in range(12)]
    ledger = ledger_of(*paid, ("2024-01-05", {"190": 5, "110": -5}), *more)
    study = studied(ledger, names={account: name for account, (name, _) in CHART.items()})
    return review_labeling(study, Labeling("X", labels))


def moved(labels):
    return {move.account: move.to_label for move in review(labels).moves}


def test_a_shared_word_moves_nothing():
    found = review(LABELS)
    assert (found.moves, found.merges, found.splits) == ([], [], [])


def test_an_account_goes_where_its_nature_is_at_home():
    assert moved(LABELS | {"710": "Insurance"}) == {"710": "Finance costs"}


def test_a_missing_label_is_no_destination():
    assert not moved(LABELS | {"710": "Insurance", "711": UNLABELED, "712": UNLABELED})


def test_an_account_that_breaks_the_rule_of_the_numbers_is_sent_back():
    groups = {account: account[:2] for account in CHART}
    assert not moved(groups)
    assert moved(groups | {"512": "61"}) == {"512": "51"}


def test_payroll_run_through_suspense_is_an_observation_and_no_move():
    found = review(LABELS, *[("2024-01-31", {"510": 900 + n, "190": -900 - n}) for n in range(12)])
    assert not found.moves
    (seen,) = [observation for observation in found.observations if observation.against_name]
    assert (seen.account, seen.balance) == ("190", 5 - sum(range(900, 912)))
    assert "used for payroll: 100% of its 12 credits" in seen.evidence
