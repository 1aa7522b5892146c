"""A real scheduler and two worker processes on loopback."""

import contextlib
import shutil
import socket
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import coa_eval
from benchmarks.loopback import HOST, LoopbackCluster, Relay
from coa_eval.errors import Cancelled
from coa_eval.execution import remote
from coa_eval.execution.cluster import Cluster, ClusterError
from coa_eval.notes import drop
from coa_eval.simulate import simulate_company
from lmgsum_core.graph import MultiGraph
from lmgsum_core.runs import Run, execute
from lmgsum_core.settings import Settings


@pytest.fixture(scope="module")
def loopback(tmp_path_factory):
    execute(some_runs(1)[0])  # compiled once here, and not again by each worker
    with contextlib.closing(LoopbackCluster(tmp_path_factory.mktemp("dask"))) as cluster:
        cluster.add_workers(2)
        yield cluster


@pytest.fixture
def unstaffed(tmp_path):
    with contextlib.closing(LoopbackCluster(tmp_path)) as cluster:
        yield cluster


def connected(address, **options):
    return contextlib.closing(Cluster(address, **{"timeout": 60, **options}))


def some_runs(count, nodes=60, effort=1):
    random = np.random.default_rng(nodes)
    graph = MultiGraph.from_edges(*random.integers(nodes, size=(2, 8 * nodes)), n_nodes=nodes)
    return [
        Run(graph, random.integers(3, size=nodes), seed, Settings(effort=effort)) for seed in range(count)
    ]


def numbers(outcomes):
    return [
        (outcome.bits, outcome.grouping.group.tolist(), outcome.grouping.hub.tolist()) for outcome in outcomes
    ]


def scores(result):
    return result.model_dump(exclude={"run"})


def test_an_evaluation_gives_the_local_result_also_when_a_worker_is_killed(loopback):
    company = simulate_company(accounts=40, entries=600)
    ledger, labels = company.ledger(), [company.labelings]
    local = coa_eval.evaluate(ledger, labels)
    assert scores(coa_eval.evaluate(ledger, labels, scheduler=loopback.address)) == scores(local)

    victim = loopback.workers[0]

    def kill_midway(stage, done, total):
        if total > 20 and done == 3:
            victim.kill()

    try:
        survived = coa_eval.evaluate(ledger, labels, scheduler=loopback.address, progress=kill_midway)
        assert victim.poll() is not None
    finally:
        loopback.workers.remove(victim)
        loopback.add_workers(1)
    assert scores(survived) == scores(local)


def test_a_graph_survives_the_loss_of_every_worker_that_held_it(loopback):
    runs = some_runs(6)
    with connected(loopback.address) as cluster:
        cluster.run_all(runs, lambda: None, None)
        while loopback.workers:
            loopback.workers.pop().kill()
        loopback.add_workers(2)
        assert numbers(cluster.run_all(runs, lambda: None, None)) == numbers(map(execute, runs))


def test_a_graph_travels_once_and_without_its_names(loopback):
    plain = some_runs(5)
    named = replace(plain[0].graph, names=tuple(f"Account {n}" for n in range(60)))
    runs = [replace(run, graph=named) for run in plain]
    done = []
    with contextlib.closing(Relay(loopback.address)) as relay, connected(relay.address) as cluster:
        for part in (runs[:3], runs[3:]):
            cluster.run_all(part, lambda: done.append(threading.current_thread()), None)
    assert done == [threading.current_thread()] * 5
    assert relay.sent.count(remote.pack_graph(runs[0])) == 1
    assert remote.unpack(remote.pack_graph(runs[0])) == (plain[0].graph, None)


def test_the_runs_on_one_graph_are_shared_among_the_workers(loopback):
    from distributed import Client

    def tasks_done(client):
        return sorted(client.run(lambda dask_worker: dask_worker.state.executed_count).items())

    async def stealing(allowed, dask_scheduler):
        extension = dask_scheduler.extensions["stealing"]
        await (extension.start() if allowed else extension.stop())

    with Client(loopback.address, set_as_default=False) as client, connected(loopback.address) as cluster:
        before = tasks_done(client)
        client.run_on_scheduler(stealing, False)  # A quick worker would take over the runs of a slow one.
        cluster.run_all(some_runs(4), lambda: None, None)
        client.run_on_scheduler(stealing, True)
        assert [now > then for then, now in zip(before, tasks_done(client), strict=True)] == [True, True]


def test_cancel_stops_the_kernels_and_leaves_the_cluster_usable(loopback):
    cancel = threading.Event()
    quick = some_runs(2)
    with connected(loopback.address) as cluster:
        with pytest.raises(Cancelled):
            cluster.run_all([quick[0], *some_runs(200, nodes=2000, effort=10)], cancel.set, cancel)
        assert numbers(cluster.run_all(quick, lambda: None, None)) == numbers(map(execute, quick))


