"""Kill the service in the middle of uploads and jobs, and check that nothing accepted is lost.

python -m benchmarks.service_kills [--kills 20] [--database URL]

The database, if given, must be one that can be thrown away.
"""

import argparse
import contextlib
import hashlib
import itertools
import random
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import sqlalchemy as sa

from benchmarks.docs import publish, table
from benchmarks.service_process import Service, alive, kill, small_company, wait_for
from coa_eval.service.store import Store, files, jobs, schema
from coa_eval.service.store.users import LOCAL

KILLS = 20
VICTIMS = ("workers", "server", "server and workers")
MOMENTS = ("receiving an upload", "storing an upload", "evaluating")
_RUN = {"shuffles": 150}
_PADDING = 24 << 20  # of an upload, so that storing it takes long enough to be interrupted


class Loss(AssertionError):
    """Something that was accepted is gone, changed or doubled."""


def expect(holds: object, what: str) -> None:
    if not holds:
        raise Loss(what)


class Trial:
    """One service, and a record of everything that it has accepted."""

    def __init__(self, service: Service, store: Store, folder: Path) -> None:
        self.service, self.store, self.client = service, store, service.client()
        self.random = random.Random(0)
        self.lines, labels = small_company(folder)
        header, *rows = self.lines.splitlines()
        filler = b"," + b"x" * (_PADDING // len(rows))
        self.large = b"\n".join([header + b",Filler", *(row + filler for row in rows), b""])
        self.ledger = self.client.labelled_ledger(self.lines, labels)
        self.uploads = {self.ledger: self.lines}
        self.results: dict[str, bytes] = {}
        self.undisturbed = self._finish(self._start_run())

    def strike(self, victim: str, moment: str) -> None:
        """Kill once, bring the service back, and check everything."""
        if moment == "evaluating":
            self._mid_job(victim)
        else:
            self._mid_upload(victim, storing=moment == "storing an upload")
        self._check()

    def _kill(self, victim: str) -> None:
        family, workers = self.service.family(), self.service.workers()
        expect(workers, "there was no worker")
        kill({"workers": workers, "server": family[:1], "server and workers": family}[victim])
        if victim == "server":
            for worker in workers:
                worker.resume()
        wait_for(lambda: not any(map(alive, workers)), "the workers to end")
        if victim != "workers":
            self.service.process.wait()
            self.service.start()
            self.client.close()
            self.client = self.service.client()

    def _mid_job(self, victim: str) -> None:
        for _ in range(10):
            run, share = self._start_run(), self.random.uniform(0, 0.3)

            def under_way(run: str = run, share: float = share) -> bool:
                job = jobs.get(self.store, LOCAL, run)
                return job.finished is not None or job.done > share * job.total > 0

            wait_for(under_way, "the run to get under way", 0.02)
            # Held still, so that the job is known to be unfinished when the blow falls.
            for worker in (workers := self.service.workers()):
                worker.suspend()
            if jobs.get(self.store, LOCAL, run).state == "running":
                self._kill(victim)
                expect(self._finish(run) == self.undisturbed, "the interrupted run gave other scores")
                return
            for worker in workers:
                worker.resume()
        raise RuntimeError("every run ended before it could be interrupted")

    def _mid_upload(self, victim: str, *, storing: bool) -> None:
        # An upload that was accepted a moment ago, and is not read yet.
        self.uploads[self.client.ask("POST", "/ledgers", files={"file": ("lines.csv", self.lines)})["id"]] = (
            self.lines
        )
        whole = httpx.Request("POST", self.service.url, files={"file": ("large.csv", self.large)})
        body, halted, resumed = whole.read(), threading.Event(), threading.Event()
        cut = self.random.randrange(1000, len(body) - 1000)

        def pieces() -> Iterator[bytes]:
            yield body[:cut]
            if not storing:
                halted.set()
                resumed.wait()
            yield body[cut:]

        earlier = self._half_stored()
        headers = {"Content-Type": whole.headers["Content-Type"]}
        with self.service.client() as client, ThreadPoolExecutor(1) as background:
            upload = background.submit(client.ask, "POST", "/ledgers", content=pieces(), headers=headers)
            try:
                wait_for(
                    lambda: halted.is_set() or self._half_stored() - earlier or upload.done(), "it", 0.002
                )
                if upload.done():
                    raise RuntimeError("the upload ended before it could be interrupted")
                self._kill(victim)
            finally:
                resumed.set()
            try:
                self.uploads[upload.result()["id"]] = self.large
            except httpx.TransportError:
                expect(victim != "workers", "an upload failed although the server was alive")

    def _half_stored(self) -> set[str]:
        with self.store.read() as db:
            return set(db.scalars(sa.select(schema.files.c.id).where(schema.files.c.ledger_id.is_(None))))

    def _start_run(self) -> str:
        return self.client.ask("POST", f"/ledgers/{self.ledger}/runs", json=_RUN)["id"]

    def _result(self, run: str) -> bytes:
        return self.client.get(f"/api/v1/runs/{run}/result").raise_for_status().content

    def _finish(self, run: str) -> Any:
        self.client.finished(run)
        self.results[run] = self._result(run)
        return self.client.ask("GET", f"/runs/{run}")["summary"]

    def _check(self) -> None:
        listed = {ledger["id"] for ledger in self.client.ask("GET", "/ledgers?limit=200")["items"]}
        expect(listed >= self.uploads.keys(), "an accepted upload is missing")
        # A ledger may also have been stored an instant before its answer was lost. It too must be whole.
        for ledger_id in listed:
            self.client.finished(self.client.ask("GET", f"/ledgers/{ledger_id}")["job"]["id"])
            with self.store.read() as db:
                [file] = files.attached(db, ledger_id)
            sent = self.uploads.get(ledger_id, self.large)
            expect(b"".join(files.content(self.store, file)) == sent, "an upload's bytes changed")
            expect(file.sha256 == hashlib.sha256(sent).hexdigest(), "an upload's checksum is wrong")
        for run, result in self.results.items():
            expect(self._result(run) == result, "a finished result changed")
        with self.store.read() as db:
            done = db.scalars(
                sa.select(schema.events.c.subject_id).where(schema.events.c.action.like("%.done"))
            )
            expect(set(Counter(done).values()) == {1}, "a job finished twice")
        scratch = self.service.home / "scratch"
        wait_for(lambda: not any(scratch.glob("*/*")), "the workers' copies to be removed")


@contextlib.contextmanager
def trial(folder: Path, database: str | None = None) -> Iterator[Trial]:
    database = database or f"sqlite:///{folder / 'service.sqlite'}"
    with (
        Service(folder, "--database", database, "--lease", "4", "--jobs", "1") as service,
        contextlib.closing(Store(database)) as store,
    ):
        started = Trial(service, store, folder / "company")
        try:
            yield started
        finally:
            started.client.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=KILLS)
    parser.add_argument("--database")
    arguments = parser.parse_args()
    kinds = [(victim, moment) for moment in reversed(MOMENTS) for victim in VICTIMS]
    made: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder, trial(Path(folder), arguments.database) as running:
        for victim, moment in itertools.islice(itertools.cycle(kinds), arguments.kills):
            running.strike(victim, moment)
            made[victim, moment] += 1
            print(f"{made.total()}: killed the {victim} while {moment}; nothing lost", flush=True)
        system = "PostgreSQL" if running.store.url.get_backend_name() == "postgresql" else "SQLite"
    rows = [(victim.capitalize(), *(made[victim, moment] for moment in MOMENTS)) for victim in VICTIMS]
    text = (
        f"On {system}, after {made.total()} kills, all {len(running.uploads)} accepted uploads and "
        f"{len(running.results)} results were intact, and no job had finished twice.\n\n"
        + table(["Killed", *(f"While {moment}" for moment in MOMENTS)], rows)
    )
    if arguments.kills >= KILLS:
        publish("service.md", f"kills-{system.lower()}", text)
    else:
        print(text)


if __name__ == "__main__":
    main()
