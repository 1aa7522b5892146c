import csv
import datetime as dt
from collections import Counter
from decimal import Decimal

import pytest

from coa_eval.ledger import ReadOptions, build_ledger, read_ledger
from coa_eval.ledger.balances import find_balances
from tests.support.ledger import build, items
from tests.support.years import EQUITY, HEADER, SHEET, amounts, books, nonzero


@pytest.mark.parametrize("year_end", ["nothing", "close", "reopen", "both", "empty"])
@pytest.mark.parametrize("opens", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_each_year_in_each_currency_equals_a_plain_count(seed, opens, year_end):
    years, month = 1 + seed % 3, (1, 4, 7, 10, 1, 9)[seed]
    rows, truth = books(
        seed, years=years, month=month, opens=opens, year_end=year_end, currencies=("EUR", "USD")
    )
    nothing_tells_the_month = year_end == "nothing" and not opens and years > 1
    ledger = build(HEADER, rows, keep_all_entries=bool(seed % 2))
    found = find_balances(ledger, month if nothing_tells_the_month else None)
    assert found.movements_only == (not opens)
    for currency, own in {"EUR": found, **found.other_currencies}.items():
        assert [year.first for year in own.years] == [dt.date(2021 + n, month, 1) for n in range(years)]
        for year in own.years:
            figures = amounts(own, year.opening), amounts(own, year.movement)
            assert figures == truth[currency, year.first.year]
        assert own.whole.closing.sum() == 0
        ends = [amounts(own, year.closing) for year in (own.whole, own.years[-1])]
        assert all(ends[0].get(account) == ends[1].get(account) for account in SHEET)
    assert list(found.other_currencies) == ["USD"]
    assert not found.notes


@pytest.mark.parametrize("year_end", ["close", "reopen", "both", "empty"])
@pytest.mark.parametrize("seed", range(3))
def test_year_end_entries_without_a_name_are_known_by_what_they_do(seed, year_end):
    rows, truth = books(seed, years=3, month=7, opens=False, year_end=year_end, named=False)
    found = find_balances(build(HEADER, rows))
    figures = [(amounts(found, year.opening), amounts(found, year.movement)) for year in found.years]
    assert figures == list(truth.values())


def test_a_monthly_entry_of_the_same_amounts_opens_nothing():
    lines = [("60", 5), ("61", 6), ("62", 7), ("10", -5), ("11", -6), ("12", -7)]
    days = ["2025-03-31", "2025-06-30", "2025-09-30", "2025-12-31"]
    rows = [(n, day, *line) for n, day in enumerate(days) for line in lines]
    found = find_balances(build("id date account amount", rows))
    assert amounts(found, found.whole.movement) == {account: 4 * size for account, size in lines}


def test_the_first_of_many_wide_entries_opens_nothing():
    lines = [(f"6{n}", 3) for n in range(21)] + [(f"1{n}", -3) for n in range(21)]
    rows = [(month, f"2025-{month:02}-03", *line) for month in range(1, 13) for line in lines]
    found = find_balances(build("id date account amount", rows, keep_all_entries=True))
    assert (found.movements_only, amounts(found, found.whole.movement)["60"]) == (True, 36)


@pytest.mark.parametrize("year_end", ["nothing", "close", "reopen", "both", "empty"])
@pytest.mark.parametrize("start", [dt.date(2022, 1, 1), dt.date(2022, 5, 17)])
def test_a_date_filter_brings_earlier_entries_forward(year_end, start):
    rows, truth = books(1, years=3, month=1, opens=True, year_end=year_end)
    end = dt.date(2022, 10, 31)
    found = find_balances(build(HEADER, rows, date_from=start, date_to=end))
    opening, moved = Counter(truth["EUR", 2022][0]), Counter()
    for _, day, text, _, account, amount in rows:
        if text == "Trade" and day.year == 2022 and day <= end:
            (opening if day < start else moved)[account] += amount
    (year,) = found.years
    assert (year.first, year.last, found.movements_only) == (start, end, False)
    assert (amounts(found, year.opening), amounts(found, year.movement)) == (nonzero(opening), nonzero(moved))


def test_a_month_overrules_the_books():
    ledger = build(HEADER, books(0, years=1, month=4, opens=True, year_end="nothing")[0])
    assert [year.name for year in find_balances(ledger).years] == ["2021/22"]
    assert [year.name for year in find_balances(ledger, 7).years] == ["2020/21", "2021/22"]


def test_an_account_that_is_opened_later_adds_to_the_others():
    rows, truth = books(2, years=2, month=1, opens=True, year_end="nothing")
    rows += [
        (-1, dt.date(2022, 6, 14), "Opening balance", "EUR", *line) for line in (("19", 70), (EQUITY, -70))
    ]
    found = find_balances(build(HEADER, rows))
    expected = Counter(truth["EUR", 2022][0])
    expected.update({"19": 70, EQUITY: -70})
    assert amounts(found, found.years[1].opening) == expected


@pytest.mark.parametrize(
    ("node", "closing"),
    [
        ("account", {"A-10": 57, "A-30": -50, "B-40": -7}),
        ("segment:1", {"A": 7, "B": -7}),
        ("subledger", {"A-10": 50, "A-10/Ann": 7, "A-30": -50, "B-40": -7}),
    ],
)
def test_stated_balances_under_each_kind_of_node(node, closing):
    stated = {"A-10": Decimal(50), "A-30": Decimal(-50)}
    read = items(
        "id subledger account amount", [(1, "Ann", "A-10", 7), (1, "", "B-40", -7)], opening_balances=stated
    )
    found = find_balances(build_ledger(read, ReadOptions(node=node)))
    assert amounts(found, found.whole.closing) == closing


def test_entries_keep_their_journal_and_user(tmp_path):
    path = tmp_path / "books.csv"
    path.write_text(
        "Entry,Journal,Entered by,Account,Amount\n"
        "1,GJ,ann,10,5\n1,GJ,ann,40,-5\n2,AP,bo,60,2\n2,AP,bo,10,-2\n"
    )
    entries = read_ledger(path).entries
    texts = [column.values.take(column.codes).to_pylist() for column in (entries.journal, entries.user)]
    assert texts == [["GJ", "AP"], ["ann", "bo"]]


def test_public_ledgers_equal_a_plain_sum(shared):
    reopening = {"ekylibre-dairy": {"E522", "E945"}, "sshchicago": {f"fy{n}-L1" for n in range(2013, 2025)}}
    paths = sorted(shared.glob("ledgers/*/lines.csv"))
    assert paths
    for path in paths:
        expected = Counter()
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if row["entry_id"] not in reopening.get(path.parent.name, ()):
                    expected[row["account"]] += Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0)
        found = find_balances(read_ledger(path))
        assert amounts(found, found.whole.closing) == nonzero(expected), path.parent.name


def stated_in(path, *labels):
    rows = (line.replace('"', "").split() for line in path.read_text("cp437").splitlines())
    return nonzero({row[2]: Decimal(row[3]) for row in rows if row and row[0] in labels and row[1] == "0"})


def test_an_sie_file_closes_as_it_states(shared):
    path = shared / "ledgers/sie-ovningsbolaget/original.se"
    found = find_balances(read_ledger(path))
    assert amounts(found, found.whole.closing) == stated_in(path, "#UB", "#RES")
    assert not found.stated_differently


def test_an_sie_file_whose_vouchers_do_not_lead_to_its_closing_balances_says_so(shared):
    path = shared / "ledgers/sie-testforetaget/original.si"
    found = find_balances(read_ledger(path))
    assert amounts(found, found.whole.opening) == stated_in(path, "#IB")
    assert found.stated_differently
    closing = amounts(found, found.whole.closing) | found.stated_differently
    assert nonzero(closing) == stated_in(path, "#UB", "#RES")
