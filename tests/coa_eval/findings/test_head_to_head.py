import functools
from decimal import Decimal

import numpy as np
import pytest

from coa_eval.findings import Locks
from coa_eval.findings.head_to_head.comparing import compare_two
from coa_eval.findings.head_to_head.pairing import pair_classes
from coa_eval.labelings.load import UNLABELED
from coa_eval.labelings.model import Labeling
from coa_eval.result.shape import ANY_LABELING
from tests.support.findings import ledger_of, studied

CHART = {
    "Cash": ["Bank current account", "Bank savings account"],
    "Payables": ["Trade payables"],
    "Revenue": ["Sales of goods", "Sales of services", "Export sales"],
    "Cost of goods": ["Purchases of goods", "Purchases of raw materials", "Purchases of packaging"],
    "Staff": ["Wages", "Salaries", "Employer social security", "Pension costs"],
    "Premises": ["Office rent", "Electricity", "Warehouse rent", "Cleaning"],
    "Admin and fees": ["Legal fees", "Audit fees", "Telephone", "Consulting fees", "Zeta"],
}
RIGHT = {account: label for label, accounts in CHART.items() for account in accounts}


@functools.cache
def ledger():
    """The accounts are their own names. Each class posts its own amounts on its own day."""
    entries = []
    for day, (label, accounts) in enumerate(list(CHART.items())[2:]):
        other = "Trade payables" if label in ("Cost of goods", "Admin and fees") else "Bank current account"
        for at, account in enumerate(accounts):
            amount = (100 + at) * 3**day * (-1 if label == "Revenue" else 1)
            entries += [
                (f"2025-{m:02}-{5 * day + 2:02}", {account: amount, other: -amount}) for m in range(1, 7)
            ]
    entries += [("2025-06-30", {account: 50, "Bank current account": -50}) for account in CHART["Payables"]]
    return ledger_of(*entries, ("2025-06-30", {"Bank savings account": 9, "Bank current account": -9}))


@functools.cache
def study():
    return studied(ledger())


def duel(first, second, of=None, **more):
    return compare_two(
        of or study(), Labeling("A", {**RIGHT, **first}), Labeling("B", {**RIGHT, **second}), **more
    )


def relabeled(labels, names):
    return {account: names.get(label, label) for account, label in labels.items()}


def favours(found):
    return {row.account: row.favours for row in found.accounts}


def test_the_right_draft_is_favoured_by_accounts_and_by_money():
    found = duel({}, {"Wages": "Premises", "Office rent": "Staff"})
    assert (found.favours, found.outcome, found.best_of_both) == ("A", "favours one", None)
    assert [(r.account, r.first_label, r.second_label, r.balance, r.favours) for r in found.accounts] == [
        ("Office rent", "Premises", "Staff", Decimal(16_200), "A"),
        ("Wages", "Staff", "Premises", Decimal(5_400), "A"),
    ]
    assert [(side.accounts, side.money) for side in found.sides] == [(2, 21_600), (0, 0), (0, 0)]
    assert found.speaks_against("B")
    assert not found.speaks_against("A")
    assert not found.speaks_against("C")


def test_each_is_right_in_part_and_the_best_of_both_mends_both_under_its_own_names():
    second = relabeled({**RIGHT, "Audit fees": "Staff"}, {"Staff": "People", "Premises": "Buildings"})
    found = duel({"Wages": "Premises"}, second)
    assert (found.favours, found.outcome) == (None, "each in part")
    assert favours(found) == {"Wages": "B", "Audit fees": "A"}
    assert (found.best_of_both.based_on, found.best_of_both.labels) == ("A", RIGHT)
    assert [change.kind for change in found.class_changes] == ["renamed", "renamed"]


def test_a_row_is_a_finding_that_mends_the_loser_and_offers_either_label():
    [row] = duel({}, relabeled({**RIGHT, "Wages": "Premises"}, {"Staff": "People"})).accounts
    assert {edit.labeling: edit.labels["Wages"] for edit in row.edits} == {"A": "Premises", "B": "People"}
    found = row.shaped(ANY_LABELING)
    assert (found.subject.labeling, found.subject.labels, found.suggested) == ("B", ["Premises"], "People")


def test_the_order_of_the_two_changes_nothing():
    one = Labeling("A", {**RIGHT, "Wages": "Premises", "Zeta": "Cost of goods"})
    other = Labeling("B", relabeled({**RIGHT, "Cleaning": "Staff"}, {"Cash": "Money"}))
    there, back = compare_two(study(), one, other), compare_two(study(), other, one)
    assert len(there.accounts) == 3
    assert [(r.id, r.favours, r.lead, r.evidence) for r in there.accounts] == [
        (r.id, r.favours, -r.lead, r.evidence) for r in back.accounts
    ]
    assert (there.favours, there.best_of_both) == (back.favours, back.best_of_both)


