"""What an evaluation needs of the search: little noise, no getting stuck, and use of every core."""

import math
import time
from collections.abc import Iterator
from statistics import mean, median, stdev

import numpy as np

import lmgsum_core
from benchmarks.docs import DATA, table
from benchmarks.summarizer.measuring import Results, met, progress, public_graph, warm_up
from coa_eval.evaluation.executor import Threads
from coa_eval.labelings import load_labelings
from coa_eval.ledger import account_graph, read_ledger
from lmgsum_core.graph import Ints, MultiGraph
from lmgsum_core.runs import Run
from lmgsum_core.settings import Settings

SEEDS, FREEDOM_SEEDS, SHUFFLES, ROUNDS = 10, 5, 20, 3
MOST_DEVIATION, MOST_EXCESS, LEAST_SPEED_UP = 0.003, 0.01, 1.7


def _ledgers(smoke: bool) -> Iterator[tuple[str, MultiGraph, dict[str, Ints]]]:
    graph, labels = public_graph("ledger-small")
    yield "ledger-small", graph, {"its labels": labels}
    for path in sorted(DATA.glob("ledgers/*/lines.csv"))[: 1 if smoke else None]:
        ledger = read_ledger(path)
        accounts = account_graph(ledger)
        labelings = load_labelings(ledger, accounts.accounts, [path.with_name("labels.csv")]).labelings
        yield path.parent.name, accounts.graph, {one.name: one.codes(accounts.accounts) for one in labelings}


def _runs(graph: MultiGraph, labels: Ints | None, seeds: int) -> Results:
    summaries = [lmgsum_core.summarize(graph, labels, seed=seed) for seed in range(seeds)]
    naming = math.log2(len(set(summaries[0].label)))
    return {
        "ratios": [summary.compression_ratio for summary in summaries],
        # Labels cost log T for each super-node, and 2 log T more in the header.
        "bits": [summary.bits_after - (len(summary.label) + 2) * naming for summary in summaries],
    }


def _shuffle_seconds(jobs: int, shuffles: int) -> float:
    graph, labels = public_graph("ledger-small")
    runs = [Run(graph, np.random.default_rng(i).permutation(labels), i, Settings()) for i in range(shuffles)]
    executor, began = Threads(jobs), time.perf_counter()
    executor.run_all(runs, lambda: None, None)
    executor.close()
    return time.perf_counter() - began


def measure(smoke: bool) -> Results:
    warm_up("best")
    ledgers = {}
    for name, graph, labelings in _ledgers(smoke):
        ledgers[name] = {
            "free": _runs(graph, None, FREEDOM_SEEDS),
            "labelings": {key: _runs(graph, labels, SEEDS) for key, labels in labelings.items()},
        }
        progress(name)
    rounds = [[_shuffle_seconds(jobs, 2 if smoke else SHUFFLES) for jobs in (1, 2)] for _ in range(ROUNDS)]
    return {"ledgers": ledgers, "cores": rounds}


def report(results: Results, smoke: bool) -> str:
    rows = []
    for name, found in results["ledgers"].items():
        labelings = found["labelings"].values()
        deviation = max(stdev(runs["ratios"]) for runs in labelings)
        excess = (
            mean(found["free"]["bits"]) / min(mean(runs["bits"][:FREEDOM_SEEDS]) for runs in labelings) - 1
        )
        steady, free = met(deviation <= MOST_DEVIATION), met(excess <= MOST_EXCESS)
        rows.append((name, len(labelings), f"{deviation:.4f}", steady, f"{excess:+.1%}", free))
    header = (
        *("Ledger", "Labelings", "Standard deviation of the ratio", f"At most {MOST_DEVIATION}"),
        *("Bits with one label, against the true labels", f"At most +{MOST_EXCESS:.0%}"),
    )
    one, two = (median(times) for times in zip(*results["cores"], strict=True))
    return (
        f"{table(header, rows)}\n\nEach figure is the worst over the ledger's labelings. The deviation is "
        f"over {SEEDS} seeds. Bits leave out those that name labels, and are means of {FREEDOM_SEEDS} "
        f"seeds.\n\n{SHUFFLES} shuffles of ledger-small take {one:.2f} s on one core and {two:.2f} s on two "
        f"(medians of {ROUNDS}): {one / two:.2f} times as fast (at least {LEAST_SPEED_UP}: "
        f"{met(one / two >= LEAST_SPEED_UP)})."
    )
