"""The kernel that picks a column out of a large block of cells, eight bytes at a time."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from lmgsum_core.kernel_cache import cached_njit

_CACHE_BITS = 14
_WORD = 8
_intrinsic: Any = intrinsic  # its stub keeps the first parameter, which callers leave out


@_intrinsic
def _load(_: Any, array: Any, at: Any) -> Any:
    """The eight bytes from `at`, as one number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return numba.uint64(array, at), build


@_intrinsic
def _store(_: Any, array: Any, at: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return numba.void(array, at, word), build


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(
        builder.gep(data, [arguments[1]]), context.get_value_type(numba.uint64).as_pointer()
    )


@cached_njit
def gather(
    padded: NDArray[np.uint8], bounds: NDArray[np.int64], numeric: NDArray[np.bool_], cells: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32]]:
    """Copy the cells' text, leaving out the repeats that a small cache catches. Code 0 is the blank.

    `padded` must go on for eight bytes after its last cell. Returns each row's code, the values' bytes
    and bounds, and the cell that each value came from.
    """
    codes = np.zeros(len(cells), np.int32)
    source = np.empty(len(cells), np.int32)
    ends = np.zeros(len(cells) + 2, np.int64)
    copied = np.empty(len(padded) + _WORD, np.uint8)
    cache = np.zeros(1 << _CACHE_BITS, np.int32)
    count = to = 0
    for row in range(len(cells)):
        cell = cells[row]
        if cell < 0:
            continue
        start = bounds[np.uint64(cell)]
        length = bounds[np.uint64(cell + 1)] - start
        whole = (length - 1) & -_WORD  # the bytes before the last word, of which one to eight count
        surplus = np.uint64(8 * (whole + _WORD - length))
        digest = np.uint64(0)
        for offset in range(0, whole, _WORD):
            word = _load(padded, start + offset)
            _store(copied, to + offset, word)
            digest = (digest ^ word) * np.uint64(0x9E3779B97F4A7C15)
            digest ^= digest >> np.uint64(32)
        last = _load(padded, start + whole)
        _store(copied, to + whole, last)
        digest = (digest ^ (last << surplus >> surplus)) * np.uint64(0x9E3779B97F4A7C15)
        slot = digest >> np.uint64(64 - _CACHE_BITS)
        code = np.uint64(cache[slot])
        earlier = ends[code]
        same = ends[code + np.uint64(1)] - earlier == length
        same = same and (_load(copied, earlier + whole) ^ last) << surplus == 0
        if same:
            for offset in range(0, whole, _WORD):
                same &= _load(copied, earlier + offset) == _load(copied, to + offset)
            if len(numeric):
                same &= numeric[cell] == numeric[source[code - np.uint64(1)]]
        if not same:
            source[np.uint64(count)] = cell
            count += 1
            to += length
            ends[np.uint64(count + 1)] = to
            cache[slot] = count
        codes[row] = cache[slot]
    return codes, copied[:to].copy(), ends[: count + 2].copy(), source[:count]
