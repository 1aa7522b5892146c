"""A real Dask scheduler and worker processes on this machine, and a relay that records their traffic."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path

HOST = "127.0.0.1"
_START_SECONDS = 180


class LoopbackCluster:
    """Started with the commands of docs/batch.md. `environment` is added to that of every process."""

    def __init__(
        self, folder: Path, protocol: str = "tcp", environment: Mapping[str, str] | None = None
    ) -> None:
        self._folder = folder
        self._protocol = protocol
        self._environment = dict(environment or {})
        self._processes: list[subprocess.Popen[bytes]] = []
        self.workers: list[subprocess.Popen[bytes]] = []
        found = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(found))
        deadline = time.monotonic() + _START_SECONDS
        while True:
            with contextlib.suppress(OSError, ValueError):
                self.address: str = json.loads(found.read_bytes())["address"]
                return
            if self.scheduler.poll() is not None or time.monotonic() > deadline:
                self.close()
                raise RuntimeError(f"the scheduler did not start: see {folder / 'cluster.log'}")
            time.sleep(0.1)

    def add_workers(self, count: int, via: str | None = None, **environment: str) -> None:
        """Start workers of one thread each, and wait until they have joined."""
        log = self._folder / "cluster.log"
        joined = log.read_bytes().count(b"Registered to") + count
        for _ in range(count):
            options = ("--nthreads", "1", "--no-nanny", "--local-directory", str(self._folder))
            self.workers.append(self._start("worker", via or self.address, *options, **environment))
        deadline = time.monotonic() + _START_SECONDS
        while log.read_bytes().count(b"Registered to") < joined:
            if time.monotonic() > deadline:
                raise RuntimeError(f"the workers did not start: see {log}")
            time.sleep(0.1)

    def _start(self, *arguments: str, **environment: str) -> "subprocess.Popen[bytes]":
        local = (
            "--host",
            HOST,
            "--protocol",
            self._protocol,
            "--no-dashboard",
            "--dashboard-address",
            f"{HOST}:0",
        )
        with (self._folder / "cluster.log").open("ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *local],
                stdout=log,
                stderr=log,
                cwd=self._folder,
                env={**os.environ, **self._environment, **environment},
            )
        self._processes.append(process)
        return process

    def close(self) -> None:
        for process in self._processes:
            process.kill()
            process.wait()


class Relay:
    """Passes connections on to a loopback address, and keeps what was `sent` to it and `received` from it."""

    def __init__(self, target: str) -> None:
        self._port = int(target.rpartition(":")[2])
        self._listener = socket.create_server((HOST, 0))
        self.address = f"tcp://{HOST}:{self._listener.getsockname()[1]}"
        self.sent, self.received = bytearray(), bytearray()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection((HOST, self._port))
                for route in ((near, far, self.sent), (far, near, self.received)):
                    route[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=_copy, args=route, daemon=True).start()

    def close(self) -> None:
        self._listener.close()


def _copy(source: socket.socket, target: socket.socket, record: bytearray) -> None:
    with source:
        with contextlib.suppress(OSError):
            while chunk := source.recv(2**16):
                record.extend(chunk)
                target.sendall(chunk)
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
