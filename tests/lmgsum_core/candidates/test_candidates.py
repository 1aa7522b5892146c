from itertools import combinations, pairwise

import numpy as np
import pytest

from lmgsum_core.candidates import find_candidates
from lmgsum_core.candidates.neighbours import collapse_twins
from lmgsum_core.candidates.similarity import find_links, signatures
from lmgsum_core.graph import MultiGraph
from lmgsum_core.settings import Settings


def noisy_roles(seed, directed=True, n=60):
    rng = np.random.default_rng(seed)
    role = rng.integers(6, size=n)
    chance = rng.choice([0.0, 0.0, 0.02, 0.7, 1.0], size=(6, 6))
    source, target = np.nonzero(rng.random((n, n)) < chance[role][:, role])
    return MultiGraph.from_edges(source, target, n_nodes=n + 2, directed=directed)


def neighbour_sets(graph):
    sets = [set() for _ in range(graph.n_nodes)]
    for source, target in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        sets[source].add(("out", target))
        sets[target].add(("in" if graph.directed else "out", source))
    return sets


def jaccard(a, b):
    return len(a & b) / len(a | b) if a | b else 1.0


def as_sets(found):
    return [frozenset(found.nodes[a:b].tolist()) for a, b in pairwise(found.start)]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_links_match_a_slow_incremental_lsh(seed, directed):
    graph, rows, bands = noisy_roles(seed, directed), 2, 6
    kinds, sets = collapse_twins(graph), neighbour_sets(graph)
    for u, v in combinations(range(graph.n_nodes), 2):
        assert (kinds.of_node[u] == kinds.of_node[v]) == (sets[u] == sets[v])
    of_kind = dict(zip(kinds.of_node.tolist(), sets, strict=True))
    cluster, expected = {kind: {kind} for kind in of_kind}, {}
    for band in range(1, bands + 1):
        signature = signatures(kinds, rows, seed * 1009 + band - 1)
        for u, v in combinations(of_kind, 2):
            if signature[u] == signature[v]:
                joined = cluster[u] | cluster[v]
                cluster.update(dict.fromkeys(joined, joined))
        for u, v in combinations(sorted(of_kind), 2):
            similarity = jaccard(of_kind[u], of_kind[v])
            if v in cluster[u] and similarity >= (1 / band) ** (1 / rows) - 1e-12:
                expected.setdefault((u, v), (similarity, band))
    links = find_links(kinds, seed, rows, bands)
    pairs = zip(links.low, links.high, strict=True)
    assert expected
    assert dict(zip(pairs, zip(links.similarity, links.band, strict=True), strict=True)) == expected


def test_a_band_agrees_as_often_as_similarity_to_the_power_of_its_rows():
    graph = MultiGraph.from_edges([0] * 8 + [1] * 8, [*range(2, 10), *range(4, 12)])
    kinds = collapse_twins(graph)
    bands = [signatures(kinds, 2, salt)[kinds.of_node[:2]] for salt in range(1500)]
    assert np.mean([a == b for a, b in bands]) == pytest.approx(0.6**2, abs=0.04)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("rows", [1, 2, 3])
def test_sets_are_bounded_ordered_and_not_redundant(rows, directed):
    graph = noisy_roles(rows, directed)
    found, neighbours = find_candidates(graph, 1, Settings(rows=rows)), neighbour_sets(graph)
    sets, bounds = as_sets(found), (1 / found.band) ** (1 / rows)
    assert len(sets) > 5
    for members, bound in zip(sets, bounds, strict=True):
        assert min(jaccard(neighbours[u], neighbours[v]) for u, v in combinations(members, 2)) >= bound - 1e-9
        assert sum(members <= other and high >= bound for other, high in zip(sets, bounds, strict=True)) == 1
    assert (np.diff(np.diff(found.start) * bounds) < 1e-4).all()


def test_the_cut_keeps_the_first_sets_and_a_seed_repeats():
    graph = noisy_roles(0)
    assert (
        as_sets(find_candidates(graph, 3, Settings(candidates=4)))
        == (as_sets(find_candidates(graph, 3, Settings()))[:4])
    )


def test_a_planted_role_is_one_set():
    source, target = np.nonzero(np.random.default_rng(0).random((15, 40)) < 0.9)
    assert frozenset(range(15)) in as_sets(
        find_candidates(MultiGraph.from_edges(source, target + 15), 0, Settings())
    )


@pytest.mark.parametrize("n_nodes", [0, 1])
def test_a_graph_without_pairs_has_no_sets(n_nodes):
    assert as_sets(find_candidates(MultiGraph.from_edges([], [], n_nodes=n_nodes), 0, Settings())) == []


def test_many_twins_beside_many_near_twins_give_a_short_list():
    twins, near = np.arange(1, 20_001), np.arange(20_001, 22_001)
    graph = MultiGraph.from_edges(np.r_[twins, near, near], np.r_[twins * 0, near * 0, near + 2000])
    found = find_candidates(graph, 0, Settings())
    assert as_sets(found)[0] == frozenset(twins.tolist())
    assert found.nodes.size <= 64 * graph.n_nodes
