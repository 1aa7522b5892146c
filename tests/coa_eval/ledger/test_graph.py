import datetime as dt
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coa_eval.ledger import account_activity, account_graph, edge_list, graph, ledger_counts
from tests.support.ledger import build, edges_of, numbered, random_entries, reference_edges, simple

HEADER = "id account amount"


@settings(max_examples=50)
@given(random_entries, st.randoms())
def test_graph_equals_the_reference_in_any_row_order(entries, random):
    rows = numbered(entries)
    random.shuffle(rows)
    ledger = build(HEADER, rows)
    assert edges_of(ledger) == reference_edges(entries)
    assert ledger.checks.ties
    assert ledger.checks.read.rows == len(rows)
    assert ledger.checks.used.debit == sum(amount for _, _, amount in rows if amount > 0)


@settings(max_examples=50)
@given(random_entries, st.data())
def test_subsets_and_exclusions_equal_the_reference(entries, data):
    ledger = build(HEADER, numbered(entries))
    size = ledger.entries.used.size
    mask = np.array(data.draw(st.lists(st.booleans(), min_size=size, max_size=size)))
    exclude = data.draw(st.sets(st.sampled_from(ledger.accounts)))
    chosen = [entries[int(name) - 1] for name in np.array(ledger.entries.name.to_pylist())[mask]]
    kept = [[line for line in lines if line[0] not in exclude] for lines in chosen]
    assert edges_of(ledger, entries=mask, exclude=exclude) == reference_edges(kept)


def test_edges_add_up_across_chunks(monkeypatch):
    monkeypatch.setattr(graph, "PAIRS_AT_ONCE", 3)
    assert edges_of(build(HEADER, numbered(simple(50)))) == reference_edges(simple(50))


def test_entry_pairs_name_their_entry():
    ledger = build(HEADER, numbered([[("a", 1), ("b", -1)], [("a", 1), ("b", 1), ("c", -2)]]))
    assert np.transpose(graph.entry_pairs(ledger)).tolist() == [[0, 0, 1], [1, 0, 2], [1, 1, 2]]
    with pytest.raises(ValueError, match="2 booleans"):
        graph.entry_pairs(ledger, np.array([0, 1]))


def test_counts_and_activity():
    rows = [
        (1, "2025-01-05", "rent", "70.10"),
        (1, "2025-01-05", "bank", "-70.10"),
        *((2, "2025-03-01", a, x) for a, x in [("rent", 5), ("bank", 1), ("bank", -2), ("loan", -4)]),
    ]
    ledger = build("id date account amount", rows)
    found = account_graph(ledger)
    counts = ledger_counts(ledger, found)
    assert (counts.entries, counts.accounts, counts.distinct_edges, counts.edges) == (2, 3, 4, 5)
    assert (counts.self_loops, counts.postings, counts.money) == (1, 6, Decimal("76.10"))
    assert (counts.first_date, counts.last_date) == (dt.date(2025, 1, 5), dt.date(2025, 3, 1))
    plain = [
        edge[:2] for edge, only in zip(edge_list(found), found.many_to_many_only, strict=True) if not only
    ]
    assert (plain, counts.many_to_many_share) == ([("rent", "bank")], 0.75)
    bank = account_activity(ledger, found)[0]
    assert (bank.account, bank.postings, bank.debit, bank.credit) == ("bank", 3, 1, Decimal("72.10"))
