"""A column of text, coded so that work on the text is done once for rows that share it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from coa_eval.arrays.grouping import in_use, look_up, run_starts, to_numpy

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer]
TEXT = pa.large_string()


def as_mask(flags: pa.Array) -> Mask:
    return to_numpy(flags, np.bool_).copy()


def text_buffers(text: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """The bytes of an array of TEXT, and the offsets of its values in them."""
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(text) + 1, 8 * text.offset)
    content = np.frombuffer(data or b"", np.uint8)
    content.setflags(write=False)  # always, or each kernel would be compiled for both kinds
    bounds.setflags(write=False)
    return content, bounds


def text_array(content: NDArray[np.uint8], bounds: NDArray[np.int64]) -> pa.Array:
    return pa.Array.from_buffers(TEXT, len(bounds) - 1, [None, pa.py_buffer(bounds), pa.py_buffer(content)])


def number_text(numbers: NDArray[np.float64]) -> pa.Array:
    """The shortest spelling of each number, with no decimals on whole ones."""
    whole = (np.abs(numbers) < 1e18) & (numbers == np.floor(numbers))
    integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(TEXT)
    return integers if whole.all() else pc.if_else(whole, integers, pa.array(numbers).cast(TEXT))


def _renumbered(kept: Mask) -> NDArray[np.int32]:
    return np.cumsum(kept, dtype=np.int32) - np.int32(1)


def last_marked(marks: Mask) -> NDArray[np.int32]:
    """For each row, the nearest marked row at or above it; row 0 if there is none."""
    return np.maximum.accumulate(np.arange(len(marks), dtype=np.int32) * marks)


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """Row i holds values[codes[i]]. Values are trimmed and never null, and they may repeat."""

    codes: NDArray[np.int32]
    values: pa.Array
    numeric: Mask | None = None  # for each value: it was stored as a number, so its decimal mark is a point

    @classmethod
    def of(cls, text: pa.Array | Sequence[str], *, numeric: bool = False) -> "Column":
        array = text.cast(TEXT) if isinstance(text, pa.Array) else pa.array(text, TEXT)
        coded = array.fill_null("").dictionary_encode()
        flags = np.ones(len(coded.dictionary), bool) if numeric else None
        return cls(coded.indices.to_numpy(), pc.utf8_trim_whitespace(coded.dictionary), flags)

    @classmethod
    def blank(cls, rows: int) -> "Column":
        return cls(np.zeros(rows, np.int32), pa.array([""], TEXT))

    @classmethod
    def concat(cls, parts: Sequence["Column"]) -> "Column":
        if not parts:
            return cls.blank(0)
        starts = np.cumsum([0, *(len(part.values) for part in parts)]).tolist()
        numeric = None
        if any(part.numeric is not None for part in parts):
            numeric = np.concatenate([part.stored_as_number() for part in parts])
        codes = np.empty(sum(map(len, parts)), np.int32)
        at = 0
        for part, start in zip(parts, starts, strict=False):
            np.add(part.codes, start, out=codes[at : at + len(part)])
            at += len(part)
        return cls(codes, pa.concat_arrays([part.values for part in parts]), numeric)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Mask | Indices | slice) -> "Column":
        return Column(self.codes[rows], self.values, self.numeric)

    def at(self, row: int | np.integer) -> str:
        return self.values[int(self.codes[row])].as_py()

    def stored_as_number(self) -> Mask:
        return np.zeros(len(self.values), bool) if self.numeric is None else self.numeric

    def spread(self, flags: Mask) -> Mask:
        """From a flag for each value to one for each row."""
        if flags.all() or not flags.any():
            return np.full(len(self), flags.any())
        return look_up(flags, self.codes)

    def filled(self) -> Mask:
        return self.spread(np.diff(text_buffers(self.values)[1]) > 0)

    def matches(self, pattern: str, among: Mask | None = None) -> Mask:
        """The rows that match a regular expression, in any case. With `among`, only those are looked at."""
        if among is None:
            return self.spread(as_mask(pc.match_substring_regex(self.values, pattern, ignore_case=True)))
        found = np.zeros(len(self), bool)
        if among.any():
            found[among] = self[among].pruned().matches(pattern)
        return found

    def _in_use(self) -> Mask:
        return in_use(self.codes, len(self.values))

    def pruned(self) -> "Column":
        """Without the values that no row holds."""
        used = self._in_use()
        if used.all():
            return self
        numeric = None if self.numeric is None else self.numeric[used]
        return Column(look_up(_renumbered(used), self.codes), self.values.filter(used), numeric)

    def shortened(self) -> "Column":
        """Without unused values, or a value that repeats the one before. Much cheaper than `distinct`."""
        kept = self._in_use()
        values = self.values.filter(kept)
        if len(values):
            new = np.append(True, as_mask(pc.not_equal(values[1:], values[:-1])))
            kept[kept], values = new, values.filter(new)
        return Column(look_up(_renumbered(kept), self.codes), values)

    def distinct(self) -> "Column":
        """With each value once, so that equal text has equal codes."""
        used = self._in_use()
        coded = self.values.filter(used).dictionary_encode()
        if len(coded.dictionary) == len(self.values):
            return Column(self.codes, self.values)
        codes = np.zeros(len(used), np.int32)
        codes[used] = coded.indices.to_numpy()
        return Column(look_up(codes, self.codes), coded.dictionary)

    def mapped(self, change: Callable[[str], str]) -> "Column":
        column = self.distinct()
        before = column.values.to_pylist()
        after = list(map(change, before))
        return column if after == before else Column(column.codes, pa.array(after, TEXT)).distinct()

    def replaced(self, rows: Mask, other: "Column") -> "Column":
        """With `other`, which has one value for each marked row, in the marked rows."""
        codes = self.codes.copy()
        codes[rows] = other.codes + len(self.values)
        return Column(codes, pa.concat_arrays([self.values, other.values]))

    def filled_down(self, among: Mask | None = None) -> "Column":
        """With blank rows, or the blank ones `among` some rows, taking the value above."""
        keeps = self.filled() if among is None else self.filled() | ~among
        return self if keeps.all() else self[last_marked(keeps)]

    def changes(self) -> Mask:
        """The rows that differ from the row above, and the first. Equal text must have equal codes."""
        return run_starts(self.codes)

    def to_list(self) -> list[str]:
        return self.values.take(self.codes).to_pylist()

    def to_arrow(self) -> pa.Array:
        values = self.values.cast(pa.string()) if self.values.nbytes < 2**31 else self.values
        return pa.DictionaryArray.from_arrays(self.codes, values, safe=False)
