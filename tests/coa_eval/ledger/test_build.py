import datetime as dt
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import Problem, ReadOptions, Skipped, account_graph, build_ledger, ledger_counts
from tests.support.ledger import build, edges_of, items, numbered, reference_edges, simple

HEADER = "id date journal company currency account amount"
ROWS = [
    (1, "2025-01-31", "BQ", "North", "EUR", "rent", 100),
    (1, "2025-02-01", "BQ", "North", "EUR", "bank", -100),
    (2, "2025-02-01", "VE", "North", "€", "bank", 30),
    (2, "2025-02-01", "VE", "North", "", "sales", -30),
    (3, "2025-03-01", "VE", "South", "USD", "cash", 7),
    (3, "2025-03-01", "VE", "South", "USD", "sales", -7),
]
FIRST, SECOND, THIRD = ("rent", "bank"), ("bank", "sales"), ("cash", "sales")


@pytest.mark.parametrize(
    ("options", "edges", "reason"),
    [
        ({"date_from": dt.date(2025, 2, 1)}, {SECOND, THIRD}, "outside the dates asked for"),
        ({"date_to": dt.date(2025, 1, 31)}, {FIRST}, "outside the dates asked for"),
        ({"journals": ("ve",)}, {SECOND, THIRD}, "in another journal"),
        ({"companies": ("South",)}, {THIRD}, "of another company"),
        ({"currency": "usd"}, {THIRD}, "in another currency"),
    ],
)
def test_filters_account_for_what_they_drop(options, edges, reason):
    ledger = build(HEADER, ROWS, **options)
    assert set(edges_of(ledger)) == edges
    assert [(part.reason, part.rows) for part in ledger.checks.set_aside] == [(reason, 6 - 2 * len(edges))]
    assert ledger.checks.ties


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date_from": dt.date(2026, 1, 1)}, "runs from 2025-01-31 to 2025-03-01"),
        ({"journals": ("OD",)}, 'no journal "OD".*BQ, VE'),
        ({"currency": "CHF"}, "EUR, USD"),
        ({"journals": ("BQ",), "companies": ("South",)}, "No line passes all"),
        ({"node": "subledger"}, "--column subledger=HEADER"),
        ({"node": "segment:0"}, "--node cannot be"),
        ({"node": "segment:2"}, "no segment 2"),
    ],
)
def test_options_that_cannot_be_met(options, message):
    with pytest.raises(CoaEvalError, match=message):
        build(HEADER, ROWS, **options)


def test_currencies_share_the_graph_but_are_never_added():
    ledger = build(HEADER, ROWS)
    assert set(edges_of(ledger)) == {FIRST, SECOND, THIRD}
    assert (ledger.currency, ledger.checks.read.debit, ledger.checks.used.debit) == ("EUR", 130, 130)
    assert ledger_counts(ledger, account_graph(ledger)).money == 130
    assert [(part.currency, part.rows, part.debit) for part in ledger.checks.other_currencies] == [
        ("USD", 2, 7)
    ]


def test_a_blank_currency_on_most_lines_is_the_home_currency():
    rows = [(no, "USD" if no == 1 else "", *line) for no, *line in numbered(simple(3))]
    ledger = build("id currency account amount", rows)
    assert (ledger.currency, ledger.checks.read.debit, ledger.checks.other_currencies[0].debit) == (
        None,
        23,
        10,
    )


def test_a_conversion_is_not_called_unbalanced():
    conversion = [
        (4, "2025-03-02", "BQ", "North", *line) for line in (("USD", "cash", 11), ("EUR", "bank", -10))
    ]
    assert build(HEADER, ROWS + conversion).checks.unbalanced_entry_count == 0


def test_the_currency_of_documents_is_not_that_of_converted_amounts():
    rows = [
        (1, "USD", "customer", 90),
        (1, "EUR", "sales", -90),
        (2, "EUR", "bank", 5),
        (2, "EUR", "sales", -5),
    ]
    checks = build("id currency account amount", rows).checks
    assert (checks.read.debit, checks.other_currencies) == (95, [])


