"""Time graph-tool's block model. It runs in its own Python, which GRAPH_TOOL_PYTHON names.

To get one: micromamba create -p DIR -c conda-forge graph-tool-base
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from lmgsum_core.graph import Ints, MultiGraph

ABSENT = "graph-tool was not measured: set GRAPH_TOOL_PYTHON to a Python that has it."

# The alarm ends the process even inside C++, and leaves the import out of the time allowed.
_PROGRAM = """
import signal, sys, time
import numpy as np
import graph_tool.all as gt

gt.openmp_set_num_threads(1)
arrays = np.load(sys.argv[1])
graph = gt.Graph(len(arrays["labels"]))
weight = graph.new_edge_property("int64_t")
graph.add_edge_list(arrays["edges"], eprops=[weight])
state = {"eweight": weight.copy("int"), "pclabel": graph.new_vertex_property("int", vals=arrays["labels"])}
for seed in range(int(sys.argv[2])):
    gt.seed_rng(seed + 1)
    np.random.seed(seed)
    signal.alarm(int(sys.argv[3]))
    began = time.perf_counter()
    gt.minimize_blockmodel_dl(graph, state_args=state)
    print(time.perf_counter() - began, flush=True)
"""


def available() -> bool:
    return Path(os.environ.get("GRAPH_TOOL_PYTHON", "")).is_file()


def seconds(graph: MultiGraph, labels: Ints, *, runs: int, cap: int) -> list[float]:
    """The time of each run on one thread, up to the first that takes more than `cap` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.npz"
        np.savez(path, edges=np.column_stack((graph.source, graph.target, graph.multiplicity)), labels=labels)
        command = [os.environ["GRAPH_TOOL_PYTHON"], "-W", "ignore", "-c", _PROGRAM, path, str(runs), str(cap)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, -14):  # -14: ended by the alarm
        raise RuntimeError(f"graph-tool failed with status {done.returncode}:\n{done.stderr}")
    return [float(line) for line in done.stdout.split()]
