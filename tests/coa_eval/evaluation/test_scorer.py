import threading

import numpy as np
import pytest

from benchmarks.validation.trials import permuted
from coa_eval import Cancelled
from coa_eval.evaluation.scorer import Plan, Scorer
from lmgsum_core.settings import Settings
from tests.support.evaluation import InThisThread, planted


def test_random_labelings_gain_nothing_on_average():
    books, _ = planted()
    graph, random = books.whole.graph, np.random.default_rng(1)
    gains = [
        Scorer(InThisThread(), seed)
        .measure("", [Plan(graph, random.integers(6, size=graph.n_nodes), 5, 2)])[0]
        .gain
        for seed in range(30)
    ]
    assert np.std(gains) > 0
    assert abs(np.mean(gains)) < 3 * np.std(gains, ddof=1) / np.sqrt(30)


def test_the_gain_falls_as_planted_labels_are_permuted():
    books, roles = planted(100, 2500)
    random = np.random.default_rng(2)
    plans = [Plan(books.whole.graph, permuted(roles, share, random)) for share in (0, 0.1, 0.3, 0.6)]
    gains = [measure.gain for measure in Scorer(InThisThread()).measure("", plans)]
    assert gains[0] > gains[1] > gains[2] > gains[3]


@pytest.mark.parametrize("search", ["best", "paper"])
def test_one_label_or_all_labels_distinct_gives_no_gain(search):
    books, roles = planted()
    plans = [Plan(books.whole.graph, labels) for labels in (0 * roles, np.arange(roles.size))]
    for measure in Scorer(InThisThread(), settings=Settings(search=search)).measure("", plans):
        score = measure.score("")
        assert (score.normalized_gain, score.gain_low, score.gain_high, score.p_value) == (0, 0, 0, 1)
        assert score.shuffled_runs == [score.actual] * 20


def test_a_grouping_is_run_once_however_its_classes_are_numbered():
    books, roles = planted()
    executor = InThisThread()
    scorer = Scorer(executor)
    first, second = scorer.measure("", [Plan(books.whole.graph, labels, 4) for labels in (roles, 99 - roles)])
    [again] = scorer.measure("", [Plan(books.whole.graph, roles, 4)])
    assert first.score("") == second.score("") == again.score("")
    assert len(executor.runs) == scorer.runs_made == 5 + 4


def test_the_seed_changes_the_shuffles():
    books, roles = planted()
    plan = Plan(books.whole.graph, roles, 3, 1)
    first, second = (Scorer(InThisThread(), seed).measure("", [plan])[0] for seed in (0, 1))
    assert not set(first.shuffled) & set(second.shuffled)


def test_the_papers_search_finds_candidates_once_for_each_graph():
    books, roles = planted()
    half = books.part(books.half(0, 0))
    executor = InThisThread()
    scorer = Scorer(executor, settings=Settings(search="paper"))
    scorer.measure(
        "", [Plan(books.whole.graph, roles, 3, 1), Plan(half.graph, roles[books.nodes_of(half)], 3, 1)]
    )
    scorer.measure("", [Plan(books.whole.graph, roles // 2, 3, 1)])
    assert all(run.candidates is not None for run in executor.runs)
    assert len({(id(run.graph), id(run.candidates)) for run in executor.runs}) == 2


def test_progress_counts_the_runs_and_cancel_ends_them():
    books, roles = planted()
    seen, cancel = [], threading.Event()

    def progress(*step):
        seen.append(step)
        if step[1] == 2:
            cancel.set()

    with pytest.raises(Cancelled):
        Scorer(InThisThread(), progress=progress, cancel=cancel).measure(
            "Go", [Plan(books.whole.graph, roles)]
        )
    assert seen == [("Go", 0, 25), ("Go", 1, 25), ("Go", 2, 25)]
