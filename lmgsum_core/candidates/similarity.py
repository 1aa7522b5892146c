"""The similarity graph, from minhash LSH that adds one band at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lmgsum_core.candidates.neighbours import Hashes, Kinds, fold, scramble
from lmgsum_core.graph import Ints
from lmgsum_core.kernel_cache import cached_njit

Floats = NDArray[np.float64]

# All pairs of a cluster are quadratic, so a kind meets only so many partners at a time, and stops looking
# once it has enough links. Small graphs never reach either limit.
_WORK_PER_BAND = 100_000_000  # neighbours compared
_LEAST_PARTNERS, _MOST_PARTNERS = 4, 1024
_LINK_ENDS = 4_000_000
_LEAST_LINKS = 8


@dataclass(frozen=True, slots=True, eq=False)
class Links:
    """Pairs of similar kinds, each once. Pair i is in the similarity graph from band[i] on."""

    low: Ints
    high: Ints
    similarity: Floats
    band: Ints


def thresholds(rows: int, bands: int) -> Floats:
    """The similarity that LSH is likely to catch after 1, 2, ... bands."""
    # Rounded down, so that a pair which is exactly at a threshold reaches it on every machine.
    return np.round((1.0 / np.arange(1, bands + 1)) ** (1.0 / rows), 12) - 1e-12


def signatures(kinds: Kinds, rows: int, salt: int) -> Hashes:
    """One band: each kind's `rows` minhashes, folded into one number."""
    signature = np.zeros(kinds.size.size, np.uint64)
    for row in range(rows):
        order = scramble(scramble(np.arange(kinds.n_items), salt), row)
        signature = scramble(signature ^ fold(np.minimum, order[kinds.items], kinds.start), row)
    return signature


@cached_njit
def _add_band(
    start: Ints,
    items: Ints,
    order: Ints,
    bucket: Ints,
    clusters: Ints,
    marks: Ints,
    room: Ints,
    partners: int,
    lowest: float,
    pairs: Ints,
    similarity: Floats,
) -> int:
    """Coalesce the clusters that share a bucket, and write out the similar pairs that this brings together.

    `order` lists the kinds bucket by bucket. `clusters` has four rows: each kind's cluster, the kinds after
    and before it in the cluster's ring, and each cluster's size. A kind may join `room[kind]` more pairs.
    """
    cluster, after, before, size = clusters[0], clusters[1], clusters[2], clusters[3]
    found = 0
    for place in range(1, order.size):
        if bucket[place] != bucket[place - 1]:
            continue
        small, large = order[place], order[place - 1]
        joining = cluster[small] != cluster[large]
        if joining and size[cluster[small]] > size[cluster[large]]:
            small, large = large, small
        home, movers = cluster[large], size[cluster[small]] if joining else 1
        # Two kinds of one cluster have met already, unless the cluster was too large for that.
        if not joining and size[home] <= partners:
            continue
        kind = small
        for _ in range(movers):
            degree = start[kind + 1] - start[kind]
            for at in range(start[kind], start[kind + 1]):
                marks[items[at]] = kind
            other = large
            for step in range(min(partners, size[home])):
                if room[kind] == 0:
                    break
                if not joining:  # its likeliest partners are those in its bucket
                    if step >= place or bucket[place - 1 - step] != bucket[place]:
                        break
                    other = order[place - 1 - step]
                other_degree = start[other + 1] - start[other]
                if room[other] and min(degree, other_degree) >= lowest * max(degree, other_degree):
                    shared = 0
                    for at in range(start[other], start[other + 1]):
                        shared += marks[items[at]] == kind
                    jaccard = shared / (degree + other_degree - shared)
                    if jaccard >= lowest:
                        pairs[found] = min(kind, other) * order.size + max(kind, other)
                        similarity[found] = jaccard
                        found += 1
                        room[kind] -= 1
                        room[other] -= 1
                other = before[other]  # the latest to join first, as they are likeliest to have room
            cluster[kind] = home
            kind = after[kind]
        if joining:
            size[home] += movers
            after[small], after[large] = after[large], after[small]
            before[after[small]], before[after[large]] = small, large
    return found


def find_links(
    kinds: Kinds, seed: int, rows: int, bands: int, stop: NDArray[np.uint8] | None = None
) -> Links:
    n = kinds.size.size
    limits = thresholds(rows, bands)
    partners = min(max(_WORK_PER_BAND // (kinds.items.size + 1), _LEAST_PARTNERS), _MOST_PARTNERS)
    room = np.full(n, min(max(_LINK_ENDS // max(n, 1), _LEAST_LINKS), n * bands), np.int64)
    clusters = np.array([np.arange(n)] * 3 + [np.ones(n)], np.int64)
    marks = np.full(kinds.n_items, -1, np.int64)
    pairs, similarity = np.empty(room.sum() // 2, np.int64), np.empty(room.sum() // 2)
    ends = [0]
    for band in range(bands):
        if stop is not None and stop[0]:
            break
        signature = signatures(kinds, rows, int(seed) * 1009 + band)
        order = np.argsort(signature, kind="stable").astype(np.int64)
        bucket = signature[order].view(np.int64)
        output = pairs[ends[-1] :], similarity[ends[-1] :]
        state = clusters, marks, room
        ends.append(
            ends[-1]
            + _add_band(kinds.start, kinds.items, order, bucket, *state, partners, limits[-1], *output)
        )
    keys, first = np.unique(pairs[: ends[-1]], return_index=True)
    met = np.searchsorted(ends, first, side="right")
    # A pair below the threshold of the band where it met waits for the first threshold that it reaches.
    reached = np.searchsorted(-limits, -similarity[first]) + 1
    low, high = np.divmod(keys, max(n, 1))
    return Links(low, high, similarity[first], np.maximum(met, reached).astype(np.int64))
