import json
import os
import socket
import subprocess
import sys

import psutil
import pytest
from typer.testing import CliRunner

from benchmarks.service_process import PATIENCE, Service, alive, small_company, wait_for
from coa_eval.cli import app
from tests.support.service import API, postgres_database


def run(*arguments):
    return CliRunner().invoke(app, arguments)


def test_a_port_in_use_names_the_cure():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", str(taken.getsockname()[1]))
    assert result.exit_code == 2
    assert "is in use" in result.stderr
    assert "--port" in result.stderr


@pytest.mark.parametrize("command", [["serve"], ["worker"], ["users", "list"]])
def test_a_missing_extra_names_the_cure(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    result = run(*command)
    assert result.exit_code == 2
    assert "[service]" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--host", "0.0.0.0"], "needs users"),
        (["--public-url", "https://coa.test"], "needs users"),
        (["--public-url", "https://coa.test/below"], "without a path"),
    ],
)
def test_it_does_not_start_unguarded(options, message, tmp_path, monkeypatch):
    monkeypatch.setattr("coa_eval.service.server._listen", lambda *_: pytest.fail("it went on to listen"))
    result = run("serve", "--database", f"sqlite:///{tmp_path / 'empty.sqlite'}", *options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_managing_users():
    first = run("users", "add", "controller", "--workspace", "finance").stdout.strip()
    assert run("users", "add", "controller").exit_code == 2
    assert run("users", "key", "nobody").exit_code == 2
    assert run("users", "key", "controller").stdout.startswith("coa_")
    assert run("users", "revoke", "controller", "--key", first.split("_")[1]).stdout == "Keys revoked: 1\n"
    listed = [line.split("\t") for line in run("users", "list").stdout.splitlines()[1:]]
    assert [(line[1], line[4] == "-") for line in listed] == [("finance", False), ("finance", True)]
    actions = [json.loads(line)["action"] for line in run("users", "log").stdout.splitlines()]
    assert actions == ["user.added", "key.issued", "key.issued", "key.revoked"]


def test_the_request_process_loads_no_reader_and_no_search():
    heavy = {"numba", "pandas", "coa_eval.ledger"}
    code = f"import sys, coa_eval.service.server; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_separate_worker_on_postgresql_does_the_jobs_and_stops_cleanly(tmp_path):
    with (
        postgres_database() as address,
        Service(tmp_path, "--database", address, "--workers", "0") as service,
        service.client() as client,
    ):
        assert service.workers() == []
        command = [sys.executable, "-m", "coa_eval", "worker", "--database", address]
        worker = subprocess.Popen(command, env=service.environment)
        try:
            ledger = client.labelled_ledger(*small_company(tmp_path / "company"))
            children = psutil.Process(worker.pid).children()
        finally:
            worker.terminate()
        assert worker.wait(PATIENCE) == 0 or os.name == "nt"
        wait_for(lambda: not any(map(alive, children)), "the worker's processes to end")
        assert client.get(f"{API}/ledgers/{ledger}").json()["state"] == "ready"
