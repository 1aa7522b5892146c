"""The default search on every graph, against its targets for ratio and time."""

from statistics import mean, median

from benchmarks.docs import met, table
from benchmarks.summarizer import graph_tool_peer
from benchmarks.summarizer.measuring import (
    GRAPHS,
    Results,
    duration,
    graph_names,
    progress,
    public_graph,
    timed,
    warm_up,
)

SEEDS = 5
SLACK = 0.003
# Time targets, in units of graph-tool's time on ledger-large. The trial's times were taken where that is 3 s.
ALLOWED = {"ledger-large": 1.0, "ledger-small": 1 / 30, "enron": 10.0} | {
    name: (GRAPHS[name].trial_seconds or 0) / 5 / 3
    for name in ("polblogs", "cora", "ppi", "stanford", "4area")
}


def measure(smoke: bool) -> Results:
    warm_up("best")
    results: Results = {"yardstick": [], "graphs": {}}
    if graph_tool_peer.available():
        yardstick = "ledger-small" if smoke else "ledger-large"
        results["yardstick"] = graph_tool_peer.seconds([yardstick] * 3, cap=0)
    for name in graph_names(smoke):
        graph, labels = public_graph(name)
        seeds = 1 if GRAPHS[name].trial is None else SEEDS
        runs = [timed(graph, labels, seed=seed) for seed in range(seeds)]
        progress(name, runs[0])
        results["graphs"][name] = {"nodes": graph.n_nodes, "edges": graph.n_edges, "runs": runs}
    return results


def report(results: Results, smoke: bool) -> str:
    unit = median(results["yardstick"]) if results["yardstick"] else None
    rows = []
    for name, found in results["graphs"].items():
        ratio, seconds, size = (
            mean(run[key] for run in found["runs"]) for key in ("ratio", "seconds", "size")
        )
        trial, allowed = GRAPHS[name].trial, unit * ALLOWED[name] if unit and name in ALLOWED else None
        rows.append(
            (
                name,
                f"{found['nodes']:,}",
                f"{found['edges']:,}",
                f"{size:,.0f}",
                f"{ratio:.4f}",
                "" if trial is None else f"{trial - SLACK:.3f}: {met(ratio >= trial - SLACK)}",
                duration(seconds),
                "" if allowed is None else f"{duration(allowed)}: {met(seconds <= allowed)}",
            )
        )
    header = ("Graph", "Nodes", "Distinct edges", "Super-nodes", "Ratio", "At least", "Time", "At most")
    yardstick = (
        "Time targets scale with graph-tool's time on ledger-large in the same run, here G = "
        f"{duration(unit)} (median of 3 after a warm-up, one thread): G for ledger-large, G / 30 for "
        "ledger-small, 10 G for enron, and elsewhere a fifth of the plain implementation's time, times G / 3 "
        "s."
        if unit
        else f"{graph_tool_peer.ABSENT} The time targets depend on it."
    )
    return (
        f"{table(header, rows)}\n\nDefault effort, one core, graphs read as directed; means of {SEEDS} seeds "
        f"(one for enron), without compile time. The ratio's target is {SLACK} below what a plain "
        f"implementation of the same search, without stars, reached. {yardstick}"
    )
