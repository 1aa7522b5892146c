"""Small ledgers for tests, and the slow, obvious way to their graph."""

import csv
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
from hypothesis import strategies as st

from coa_eval.ledger import PostingBatch, ReadOptions, SourceInfo, account_graph, build_ledger, edge_list

CASES = Path(__file__).parents[1] / "cases"

_ROLES = {
    "name",
    "description",
    "journal",
    "journal_name",
    "company",
    "year",
    "currency",
    "subledger",
    "mark",
}


def reference_edges(entries):
    """The edge rule, literally. An entry is a list of (account, signed amount)."""
    edges = Counter()
    for lines in entries:
        for debit in {account for account, amount in lines if amount > 0}:
            for credit in {account for account, amount in lines if amount < 0}:
                edges[debit, credit] += 1
    return dict(edges)


def edges_of(ledger, **how):
    return {(debit, credit): count for debit, credit, count in edge_list(account_graph(ledger, **how))}


def expected_edges(case):
    with (CASES / case / "expected.csv").open(encoding="utf-8", newline="") as file:
        return {(debit, credit): int(count) for debit, credit, count in list(csv.reader(file))[1:]}


def items(header, rows, name="books.csv", **info):
    """What a reader would yield. Headers that are not roles are entry columns; the header is row 1."""
    columns = dict(zip(header.split(), zip(*rows, strict=True), strict=True))
    amounts, accounts, dates = columns.pop("amount"), columns.pop("account"), columns.pop("date", None)
    text = {key: pa.array([str(value) for value in values]) for key, values in columns.items()}
    batch = PostingBatch(
        file=name,
        row=np.arange(len(rows)) + 2,
        account=pa.array([str(account) for account in accounts]),
        amount=np.array([int(Decimal(str(amount)) * 100) for amount in amounts]),
        date=None if dates is None else np.array(dates, "datetime64[D]"),
        entry={key: column for key, column in text.items() if key not in _ROLES},
        text={key: column for key, column in text.items() if key in _ROLES},
    )
    return [batch, SourceInfo(**{"name": name, "format": "test", "rows_read": len(rows), **info})]


def build(header, rows, **options):
    return build_ledger(items(header, rows), ReadOptions(**options))


def numbered(entries, start=1):
    """Rows of (entry number, account, amount)."""
    return [(number, *line) for number, lines in enumerate(entries, start) for line in lines]


def simple(count):
    """Ordinary two-line entries among a few accounts."""
    return [[(f"6{index % 4}", 10 + index), (f"1{index % 3}", -10 - index)] for index in range(count)]


@st.composite
def _entry(draw):
    account = st.sampled_from(["0010", "10", "1200", "1930", "2440", "4000.1", "4000.10", "6110"])
    cents = draw(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=5))
    return [(draw(account), Decimal(amount).scaleb(-2)) for amount in (*cents, -sum(cents))]


random_entries = st.lists(_entry(), min_size=1, max_size=12).filter(reference_edges)
