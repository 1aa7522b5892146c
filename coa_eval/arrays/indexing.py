"""Kernels for indexing by 32-bit codes, which NumPy would first copy to 64 bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lmgsum_core.kernel_cache import cached_njit


@cached_njit
def look_up(table: NDArray[Any], codes: NDArray[np.int32], found: NDArray[Any]) -> None:
    last = np.uint32(len(table) - 1)
    for row in range(len(codes)):
        found[row] = table[min(np.uint32(codes[row]), last)]


@cached_njit
def mark(codes: NDArray[np.int32], used: NDArray[np.bool_]) -> None:
    last = np.uint32(len(used) - 1)
    for row in range(len(codes)):
        used[min(np.uint32(codes[row]), last)] = True
