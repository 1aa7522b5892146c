import pandas as pd
import pytest

import coa_eval
from coa_eval.errors import CoaEvalError
from coa_eval.pipeline.redesign import redesign_chart
from coa_eval.result.redesign import Redesign
from coa_eval.result.views.redesign import CHECKS, passed_checks
from tests.support.redesign import BASE, books, redesigned

NAMES = {"1010": "Savings bank", "6000": "Rent", "6010": "Office rent", "6100": "Salaries", "6110": "Wages"}
SAME = {account: account for account in BASE | NAMES}
YEARS = 24 * 700


def checked(mapping, **options):
    return redesigned(NAMES, mapping=mapping, **options)


def only(found, kind):
    (check,) = (each for each in found.checks if each.kind == kind)
    return check.severity, sorted(check.accounts), check.targets, check.money


def written(tmp_path, text, name="mapping.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def rows(mapping):
    return "old account,new account\n" + "".join(f"{old},{new}\n" for old, new in mapping.items())


def test_a_mapping_that_changes_nothing_passes():
    found = checked(SAME)
    assert (found.passed, found.checks) == (True, [])
    assert Redesign.model_validate_json(found.model_dump_json()) == found


@pytest.mark.parametrize("mapping", [{a: a for a in SAME if a != "6000"}, SAME | {"6000": None}])
def test_an_account_without_a_target_is_named_and_its_money_missed(mapping):
    found = checked(mapping)
    assert only(found, "unmapped") == ("fault", ["6000"], [], YEARS)
    assert {each.label: each.before - each.after for each in found.trial_balance}["Debits"] == YEARS
    assert sum(line.before - line.after for line in found.statements if line.label == "Class 6") == YEARS
    assert not found.agrees


def test_a_split_needs_a_rule_for_each_posting():
    found = checked(SAME | {"6000": ["6000", "6010"]})
    assert only(found, "split") == ("fault", ["6000"], ["6000", "6010"], YEARS)
    assert [check.kind for check in found.checks] == ["split"]


def test_an_account_that_is_mapped_twice_is_named_with_its_rows(tmp_path):
    found = checked(written(tmp_path, rows(SAME) + "6000,6000\n"))
    assert only(found, "mapped twice") == ("fault", ["6000"], ["6000"], YEARS)
    assert [row.row for row in found.checks[0].samples] == [7, 11]


def test_targets_are_held_against_a_new_chart_among_the_labels(tmp_path):
    lines, chart = books(NAMES)
    new = pd.DataFrame({"new account": [f"N{a}" for a in [*SAME, "9"] if a != "6000"]}).assign(Lines="All")
    mapping = written(tmp_path, rows({account: f"N{account}" for account in SAME}))
    found = redesign_chart(lines, [chart, new], mapping=mapping, plan="none", shuffles=2, jobs=1)
    assert only(found, "unknown target") == ("fault", ["6000"], ["N6000"], YEARS)
    assert only(found, "unused target") == ("warning", [], ["N9"], 0)
    assert [gain.labeling for gain in found.gains] == ["FS", "Lines"]


def test_crossings_are_named():
    assert only(checked(SAME | {"6100": "6000"}), "crosses natures") == (
        "warning",
        ["6000", "6100"],
        ["6000"],
        2 * YEARS,
    )
    found = checked(SAME | {"6000": "4000"})
    assert only(found, "crosses types")[:3] == ("fault", ["4000", "6000"], ["4000"])
    assert CHECKS["crosses labels"] not in passed_checks(found)
    assert not found.agrees


def test_accounts_that_post_very_differently_are_named():
    invoices = [(f"2024-{month:02}-15", [("6010", 700), ("2000", -700)]) for month in range(1, 13)]
    found = checked(SAME | {"6010": "6000"}, entries=invoices, amounts={"6010": 0})
    assert only(found, "posts differently") == ("warning", ["6000", "6010"], ["6000"], YEARS + 12 * 700)


def test_a_merge_across_lines_changes_the_statements():
    lines, chart = books(NAMES)
    chart.loc[chart.account == "6010", "FS"] = "Offices"
    found = redesign_chart(lines, chart, mapping=SAME | {"6010": "6000"}, plan="none", skip_gains=True)
    assert only(found, "crosses labels")[:2] == ("warning", ["6000", "6010"])
    assert {line.label for line in found.statements if not line.agrees} == {"Class 6", "Offices"}


def test_netting_is_named_with_what_cancels():
    found = checked(SAME | {"6010": "6000"}, amounts={"6010": -500})
    assert only(found, "nets balances") == ("warning", ["6000", "6010"], ["6000"], 24 * 500)


def test_two_banks_and_the_transfers_between_them():
    found = checked(SAME | {"1010": "1000"})
    assert only(found, "kept apart")[:2] == ("warning", ["1000", "1010"])
    assert only(found, "vanishing entries") == ("warning", ["1000", "1010"], ["1000"], YEARS)


def test_a_transfer_within_a_sound_merge_is_only_a_note():
    found = checked(SAME | {"6010": "6000"}, entries=[("2024-03-03", [("6000", 9), ("6010", -9)])])
    assert only(found, "vanishing entries") == ("note", ["6000", "6010"], ["6000"], 9)
    assert found.passed


def test_a_pattern_gives_way_to_an_accounts_own_row(tmp_path):
    mapping = {account: account for account in BASE} | {"1010": "1010", "6*": "6000", "6100..6199": "6100"}
    found = checked(written(tmp_path, rows(mapping)))
    assert found.mapping == {
        account: [new] for account, new in (SAME | {"6010": "6000", "6110": "6100"}).items()
    }


@pytest.mark.parametrize(("text", "cause"), [("a,b\n1,2\n", "no table"), (rows({"77": "78"}), "none of its")])
def test_a_file_that_is_no_mapping_of_these_books_is_refused(tmp_path, text, cause):
    with pytest.raises(CoaEvalError, match=cause):
        checked(written(tmp_path, text))


def test_the_replay_is_what_an_evaluation_of_the_rewritten_ledger_gives():
    lines, chart = books(NAMES)
    mapping = SAME | {"6010": "6000", "6110": "6100"}
    options = {"plan": "none", "shuffles": 3, "jobs": 1}
    found = redesign_chart(lines, chart, mapping=mapping, **options)
    today = coa_eval.evaluate(lines, chart, **options)
    again = coa_eval.evaluate(lines.assign(account=lines.account.map(mapping)), chart, **options)
    assert [(g.before, g.after) for g in found.gains] == [
        (today.labelings[0].normalized_gain, again.labelings[0].normalized_gain)
    ]
    assert {b.account: b.closing for b in again.balances} == {
        a.account: a.balance for a in found.chart if a.postings
    }
    drawn = {(s.period, line.label): line.amount for s in again.statements for line in s.lines if line.amount}
    assert drawn == {(line.period, line.label): line.after for line in found.statements}
