"""What the parts share: the graphs, one timed summary, and saved results."""

import json
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import lmgsum_core
from benchmarks.docs import DATA, DOCS, ROOT
from lmgsum_core.graph import Ints, MultiGraph

Results = dict[str, Any]
SCRATCH = ROOT / "benchmarks" / "scratch" / "summarizer"


class Known(NamedTuple):
    """Earlier figures for a graph, from a machine on which graph-tool took about 3 s on ledger-large."""

    authors: float | None  # the ratio of the grouping from the authors' C++ program, in our bits
    trial: float | None  # the ratio of a plain numba implementation of the default search, without stars
    trial_seconds: float | None


GRAPHS = {
    "sheep": Known(-0.027, 0.134, None),
    "senate": Known(0.904, 0.919, 0.2),
    "polblogs": Known(0.175, 0.400, 3.8),
    "cora": Known(0.187, 0.502, 1.6),
    "ppi": Known(0.073, 0.270, 36),
    "stanford": Known(0.374, 0.655, 7.5),
    "4area": Known(None, 0.589, 49),
    "enron": Known(None, None, None),
    "ledger-small": Known(0.273, 0.347, 0.5),
    "ledger-large": Known(0.319, 0.484, 23),
}


def graph_names(smoke: bool) -> list[str]:
    return ["sheep", "senate", "ledger-small"] if smoke else list(GRAPHS)


@cache
def public_graph(name: str) -> tuple[MultiGraph, Ints]:
    labels_path = DATA / "graphs" / f"{name}.labels"
    graph, labels = lmgsum_core.read_graph(
        labels_path.with_suffix(".edges"), labels_path if labels_path.exists() else None
    )
    return graph, np.unique(labels or [0] * graph.n_nodes, return_inverse=True)[1].astype(np.int64)


def timed(graph: MultiGraph, labels: Ints | None, **options: Any) -> Results:
    """One summary's ratio, and the seconds of its search on one core without compiling."""
    summary = lmgsum_core.summarize(graph, labels, **options)
    return {"ratio": summary.compression_ratio, "seconds": summary.seconds, "size": len(summary.label)}


def warm_up(*searches: str) -> None:
    for search in searches:
        timed(*public_graph("sheep"), search=search)


def progress(*words: object) -> None:
    print(*words, file=sys.stderr, flush=True)


def _saved(part: str, smoke: bool) -> Path:
    return SCRATCH / f"{part}{'-smoke' if smoke else ''}.json"


def save(part: str, smoke: bool, results: Results) -> None:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    _saved(part, smoke).write_text(json.dumps(results, indent=1), encoding="utf-8")


def load(part: str, smoke: bool) -> Results | None:
    path = _saved(part, smoke)
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else None


def image_path(name: str, smoke: bool) -> Path:
    folder = SCRATCH if smoke else DOCS / "images"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


def duration(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.{3 if seconds >= 1 else 2}g} s"
