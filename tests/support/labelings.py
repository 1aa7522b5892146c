"""Tiny ledgers with chosen accounts, and labels tables typed into a test."""

import textwrap

import numpy as np
import openpyxl
import pyarrow as pa

from coa_eval.labelings import load_labelings
from coa_eval.ledger import ReadOptions, build_ledger
from coa_eval.ledger.seam import PostingBatch, SourceInfo


def ledger_of(accounts, **carried):
    """Each account is debited once, against the next. `carried` are fields of the SourceInfo."""
    accounts = accounts.split() if isinstance(accounts, str) else list(accounts)
    lines = [a for pair in zip(accounts, [*accounts[1:], accounts[0]], strict=True) for a in pair]
    batch = PostingBatch(
        file="lines.csv",
        row=np.arange(len(lines)) + 2,
        account=pa.array(lines),
        amount=np.tile([100, -100], len(accounts)),
        entry={"entry": pa.array([str(line // 2) for line in range(len(lines))])},
    )
    source = SourceInfo(name="lines.csv", format="CSV", rows_read=len(lines), entry_is_exact=True, **carried)
    return build_ledger([batch, source], ReadOptions())


def write_table(path, text):
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def load(ledger, *sources, **options):
    ledger = ledger_of(ledger) if isinstance(ledger, str | list) else ledger
    return load_labelings(ledger, ledger.accounts, sources, **options)


def labels_of(loaded):
    """Each labeling's labels, in the order of the sorted accounts."""
    return {
        labeling.name: [labeling.labels[a] for a in sorted(labeling.labels)] for labeling in loaded.labelings
    }
