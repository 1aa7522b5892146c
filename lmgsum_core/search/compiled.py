"""How the search kernels are compiled."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np

from lmgsum_core.kernel_cache import Function, cached_njit

# In a kernel these widen a field, or make an index that needs no check for a minus sign. Both give integers.
int64 = cast(Callable[[Any], int], np.int64)
uint64 = cast(Callable[[Any], int], np.uint64)

# numba compiles a kernel once more for each plain constant that it is called with, since `False` or `-1` has
# a type of its own there. So kernels pass each other these, and numbers as `int64(-1)`.
FALSE, TRUE = cast(bool, np.False_), cast(bool, np.True_)

# Inner kernels allocate nothing, so they run without reference counting, which would cost more than their
# work. They have no Python wrapper either, which halves the compile time: call them from kernels only.
_INNER: dict[str, Any] = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """A kernel in a hot loop, where passing the state would cost more than the call does."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


@functools.cache
def _digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(b"".join(s for s in sources if b"@inlined" in s or b"@entry" in s)).hexdigest()[:8]


def entry(function: Function) -> Function:
    """A kernel that Python calls: compiled on first use, cached on disk, and free of the GIL.

    numba checks only the entry's own file before it reuses a cache. A digest of all the kernels' sources in
    the cache's name makes a change to any of them compile afresh.
    """
    function.__qualname__ += "_" + _digest()
    options: dict[str, Any] = _INNER | {"no_cpython_wrapper": False, "_nrt": True}
    return cached_njit(function, **options)
