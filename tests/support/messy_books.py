"""Seeded books under headers and words that are in no vocabulary."""

import datetime as dt
import random

from tests.support.ledger import edges_of, reference_edges
from tests.support.tables import as_csv, read, saved

ACCOUNTS = [str(code) for code in (1010, 1240, 1570, 2030, 2460, 3110, 4020, 4380, 6150, 6720, 7310)]


class Books:
    """Random entries, each a list of (account, cents) with a debit first."""

    def __init__(self, seed, count=40):
        self.random = random.Random(seed)
        self.entries = [self.entry() for _ in range(count)]

    def entry(self):
        accounts = self.random.sample(ACCOUNTS, self.random.choice((2, 2, 3, 4)))
        cents = [self.random.randint(500, 900_000) for _ in accounts[1:]]
        return list(zip(accounts, [*cents, -sum(cents)], strict=True))

    def word(self):
        return "".join(self.random.choice("qxzjvk") + self.random.choice("aouy") for _ in range(3)).title()

    def lines(self, entries=None, first=1):
        """Rows of entry number, date, account and signed amount."""
        for number, entry in enumerate(self.entries if entries is None else entries, first):
            for account, cents in entry:
                yield [f"V{number}", day(number), account, money(cents)]

    @property
    def edges(self):
        return reference_edges(self.entries)


HEADER = ["Entry", "Date", "Account", "Amount"]


def day(number):
    return str(dt.date(2025, 1, 1) + dt.timedelta(days=number // 3 % 360))


def money(cents):
    return f"{cents / 100:.2f}"


def outcome(folder, rows, **options):
    """The graph of some rows, and all warnings as one text."""
    ledger = read(saved(folder, as_csv(rows)), **options)
    return edges_of(ledger), "\n".join(ledger.checks.warnings)
