"""DATEV's reversal rows. Some programs repeat the row that is reversed, and others turn its side."""

from collections import defaultdict

import numpy as np

from coa_eval import wording
from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.sides import Sides
from coa_eval.tabular.column import Column, Mask


def to_be_turned(body: Body, sides: Sides, reversals: Mask) -> Mask:
    """Those of the reversals that stand on the same sides as the row that they reverse."""
    size = np.abs(sides.first)
    rows = np.flatnonzero(body.live & np.isin(size, size[reversals]))
    own, other, references = (
        body.roles.get(role, Column.blank(body.size))[rows].to_list()
        for role in ("debit_account", "credit_account", "reference")
    )
    originals = defaultdict(set)  # the references, by debit account, credit account and amount
    asked = []
    for row, first, second, reference in zip(rows.tolist(), own, other, references, strict=True):
        debit, credit = (
            account.lstrip("0") for account in (first, second)[:: 1 if sides.first[row] > 0 else -1]
        )
        if reversals[row]:
            asked.append((row, debit, credit, reference))
        else:
            originals[debit, credit, size[row]].add(reference)
    votes = np.zeros(body.size, np.int64)  # 1 for a row that repeats its original, -1 for one that mirrors it
    for row, debit, credit, reference in asked:
        same, mirrored = originals[debit, credit, size[row]], originals[credit, debit, size[row]]
        votes[row] = (reference in same) - (reference in mirrored) or bool(same) - bool(mirrored)
    usually_repeats = bool(votes.sum() >= 0)
    if (undecided := reversals & (votes == 0)).any():
        basis = (
            "like the file's other reversals" if votes.any() else "as a negative amount on the sides given"
        )
        body.warn(
            f"For {wording.counted(int(undecided.sum()), 'reversal')}, the file does not show which row is "
            f"reversed, so the direction is uncertain. Each was read {basis}.",
            "Export a period that holds the reversed rows too, as one file.",
            int(undecided.argmax()),
        )
    return (votes > 0) | (undecided & usually_repeats)
