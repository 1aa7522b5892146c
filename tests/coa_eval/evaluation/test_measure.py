import numpy as np
import pytest

from coa_eval.evaluation.measure import Measure


def measure(actual, shuffled):
    return Measure(label_count=3, bits_before=200.0, actual=tuple(actual), shuffled=tuple(shuffled))


def test_a_score_worked_by_hand():
    score = measure([119.0, 121.0], [120.0, 150.0, 160.0, 170.0]).score("EB")
    assert (score.actual, score.shuffled) == pytest.approx((0.4, 0.25))
    assert score.normalized_gain == pytest.approx((0.4 - 0.25) / (1 - 0.25))
    assert score.shuffled_runs == pytest.approx([0.4, 0.25, 0.2, 0.15])
    assert score.p_value == 2 / 5  # the shuffle that ties counts against the labeling
    assert score.gain_low < score.normalized_gain < score.gain_high


def test_beating_shuffles_is_students_test_for_one_more_draw():
    shuffled = [149.0, 150.0, 151.0]  # t(0.95, 2) = 2.920, and 2.920 * sqrt(4 / 3) = 3.372
    assert measure([146.62], shuffled).beats_shuffles(0.05)
    assert not measure([146.64], shuffled).beats_shuffles(0.05)


def test_one_shuffle_gives_no_interval_and_proves_nothing():
    lone = measure([100.0, 101.0], [150.0])
    assert lone.interval() is None
    assert not lone.beats_shuffles(0.05)


def test_the_interval_and_the_error_of_a_lead_are_calibrated():
    random = np.random.default_rng(0)
    draws = [measure(random.normal(120, 1, 5), random.normal(150, 3, 20)) for _ in range(600)]
    covered = [low <= 0.2 <= high for low, high in (draw.interval() for draw in draws)]
    assert 0.92 < np.mean(covered) < 0.98
    pairs = list(zip(draws[::2], draws[1::2], strict=True))
    spread = np.std([first.gain - second.gain for first, second in pairs])
    assert np.mean([first.lead_error(second) for first, second in pairs]) == pytest.approx(spread, rel=0.15)
