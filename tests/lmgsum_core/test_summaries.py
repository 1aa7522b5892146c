"""The cost, the summary and the searches, held against the literal scorer and the brute-force optimum."""

import json
from itertools import permutations, product
from math import comb, log2
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lmgsum_core as lm
from lmgsum_core.cost import log_choose
from lmgsum_core.records import CLIQUE, DISCONNECTED, GLYPHS, IN_STAR, OUT_STAR, SINGLE, Grouping
from lmgsum_core.summary import build_summary
from tests.support import literal
from tests.support.graphs import random_graph

EXAMPLES = json.loads(Path(__file__).with_name("cost-examples.json").read_text(encoding="utf-8"))
examples = pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["name"])


def edges_of(graph):
    rows = zip(graph.source.tolist(), graph.target.tolist(), graph.multiplicity.tolist(), strict=True)
    return {(source, target): multiplicity for source, target, multiplicity in rows}


def random_grouping(seed, labels, directed):
    rng = np.random.default_rng(seed)
    number = {}
    group = np.array([number.setdefault((label, rng.integers(2)), len(number)) for label in labels])
    shapes = [DISCONNECTED, CLIQUE, IN_STAR] + [OUT_STAR] * directed
    glyph = np.where(np.bincount(group) == 1, SINGLE, rng.choice(shapes, size=len(number)))
    hub = [rng.choice(np.flatnonzero(group == i)) if g >= IN_STAR else -1 for i, g in enumerate(glyph)]
    return Grouping(*(np.array(column, np.int64) for column in (group, glyph, hub)))


def check_against_the_literal_scorer(summary, graph, labels):
    document = json.loads(json.dumps(lm.to_dict(summary)))
    scorer, nodes = literal.scorer_of(document), document["super_nodes"]
    assert scorer.edges == edges_of(graph)
    assert lm.restore(summary) == lm.restore(lm.from_dict(document)) == graph
    assert literal.stored_bits(document) == pytest.approx(document["bits_after"], abs=1e-6)
    assert scorer.best_bits(nodes) == pytest.approx(document["bits_after"], abs=1e-6)
    assert scorer.bits_before(range(graph.n_nodes)) == pytest.approx(document["bits_before"], abs=1e-6)
    assert all(labels[member] == node["label"] for node in nodes for member in node["members"])


@examples
def test_the_literal_scorer_gives_the_examples(example):
    labels, edges = example["labels"], {(s, t): m for s, t, m in example["edges"]}
    scorer = literal.Scorer(edges, True, len(labels), len(set(labels.values())))
    assert scorer.bits_before(labels) == pytest.approx(example["bits_before"], abs=1e-6)
    assert scorer.best_bits(example["super_nodes"]) == pytest.approx(example["bits_after"], abs=1e-6)


@examples
def test_the_cost_gives_the_examples(example):
    names, nodes = list(example["labels"]), example["super_nodes"]
    graph = lm.MultiGraph.from_edges(
        *zip(*((names.index(s), names.index(t), m) for s, t, m in example["edges"]), strict=True), names=names
    )
    labels = np.unique(list(example["labels"].values()), return_inverse=True)[1].astype(np.int64)
    columns = (
        [next(i for i, node in enumerate(nodes) if name in node["members"]) for name in names],
        [GLYPHS.index(node["glyph"]) for node in nodes],
        [-1 if node["hub"] is None else names.index(node["hub"]) for node in nodes],
    )
    summary = build_summary(graph, labels, Grouping(*(np.array(column, np.int64) for column in columns)))
    assert summary.bits_before == pytest.approx(example["bits_before"], abs=1e-6)
    assert summary.bits_after == pytest.approx(example["bits_after"], abs=1e-6)
    assert literal.stored_bits(lm.to_dict(summary)) == pytest.approx(example["bits_after"], abs=1e-6)


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_any_grouping_is_lossless_and_exactly_priced(seed):
    graph, labels = random_graph(seed, 12)
    summary = build_summary(graph, labels, random_grouping(seed, labels, graph.directed))
    check_against_the_literal_scorer(summary, graph, labels)