def test_a_stopped_run_gives_nothing(monkeypatch):
    def stopped_from_outside(run, flag):
        remote.stop("other runs")
        assert flag[0] == 0
        remote.stop("these runs")
        return execute(run, flag)

    monkeypatch.setattr(remote, "execute", stopped_from_outside)
    run = some_runs(1)[0]
    assert remote.carry_out(remote.pack_graph(run), remote.pack_order(run, "these runs")) is None


def test_another_release_is_refused_on_connecting(loopback, monkeypatch):
    from distributed import versions

    installed = versions.get_package_info
    monkeypatch.setattr(versions, "get_package_info", lambda names: installed(names) | {"coa_eval": "0.0.1"})
    with pytest.raises(ClusterError, match=r"another version: .* has coa-eval .*this machine has 0\.0\.1"):
        Cluster(loopback.address, timeout=60)


def test_no_workers_then_a_late_worker_on_other_code_then_no_scheduler(unstaffed, tmp_path, monkeypatch):
    with (
        connected(unstaffed.address, patience=0.5) as cluster,
        pytest.raises(ClusterError, match="no worker"),
    ):
        cluster.run_all(some_runs(1), lambda: None, None)

    other = tmp_path / "other"
    shutil.copytree(Path(remote.lmgsum_core.__file__).parent, other / "lmgsum_core")
    with (other / "lmgsum_core" / "settings.py").open("a") as source:
        source.write("# changed\n")
    with connected(unstaffed.address) as cluster:
        unstaffed.add_workers(1, PYTHONPATH=str(other))
        with pytest.raises(ClusterError, match="another version: a worker has coa-eval"):
            cluster.run_all(some_runs(1), lambda: None, None)

        unstaffed.workers[0].kill()
        wait = cluster._next
        monkeypatch.setattr(cluster, "_next", lambda *given: unstaffed.scheduler.kill() or wait(*given))
        cluster._client._timeout = cluster._timeout = 1  # From here on, no answer is due.
        with pytest.raises(ClusterError, match="Lost the Dask scheduler"):
            cluster.run_all(some_runs(1), lambda: None, None)


def test_an_unreachable_scheduler():
    with socket.socket() as closed:
        closed.bind((HOST, 0))
        address = f"tcp://{HOST}:{closed.getsockname()[1]}"
        # Whether the refusal or the timeout comes first depends on speed, so the cause is tested below.
        with pytest.raises(ClusterError, match=f"Cannot reach a Dask scheduler at {address}: ") as caught:
            Cluster(address, timeout=1)
    assert caught.value.note.mentions == [drop("scheduler")]


@pytest.mark.parametrize(
    "cause, words",
    [
        (ConnectionRefusedError(111, "Connection refused"), "the connection was refused"),
        (TimeoutError(), "no answer"),
    ],
)
def test_why_a_scheduler_is_unreachable(monkeypatch, cause, words):
    def client(*_, **__):
        raise OSError("Timed out trying to connect") from cause

    monkeypatch.setattr("distributed.Client", client)
    with socket.socket() as closed, pytest.raises(ClusterError, match=f": {words}. Check the address"):
        closed.bind((HOST, 0))
        Cluster(f"tcp://{HOST}:{closed.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "scheduler", f"http://{HOST}:8787", f"tcp://{HOST}:99999"])
def test_what_is_no_address(address):
    with pytest.raises(ClusterError, match="tcp://HOST:PORT"):
        Cluster(address)


def test_the_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"coa-eval\[cluster\]"):
        Cluster(f"tcp://{HOST}:1")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls_with_the_documented_settings(tmp_path):
    import dask

    key, cert = str(tmp_path / "key.pem"), str(tmp_path / "cert.pem")
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*request, "-keyout", key, "-out", cert], check=True, capture_output=True)
    settings = {
        "DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True",
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE": cert,
    }
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        settings[f"DASK_DISTRIBUTED__COMM__TLS__{role}__CERT"] = cert
        settings[f"DASK_DISTRIBUTED__COMM__TLS__{role}__KEY"] = key
    runs = some_runs(2)
    with contextlib.closing(LoopbackCluster(tmp_path, "tls", settings)) as secure:
        secure.add_workers(1)
        with pytest.raises(ClusterError, match="DASK_DISTRIBUTED__COMM__TLS__CA_FILE"):
            Cluster(secure.address)
        with pytest.raises(ClusterError, match="same TLS settings"):
            Cluster(secure.address.replace("tls:", "tcp:"), timeout=1)
        dotted = {name.removeprefix("DASK_").lower().replace("__", "."): v for name, v in settings.items()}
        dotted["distributed.comm.require_encryption"] = True
        with dask.config.set(dotted), connected(secure.address) as cluster:
            assert numbers(cluster.run_all(runs, lambda: None, None)) == numbers(map(execute, runs))
