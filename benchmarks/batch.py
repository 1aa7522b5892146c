"""Batches: growth with the number of entities, Dask against threads, and what a large cluster would take.

python -m benchmarks.batch [entities] [cluster] [workers] [--smoke]
"""

import argparse
import contextlib
import math
import multiprocessing
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from benchmarks import docs
from benchmarks.loopback import LoopbackCluster, Relay
from coa_eval import evaluate
from coa_eval.batch import evaluate_batch
from coa_eval.execution import remote
from coa_eval.execution.cluster import Cluster
from coa_eval.simulate import simulate_company
from lmgsum_core.runs import Outcome, Run

ACCOUNTS, ENTRIES, COMPANIES = 40, 600, 10
ENTITIES, WORKERS = 1000, 100  # of the projection


def _manifest(folder: Path, entities: int, companies: int) -> Path:
    path = folder / f"{entities}.csv"
    rows = (f"E{n},{n % companies}/lines.csv,{n % companies}/labels.csv\n" for n in range(entities))
    path.write_text("entity,ledger,labels\n" + "".join(rows))
    return path


def _timed_batch(folder: Path, entities: int) -> tuple[float, float, float]:
    """Seconds, seconds to run again with nothing changed, and the peak memory of this process in MB."""
    evaluate_batch(_manifest(folder, 1, 1), folder / f"warm-{entities}")
    sizes, times = [], []

    def watch() -> None:
        # The system's own high-water mark would start from that of the parent process.
        process = psutil.Process()
        while True:
            sizes.append(process.memory_info().rss)
            time.sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()
    for _ in range(2):
        started = time.perf_counter()
        portfolio = evaluate_batch(_manifest(folder, entities, COMPANIES), folder / f"out-{entities}")
        times.append(time.perf_counter() - started)
        if portfolio.failed:
            raise RuntimeError(portfolio.failed[0].error)
    return times[0], times[1], max(sizes) / 1e6


def growth(folder: Path, few: int, many: int) -> str:
    for seed in range(COMPANIES):
        simulate_company(accounts=ACCOUNTS, entries=ENTRIES, seed=seed).write(folder / str(seed))
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        small, large = (fresh.apply(_timed_batch, (folder, entities)) for entities in (few, many))
    rows = [
        (entities, f"{seconds:.1f} s", f"{again:.2f} s", f"{peak:.0f} MB")
        for entities, (seconds, again, peak) in ((few, small), (many, large))
    ]
    return (
        docs.table(("Entities", "Time", "Again, with nothing changed", "Peak memory"), rows)
        + f"\n\n{many} entities take {large[0] / small[0]:.1f} times as long as {few}, "
        f"in {large[2] / small[2]:.2f} times the memory. The entities are {COMPANIES} "
        f"simulated companies in turn, of {ACCOUNTS} accounts and {ENTRIES} entries, read from CSV and "
        "evaluated in full with the default settings, reports included. Each batch has a process of its own, "
        "whose memory is sampled every 50 ms. Start-up is not timed. "
        f"`python -m benchmarks.batch entities`; {docs.machine()}."
    )


def against_threads(address: str, preset: str, repeats: int) -> str:
    company = simulate_company(preset=preset)
    ledger = company.ledger()
    ways = {"Two local threads": {"jobs": 2}, "Two Dask workers": {"scheduler": address}}
    times: dict[str, list[float]] = {way: [] for way in ways}
    results = []
    for _ in range(repeats):
        for way, where in ways.items():
            started = time.perf_counter()
            results.append(evaluate(ledger, company.labelings, **where))
            times[way].append(time.perf_counter() - started)
    if any(r.model_dump(exclude={"run"}) != results[0].model_dump(exclude={"run"}) for r in results):
        raise RuntimeError("the cluster's numbers differ from the local ones")
    local, dask = (statistics.median(seconds) for seconds in times.values())
    return (
        docs.table(
            (f"`{preset}` preset", "Time"), zip(ways, (f"{local:.1f} s", f"{dask:.1f} s"), strict=True)
        )
        + f"\n\nDask takes {dask / local:.2f} times as long, "
        "and gives the same result. "
        f"Each time is the median of {repeats} evaluations of a ledger already in memory, "
        f"{results[0].run.summarizer_runs} summarizer runs each, connecting included. The scheduler and the "
        "workers share the machine with the command."
    )