@pytest.mark.parametrize("search", ["best", "paper"])
@given(seed=st.integers(0, 2**32))
def test_a_search_is_lossless_exactly_priced_and_never_worse_than_no_summary(search, seed):
    graph, labels = random_graph(seed, 18)
    summary = lm.summarize(graph, labels, search=search, seed=seed)
    check_against_the_literal_scorer(summary, graph, labels)
    assert summary.bits_after <= summary.bits_before + 1e-9


@pytest.mark.parametrize("search", ["best", "paper"])
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32))
def test_resolutions_are_lossless_and_run_from_fine_to_coarse(search, seed):
    graph, labels = random_graph(seed, 18)
    levels = lm.resolutions(graph, labels, search=search)
    for level in levels:
        check_against_the_literal_scorer(level, graph, labels)
    sizes = [len(level.label) for level in levels]
    assert sizes and sizes == sorted(sizes, reverse=True)


@given(st.integers(2, 5000), st.floats(0, 1))
def test_a_subset_never_costs_more_than_the_entropy_code(n, share):
    k = round(share * n)
    entropy = -sum(count * log2(count / n) for count in (k, n - k) if count)
    assert log_choose(n, k) == pytest.approx(log2(comb(n, k)), abs=1e-6)
    assert log_choose(n, k) <= entropy + 1e-9


def test_the_search_reaches_the_optimum_of_most_tiny_graphs():
    gaps = []
    for seed in range(100):
        graph, labels = random_graph(seed, 7)
        best = literal.optimum(edges_of(graph), dict(enumerate(labels.tolist())), graph.directed)
        gaps.append(lm.summarize(graph, labels).bits_after - best)
    assert min(gaps) > -1e-6
    assert np.mean(np.array(gaps) < 1e-6) >= 0.95


@pytest.mark.parametrize("one_label", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_each_planted_glyph_is_recovered(seed, one_label):
    clique, inward, outward, loose = np.random.default_rng(seed).permutation(48).reshape(4, 12).tolist()
    edges = [
        *((a, b, 3) for a, b in permutations(clique, 2)),
        *((spoke, inward[0], 5) for spoke in inward[1:]),
        *((outward[0], spoke, 2) for spoke in outward[1:]),
        *((a, b, 7) for a, b in product(loose, clique)),
        (inward[0], outward[0], 4),
    ]
    planted = [
        (clique, "clique", None, 3),
        (inward, "in-star", inward[0], 5),
        (outward, "out-star", outward[0], 2),
        (loose, "disconnected", None, 1),
    ]
    labels = None if one_label else {node: glyph for members, glyph, _, _ in planted for node in members}
    nodes = lm.to_dict(lm.summarize(edges, labels))["super_nodes"]
    found = [(node["members"], node["glyph"], node["hub"], node["multiplicity"]) for node in nodes]
    assert found == sorted((sorted(members), *rest) for members, *rest in planted)


@pytest.mark.parametrize(
    ("name", "bits_before", "trial"),
    [
        ("sheep", 1712.28, 0.134),
        ("senate", 11951.01, 0.919),
        ("polblogs", 153699.49, 0.400),
        ("cora", 181148.57, 0.502),
        ("ledger-small", 57851.85, 0.347),
    ],
)
def test_public_graphs_compress_as_well_as_under_a_plain_search(shared, name, bits_before, trial):
    graph, labels = lm.read_graph(shared / "graphs" / f"{name}.edges", shared / "graphs" / f"{name}.labels")
    summary = lm.summarize(graph, labels)
    assert summary.bits_before == pytest.approx(bits_before, abs=0.01)
    assert summary.compression_ratio >= trial - 0.01
    assert lm.restore(summary) == graph
