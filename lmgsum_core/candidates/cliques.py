"""Large cliques of the similarity graph, by a pruned greedy search."""

import numpy as np

from lmgsum_core.candidates.neighbours import offsets
from lmgsum_core.candidates.similarity import Links
from lmgsum_core.graph import Ints
from lmgsum_core.kernel_cache import cached_njit

# A kind that is in this many of a band's cliques starts no other one. It keeps dense parts from being cubic.
_ENOUGH_CLIQUES = 3


@cached_njit
def _grow(start: Ints, adjacent: Ints, seeds: Ints, size: Ints, best: Ints, members: Ints, ends: Ints) -> int:
    """Grow a maximal clique from each seed, always by its first neighbour that still fits.

    `best` has the most nodes in any clique with each kind. A clique is given up as soon as it cannot match
    its seed's best. Returns the number of cliques; clique i is `members[ends[i]:ends[i + 1]]`.
    """
    marks = np.full(size.size, -1)
    uses = np.full(size.size, 0)
    fitting = np.full(size.size, 0)
    count = 0
    for seed in seeds:
        n_fitting = start[seed + 1] - start[seed]
        end = ends[count]
        if uses[seed] >= _ENOUGH_CLIQUES:
            continue
        for at in range(n_fitting):
            fitting[at] = adjacent[start[seed] + at]
        members[end] = seed
        end += 1
        nodes = size[seed]
        while n_fitting:
            chosen = fitting[0]
            members[end] = chosen
            end += 1
            nodes += size[chosen]
            for at in range(start[chosen], start[chosen + 1]):
                marks[adjacent[at]] = chosen
            kept, reach = 0, nodes
            for at in range(1, n_fitting):
                if marks[fitting[at]] == chosen:
                    reach += size[fitting[at]]
                    fitting[kept] = fitting[at]
                    kept += 1
            n_fitting = kept if reach >= best[seed] else 0
        if nodes >= best[seed]:
            for at in range(ends[count], end):
                uses[members[at]] += 1
                best[members[at]] = max(best[members[at]], nodes)
            count += 1
            ends[count] = end
    return count


class CliqueSearch:
    """Finds cliques band after band, around the links that each band adds."""

    def __init__(self, links: Links, size: Ints) -> None:
        owners = np.r_[links.low, links.high]
        # Each kind lists its most similar neighbours first.
        order = np.lexsort((-np.tile(links.similarity, 2), owners))
        self._owners = owners[order]
        self._adjacent = np.r_[links.high, links.low][order]
        self._band = np.tile(links.band, 2)[order]
        self._size = size
        self._best = size.copy()

    def at_band(self, band: int) -> tuple[Ints, Ints]:
        """Maximal cliques, as a ragged array of kinds. Some may repeat."""
        present = self._band <= band
        degree = np.bincount(self._owners[present], minlength=self._size.size)
        seeds = np.unique(self._owners[self._band == band])
        seeds = seeds[np.argsort(-degree[seeds], kind="stable")]
        members = np.empty(int(degree[seeds].sum()) + seeds.size + 1, np.int64)
        ends = np.zeros(seeds.size + 1, np.int64)
        count = _grow(offsets(degree), self._adjacent[present], seeds, self._size, self._best, members, ends)
        return ends[: count + 1], members[: ends[count]].copy()
