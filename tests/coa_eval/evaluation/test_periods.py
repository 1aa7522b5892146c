import pytest

from coa_eval.evaluation.explain.drift import measure_drift
from coa_eval.evaluation.explain.periods import Calendar, fiscal_periods
from coa_eval.evaluation.explain.slices import reversals, robustness_parts, score_parts
from coa_eval.evaluation.scorer import Scorer
from coa_eval.labelings import Labeling
from coa_eval.result.scores import Slice
from tests.support.evaluation import InThisThread, books_from, books_of, company


@pytest.mark.parametrize(
    ("dates", "calendar", "names"),
    [
        (["2023-01-05", "2023-12-31", "2024-12-01"], Calendar(), {"2023": 2, "2024": 1}),
        (["2024-01-05", "2024-03-31", "2024-12-01"], Calendar(), {"2024 Q1": 2, "2024 Q4": 1}),
        (["2024-01-05", "2024-03-31"], Calendar(), {"2024-01": 1, "2024-03": 1}),
        (["2024-03-31", "2024-04-01", "2025-03-31"], Calendar("year", 4), {"2023/24": 1, "2024/25": 2}),
        (["2024-03-31", "2024-04-01"], Calendar("quarter", 4), {"2023/24 Q4": 1, "2024/25 Q1": 1}),
        (["2024-03-31", "2024-04-01"], Calendar("month", 4), {"2024-03": 1, "2024-04": 1}),
        (
            ["1999-01-01"] + ["2024-01-05", "2024-02-05"] * 100,
            Calendar(),
            {"1999-01": 1, "2024-01": 100, "2024-02": 100},
        ),
    ],
)
def test_periods_follow_the_span_of_the_dates_and_the_fiscal_year(dates, calendar, names):
    books = books_from((date, ["6000"], ["1000"]) for date in dates)
    assert {period.name: period.entries.sum() for period in fiscal_periods(books, calendar)} == names


def first_digit(books):
    return Labeling("digit", {account: account[0] for account in books.ledger.accounts})


def test_each_robustness_line_says_what_it_covers():
    books = books_from(
        [("2024-01-10", ["6000"], ["1000"])] * 30
        + [("2024-02-10", ["6100", "6200"], ["1000"])] * 25
        + [("2024-03-10", ["6100", "6300"], ["2000", "2100"])] * 5
    )
    parts = robustness_parts(books, Calendar())
    lines = score_parts(books, parts, [first_digit(books)], Scorer(InThisThread()), "")
    assert [(line.name, line.entries, line.accounts, line.money, line.money_share) for line in lines] == [
        ("2024-01", 30, 2, 300, 0.3),
        ("2024-02", 25, 3, 500, 0.5),
        ("2024-03", 5, 4, 200, 0.2),
        ("Entries with one debit or one credit", 55, 4, 800, 0.8),
        ("Opening and closing entries kept", 0, 0, 0, 0),
    ]
    assert [line.gains["digit"] is None for line in lines] == [False, False, True, False, True]
    assert (lines[2].note, lines[4].note) == ("Too few entries to score.", "None was found.")


def test_only_a_clear_change_of_leader_is_warned_of():
    def line(name, fs, leader):
        cover = {"entries": 1, "accounts": 1, "account_share": 1, "money": 1, "money_share": 1}
        return Slice(name=name, gains={"EB": fs and 0.2, "FS": fs}, leader=leader, **cover)

    steady = [line("2021", 0.1, "EB"), line("2022", 0.205, "FS"), line("2023", None, None)]
    assert reversals(steady, "EB") == []
    [warning] = reversals([*steady, line("2024", 0.3, "FS")], "EB")
    assert warning.endswith("goes to FS on “2024”.")


def test_drift_scores_equal_samples_and_names_the_account_that_changed_partner():
    def year(number, repeats, payer):
        steady = [(f"{number}-06-01", [f"6{cost}00"], ["2000"]) for cost in range(1, 6)]
        return [*steady, (f"{number}-07-01", ["6900"], [payer])] * repeats

    books = books_from(
        year(2022, 15, "2000") + year(2023, 40, "2000") + year(2024, 20, "1000") + year(2025, 1, "1000")
    )
    drift = measure_drift(books, Calendar(), [first_digit(books)], {"1000": "Bank"}, Scorer(InThisThread()))
    assert [(period.name, period.entries) for period in drift.periods] == [
        ("2022", 90),
        ("2023", 90),
        ("2024", 90),
    ]
    assert "too few entries: 2025" in drift.text
    [changed] = drift.changed_accounts
    assert (changed.account, changed.change) == ("6900", 1)
    assert "debits against 1000 Bank went from 0% to 100%" in changed.evidence


def test_a_company_that_does_not_change_has_no_changed_accounts():
    books = books_of(company(60, 3000, 2).ledger())
    drift = measure_drift(books, Calendar(), [first_digit(books)], {}, Scorer(InThisThread()))
    assert len(drift.periods) == 2
    assert drift.changed_accounts == []


def test_drift_in_one_period_says_what_it_needs():
    books = books_from([("2024-01-10", ["6000"], ["1000"])] * 80)
    drift = measure_drift(books, Calendar(), [first_digit(books)], {}, Scorer(InThisThread()))
    assert drift.periods == []
    assert "needs two periods" in drift.text
    assert [mention.option for mention in drift.note.mentions] == ["period"]
