"""Compile the kernels once, so that parallel test workers do not each do it."""

import lmgsum_core

if __name__ == "__main__":
    graph = lmgsum_core.MultiGraph.from_edges([0, 1, 2, 3], [4, 4, 4, 0], [2, 2, 2, 1])
    for search in ("best", "paper"):
        lmgsum_core.summarize(graph, search=search)
