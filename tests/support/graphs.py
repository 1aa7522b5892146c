"""Seeded random graphs."""

import numpy as np

import lmgsum_core as lm


def random_graph(seed, most_nodes):
    """Noise of any density, or blocks, or a hub; with or without direction, self-loops and multiplicities."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most_nodes + 1))
    labels = np.unique(rng.integers(rng.integers(1, 4), size=n), return_inverse=True)[1].astype(np.int64)
    chance = np.full((n, n), rng.uniform(0.05, 0.9))
    if rng.random() < 0.4:
        role = rng.integers(3, size=n)
        chance = rng.choice([0.0, 0.1, 0.9, 1.0], size=(3, 3))[role][:, role]
    if rng.random() < 0.3:
        chance = chance * 0.2
        (chance if rng.random() < 0.5 else chance.T)[rng.integers(n)] = 0.95
    if rng.random() < 0.5:
        np.fill_diagonal(chance, 0)
    source, target = np.nonzero(rng.random((n, n)) < chance)
    values = ([1], [1, 1, 2, 3], [5, 5, 5, 6], [1, 2, 9, 30, 31])[rng.integers(4)]
    counts = rng.choice(values, size=source.size)
    return lm.MultiGraph.from_edges(source, target, counts, n_nodes=n, directed=rng.random() < 0.6), labels