def test_disputed_accounts_are_no_evidence_about_each_other():
    moved = ["Wages", "Salaries", "Pension costs"]
    found = duel({}, dict.fromkeys(moved, "Premises"))
    assert favours(found) == dict.fromkeys(moved, "A")
    elsewhere = duel(
        {}, {"Wages": "Premises", "Salaries": "Admin and fees", "Pension costs": "Cost of goods"}
    )
    wages = [next(row for row in each.accounts if row.account == "Wages") for each in (found, elsewhere)]
    assert (wages[0].lead, wages[0].evidence) == (wages[1].lead, wages[1].evidence)


@pytest.mark.parametrize(
    ("second", "kinds"),
    [
        ({}, []),
        (relabeled(RIGHT, {"Staff": "Premises", "Premises": "Staff"}), ["renamed", "renamed"]),
        (relabeled(RIGHT, {"Premises": "Admin and fees"}), ["merged"]),
        (relabeled(RIGHT, {"Cost of goods": "Costs", "Staff": "Costs"}), ["merged"]),
        ({"Office rent": "Rent", "Warehouse rent": "Rent"}, ["split"]),
    ],
)
def test_whole_classes_that_change_are_no_differing_accounts(second, kinds):
    found = duel({}, second)
    assert (found.accounts, found.favours) == ([], None)
    assert [change.kind for change in found.class_changes] == kinds


def test_all_purchases_under_admin_and_fees_lose():
    found = duel(dict.fromkeys(CHART["Cost of goods"], "Admin and fees"), {})
    [change] = found.class_changes
    assert (found.favours, change.kind, change.favours) == ("B", "split", "B")
    assert set(change.misplaced) == set(CHART["Cost of goods"])
    assert found.sides[1].money == 6 * 3 * (100 + 101 + 102)


def test_a_merger_is_judged_by_the_known_accounts_and_by_most_of_the_class_that_takes_them():
    shared = dict.fromkeys(CHART["Cost of goods"][1:], "Admin and fees")
    merged = {**shared, "Purchases of goods": "Admin and fees"}
    found = duel({**shared, "Zeta": "Cost of goods"}, merged)
    assert (found.favours, found.class_changes[0].misplaced) == ("A", ["Purchases of goods"])


def test_another_scheme_is_favoured_no_more_than_the_first():
    statement = dict.fromkeys(list(CHART)[2:], "Profit and loss") | {"Cash": "Net", "Payables": "Net"}
    by_chance = dict(
        zip(RIGHT, np.random.default_rng(0).choice(list("vwxyz"), len(RIGHT)).tolist(), strict=True)
    )
    for other in (relabeled(RIGHT, statement), by_chance):
        found = duel({}, other)
        assert (found.outcome, found.favours, found.best_of_both) == ("different schemes", None, None)
        assert "B" not in favours(found).values()


def test_an_account_without_a_label_is_a_point_for_the_other():
    found = duel({"Wages": UNLABELED, "Zeta": UNLABELED}, {"Zeta": UNLABELED})
    [row] = found.accounts
    assert (row.favours, row.shaped(ANY_LABELING).suggested) == ("B", "Staff")


def test_locks_and_rejections_keep_an_account_out_of_the_best_of_both():
    drafts = {"Wages": "Premises"}, {"Audit fees": "Staff"}
    assert duel(*drafts, taken=["Best of both"]).best_of_both.name == "Best of both (2)"
    assert not duel(*drafts, of=studied(ledger(), locks=Locks(accounts=frozenset({"Wages"})))).best_of_both
    wages = next(row for row in duel(*drafts).accounts if row.account == "Wages")
    assert favours(duel(*drafts, rejected={wages.id})) == {"Audit fees": "A"}


def test_exactly_the_moved_accounts_are_disputed_whatever_the_classes_are_called():
    rng = np.random.default_rng(0)
    for _ in range(50):
        first = np.repeat(np.arange(6), 7)
        second, moved = first.copy(), rng.choice(len(first), 3, replace=False)
        second[moved] = (first[moved] + rng.integers(1, 6, 3)) % 6
        pairing = pair_classes([*map(str, first)], [*map(str, rng.permutation(6)[second])])
        assert set(np.flatnonzero(pairing.disputed)) == set(moved)
        assert pairing.one_scheme
