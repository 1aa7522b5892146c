import errno
import os
import runpy
import tempfile
from pathlib import Path

import numpy as np
import pytest
from numba.core import caching, config

from coa_eval.arrays.kernels import kernel
from lmgsum_core import kernel_cache
from lmgsum_core.kernel_cache import cached_njit


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a function as a new process would find it."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_dir", lambda *_, **__: tmp_path / "user")
    source = tmp_path / "package" / "loops.py"
    source.parent.mkdir()
    source.write_text("def doubled(values):\n    return 2 * values[0]\n")
    return lambda: runpy.run_path(str(source), run_name=__name__)["doubled"]


def was_compiled(fresh, value=21):
    doubled = cached_njit(fresh())
    assert doubled(np.array([value])) == 2 * value
    return not doubled.stats.cache_hits


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": flipped,
}


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_once(fresh, tmp_path, pattern, damage):
    assert [was_compiled(fresh), was_compiled(fresh)] == [True, False]
    [path] = (tmp_path / "package" / "__pycache__").glob(pattern)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [was_compiled(fresh), was_compiled(fresh)] == [True, False]


def test_the_loops_over_a_ledger_recover_too(fresh, tmp_path):
    assert kernel(up_to=0)(fresh())(np.array([4])) == 8
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:30])
    assert kernel(up_to=0)(fresh())(np.array([4])) == 8
    assert not was_compiled(fresh)


def test_a_full_disk_stops_no_run_and_leaves_no_wrong_code(fresh, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert was_compiled(fresh, 21)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert was_compiled(fresh, 0.25)
    assert was_compiled(fresh, 0.25)  # The index now points at the code for whole numbers.


@pytest.mark.parametrize("read_only, kept", [("package", True), ("", False)])
def test_a_read_only_install(fresh, tmp_path, monkeypatch, read_only, kept):
    os_open = os.open

    def guarded(path, *rest, **options):
        if Path(path).is_relative_to(tmp_path / read_only):
            raise PermissionError(errno.EACCES, "denied")
        return os_open(path, *rest, **options)

    monkeypatch.setattr(os, "open", guarded)
    monkeypatch.delattr(tempfile, "TemporaryFile")  # On Windows it would try again for hours.
    assert [was_compiled(fresh), was_compiled(fresh)] == [True, not kept]
    assert [path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbi")] == ["user"] * kept


def test_the_folder_that_numba_is_told_comes_first(fresh, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "told"))
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "told"))
    assert was_compiled(fresh)
    assert [path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbi")] == ["told"]
