"""Small books for the tests of the findings."""

import functools

import pandas as pd

from coa_eval.findings import study_accounts
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.simulate import simulate_company


@functools.cache
def company():
    return simulate_company(accounts=120, entries=6000, seed=11, stray_rate=0)


@functools.cache
def company_ledger():
    return company().ledger()


def studied(ledger=None, **known):
    ledger = ledger or company_ledger()
    return study_accounts(ledger, account_graph(ledger), **known)


def of_role(role):
    """The company's accounts of one role, the busiest first."""
    counts = company().lines.account.value_counts()
    return sorted((a for a, r in company().roles.items() if r == role), key=lambda a: (-counts[a], a))


def lines_of(*entries):
    """Each entry is (date, {account: amount}), debits positive."""
    return pd.DataFrame(
        [
            (f"E{number}", date, account, max(amount, 0), max(-amount, 0))
            for number, (date, amounts) in enumerate(entries)
            for account, amount in amounts.items()
        ],
        columns=["entry_id", "date", "account", "debit", "credit"],
    )


def ledger_of(*entries):
    return read_ledger(lines_of(*entries))