def test_files_in_different_currencies_and_scales():
    rows = numbered(simple(2))
    batch, info = items("id account amount", rows, "b", currency="KWD")
    ledger = build_ledger(
        [*items("id account amount", rows, "a", currency="EUR"), replace(batch, scale=3), info]
    )
    assert (ledger.checks.read.debit, ledger.checks.other_currencies[0].debit) == (21, Decimal("2.1"))


def test_rows_and_money_tie_by_reason():
    rows = [*numbered(simple(2)), (2, "60", 0)]
    skipped = (Skipped(reason="draft", rows=3, debit=500, credit=450),)
    checks = build_ledger(items("id account amount", rows, rows_read=8, skipped=skipped)).checks
    assert (checks.read.rows, checks.read.debit, checks.read.credit) == (8, 26, Decimal("25.50"))
    assert (checks.used.rows, checks.used.debit) == (4, 21)
    assert {part.reason: part.rows for part in checks.set_aside} == {"draft": 3, "zero amount": 1}
    assert checks.ties


def test_a_row_that_the_reader_lost_breaks_the_tie():
    checks = build_ledger(items("id account amount", numbered(simple(2)), rows_read=5)).checks
    assert not checks.ties
    assert "do not equal" in checks.warnings[0]


def test_two_postings_from_one_row_count_as_one_row():
    batch, info = items("id account amount", numbered(simple(2)), rows_read=2)
    checks = build_ledger([replace(batch, row=np.array([2, 2, 3, 3])), info]).checks
    assert (checks.used.rows, checks.ties) == (2, True)


def test_batches_may_end_anywhere():
    rows = numbered(simple(9))
    batches = [items("id account amount", rows[start : start + 3])[0] for start in range(0, 18, 3)]
    ledger = build_ledger([*batches, items("id account amount", rows)[1]])
    assert edges_of(ledger) == reference_edges(simple(9))


def test_each_posting_remembers_its_row():
    ledger = build("id account amount", [(1, "a", 1), (2, "c", 2), (1, "b", -1), (2, "d", -2)])
    assert [ledger.source_row(posting).row for posting in range(4)] == [2, 4, 3, 5]


def test_a_segment_as_the_node():
    rows = numbered([[("01-6000-10", 1), ("01-6000-20", 1), ("02-1000-10", -2)]])
    kinds = {"01-6000-10": "cost", "01-6000-20": "cost", "02-1000-10": "cash"}
    ledger = build_ledger(
        items("id account amount", rows, labelings={"kind": kinds}), ReadOptions(node="segment:2")
    )
    assert edges_of(ledger) == {("6000", "1000"): 1}
    assert ledger.labelings == {"kind": {"6000": "cost", "1000": "cash"}}


def test_the_subledger_as_the_node():
    rows = [
        (1, "", "Rent", "613", 2),
        (1, "ACME", "Suppliers", "401", -1),
        (1, "BOLT", "Suppliers", "401", -1),
    ]
    ledger = build("id subledger name account amount", rows, node="subledger")
    assert ledger.accounts == ("401/ACME", "401/BOLT", "613")
    assert ledger.general_accounts == {"401/ACME": "401", "401/BOLT": "401"}
    assert ledger.names == {"401/ACME": "Suppliers", "401/BOLT": "Suppliers", "613": "Rent"}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([(1, "a", 0), (1, "b", 0)], {}, "no edges"),
        ([(1, "a", 5), (2, "b", 5)], {}, "no edges"),
        ([(1, "a", 5), (2, "b", -5)], {"entry_key": ("id",)}, "no edges"),
        ([(1, "a", 5), (1, "", -5)], {}, "row 3: an amount has no account"),
        ([(1, "a", 9 * 10**16), (1, "b", -9 * 10**16)], {}, "too large to add"),
    ],
)
def test_ledgers_that_cannot_be_scored(rows, options, message):
    with pytest.raises(CoaEvalError, match=message):
        build("id account amount", rows, **options)


def test_fatal_problems_are_reported_together():
    problems = [Problem(file="a.csv", row=row, message="bad amount", fatal=True) for row in range(1, 14)]
    with pytest.raises(CoaEvalError, match=r"(?s)a.csv, row 1: bad amount.*row 10.*3 more"):
        build_ledger(problems)
