"""Grouping and summing over columns, without a Python loop over rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
Whole = NDArray[np.integer[Any]]


@dataclass(frozen=True, slots=True, eq=False)
class Coded:
    """A text column as its distinct values and, for each line, the number of its value."""

    codes: Codes
    values: pa.Array

    def per_line(self, wanted: pa.Array) -> Mask:
        """Spread a truth about each distinct value over the lines."""
        return to_numpy(wanted, np.bool_)[self.codes]


def to_numpy(array: pa.Array, dtype: type[Any]) -> NDArray[Any]:
    """Convert a column without nulls. Arrow's own method would load pandas, which takes half a second."""
    if dtype is np.bool_:
        return to_numpy(array.cast(pa.uint8()), np.uint8).view(np.bool_)
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def to_arrow(values: NDArray[Any]) -> pa.Array:
    if values.dtype == np.bool_:
        return to_arrow(values.view(np.uint8)).cast(pa.bool_())
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, [None, buffer])


def plain_text(column: pa.Array) -> pa.Array:
    """Any column as strings without nulls."""
    text = column.cast(pa.string())
    return text.fill_null("") if text.null_count else text


def run_starts(*columns: NDArray[Any]) -> Mask:
    """Mark the first line, and each one that differs from the line above in some column."""
    starts = np.zeros(columns[0].size, np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def number_runs(starts: Mask) -> Codes:
    numbers = np.cumsum(starts, dtype=np.int32)
    numbers -= 1
    return numbers


def shorten(column: pa.Array) -> tuple[pa.Array, Codes]:
    """Drop the repeats that are cheap to find. Return what is left, and each line's place in it."""
    if (
        pa.types.is_dictionary(column.type)
        and not column.null_count
        and len(column.dictionary) <= len(column)
    ):
        return plain_text(column.dictionary), to_numpy(column.indices.cast(pa.int32()), np.int32)
    text = plain_text(column)
    starts = np.ones(len(text), np.bool_)
    starts[1:] = to_numpy(pc.not_equal(text[1:], text[:-1]), np.bool_)
    return text.filter(to_arrow(starts)), number_runs(starts)


def distinct(text: pa.Array) -> Coded:
    """Number the distinct strings. Entry numbers usually ascend, which spares the hash table."""
    if len(text) > 1:
        length = to_numpy(pc.binary_length(text).cast(pa.int32()), np.int32)
        later = to_numpy(pc.greater(text[1:], text[:-1]), np.bool_)
        longer = np.diff(length)
        if later.all() or ((longer > 0) | ((longer == 0) & later)).all():
            return Coded(np.arange(len(text), dtype=np.int32), text)
    encoded = text.dictionary_encode()
    return Coded(to_numpy(encoded.indices, np.int32), encoded.dictionary)


def renumber(keys: Whole) -> Codes:
    """Number the distinct keys from 0, in order of first appearance."""
    starts = run_starts(keys)
    heads = keys[starts]
    if (heads[1:] > heads[:-1]).all():
        return number_runs(starts)
    return to_numpy(to_arrow(heads).dictionary_encode().indices, np.int32)[number_runs(starts)]


def combine(first: Whole, second: Whole) -> Codes:
    """Number the distinct pairs of two columns of non-negative numbers."""
    keys = first.astype(np.int64)
    keys *= group_count(second)
    keys += second
    return renumber(keys)


def group_count(groups: Whole) -> int:
    return int(groups.max()) + 1 if groups.size else 0


def sums(groups: Whole, values: Ints, size: int) -> Ints:
    """Exact sums by group, where bincount would go through floats."""
    totals = np.zeros(size, np.int64)
    np.add.at(totals, groups, values)
    return totals


def one_of_each(groups: Whole, values: NDArray[Any]) -> NDArray[Any]:
    """For each group, the value on one of its lines."""
    chosen = np.zeros(group_count(groups), values.dtype)
    chosen[groups] = values
    return chosen


def varies(groups: Whole, values: NDArray[Any]) -> Mask:
    """For each group, whether its lines hold more than one value."""
    chosen = one_of_each(groups, values)
    found = np.zeros(chosen.size, np.bool_)
    found[groups[chosen[groups] != values]] = True
    return found


def spans(starts: Whole, lengths: Whole) -> Ints:
    """Join range(start, start + length) for each start and length."""
    offsets = np.cumsum(lengths) - lengths
    return np.repeat(starts - offsets, lengths) + np.arange(int(lengths.sum()), dtype=np.int64)
