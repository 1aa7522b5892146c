import itertools

import numpy as np
import pytest

from coa_eval import evaluate
from coa_eval.evaluation import baselines
from coa_eval.evaluation.baselines import baseline_labelings, one_bank_warning, rewire, surviving_share
from coa_eval.evaluation.contest import Contest
from coa_eval.evaluation.explain.crossing import cross, differing_accounts
from coa_eval.evaluation.explain.profiles import likeness
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.verdict import judge
from lmgsum_core.graph import MultiGraph
from tests.support.evaluation import InThisThread, books_from, planted

DAY = "2024-01-15"


def departments(count=4, size=6):
    """Each department's cost accounts post against its own suppliers, and against no others."""
    return books_from(
        (DAY, [f"6{department}{cost}"], [f"4{department}{supplier}"])
        for department, cost, supplier, _ in itertools.product(
            range(count), range(size), range(size), range(2)
        )
    )


def by_digits(books, digits):
    return np.array([int(account[:digits]) for account in books.whole.accounts])


def test_likeness_is_the_mean_overlap_of_each_pair_of_accounts():
    books, roles = planted()
    graph = books.whole.graph
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    matrix[graph.source, graph.target] = graph.multiplicity
    shares = np.hstack([matrix, matrix.T])
    shares /= shares.sum(axis=1, keepdims=True)
    for label, found in enumerate(likeness(graph, roles)):
        overlaps = [np.sqrt(a * b).sum() for a, b in itertools.combinations(shares[roles == label], 2)]
        assert found == pytest.approx(np.mean(overlaps)) if overlaps else np.isnan(found)


def test_accounts_differ_where_they_fall_outside_the_matching_classes():
    first, second = np.array([0, 0, 0, 1, 1, 1, 2, 2]), np.array([5, 5, 7, 7, 7, 7, 3, 3])
    assert np.flatnonzero(differing_accounts(first, second)).tolist() == [2]


def test_the_gap_adds_up_to_the_lead_and_lies_in_the_classes_that_were_mixed():
    books = departments()
    true = by_digits(books, 2)
    mixed = true.copy()
    swapped = np.flatnonzero((true == 60) | (true == 61))
    mixed[swapped] = 60 + np.arange(swapped.size) % 2
    contest = Contest(books, {"mixed": mixed, "true": true}, Scorer(InThisThread()), shuffles=10)
    names = [list(dict.fromkeys(map(str, labels))) for labels in (true, mixed)]
    crossing = cross(contest, names)
    assert (crossing.first, crossing.differing_accounts) == ("true", 6)
    assert sum(overlap.accounts for overlap in crossing.overlaps) == true.size
    for name in ("true", "mixed"):
        parts = [part for part in crossing.gap if part.labeling == name]
        assert sum(part.contribution for part in parts) == pytest.approx(
            contest.ranked[0].gain - contest.ranked[1].gain
        )
        assert {part.label for part in parts[:2]} == {"60", "61"}
    assert crossing.differing_gains["true"] > max(0, crossing.differing_gains["mixed"])


def test_rewiring_keeps_each_accounts_number_of_partners_on_each_side_and_little_else():
    graph = departments().whole.graph
    rewired = rewire(graph, np.random.default_rng(0))
    assert sorted(rewired.source) == sorted(graph.source)
    assert sorted(rewired.target) == sorted(graph.target)
    before, after = (set(zip(g.source, g.target, strict=True)) for g in (graph, rewired))
    assert len(before & after) / len(before) == pytest.approx(1 / 4, abs=0.1)  # one department in four


def test_the_public_ledger_with_one_bank_account_gets_the_warning(shared):
    for name, labeling, warned in (("sshchicago", "type", True), ("fec-farm", "caption", False)):
        folder = shared / "ledgers" / name
        verdict = evaluate(folder / "lines.csv", folder / "labels.csv", labeling=labeling).verdict
        assert any("run mostly through one account" in warning for warning in verdict.warnings) == warned
        assert (verdict.rewired_share > 0.5) == warned


def test_books_that_run_through_one_bank_account_get_a_warning_and_others_do_not():
    through_bank = books_from(
        [(DAY, [f"6{number:02}"], ["100"]) for number in range(20)] * 6
        + [(DAY, ["100"], [f"7{number:02}"]) for number in range(20)] * 2
    )
    warnings = []
    for books, digits in ((through_bank, 1), (departments(), 2)):
        contest = Contest(books, {"chart": by_digits(books, digits)}, Scorer(InThisThread()))
        warnings.append(one_bank_warning(contest, surviving_share(contest), {"100": "Bank"}))
    assert "100 (Bank) takes part in 100%" in warnings[0]
    assert warnings[1] is None


@pytest.mark.parametrize(
    ("accounts", "types", "name", "classes"),
    [
        (["1000", "1200", "4000", "6000"], {}, baselines.FIRST_DIGIT, [0, 0, 1, 2]),
        (["001000", "001200", "004000", "004100"], {}, baselines.FIRST_DIGIT, [0, 0, 1, 1]),
        (
            list("abcd"),
            dict(zip("abcd", ["asset", "income"] * 2, strict=True)),
            baselines.BASIC_TYPE,
            [0, 1, 0, 1],
        ),
        (["Bank", "Fees", "Rent", "Sales"], {"Bank": "asset"}, None, None),
    ],
)
def test_baselines_use_types_where_known_and_else_the_first_digit_that_varies(accounts, types, name, classes):
    found = baseline_labelings(accounts, MultiGraph.from_edges([0, 1, 2], [3, 3, 3]), types)
    assert found.pop(baselines.SIDE_BY_ACTIVITY).tolist() == [0, 0, 0, 1]
    assert {key: labels.tolist() for key, labels in found.items()} == ({name: classes} if name else {})


def test_a_clearing_account_gets_the_warning_and_the_labels_are_not_doubted():
    accounts = [f"{kind}{number:02}" for kind in "67" for number in range(20)]
    books = books_from(
        [(DAY, [a], ["699"]) for a in accounts] * 3 + [(DAY, ["699"], [a]) for a in accounts] * 3
    )
    contest = Contest(books, {"chart": by_digits(books, 1)}, Scorer(InThisThread()))
    ruling = judge(contest)
    assert ruling.reason == "no better than chance"
    assert "belong to this ledger" not in ruling.next_step
    assert "699 takes part in 100%" in one_bank_warning(contest, surviving_share(contest), {})
