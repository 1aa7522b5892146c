"""The signs and the first day's entries, held against what the accounts are."""

import datetime as dt
import random

import pytest

from tests.support.ledger import edges_of, reference_edges
from tests.support.tables import as_csv, read_text

CHARTS = [
    ("Bank account", "Trade receivables", "Share capital", "Bank loan", "Sales", "Rent", "Retained earnings"),
    (
        "Banque",
        "Clients",
        "Capital social",
        "Emprunts bancaires",
        "Ventes de marchandises",
        "Loyers",
        "Report à nouveau",
    ),
    (
        "Bank",
        "Forderungen aus Lieferungen und Leistungen",
        "Gezeichnetes Kapital",
        "Bankdarlehen",
        "Umsatzerlöse",
        "Miete",
        "Gewinnvortrag",
    ),
]
BANK, DEBTORS, CAPITAL, LOAN, SALES, RENT, RETAINED = CHARTS[0]
OPENING = [(BANK, 700), (DEBTORS, 300), (CAPITAL, -600), (LOAN, -400)]


def trade(chance, chart=CHARTS[0], year=2025):
    bank, debtors, _, _, sales, rent, _ = chart
    pairs = [(debtors, sales), (rent, bank), (bank, debtors)] * 4
    amounts = [chance.randint(1, 999) for _ in pairs]
    return [
        (f"{year}-{month:02}-15", [(debit, amount), (credit, -amount)])
        for month, (debit, credit), amount in zip(range(1, 13), pairs, amounts, strict=True)
    ]


def read(folder, dated, sign=1, journal="Qxv", **options):
    rows = [[n, day, journal, a, sign * x] for n, (day, lines) in enumerate(dated, 1) for a, x in lines]
    text = as_csv([["Entry", "Date", "Journal", "Account", "Amount"], *rows])
    return read_text(folder, text, keep_all_entries=False, **options)


def graph(dated):
    return reference_edges(lines for _, lines in dated)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("sign", [1, -1])
def test_income_stands_on_the_credit_side_whatever_the_sign(tmp_path, seed, sign):
    dated = trade(random.Random(seed), CHARTS[seed % 3])
    ledger = read(tmp_path, dated, sign)
    assert edges_of(ledger) == graph(dated)
    assert ["--positive debit" in warning for warning in ledger.checks.warnings] == [True] * (sign < 0)


def test_the_user_has_the_last_word_on_the_sign(tmp_path):
    dated = trade(random.Random(0))
    turned = {(credit, debit): count for (debit, credit), count in graph(dated).items()}
    assert edges_of(read(tmp_path, dated, -1, positive="debit")) == turned
    assert edges_of(read(tmp_path, dated, 1, positive="credit")) == turned


def test_named_sides_are_doubted_but_never_turned(tmp_path):
    rows = [
        "1,Sales,9,",
        "1,Interest income,1,",
        "1,Bank,,10",
        "2,Rent,,3",
        "2,Wages,,2",
        "2,Insurance,,1",
        "2,Bank,6,",
    ]
    ledger = read_text(tmp_path, "\n".join(["Entry,Account,Debit,Credit", *rows]))
    assert ("Sales", "Bank") in edges_of(ledger)
    assert "may be reversed" in ledger.checks.warnings[0]


def test_a_credit_note_turns_nothing(tmp_path):
    dated = [("2025-02-02", [(SALES, 5), (DEBTORS, -5)])]
    ledger = read(tmp_path, dated)
    assert (edges_of(ledger), ledger.checks.warnings) == (graph(dated), [])


@pytest.mark.parametrize("seed", range(6))
def test_an_opening_entry_is_known_whatever_it_is_called(tmp_path, seed):
    chance, chart = random.Random(seed), CHARTS[seed % 3]
    dated = trade(chance, chart)
    opening = [(chart[CHARTS[0].index(account)], amount) for account, amount in OPENING]
    mixed = [*dated, (chance.choice(["2025-01-01", "2024-12-31"]), opening)]
    chance.shuffle(mixed)
    ledger = read(tmp_path, mixed, journal="".join(chance.sample("qxzvwj", 5)))
    assert (edges_of(ledger), ledger.checks.set_aside_entry_count) == (graph(dated), 1)


@pytest.mark.parametrize(
    ("day", "lines"),
    [
        ("2025-01-01", [(BANK, 500), (CAPITAL, -500)]),
        ("2025-01-01", [(RETAINED, 500), (BANK, -500)]),
        ("2025-01-01", [(BANK, 700), (DEBTORS, 300), (LOAN, -1000)]),
        ("2025-01-01", [(RENT, 5), (BANK, -5), *OPENING]),
        ("2025-06-01", OPENING),
        ("2026-01-01", OPENING),
    ],
    ids=[
        "capital paid in",
        "dividend",
        "no equity",
        "an expense",
        "in the year",
        "new money in a later year",
    ],
)
def test_real_dealings_stay(tmp_path, day, lines):
    dated = [(day, lines), *trade(random.Random(0)), *trade(random.Random(1), year=2026)]
    assert edges_of(read(tmp_path, dated)) == graph(dated)


def test_the_first_day_of_a_filter_opens_nothing(tmp_path):
    dated = [("2025-06-01", OPENING), *trade(random.Random(0))]
    assert read(tmp_path, dated, date_from=dt.date(2025, 6, 1)).checks.set_aside_entry_count == 0


def test_a_later_year_opens_with_the_balances_of_the_year_before(tmp_path):
    first = [("2025-01-02", [(BANK, 500), (CAPITAL, -500)]), *trade(random.Random(0))]
    held = [
        (a, sum(x for _, lines in first for own, x in lines if own == a)) for a in (BANK, DEBTORS, CAPITAL)
    ]
    reopening = ("2026-01-01", [*held, (RETAINED, -sum(x for _, x in held))])
    second = trade(random.Random(1), year=2026)
    assert edges_of(read(tmp_path, [*first, reopening, *second])) == graph(first + second)
