"""Small books to redesign."""

import pandas as pd

from coa_eval.pipeline.redesign import redesign_chart

BASE = {"1000": "Bank", "2000": "Trade payables", "3000": "Share capital", "4000": "Sales"}


def books(names, entries=(), amounts=None):
    """Two years of books and their chart. Each account of `names` is paid monthly, unless its amount is 0."""
    rows = [("2023-01-01", "Opening balances", [("1000", 90_000), ("3000", -90_000)])]
    for month in pd.date_range("2023-01-15", periods=24, freq="30D").strftime("%Y-%m-%d"):
        rows.append((month, "Sale", [("1000", 50_000), ("4000", -50_000)]))
        for account in names:
            if amount := (amounts or {}).get(account, -700 if account.startswith("4") else 700):
                rows.append((month, "Payment", [(account, amount), ("1000", -amount)]))
    rows += [(day, "Other", lines) for day, lines in entries]
    lines = pd.DataFrame(
        [
            (f"E{n}", day, text, account, amount)
            for n, (day, text, own) in enumerate(rows)
            for account, amount in own
        ],
        columns=["entry_id", "date", "description", "account", "amount"],
    )
    chart = pd.DataFrame([*(BASE | names).items()], columns=["account", "name"])
    return lines, chart.assign(FS=[f"Class {account[0]}" for account in chart.account])


def redesigned(names, entries=(), amounts=None, **options):
    return redesign_chart(*books(names, entries, amounts), **{"plan": "none", "skip_gains": True, **options})


def numbered(*names, start=6000):
    return {str(start + 10 * at): name for at, name in enumerate(names)}


def merged(redesign):
    return {account.name: sorted(account.members) for account in redesign.chart if account.members[1:]}