class _Counting(Cluster):
    def __init__(self, address: str) -> None:
        super().__init__(address)
        self.stages: list[int] = []
        self.graphs: set[bytes] = set()

    def run_all(
        self, runs: Sequence[Run], on_done: Callable[[], None], cancel: threading.Event | None
    ) -> list[Outcome]:
        self.stages.append(len(runs))
        self.graphs.update(map(remote.pack_graph, {id(run.graph): run for run in runs}.values()))
        return super().run_all(runs, on_done, cancel)


def projection(folder: Path, preset: str, loopback: LoopbackCluster, to_workers: Relay) -> str:
    simulate_company(preset=preset).write(folder / "0")
    machines = ([psutil.Process()], [psutil.Process(loopback.scheduler.pid)])
    machines += ([psutil.Process(worker.pid) for worker in loopback.workers],)
    with (
        contextlib.closing(Relay(loopback.address)) as relay,
        contextlib.closing(_Counting(relay.address)) as cluster,
    ):

        def meters() -> list[float]:
            seconds = [sum(sum(process.cpu_times()[:2]) for process in group) for group in machines]
            return [
                *seconds,
                len(relay.sent),
                len(relay.received),
                len(to_workers.sent + to_workers.received),
            ]

        before = meters()
        if failed := evaluate_batch(_manifest(folder, 1, 1), folder / "out", executor=cluster).failed:
            raise RuntimeError(failed[0].error)
        command, scheduler, workers, sent, received, inside = (
            b - a for a, b in zip(before, meters(), strict=True)
        )
    runs, graphs = sum(cluster.stages), sum(map(len, cluster.graphs))
    in_turn = command + sum(math.ceil(stage / WORKERS) for stage in cluster.stages) * workers / runs
    loads = {"the command": command, "the scheduler": scheduler, "the workers": workers / WORKERS}
    limit = max(loads, key=loads.__getitem__)
    others = max(scheduler, workers / WORKERS)

    def at_scale(seconds: float) -> str:
        return f"{seconds * ENTITIES / 60:,.0f} min"

    def traffic(what: str, size: float, bound: str = "") -> tuple[str, str, str]:
        return what, f"{bound}{size / 1e6:.2f} MB", f"{bound}{size * ENTITIES / 1e9:.2f} GB"

    rows = [
        ("The command: reading, findings, reports", f"{command:.1f} CPU s", at_scale(command)),
        (
            f"The scheduler: {runs} runs in {len(cluster.stages)} stages",
            f"{scheduler:.2f} CPU s",
            at_scale(scheduler),
        ),
        ("The workers: summarizer runs", f"{workers:.1f} CPU s", at_scale(workers / WORKERS)),
        traffic(f"Command to scheduler, of which graphs {graphs / 1e6:.2f} MB", sent),
        traffic("Scheduler to command", received),
        traffic("Between scheduler and workers", inside),
        traffic(
            "Between workers, if every worker needs every graph (worked out)",
            graphs * (WORKERS - 1),
            "up to ",
        ),
    ]
    advice = (
        f" One command is counted as one core, since its Python code does not run in parallel. "
        f"With the manifest split over {math.ceil(command / others)} commands, each on a core of its own, "
        "the limit becomes "
        f"{'the scheduler' if others == scheduler else 'the workers'}, at {at_scale(others)}."
    )
    return (
        docs.table(
            ("", f"One `{preset}` entity, measured", f"{ENTITIES:,} on {WORKERS} workers, worked out"), rows
        )
        + f"\n\nWith one entity at a time, the command and the workers wait for each other, "
        f"and a stage takes one round for each {WORKERS} runs in it: {at_scale(in_turn)} in all. "
        "With enough `--at-once` to overlap them, the busiest part sets the time, "
        f"and that is {limit}: {at_scale(loads[limit])}."
        + (advice if limit == "the command" else "")
        + " The right-hand column multiplies the measured one, for single-threaded workers as fast as this "
        "machine's cores; no cluster of that size was run. Traffic is counted by a TCP relay, without TLS. "
        f"`python -m benchmarks.batch cluster`; {docs.machine()}."
    )


