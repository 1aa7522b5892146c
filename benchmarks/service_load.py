"""How promptly pages and status requests are answered while a queue of evaluations is worked off.

python -m benchmarks.service_load [--clients 20] [--evaluations 50] [--database URL]

Each client is a user with a workspace and a simulated ledger of its own. The same requests are first timed
on the idle service, as the baseline. The database, if given, must be one that can be thrown away.
"""

import argparse
import contextlib
import random
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import sqlalchemy as sa

from benchmarks.docs import machine, publish, table
from benchmarks.service_process import Client, Service, small_company, wait_for
from coa_eval.service.store import Store, schema, users

CLIENTS, EVALUATIONS = 20, 50
ACCOUNTS, ENTRIES = 60, 2_000
PAUSE = 0.25  # a client's mean wait between requests, in seconds. An open page asks once a second
IDLE_SECONDS = 10

Timings = dict[str, list[float]]


@dataclass
class User:
    client: Client
    ledger: str
    runs: list[str] = field(default_factory=list)

    def start_run(self, seed: int) -> str:
        self.runs.append(self.client.ask("POST", f"/ledgers/{self.ledger}/runs", json={"seed": seed})["id"])
        return self.runs[-1]

    def browse(self, timings: Timings, stop: threading.Event, seed: int) -> None:
        chance, ledger = random.Random(seed), f"/ledgers/{self.ledger}"
        while not stop.wait(chance.uniform(0, 2 * PAUSE)):
            pages = ["/", ledger, *(f"{ledger}/{tab}" for tab in ("labelings", "runs", "history"))]
            statuses = [f"/api/v1{ledger}/runs"]
            if self.runs:
                run = chance.choice(self.runs)
                pages.append(f"/runs/{run}")
                statuses += [f"/api/v1/jobs/{run}", f"/api/v1/runs/{run}"]
            kind, paths = chance.choice([("Pages", pages), ("Status", statuses)])
            started = time.perf_counter()
            self.client.get(chance.choice(paths)).raise_for_status()
            timings[kind].append(time.perf_counter() - started)


def timed_during(crowd: Sequence[User], work: Callable[[], object]) -> Timings:
    timings: Timings = defaultdict(list)
    stop = threading.Event()
    with ThreadPoolExecutor(len(crowd)) as threads:
        browsing = [threads.submit(user.browse, timings, stop, seed) for seed, user in enumerate(crowd)]
        try:
            work()
        finally:
            stop.set()
    for each in browsing:
        each.result()
    return timings


def work_off(store: Store, crowd: Sequence[User], evaluations: int) -> None:
    """Queue the evaluations at once, and wait until every one has finished well."""
    owners = [crowd[number % len(crowd)] for number in range(evaluations)]
    queued = [(user, user.start_run(seed)) for seed, user in enumerate(owners)]

    def unfinished() -> int:
        with store.read() as db:
            return db.scalar(sa.select(sa.func.count()).where(schema.jobs.c.finished.is_(None))) or 0

    while left := unfinished():
        wait_for(lambda: unfinished() < left, "the next evaluation to end", 1)
    for user, run in queued:
        user.client.finished(run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=CLIENTS)
    parser.add_argument("--evaluations", type=int, default=EVALUATIONS)
    parser.add_argument("--database")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = arguments.database or f"sqlite:///{folder / 'service.sqlite'}"
        store = stack.enter_context(contextlib.closing(Store(database)))
        keys = [users.add(store, f"user{number}", f"team{number}") for number in range(arguments.clients)]
        service = stack.enter_context(Service(folder, "--database", database))
        company = small_company(folder / "company", ACCOUNTS, ENTRIES)
        clients = [stack.enter_context(service.client(key)) for key in keys]
        with ThreadPoolExecutor(4) as threads:
            crowd = list(threads.map(lambda client: User(client, client.labelled_ledger(*company)), clients))
        clients[0].finished(crowd[0].start_run(0))  # loads the compiled search
        idle = timed_during(crowd, lambda: time.sleep(IDLE_SECONDS))
        started = time.perf_counter()
        busy = timed_during(crowd, lambda: work_off(store, crowd, arguments.evaluations))
        seconds = time.perf_counter() - started
    rows = [
        (
            f"{kind}, {phase}",
            f"{len(times):,}",
            *(f"{t * 1000:.0f}" for t in np.percentile(times, [50, 95, 100])),
        )
        for phase, timings in (("no job", idle), ("evaluations queued", busy))
        for kind, times in sorted(timings.items())
    ]
    system = "SQLite" if database.startswith("sqlite") else "PostgreSQL"
    text = (
        f"{arguments.clients} clients each ask for a page or a status, {PAUSE} s on average after their "
        f"last answer, while {arguments.evaluations} default evaluations of a simulated ledger "
        f"({ACCOUNTS} accounts, {ENTRIES:,} entries, two labelings) are worked off. All finished, in "
        f"{seconds:.0f} s.\n\n"
        + table(["Requests", "Count", "Median, ms", "95th percentile, ms", "Slowest, ms"], rows)
        + f"\n\n`python -m benchmarks.service_load`; {system}, clients on the same machine; {machine()}."
    )
    if arguments.clients >= CLIENTS and arguments.evaluations >= EVALUATIONS:
        publish("performance.md", "service", text)
    else:
        print(text)


if __name__ == "__main__":
    main()
