"""The exact representative multiplicity of a set of edges."""

import math

import numpy as np
from numpy.typing import NDArray

from lmgsum_core.graph import Ints
from lmgsum_core.kernel_cache import cached_njit

TIE = 1e-9  # costs this close count as equal


@cached_njit
def _bound(values: Ints, counts: Ints, size: int, low: int, high: int) -> float:
    """The cost around r when low = high = r, and else a lower bound for every r between them."""
    bits = 2 * math.log2(low) + 1
    for i in range(size):
        gap = max(low - values[i], values[i] - high)
        bits += counts[i] * (2 * math.log2(gap) + 3 if gap > 0 else 1.0)
    return bits


@cached_njit
def best_representatives(start: Ints, multiplicity: Ints) -> tuple[Ints, NDArray[np.float64]]:
    """For each sorted run multiplicity[start[i]:start[i + 1]], the best r and the bits around it.

    The cost is concave between data values, so r is 1 or one of them. Branch and bound over the distinct
    values finds it without trying them all. Ties go to the smallest r.
    """
    blocks = start.size - 1
    best, bits = np.empty(blocks, np.int64), np.empty(blocks, np.float64)
    values, counts = np.empty(multiplicity.size, np.int64), np.empty(multiplicity.size, np.int64)
    pending = np.empty((130, 2), np.int64)
    for block in range(blocks):
        size = 0
        for i in range(start[block], start[block + 1]):
            if size == 0 or values[size - 1] != multiplicity[i]:
                values[size], counts[size] = multiplicity[i], 0
                size += 1
            counts[size - 1] += 1
        best[block] = 1
        bits[block] = _bound(values, counts, size, best[block], best[block])
        pending[0, 0], pending[0, 1] = 0, size - 1
        depth = min(size, 1)
        while depth:
            depth -= 1
            first, last = pending[depth, 0], pending[depth, 1]
            cost = _bound(values, counts, size, values[first], values[last])
            if cost > bits[block] + TIE:
                continue
            if first < last:
                middle = (first + last) // 2
                pending[depth, 0], pending[depth, 1] = middle + 1, last
                pending[depth + 1, 0], pending[depth + 1, 1] = first, middle
                depth += 2
            elif cost < bits[block] - TIE:
                best[block], bits[block] = values[first], cost
    return best, bits
