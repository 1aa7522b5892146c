import re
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
    found = review({account: "Card expenses"}, names={})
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
    share = re.search(r"(\d+)% are debits against accounts in “Payroll liabilities”", move.evidence)[1]
    assert int(share) == round(100 * own.description.eq("Payroll").mean())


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


def test_a_merge_names_a_pair_from_its_two_labels():
    wages = of_role("Wages")
    (merge,) = review(dict.fromkeys(wages[::2], "Staff")).merges
    total, first, second = re.search(
        r"of the (\d+) accounts .*?: (\d+) .* like (\d+) ", merge.evidence
    ).groups()
    assert int(total) == len(wages[wages.index(first) % 2 :: 2])
    assert (wages.index(first) + wages.index(second)) % 2 == 1


def costs(**kinds):
    """Books in which each account is debited 30 times against its counter-account."""
    pairs = [(account, other) for other, accounts in kinds.items() for account in accounts]
    return ledger_of(*[("2024-01-05", {a: 50 + n, b: -50 - n}) for a, b in pairs for n in range(30)])


def test_a_label_that_is_a_usual_home_for_a_kind_keeps_such_an_account():
    trips, pay = [f"trip{n}" for n in range(30)], [f"pay{n}" for n in range(30)]
    study = studied(costs(card=trips, due=pay))
    labels = dict.fromkeys(trips, "Selling") | dict.fromkeys(pay, "Making") | {"card": "card", "due": "due"}
    for count, expected in ((1, {"trip0": "Selling"}), (6, {})):
        given = labels | dict.fromkeys(trips[:count], "Making")
        assert moved(review_labeling(study, Labeling("X", given))) == expected


def test_the_evidence_says_when_an_account_is_nearly_all_of_its_label():
    entries = [("2024-01-05", {a: 50 + n, "card": -50 - n}) for a in "abc" for n in range(38)]
    study = studied(ledger_of(*entries, *[("2024-01-05", {a: 9, "due": -9}) for a in "de"]), names={})
    labels = {"a": "Goods", "d": "Goods", "e": "Goods", "b": "Other", "c": "Other", "card": "1", "due": "2"}
    (move,) = review_labeling(study, Labeling("X", labels)).moves
    assert "It has 38 of the 40 postings of “Goods”" in move.evidence


def test_where_counter_accounts_do_not_tell_the_evidence_names_what_does():
    days = dict.fromkeys("abcd", ("2024-01-10", 40)) | dict.fromkeys("efg", ("2024-01-20", 90_000))
    entries = [(day, {a: size, "bank": -size}) for a, (day, size) in days.items() for _ in range(30)]
    names = {"a": "Trips s/rail for staff", "b": "Rail for sales"}
    labels = dict.fromkeys("bcd", "Travel") | dict.fromkeys("aefg", "Rent") | {"bank": "Cash"}
    move = review_labeling(studied(ledger_of(*entries), names=names), Labeling("X", labels)).moves[0]
    assert (move.account, move.to_label) == ("a", "Travel")
    assert "in its name, amounts and timing within the month." in move.evidence
    assert "the word “rail”" in move.evidence


def test_two_classes_under_one_label_are_a_split():
    joined = dict.fromkeys(of_role("Card expenses"), "Wages")
    (split,) = review(joined).splits
    assert split.groups == [sorted(of_role("Wages")), sorted(joined)]
    assert not review(joined, locks=Locks(labels=frozenset({"Wages"}))).splits
    (split,) = review(joined, locks=Locks(accounts=frozenset(list(joined)[:1]))).splits
    assert split.groups[0] == sorted(joined)


def test_locks_stop_moves_out_and_in():
    account = of_role("Wages")[0]
    wrong = {account: "Card expenses"}
    assert not review(wrong, locks=Locks(accounts=frozenset({account}))).moves
    assert not review(wrong, locks=Locks(labels=frozenset({"Card expenses"}))).moves
    assert "Wages" not in moved(review(wrong, locks=Locks(labels=frozenset({"Wages"})))).values()


def gist(found, rename=str):
    return (
        [(m.account, m.to_label and rename(m.to_label), m.strength, m.money) for m in found.moves],
        [[rename(label) for label in merge.labels] for merge in found.merges],
        [split.groups for split in found.splits],
    )


def test_findings_do_not_depend_on_row_order_or_label_names():
    lines, captions = company().lines, company().labelings["FS"]
    first = review(captions, studied(read_ledger(lines)))
    assert all(gist(first))
    order = np.random.default_rng(0).permutation(lines.entry_id.unique())
    shuffled = review(
        captions, studied(read_ledger(lines[::-1].set_index("entry_id").loc[order].reset_index()))
    )
    assert gist(shuffled) == gist(first)
    assert [(m.id, m.evidence) for m in shuffled.moves] == [(m.id, m.evidence) for m in first.moves]
    renamed = review({a: label[::-1] for a, label in captions.items()}, studied(read_ledger(lines)))
    assert gist(renamed, lambda label: label[::-1]) == gist(first)


def test_account_numbers_are_no_evidence_even_in_names():
    captions = company().labelings["FS"]
    numbered = {account: f"{account} {name}" for account, name in company().names.items()}
    assert gist(review(captions, names=numbered)) == gist(review(captions))


def test_a_large_chart_is_worked_in_blocks_to_the_same_result(monkeypatch):
    captions = company().labelings["FS"]
    whole = review(captions)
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
