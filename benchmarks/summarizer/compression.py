"""The default search's ratio and time on every graph."""

from statistics import mean, median

from benchmarks.docs import table
from benchmarks.summarizer import graph_tool_peer
from benchmarks.summarizer.measuring import (
    Results,
    duration,
    graph_names,
    progress,
    public_graph,
    timed,
    warm_up,
)

SEEDS = 5


def measure(smoke: bool) -> Results:
    warm_up("best")
    results: Results = {"yardstick": [], "graphs": {}}
    if graph_tool_peer.available():
        yardstick = "ledger-small" if smoke else "ledger-large"
        results["yardstick"] = graph_tool_peer.seconds([yardstick] * 3, cap=0)
    for name in graph_names(smoke):
        graph, labels = public_graph(name)
        seeds = 1 if name == "enron" else SEEDS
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
        rows.append(
            (
                name,
                f"{found['nodes']:,}",
                f"{found['edges']:,}",
                f"{size:,.0f}",
                f"{ratio:.4f}",
                duration(seconds),
            )
        )
    header = ("Graph", "Nodes", "Distinct edges", "Super-nodes", "Ratio", "Time")
    yardstick = (
        f"In the same run, graph-tool took {duration(unit)} on ledger-large (median of 3 after a warm-up, "
        "one thread)."
        if unit
        else graph_tool_peer.ABSENT
    )
    return (
        f"{table(header, rows)}\n\nDefault effort, one core, graphs read as directed; means of {SEEDS} seeds "
        f"(one for enron), without compile time. {yardstick}"
    )
