"""Small companies and ledgers for the tests of the evaluator."""

import functools

import pandas as pd

from coa_eval.evaluation.books import Books
from coa_eval.labelings import Labeling
from coa_eval.ledger import account_graph, read_ledger
from coa_eval.simulate import simulate_company
from lmgsum_core.runs import execute


class InThisThread:
    """An executor that keeps the runs that it was given."""

    def __init__(self):
        self.runs = []

    def run_all(self, runs, on_done, cancel):
        self.runs += runs
        outcomes = []
        for run in runs:
            outcomes.append(execute(run))
            on_done()
        return outcomes

    def close(self):
        pass


@functools.cache
def company(accounts=60, entries=1500, years=1):
    return simulate_company(accounts=accounts, entries=entries, years=years, seed=7)


def books_of(ledger):
    return Books(ledger, account_graph(ledger))


@functools.cache
def planted(accounts=60, entries=1500):
    """A company's books, and its planted roles as class numbers."""
    simulated = company(accounts, entries)
    books = books_of(simulated.ledger())
    return books, Labeling("roles", simulated.roles).codes(books.whole.accounts)


def lines_of(entries):
    """Journal lines from (date, debited accounts, credited accounts). Each debit is 10 for every credit."""
    rows = []
    for number, (date, debited, credited) in enumerate(entries, 1):
        rows += [(f"E{number}", date, account, 10 * len(credited), 0) for account in debited]
        rows += [(f"E{number}", date, account, 0, 10 * len(debited)) for account in credited]
    return pd.DataFrame(rows, columns=["entry_id", "date", "account", "debit", "credit"])


def books_from(entries):
    return books_of(read_ledger(lines_of(entries)))
