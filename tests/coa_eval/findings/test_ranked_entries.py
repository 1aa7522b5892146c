from decimal import Decimal

import numpy as np
import pytest

from coa_eval.findings.unusual.entries import list_entries
from coa_eval.labelings.identities import identify
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import read_ledger
from coa_eval.ledger.balances import find_balances
from coa_eval.natures.catalogue import NATURES
from tests.support.findings import lines_of, studied

DAY = "2023-06-06"
KNOWN = {
    **{"bank": "bank", "debtors": "trade receivables", "sales": "sales", "rent": "premises"},
    **{"creditors": "trade payables", "loan": "loans", "owner": "owners' accounts", "plant": "fixed assets"},
    **{"capital": "capital", "held": "suspense", "wear": "depreciation", "worn": "accumulated depreciation"},
}
TRADE = (("debtors", "sales"), ("bank", "debtors"), ("rent", "creditors"), ("creditors", "bank"))
USUAL = [
    (f"2023-{1 + n % 12:02}-15", {debit: 9000 + 7 * n + at, credit: -9000 - 7 * n - at})
    for n in range(60)
    for at, (debit, credit) in enumerate(TRADE)
]


def listed(*entries, threshold=0, change=lambda lines: lines):
    ledger = read_ledger(change(lines_of(*entries, *USUAL)))
    natures = identify(ledger, natures={account: NATURES[name] for account, name in KNOWN.items()})
    labeling = Labeling("X", dict.fromkeys(ledger.accounts, "all"))
    return list_entries(studied(ledger, natures=natures), labeling, find_balances(ledger), Decimal(threshold))


@pytest.mark.parametrize(
    ("debit", "credit", "reason"),
    [
        ("plant", "sales", "revenue_assets"),
        ("owner", "loan", "loan_no_cash"),
        ("capital", "rent", "expense_equity"),
        ("plant", "rent", "capitalized"),
        ("held", "bank", "suspense"),
        ("creditors", "sales", "rare"),
        ("rent", "creditors", "outsized"),
    ],
)
def test_each_reason(debit, credit, reason):
    (found,), _ = listed((DAY, {debit: 90_500, credit: -90_500}))
    assert (found.entry, found.reason, found.money) == ("E0", reason, 90_500)


def test_the_threshold_applies_to_the_whole_entry_and_trivial_ones_are_counted():
    compound = DAY, {"debtors": 9100, "sales": -9100, "owner": 4000, "loan": -4000}
    small = DAY, {"plant": 20, "sales": -20}
    (found,), chosen = listed(compound, small)
    assert (found.money, len(found.lines), found.debit_account) == (13_100, 4, "owner")
    assert (str(chosen.threshold), chosen.count, chosen.below_threshold) == ("200", 1, 1)
    assert [len(listed(compound, small, threshold=t)[0]) for t in (20, 13_100, 13_101)] == [2, 1, 0]


def test_routine_entries_reversals_and_crosswise_pairs_are_not_listed():
    entries, _ = listed(
        ("2023-12-31", {"wear": 80_000, "worn": -80_000}),
        (DAY, {"sales": 9000, "debtors": -9000}),
        (DAY, {"debtors": 9100, "sales": -9100, "rent": 9300, "creditors": -9300}),
        (DAY, {"held": 5100, "bank": -5100}),
        ("2023-06-07", {"bank": 5100, "held": -5100}),
    )
    assert {found.entry for found in entries} <= {"E3"}
    assert all(found.reason != "suspense" for found in entries)


def test_a_reversed_entry_is_listed_once_and_lower():
    entries, _ = listed(
        (DAY, {"plant": 8100, "sales": -8100}),
        ("2023-06-09", {"plant": -8100, "sales": 8100}),
        (DAY, {"owner": 4100, "loan": -4100}),
    )
    assert [found.entry for found in entries] == ["E2", "E0"]
    assert "reversed by entry E1" in entries[1].context


def test_context_says_only_what_sets_an_entry_apart_and_the_id_lasts():
    odd = "2023-12-31", {"debtors": 50_000, "rent": -50_000}

    def with_origin(lines):
        first = lines.entry_id == "E0"
        return lines.assign(journal=np.where(first, "OD", "VE"), user=np.where(first, "u2", "u1"))

    (found,), _ = listed(odd, change=with_origin)
    assert found.context == ["year end", "weekend", "round amount", "manual journal", "user who seldom posts"]
    (again,), _ = listed(odd, change=lambda lines: lines.assign(journal="OD")[::-1])
    assert (again.id, again.context) == (found.id, found.context[:3])
