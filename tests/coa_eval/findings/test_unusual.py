import re

import numpy as np
import pandas as pd
import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.findings import find_unusual
from coa_eval.findings.study.rarity import explained, label_meetings
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import read_ledger
from lmgsum_core.records import DISCONNECTED, SINGLE, Grouping
from tests.support.findings import company, ledger_of, lines_of, of_role, studied

DAY = "2023-06-06"
WAGES, SALES, STOCK, BANK = (of_role(role)[0] for role in ("Wages", "Sales", "Inventory", "Bank"))


def singles(study):
    count = len(study.graph.accounts)
    return Grouping(np.arange(count), np.full(count, SINGLE), np.full(count, -1))


def unusual(*entries, threshold=0):
    lines = company().lines.astype({"date": str})
    study = studied(read_ledger(pd.concat([lines, lines_of(*entries)], ignore_index=True)))
    found = find_unusual(study, Labeling("FS", company().labelings["FS"]), singles(study), threshold)
    return found, {(pattern.debit_account, pattern.credit_account): pattern for pattern in found.patterns}


def test_strays_are_grouped_by_pattern_and_counted_in_full():
    strays = (DAY, {WAGES: 80, SALES: -80}), (DAY, {WAGES: 900_000, SALES: -900_000})
    found, patterns = unusual(*strays)
    pattern = patterns[WAGES, SALES]
    assert (pattern.entry_count, pattern.postings, pattern.money) == (2, 4, 900_080)
    assert [entry.entry for entry in pattern.entries] == ["E1", "E0"]
    assert not pattern.compound_only
    for each in found.patterns:
        counts = re.findall(r"only ([\d,]+) of ([\d,]+)", each.evidence)
        assert counts
        assert all(int(met) <= 0.03 * int(chances.replace(",", "")) for met, chances in counts)
    assert found.entry_count < 20
    assert "fraud" not in found.model_dump_json().lower()

    large, patterns = unusual(*strays, threshold=900_000)
    assert [entry.entry for entry in patterns[WAGES, SALES].entries] == ["E1"]
    assert (large.entry_count, large.below_threshold_count) == (1, found.entry_count - 1)
    assert unusual(*strays, threshold=10**9)[0].patterns == []


def test_pairs_from_a_compound_entry_are_marked():
    _, patterns = unusual((DAY, {WAGES: 70, BANK: 30, SALES: -60, STOCK: -40}))
    assert patterns[WAGES, STOCK].compound_only
    assert patterns[WAGES, STOCK].money == 40


def test_the_exact_reversal_of_an_ordinary_entry_is_not_unusual():
    usual = [(DAY, {"rent": 100 + n, "bank": -100 - n}) for n in range(400)]
    study = studied(ledger_of(*usual, (DAY, {"bank": 150, "rent": -150})))
    labeling = Labeling("X", {"rent": "costs", "bank": "cash"})
    assert find_unusual(study, labeling, singles(study)).entry_count == 0
    study = studied(ledger_of(*usual, (DAY, {"bank": 7, "rent": -7})))
    assert find_unusual(study, labeling, singles(study)).entry_count == 1


def test_a_super_edge_explains_its_edges_but_a_lone_edge_is_not_explained():
    costs = [f"c{number}" for number in range(6)]
    study = studied(ledger_of(*[(DAY, {c: 5, "bank": -5}) for c in costs], (DAY, {"bank": 9, "loan": -9})))
    group = np.array([0, 1, 1, 1, 1, 1, 1, 2])
    grouping = Grouping(group, np.array([SINGLE, DISCONNECTED, SINGLE]), np.full(3, -1))
    assert explained(study, group, grouping).tolist() == [False, *[True] * 6]
    meetings = label_meetings(study, group)
    assert (meetings.met.tolist(), meetings.chances.tolist()) == ([1, *[6] * 6], [1, *[6] * 6])


@pytest.mark.parametrize("threshold", [-1, "lots", float("inf"), float("nan")])
def test_the_threshold_is_an_amount(threshold):
    study = studied()
    with pytest.raises(CoaEvalError, match="threshold"):
        find_unusual(study, Labeling("X", company().roles), singles(study), threshold)
