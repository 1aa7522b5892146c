import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coa_eval.arrays import grouping as arrays
from coa_eval.arrays import kernels


def by_first_appearance(values):
    numbers = {}
    return [numbers.setdefault(value, len(numbers)) for value in values]


@given(st.lists(st.integers(0, 5), min_size=1) | st.lists(st.integers(-(2**62), 2**62), min_size=1))
def test_renumber(keys):
    for order in (keys, sorted(keys), by_first_appearance(keys)):
        assert arrays.renumber(np.array(order)).tolist() == by_first_appearance(order)


@given(st.lists(st.text("01é", max_size=3), min_size=1))
def test_distinct(texts):
    for order in (texts, sorted(texts), sorted(set(texts), key=lambda text: (len(text), text))):
        coded = arrays.distinct(pa.array(order, pa.large_string()))
        assert coded.codes.tolist() == by_first_appearance(order)
        assert coded.values.to_pylist() == list(dict.fromkeys(order))


@pytest.mark.parametrize("spell", [str, "J-{:05}".format, lambda n: f"{n**9:x}", lambda n: f"{n:60}"])
def test_distinct_among_many_strings(spell, monkeypatch):
    monkeypatch.setattr(arrays, "_MANY_STRINGS", 0)
    texts = [spell(n) if n else "" for n in np.random.default_rng(0).integers(0, 9000, 30_000).tolist()]
    coded = arrays.distinct(pa.array(texts, pa.large_string())[5:])
    assert coded.codes.tolist() == by_first_appearance(texts[5:])
    assert coded.values.to_pylist() == list(dict.fromkeys(texts[5:]))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)), min_size=1))
def test_varies(pairs):
    for order in (pairs, sorted(pairs)):
        groups, values = np.transpose(order)
        expected = [len(set(values[groups == group])) > 1 for group in range(groups.max() + 1)]
        assert arrays.varies(groups, values).tolist() == expected


def _double(value):
    return 2 * value


@kernels.kernel(_double)
def _doubled_sum(values):
    total = 0
    for value in values:
        total += _double(value)
    return total


@pytest.mark.parametrize("size", [10, kernels.INTERPRETED_UP_TO + 1])
def test_a_kernel_gives_the_same_interpreted_and_compiled(size):
    assert _doubled_sum(np.arange(size)) == size * (size - 1)


@pytest.mark.parametrize("size", [0, 50, 600_000])
def test_codes_index_as_numpy_does(size):
    codes = np.random.default_rng(size).integers(0, 90, size, np.int32) * np.int32(2)
    for table in (np.arange(200) % 3 == 0, np.arange(200) - 100, np.arange(200).astype("datetime64[D]")):
        found = arrays.look_up(table, codes)
        assert found.dtype == table.dtype
        assert (found == table[codes]).all()
    assert arrays.present(codes) == np.unique(codes).tolist()