def on_workers(folder: Path, preset: str, entities: int) -> str:
    """The CPU time of the command and of the workers, when the workers read and report."""
    simulate_company(preset=preset).write(folder / "0")
    with contextlib.closing(LoopbackCluster(folder)) as loopback:
        loopback.add_workers(2)
        groups = [[psutil.Process()], [psutil.Process(loopback.scheduler.pid)]]
        groups.append([psutil.Process(worker.pid) for worker in loopback.workers])

        def meters() -> list[float]:
            return [sum(sum(process.cpu_times()[:2]) for process in group) for group in groups]

        before = meters()
        manifest = _manifest(folder, entities, 1)
        done = evaluate_batch(manifest, folder / "out", scheduler=loopback.address, read_on_workers=True)
        if done.failed:
            raise RuntimeError(done.failed[0].error)
        command, scheduler, workers = ((b - a) / entities for a, b in zip(before, meters(), strict=True))
    loads = (("The command", command, 1), ("The scheduler", scheduler, 1), ("The workers", workers, WORKERS))
    rows = [(who, f"{cpu:.2f} CPU s", f"{cpu * ENTITIES / cores / 60:,.0f} min") for who, cpu, cores in loads]
    header = ("", f"For each `{preset}` entity, measured", f"{ENTITIES:,} on {WORKERS} workers, worked out")
    return (
        docs.table(header, rows) + f"\n\nThe command takes {command / workers:.1%} of the workers' time. "
        f"These are {entities} simulated entities on two workers. Connecting and the portfolio are counted, "
        f"but not the command's start. `python -m benchmarks.batch workers`; {docs.machine()}."
    )


def on_a_cluster(folder: Path, smoke: bool) -> str:
    warm = simulate_company(accounts=ACCOUNTS, entries=ENTRIES)
    evaluate(warm.ledger(), warm.labelings)
    parts = []
    for relayed in (False, True):
        (place := folder / f"cluster-{relayed}").mkdir()
        with (
            contextlib.closing(LoopbackCluster(place)) as loopback,
            contextlib.closing(Relay(loopback.address)) as relay,
        ):
            loopback.add_workers(2, relay.address if relayed else None)
            evaluate(warm.ledger(), warm.labelings, scheduler=loopback.address)
            if relayed:
                parts.append(projection(place, "demo" if smoke else "kd", loopback, relay))
            else:
                parts.append(against_threads(loopback.address, "demo" if smoke else "hw", 1 if smoke else 3))
    return "\n\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="entities, cluster or workers; all by default")
    parser.add_argument("--smoke", action="store_true", help="tiny sizes, and publish nothing")
    given = parser.parse_args()
    measures = {
        "entities": ("batch", lambda folder: growth(folder, *((1, 3) if given.smoke else (10, 100)))),
        "cluster": ("cluster", lambda folder: on_a_cluster(folder, given.smoke)),
        "workers": ("workers", lambda folder: on_workers(folder, "demo" if given.smoke else "kd", 2)),
    }
    if not measures.keys() >= set(given.parts):
        parser.error("the parts are entities, cluster and workers")
    for part in given.parts or measures:
        block, measure = measures[part]
        with tempfile.TemporaryDirectory() as folder:
            text = measure(Path(folder))
        if given.smoke:
            print(text)
        else:
            docs.publish("performance.md", block, text)


if __name__ == "__main__":
    main()
