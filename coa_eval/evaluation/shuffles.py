"""Random relabelings. Each depends on the grouping, the seed and its own number, and on nothing else."""

import zlib

import numpy as np

from lmgsum_core.cost import numbered
from lmgsum_core.graph import Ints, MultiGraph

BANDS = 4


def stream(seed: int, purpose: str, number: int = 0) -> np.random.Generator:
    """The random numbers for one purpose, independent of those for any other."""
    return np.random.default_rng([zlib.crc32(purpose.encode()), number, seed])


def search_seed(seed: int, purpose: str, number: int = 0) -> int:
    return int(stream(seed, f"search {purpose}", number).integers(2**31))


def canonical(labels: Ints) -> Ints:
    """Number the classes by first appearance, so that equal groupings give equal arrays."""
    return numbered(labels)[0]


def class_count(labels: Ints) -> int:
    return int(np.unique(labels).size)


def shuffle(labels: Ints, strata: Ints | None, seed: int, number: int) -> Ints:
    """Deal canonical `labels` out again at random, inside each stratum if there are strata."""
    if strata is None:
        # Dealing from the class sizes alone lets labelings with equal sizes share their shuffles.
        sizes = np.sort(np.bincount(labels))[::-1]
        deck = np.repeat(np.arange(sizes.size), sizes)
        return canonical(deck[stream(seed, "shuffle", number).permutation(labels.size)])
    places = np.lexsort((stream(seed, "shuffle within", number).random(labels.size), strata))
    dealt = np.empty_like(labels)
    dealt[places] = labels[np.argsort(strata, kind="stable")]
    return canonical(dealt)


def can_change(labels: Ints, strata: Ints | None) -> bool:
    """Whether any shuffle of canonical `labels` gives another grouping."""
    strata = np.zeros_like(labels) if strata is None else strata
    cells = np.unique(strata * labels.size + labels)
    mixed = np.bincount(cells // labels.size) > 1
    has_company = np.bincount(labels)[labels] > 1
    return bool((mixed[strata] & has_company).any())


def side_counts(graph: MultiGraph) -> tuple[Ints, Ints]:
    """For each account, its edges with repeats as the debit end, and as the credit end."""
    debits, credits = (
        np.bincount(end, graph.multiplicity, graph.n_nodes).astype(np.int64)
        for end in (graph.source, graph.target)
    )
    return debits, credits


def quantile_bands(values: Ints, bands: int = BANDS) -> Ints:
    """Each value's band, from 0 for the lowest. Equal values share a band, so account order plays no part."""
    ordered = np.sort(values)
    twice_rank = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return twice_rank * bands // (2 * values.size)


def activity_bands(graph: MultiGraph) -> Ints:
    """Each account's quartile of activity."""
    debits, credits = side_counts(graph)
    return quantile_bands(debits + credits)


def partner_counts(graph: MultiGraph) -> Ints:
    """Each account's number of counter-accounts, counted on each side."""
    return np.bincount(np.concatenate([graph.source, graph.target]), minlength=graph.n_nodes)


def partner_bands(graph: MultiGraph) -> Ints:
    """Each account's quartile by its number of counter-accounts."""
    return quantile_bands(partner_counts(graph))
