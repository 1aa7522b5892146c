"""Whole entities on a real scheduler and two workers, on loopback."""

import contextlib
import threading
from pathlib import Path

import pytest

from benchmarks.loopback import LoopbackCluster
from coa_eval import CoaEvalError, evaluate_batch
from coa_eval.batch.manifest import Entity
from coa_eval.batch.work import Order
from coa_eval.options import Options
from tests.support.batches import saved_numbers, write_entities, write_manifest


def test_workers_give_the_local_results_also_when_one_is_killed_and_a_rerun_resumes(tmp_path, monkeypatch):
    write_manifest(tmp_path, [*write_entities(tmp_path, 4), ["Lost", "lost.csv", ""]])
    (tmp_path / "dask").mkdir()
    monkeypatch.chdir(tmp_path)  # The workers' current folder is another.
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    evaluate_batch(tmp_path / "manifest.csv", "here", shuffles=2)
    with contextlib.closing(LoopbackCluster(tmp_path / "dask")) as cluster:
        cluster.add_workers(2)
        states = []

        def finished(done):
            states.append(done.state)
            cluster.workers[0].kill()

        for _ in range(2):
            where = {"scheduler": cluster.address, "read_on_workers": True}
            evaluate_batch("manifest.csv", "there", shuffles=2, on_finished=finished, **where)
            assert saved_numbers(tmp_path / "there") == saved_numbers(tmp_path / "here")
    assert states[0] == "evaluated"
    assert states[5:] == ["unchanged"] * 4 + ["failed"]


def test_it_needs_a_cluster(tmp_path):
    with pytest.raises(CoaEvalError, match="Give --scheduler"):
        evaluate_batch(write_manifest(tmp_path, []), tmp_path, read_on_workers=True)


def test_a_worker_that_does_not_share_the_folder_says_so(tmp_path):
    order = Order.of(Entity(name="A", folder="A", ledgers=()), tmp_path / "elsewhere", Options(), redo=False)
    with pytest.raises(CoaEvalError, match="cannot see the folder"):
        order(threading.Event())
