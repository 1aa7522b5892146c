"""A real `coa-eval serve` on a loopback port, for the benchmarks and the tests."""

import contextlib
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psutil

from coa_eval.simulate import simulate_company

Found = TypeVar("Found")
PATIENCE = 600  # seconds; a first run compiles the search


def wait_for(condition: Callable[[], Found], what: str, pause: float = 0.1) -> Found:
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(pause)
    return found


def small_company(folder: Path, accounts: int = 30, entries: int = 400) -> tuple[bytes, bytes]:
    """A simulated ledger and its labels, as CSV."""
    lines, labels, _ = simulate_company(accounts=accounts, entries=entries, seed=1).write(folder)
    return lines.read_bytes(), labels.read_bytes()


class Client(httpx.Client):
    """A client of the API that takes any refusal for a fault."""

    def ask(self, method: str, path: str, **options: Any) -> Any:
        return self.request(method, f"/api/v1{path}", **options).raise_for_status().json()

    def finished(self, job_id: str) -> dict[str, Any]:
        def ended() -> Any:
            job = self.ask("GET", f"/jobs/{job_id}")
            return job["finished"] and job

        job = wait_for(ended, f"job {job_id}")
        if job["state"] != "done":
            raise RuntimeError(f"the {job['kind']} job ended as {job['state']}: {job['error']}")
        return job

    def labelled_ledger(self, lines: bytes, labels: bytes) -> str:
        ledger = self.ask("POST", "/ledgers", files={"file": ("lines.csv", lines)})
        self.finished(ledger["job"]["id"])
        upload = self.ask(
            "POST", f"/ledgers/{ledger['id']}/labelings", files={"file": ("labels.csv", labels)}
        )
        self.finished(upload["id"])
        return ledger["id"]


class Service:
    """The server, with its data in `home`. It can be killed and started again."""

    def __init__(self, home: Path, *arguments: str) -> None:
        self.home, self.arguments = home, arguments
        self.token = secrets.token_hex(16)
        self.environment = {**os.environ, "COA_EVAL_HOME": str(home), "COA_EVAL_TOKEN": self.token}
        self.environment.pop("COA_EVAL_DATABASE", None)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        family = self.family()
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        kill(family)
        self.process.wait()

    def start(self) -> None:
        command = [sys.executable, "-m", "coa_eval", "serve", "--port", "0", *self.arguments]
        self.process = subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout
        with self.process.stdout as output:
            self.link = output.readline().removeprefix("Open ").strip()
        if not self.link:
            raise RuntimeError(f"the service ended with status {self.process.wait()}")
        self.url = self.link.partition("/?")[0].rstrip("/")

    def client(self, key: str | None = None) -> Client:
        headers = {"Authorization": f"Bearer {key or self.token}"}
        limits = httpx.Limits(keepalive_expiry=2)  # or the server may close a connection as it is reused
        return Client(base_url=self.url, headers=headers, timeout=PATIENCE, limits=limits, trust_env=False)

    def family(self) -> list[psutil.Process]:
        """The server, and then the processes that it started."""
        if self.process.poll() is not None:
            return []
        server = psutil.Process(self.process.pid)
        return [server, *server.children(recursive=True)]

    def workers(self) -> list[psutil.Process]:
        found = []
        for child in self.family()[1:]:
            with contextlib.suppress(psutil.NoSuchProcess):
                if "--multiprocessing-fork" in child.cmdline():
                    found.append(child)
        return found


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
