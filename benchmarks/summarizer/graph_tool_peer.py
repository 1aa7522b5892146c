"""Time graph-tool's block model. It runs in its own Python, which GRAPH_TOOL_PYTHON names.

To get one: micromamba create -p DIR -c conda-forge graph-tool-base
"""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.summarizer.measuring import public_graph

ABSENT = "graph-tool was not measured: set GRAPH_TOOL_PYTHON to a Python that has it."
# The first fit in a process takes many seconds longer than later ones. It is left out, as is our compiling.
_WARM_UP = "ledger-small"

# Each timed fit runs in a fork of the warm process, which an alarm can end even inside C++.
_PROGRAM = """
import os, signal, sys, time
import numpy as np
import graph_tool.all as gt

def fit(path, seed, cap):
    arrays = np.load(path)
    graph = gt.Graph(len(arrays["labels"]))
    weight = graph.new_edge_property("int64_t")
    graph.add_edge_list(arrays["edges"], eprops=[weight])
    labels = graph.new_vertex_property("int", vals=arrays["labels"])
    gt.seed_rng(seed + 1)
    np.random.seed(seed)
    signal.alarm(cap)
    began = time.perf_counter()
    gt.minimize_blockmodel_dl(graph, state_args={"eweight": weight.copy("int"), "pclabel": labels})
    return time.perf_counter() - began

gt.openmp_set_num_threads(1)
fit(sys.argv[2], 0, 0)
for seed, path in enumerate(sys.argv[3:]):
    if os.fork() == 0:
        print(fit(path, seed, int(sys.argv[1])), flush=True)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.wait()[1])
    if status == -signal.SIGALRM:
        print("over", flush=True)
    elif status:
        sys.exit(f"the fit of {path} ended with status {status}")
"""


def available() -> bool:
    return Path(os.environ.get("GRAPH_TOOL_PYTHON", "")).is_file()


def seconds(names: Sequence[str], cap: int) -> list[float | None]:
    """The time of one fit of each graph on one thread, or None where it is over `cap` seconds (0: no cap)."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{name}.npz" for name in (_WARM_UP, *names)]
        for path in set(paths):
            graph, labels = public_graph(path.stem)
            edges = np.column_stack((graph.source, graph.target, graph.multiplicity))
            np.savez(path, edges=edges, labels=labels)
        command = [os.environ["GRAPH_TOOL_PYTHON"], "-W", "ignore", "-c", _PROGRAM, str(cap), *paths]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    return [None if line == "over" else float(line) for line in done.stdout.split()]
