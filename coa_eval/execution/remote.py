"""What travels to a worker and back, and what the worker does with it."""

import hashlib
import pickle
import threading
import weakref
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lmgsum_core
from coa_eval import version
from coa_eval.errors import Cancelled
from lmgsum_core.runs import Run, Stopped, execute

_stop_flags: weakref.WeakValueDictionary[str, NDArray[np.uint8]] = weakref.WeakValueDictionary()
_stop_flags_lock = threading.Lock()


class OtherVersion(Exception):
    """A worker's summarizer is not the caller's, so its numbers could differ."""


def _build() -> str:
    """The release, and a digest of the summarizer's source, which can change between releases."""
    root = Path(lmgsum_core.__file__).parent
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*.py"), key=lambda path: path.relative_to(root).parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version.__version__} (summarizer {digest.hexdigest()[:8]})"


# Taken on import, so that it describes the code in memory even if the files are upgraded later.
BUILD = _build()


def pack(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value, protocol=4))


def unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def pack_graph(run: Run) -> bytes:
    """What all runs on a graph share. Node names stay behind."""
    return pack((replace(run.graph, names=None), run.candidates))


def pack_order(run: Run, token: str) -> bytes:
    """What is a run's own. `token` names the set of runs that `stop` ends."""
    return pack((BUILD, token, pickle.dumps((run.labels, run.seed, run.settings), protocol=4)))


def carry_out(packed_graph: bytes, order: bytes) -> bytes | None:
    """The packed Outcome of a run, or None if it was stopped."""
    wanted, token, details = unpack(order)
    flag = _flag_of(wanted, token)
    graph, candidates = unpack(packed_graph)
    labels, seed, settings = pickle.loads(details)
    try:
        # Making the graph anew checks it, which unpickling does not.
        return pack(execute(Run(replace(graph), labels, seed, settings, candidates), flag))
    except Stopped:
        return None


def do_job(packed: bytes) -> bytes | None:
    """The packed answer of a whole job, or None if it was stopped."""
    wanted, token, job = unpack(packed)
    stopped = _Stopped(_flag_of(wanted, token))
    try:
        return pack(pickle.loads(job)(stopped))
    except Cancelled:
        return None


def pack_job(job: object, token: str) -> bytes:
    return pack((BUILD, token, pickle.dumps(job, protocol=4)))


def _flag_of(build: str, token: str) -> NDArray[np.uint8]:
    if build != BUILD:
        raise OtherVersion(f"a worker has coa-eval {BUILD}, and this machine has {build}")
    with _stop_flags_lock:
        return _stop_flags.setdefault(token, np.zeros(1, dtype=np.uint8))


class _Stopped(threading.Event):
    """A stop flag, as the cancel event that an evaluation asks."""

    def __init__(self, flag: NDArray[np.uint8]) -> None:
        super().__init__()
        self._kernel_flag = flag

    def is_set(self) -> bool:
        return bool(self._kernel_flag[0])


def stop(token: str) -> None:
    with _stop_flags_lock:
        if (flag := _stop_flags.get(token)) is not None:
            flag[0] = 1
