"""What an evaluation needs of the search: little noise, and no getting stuck."""

import math
from collections.abc import Iterator
from statistics import mean, stdev

import lmgsum_core
from benchmarks.docs import DATA, table
from benchmarks.summarizer.measuring import Results, progress, public_graph, warm_up
from coa_eval.labelings import load_labelings
from coa_eval.ledger import account_graph, read_ledger
from lmgsum_core.graph import Ints, MultiGraph

SEEDS, FREEDOM_SEEDS = 10, 5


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


def measure(smoke: bool) -> Results:
    warm_up("best")
    ledgers = {}
    for name, graph, labelings in _ledgers(smoke):
        ledgers[name] = {
            "free": _runs(graph, None, FREEDOM_SEEDS),
            "labelings": {key: _runs(graph, labels, SEEDS) for key, labels in labelings.items()},
        }
        progress(name)
    return {"ledgers": ledgers}


def report(results: Results, smoke: bool) -> str:
    rows = []
    for name, found in results["ledgers"].items():
        labelings = found["labelings"].values()
        deviation = max(stdev(runs["ratios"]) for runs in labelings)
        excess = (
            mean(found["free"]["bits"]) / min(mean(runs["bits"][:FREEDOM_SEEDS]) for runs in labelings) - 1
        )
        rows.append((name, len(labelings), f"{deviation:.4f}", f"{excess:+.1%}"))
    header = (
        "Ledger",
        "Labelings",
        "Standard deviation of the ratio",
        "Bits with one label, against the true labels",
    )
    return (
        f"{table(header, rows)}\n\nEach figure is the worst over the ledger's labelings. The deviation is "
        f"over {SEEDS} seeds. Bits leave out those that name labels, and are means of {FREEDOM_SEEDS} "
        "seeds."
    )
