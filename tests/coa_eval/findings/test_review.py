from decimal import Decimal

import numpy as np
import pytest

from coa_eval.findings import Locks, review_labeling
from coa_eval.findings.study import likeness
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import read_ledger
from tests.support.findings import company, ledger_of, of_role, studied


def review(changes=None, study=None, **known):
    return review_labeling(study or studied(**known), Labeling("X", {**company().roles, **(changes or {})}))


def moved(found):
    return {move.account: move.to_label for move in found.moves}


def test_clean_labels_give_nothing_to_do():
    found = review()
    assert (found.moves, found.merges, found.splits, found.flagged.accounts) == ([], [], [], 0)


def test_a_misfiled_account_is_sent_home_with_its_evidence():
    account = of_role("Wages")[0]
    found = review({account: "Card expenses"})
    (move,) = found.moves
    assert (move.account, move.from_label, move.to_label) == (account, "Card expenses", "Wages")

    lines = company().lines
    scored = lines[~lines.journal.isin(["OPENING", "CLOSING"])]
    own = scored[scored.account == account]
    assert move.postings == len(own)
    assert move.money == Decimal(f"{own.debit.sum() + own.credit.sum():.2f}")
    assert [sample.row - 2 for sample in move.samples] == list((own.debit + own.credit).nlargest(3).index)
    assert found.flagged.posting_share == pytest.approx(len(own) / len(scored))
    assert found.flagged.money_share == pytest.approx(float(move.money) / (2 * scored.debit.sum()))
    assert move.evidence.startswith("Its name points to wages and salaries, like ")
    every = lines[(lines.account == account) & (lines.journal != "CLOSING")]
    assert move.balance == Decimal(f"{every.debit.sum() - every.credit.sum():.2f}")


@pytest.mark.parametrize("role", ["Bank", "Payables", "Receivables", "Input tax"])
@pytest.mark.parametrize("label", ["Finance costs", "Purchased services"])
def test_a_busy_account_is_a_move_and_not_a_merge(role, label):
    account = of_role(role)[0]
    found = review({account: label}, basic_types={})
    assert moved(found)[account] == role
    assert not any(label in merge.labels for merge in found.merges)


def test_no_move_crosses_basic_types():
    account = of_role("Wages")[0]
    types = {**company().basic_types, account: "asset"}
    assert moved(review({account: "Inventory"}, basic_types={})) == {account: "Wages"}
    target = moved(review({account: "Inventory"}, basic_types=types)).get(account)
    assert target is None or types[of_role(target)[0]] == "asset"


def test_an_account_among_another_type_is_flagged_though_it_behaves():
    account = of_role("Wages")[0]
    (move,) = review(basic_types={**company().basic_types, account: "income"}).moves
    assert (move.account, move.to_label) == (account, None)
    assert "an income account among the expense accounts" in move.evidence


def test_random_labels_never_get_a_target_of_another_type():
    types, rng = company().basic_types, np.random.default_rng(0)
    labels = {account: f"{types[account]} {rng.integers(3)}" for account in company().roles}
    found = review(labels)
    assert found.moves
    assert all(move.to_label.split()[0] == types[move.account] for move in found.moves)
    assert all(len({label.split()[0] for label in merge.labels}) == 1 for merge in found.merges)
    assert [m.strength for m in found.moves] == sorted((m.strength for m in found.moves), reverse=True)


def test_a_class_cut_in_two_is_a_merge_unless_types_or_locks_forbid_it():
    half = of_role("Wages")[::2]
    cut = dict.fromkeys(half, "Staff")
    assert [set(merge.labels) for merge in review(cut).merges] == [{"Wages", "Staff"}]
    assert not review(cut, basic_types={**company().basic_types, **dict.fromkeys(half, "asset")}).merges
    assert not review(cut, locks=Locks(labels=frozenset({"Staff"}))).merges
    assert not review(cut, locks=Locks(accounts=frozenset(half[:1]))).merges


def test_a_merge_says_what_both_labels_hold():
    (merge,) = review(dict.fromkeys(of_role("Wages")[::2], "Staff")).merges
    assert "both hold staff costs" in merge.evidence


def test_labels_that_differ_by_function_are_never_merged():
    wages = of_role("Wages")
    assert not review(dict.fromkeys(wages, "Selling") | dict.fromkeys(wages[::2], "Administration")).merges


def test_two_classes_under_one_label_are_a_split():
    joined = dict.fromkeys(of_role("Card expenses"), "Wages")
    (split,) = review(joined).splits
    assert split.groups == [sorted(of_role("Wages")), sorted(joined)]
    assert split.part_names[0] == "staff costs"
    assert split.part_names[1].startswith("travel and vehicles")
    assert not review(joined, locks=Locks(labels=frozenset({"Wages"}))).splits
    (split,) = review(joined, locks=Locks(accounts=frozenset(list(joined)[:1]))).splits
    assert split.groups[0] == sorted(joined)


def test_locks_stop_moves_out_and_in():
    account = of_role("Wages")[0]
    wrong = {account: "Card expenses"}
    assert not review(wrong, locks=Locks(accounts=frozenset({account}))).moves
    assert not review(wrong, locks=Locks(labels=frozenset({"Card expenses"}))).moves
    assert "Wages" not in moved(review(wrong, locks=Locks(labels=frozenset({"Wages"})))).values()


def gist(found):
    return (
        [(m.account, m.to_label, m.strength, m.money) for m in found.moves],
        [merge.labels for merge in found.merges],
        [split.groups for split in found.splits],
    )


def test_findings_do_not_depend_on_row_order():
    lines, names = company().lines, company().names
    wrong = company().labelings["EB"] | {of_role("Wages")[0]: "Financial expenses"}
    first = review(wrong, studied(read_ledger(lines), names=names))
    assert first.moves
    assert first.splits
    order = np.random.default_rng(0).permutation(lines.entry_id.unique())
    mixed = read_ledger(lines[::-1].set_index("entry_id").loc[order].reset_index())
    shuffled = review(wrong, studied(mixed, names=names))
    assert gist(shuffled) == gist(first)
    assert [(m.id, m.evidence) for m in shuffled.moves] == [(m.id, m.evidence) for m in first.moves]


def test_a_large_chart_is_worked_in_blocks_to_the_same_result(monkeypatch):
    captions = company().labelings["FS"] | {of_role("Wages")[0]: "Finance costs"}
    whole = review(captions)
    assert whole.moves
    monkeypatch.setattr(likeness, "_CELLS_AT_ONCE", 5000)
    assert review(captions) == whole


@pytest.mark.parametrize("labels", [{"A": "x", "B": "x"}, {"A": "x", "B": "y"}])
def test_the_smallest_books(labels):
    found = review_labeling(studied(ledger_of(("2024-01-01", {"A": 5, "B": -5}))), Labeling("X", labels))
    assert (found.moves, found.merges, found.splits) == ([], [], [])


def test_books_without_dates():
    account = of_role("Wages")[0]
    study = studied(read_ledger(company().lines.drop(columns="date")))
    strongest = review({account: "Sales"}, study).moves[0]
    assert (strongest.account, strongest.to_label) == (account, "Wages")
