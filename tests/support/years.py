"""Simulated books of several years, with each way of ending a year."""

import datetime as dt
import random
from collections import Counter

HEADER = "id date description currency account amount"
SHEET, RESULT, EQUITY = [f"1{n}" for n in range(8)], [f"6{n}" for n in range(8)], "30"


def amounts(balances, column):
    return {a: balances.money(value) for a, value in zip(balances.accounts, column, strict=True) if value}


def nonzero(totals):
    return {account: total for account, total in totals.items() if total}


def books(seed, *, years, month, opens, year_end, currencies=("EUR",), named=True):
    """Rows, and for each currency and year the opening balances and movements, kept by plain counting."""
    draw, rows, truth = random.Random(seed), [], {}

    def post(day, text, currency, lines):
        number = len(rows)
        rows.extend((number, day, text * named, currency, a, v) for a, v in nonzero(lines).items())

    for rank, currency in enumerate(currencies):
        held = Counter()
        for year in range(2021, 2021 + years):
            first, last = dt.date(year, month, 1), dt.date(year + 1, month, 1) - dt.timedelta(1)
            if year == 2021 and opens:
                held.update({account: draw.randint(1, 90_000) for account in SHEET})
                held[EQUITY] = -sum(held.values())
            if (year == 2021 and opens) or (year > 2021 and year_end in ("reopen", "both", "empty")):
                post(first, "Opening balances", currency, held)
            moved = Counter()
            for day in [0, 363, *draw.sample(range(363), 60 - 20 * rank)]:
                (debit, credit), size = draw.sample(SHEET + RESULT, 2), draw.randint(1, 9999)
                post(first + dt.timedelta(day), "Trade", currency, {debit: size, credit: -size})
                moved.update({debit: size, credit: -size})
            truth[currency, year] = nonzero(held), nonzero(moved)
            held.update(moved)
            closing = {a: -held[a] for a in RESULT} | {EQUITY: sum(held[a] for a in RESULT)}
            if year_end in ("close", "both", "empty"):
                post(last, "Closing entry", currency, closing)
            if year_end != "nothing":
                held.update(closing)
            if year_end == "empty":
                post(last, "Closing entry", currency, {a: -v for a, v in held.items()})
    return rows, truth
