"""`serve --scheduler`, with a real Dask scheduler and worker on loopback."""

import contextlib
import re
import socket
from dataclasses import replace

from typer.testing import CliRunner

from benchmarks.loopback import HOST, LoopbackCluster, Relay
from benchmarks.service_process import Service
from coa_eval import evaluate
from coa_eval.cli import app
from coa_eval.execution.cluster import ClusterError
from coa_eval.execution.executor import Threads
from coa_eval.service.store import jobs
from coa_eval.service.work import cluster
from tests.support import service as support
from tests.support.service import API, QUICK, drain, labelled_ledger, ok


def test_runs_go_to_the_cluster_and_give_the_local_scores(company, tmp_path):
    local = evaluate(*company, **QUICK, jobs=1)
    with contextlib.ExitStack() as stack:
        dask = stack.enter_context(contextlib.closing(LoopbackCluster(tmp_path)))
        dask.add_workers(1)
        relay = stack.enter_context(contextlib.closing(Relay(dask.address)))
        service = stack.enter_context(Service(tmp_path / "home", "--scheduler", relay.address))
        client = stack.enter_context(service.client())
        ledger = client.labelled_ledger(*(path.read_bytes() for path in company))
        for _ in range(2):
            run = client.finished(client.ask("POST", f"/ledgers/{ledger}/runs", json=QUICK)["id"])["id"]
        served = client.ask("GET", f"/runs/{run}/result")
    assert {each["name"]: (each["actual"], each["shuffled_runs"]) for each in served["labelings"]} == {
        each.name: (each.actual, each.shuffled_runs) for each in local.labelings
    }
    assert len(set(re.findall(rb"summarize-[0-9a-f]{32}-\d+", relay.sent))) >= 2 * local.run.summarizer_runs
    assert not any(account.name.encode() in relay.sent for account in local.accounts if len(account.name) > 8)


def test_it_does_not_start_without_its_scheduler():
    with socket.socket() as deaf:
        deaf.bind((HOST, 0))
        address = f"tcp://{HOST}:{deaf.getsockname()[1]}"
        result = CliRunner().invoke(app, ["serve", "--port", "0", "--scheduler", address])
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"Cannot reach a Dask scheduler at {address}" in result.stderr


def test_a_run_outlasts_a_short_outage_and_fails_in_a_long_one(client, sqlite, company, monkeypatch):
    outages = iter([True, False, *[True] * jobs.MAX_ATTEMPTS])

    def connection(address):
        if next(outages):
            raise ClusterError(f"Lost the Dask scheduler at {address}.")
        return threads

    ledger, ends = labelled_ledger(client, sqlite, company), []
    monkeypatch.setattr(cluster, "_connection", connection)
    monkeypatch.setattr(jobs, "RETRY_PAUSE", 0 * jobs.RETRY_PAUSE)
    monkeypatch.setattr(support, "SETTINGS", replace(support.SETTINGS, scheduler="a stand-in"))
    with contextlib.closing(Threads(1)) as threads:
        for _ in range(2):
            run = ok(client.post(f"{API}/ledgers/{ledger}/runs", json=QUICK))["id"]
            drain(sqlite)
            job = ok(client.get(f"{API}/jobs/{run}"))
            ends.append((job["state"], job["attempts"], job["error"]))
    assert ends == [("done", 2, None), ("failed", 4, "Tried 4 times. Lost the Dask scheduler at a stand-in.")]
