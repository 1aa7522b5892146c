import itertools
from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from coa_eval.evaluation.shuffles import can_change, canonical, quantile_bands, shuffle

labels_and_strata = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 2)), min_size=1, max_size=5).map(
    lambda pairs: tuple(canonical(column) for column in np.array(pairs).T)
)


def groupings_within(labels, strata):
    orders = (list(order) for order in itertools.permutations(range(labels.size)))
    return {tuple(canonical(labels[order])) for order in orders if (strata[order] == strata).all()}


@given(labels_and_strata, st.integers(0, 100))
def test_a_shuffle_moves_labels_only_inside_their_strata(pair, number):
    labels, strata = pair
    assert tuple(shuffle(labels, strata, 0, number)) in groupings_within(labels, strata)
    assert tuple(shuffle(labels, None, 0, number)) in groupings_within(labels, 0 * strata)


@given(labels_and_strata)
def test_can_change_agrees_with_trying_every_shuffle(pair):
    labels, strata = pair
    assert can_change(labels, strata) == (len(groupings_within(labels, strata)) > 1)
    assert can_change(labels, None) == (len(groupings_within(labels, 0 * strata)) > 1)


def test_every_grouping_is_equally_likely():
    labels = np.array([0, 1, 1, 0, 1])
    for strata in (None, np.array([0, 0, 0, 1, 1])):
        seen = Counter(tuple(shuffle(labels, strata, 3, number)) for number in range(600))
        assert set(seen) == groupings_within(labels, 0 * labels if strata is None else strata)
        assert chisquare(list(seen.values())).pvalue > 0.001


def test_bands_are_quarters_but_never_part_equal_values():
    assert quantile_bands(np.array([80, 10, 30, 20, 50, 40, 70, 60])).tolist() == [3, 0, 1, 0, 2, 1, 3, 2]
    assert quantile_bands(np.array([1, 1, 1, 1, 1, 2, 3, 4])).tolist() == [1, 1, 1, 1, 1, 2, 3, 3]
