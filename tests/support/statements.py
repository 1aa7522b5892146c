"""Books given as a few lines, and statements drawn up from them without a search."""

from decimal import Decimal

import pandas as pd

from coa_eval.ledger import read_ledger
from coa_eval.ledger.balances import find_balances
from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.model import Identity
from coa_eval.statements.accounts import lead_sheets
from coa_eval.statements.bridge import bridge
from coa_eval.statements.ifrs18 import ifrs18
from coa_eval.statements.lines import draw_up
from tests.support.results import made_result


def ledger_of(entries):
    """Each entry is a date, a description, {account: debit less credit}, and maybe a currency."""
    rows = [
        (f"E{number}", date, text, account, f"{Decimal(amount):.2f}", (currency or ["EUR"])[0])
        for number, (date, text, lines, *currency) in enumerate(entries)
        for account, amount in lines.items()
    ]
    columns = ["entry", "date", "description", "account", "amount", "currency"]
    return read_ledger(pd.DataFrame(rows, columns=columns))


def sheets_of(entries, unsure=(), names=None):
    """An account is the key of its topic, and maybe a dot and more: "bank", "bank.2"."""
    balances = find_balances(ledger_of(entries))
    topics = {account: TOPICS[account.partition(".")[0]] for account in balances.accounts}
    identities = {a: Identity(topic=topic, sure=a not in unsure, reason="") for a, topic in topics.items()}
    return lead_sheets(balances, identities, names)


def one_year(**balances):
    """From balances, debit positive, with "_2" for a second account. Capital takes what is left."""
    lines = {account.replace("_2", ".2"): amount for account, amount in balances.items()}
    return sheets_of([("2024-06-01", "Trade", lines | {"capital.rest": -sum(lines.values())})])


def result_with(sheets, best, other):
    """A Result whose labelings EB, which wins, and FS have these labels."""
    labels = {"EB": best, "FS": other}
    parts = {
        "statements": [each for name in labels for each in draw_up(sheets, name, labels[name])],
        "lead_sheets": sheets.model_copy(update={"labels": labels}),
        "bridge": bridge(sheets, other, best, ("FS", "EB")),
        "ifrs18": ifrs18(sheets, labels),
    }
    return made_result().model_copy(update=parts)


SHOP = [
    ("2023-01-01", "Opening balances", {"bank": 500, "equipment": 1000, "capital": -900, "loans": -600}),
    ("2023-03-01", "Sale", {"bank": 2000, "sales": -2000}),
    ("2023-05-01", "Goods", {"purchases": 800, "trade_payables": -800}),
    ("2023-12-20", "Wear", {"depreciation": 200, "accumulated_depreciation": -200}),
    ("2024-02-01", "Sale", {"bank": 3000, "sales": -3000}),
    ("2024-04-01", "Goods", {"purchases": 1100, "bank": -1100}),
    (
        "2024-06-01",
        "Bank",
        {"interest_expense": 60, "exchange_losses": 25, "interest_income": -10, "bank": -75},
    ),
    ("2024-12-20", "Tax", {"income_tax": 300, "taxes_payable": -300}),
]
CAPTIONS = {account: TOPICS[account].caption for _, _, lines in SHOP for account in lines}
TYPES = {account: TOPICS[account].nature.basic_type for account in CAPTIONS}
