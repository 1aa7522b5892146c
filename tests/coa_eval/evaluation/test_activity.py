import numpy as np
import pytest

from coa_eval.evaluation.activity import predicted_share
from coa_eval.evaluation.contest import SUSPECT, Contest
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import quantile_bands
from tests.support.evaluation import InThisThread, planted


def test_the_share_is_that_of_a_count_over_all_pairs():
    random = np.random.default_rng(0)
    activity = random.integers(50, size=90)
    labels = np.where(random.random(90) < 0.7, activity // 13, 4)
    bands = quantile_bands(activity, 20)
    others = ~np.eye(90, dtype=bool)
    same, near = labels[:, None] == labels, (bands[:, None] == bands) & others
    agreed = np.mean([same[row, near[row]].mean() for row in range(90) if near[row].any()])
    chance = same[others].mean()
    assert predicted_share(labels, activity) == pytest.approx((agreed - chance) / (1 - chance))


def test_quartiles_are_predicted_and_labels_that_say_nothing_of_activity_are_not():
    activity = np.arange(400)
    assert predicted_share(activity // 100, activity) == 1
    for labels in (activity % 5, activity, activity * 0):
        assert predicted_share(labels, activity) == pytest.approx(0, abs=0.06)


def test_blurred_quartiles_are_left_to_the_shuffles_and_fail_there():
    books, roles = planted()
    graph = books.whole.graph
    blurred = quantile_bands(np.bincount(np.r_[graph.source, graph.target], np.tile(graph.multiplicity, 2)))
    blurred[::5] = np.roll(blurred[::5], 5)
    contest = Contest(books, {"roles": roles, "blurred": blurred}, Scorer(InThisThread()), shuffles=5)
    assert SUSPECT < contest.predicted(contest.by_name["blurred"]) < 0.7
    assert [contest.is_mere_activity(each) for each in contest.by_name.values()] == [False, True]
