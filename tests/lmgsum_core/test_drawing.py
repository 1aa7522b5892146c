from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import lmgsum_core as lm
from lmgsum_core.drawing.layout import SPACING, place
from lmgsum_core.records import CLIQUE, DISCONNECTED, IN_STAR, OUT_STAR, SINGLE, Grouping
from lmgsum_core.summary import build_summary


def drawn(summary, kind):
    return ElementTree.fromstring(lm.to_svg(summary)).findall(f".//*[@class='{kind}']")


def test_shape_size_colour_and_multiplicity_are_shown():
    edges = [(a, b, 4) for a in range(6) for b in range(6) if a != b]
    edges += [(7, 6, 2), (8, 6, 2), (9, 10, 3), (9, 11, 3), (12, 14, 1250), (13, 14, 1250), (14, 14, 8)]
    columns = (
        [0] * 6 + [1] * 3 + [2] * 3 + [3, 3, 4],
        [CLIQUE, IN_STAR, OUT_STAR, DISCONNECTED, SINGLE],
        [-1, 6, 9, -1, -1],
    )
    graph = lm.MultiGraph.from_edges(*zip(*edges, strict=True))
    summary = build_summary(graph, np.array([0] * 9 + [1] * 6), Grouping(*map(np.array, columns)), ["a", "b"])
    shapes = {node[0].text.split()[1].rstrip(","): node[1] for node in drawn(summary, "super-node")}
    assert shapes.pop("single").tag.endswith("circle")
    ys = {name: [float(p.split(",")[1]) for p in s.get("points").split()] for name, s in shapes.items()}
    assert {name: len(y) for name, y in ys.items()} == {
        "clique": 4,
        "in-star": 3,
        "out-star": 3,
        "disconnected": 6,
    }
    assert ys["in-star"].count(max(ys["in-star"])) == ys["out-star"].count(min(ys["out-star"])) == 1
    assert np.ptp(ys["clique"]) > np.ptp(ys["disconnected"])
    assert shapes["clique"].get("fill") == shapes["in-star"].get("fill") != shapes["out-star"].get("fill")
    svg = lm.to_svg(summary)
    assert all(f">{words}<" in svg for words in ("×4", "hub 6 ×2", "hub 9 ×3", "×1,250", "×8"))
    assert "Left out" not in svg


def test_a_large_summary_says_what_it_left_out():
    summary = lm.summarize(list(pairwise(range(70))), range(70))
    assert len(drawn(summary, "super-node")) == 50
    assert "20 of 70 super-nodes (with 20 nodes)" in lm.to_svg(summary)


def test_opposite_super_edges_share_a_line_only_if_their_multiplicities_agree():
    summary = lm.summarize([(0, 1, 2), (1, 0, 2), (1, 2, 3), (2, 1, 4)], range(3))
    assert sorted(len(line.findall("{*}polygon")) for line in drawn(summary, "super-edge")) == [1, 1, 2]
    assert "Left out" not in lm.to_svg(summary)


def test_names_stay_text():
    hostile = '</text><script>&"\x01'
    root = ElementTree.fromstring(lm.to_svg(lm.summarize([(hostile, "b")], {hostile: hostile, "b": "x"})))
    assert not root.findall(".//{*}script")
    assert '</text><script>&"' in "".join(root.itertext())


@pytest.mark.parametrize("n", [1, 2, 7, 50])
def test_nodes_keep_their_distance(n):
    centres = place(np.random.default_rng(n).random((n, n)))
    assert len(centres) == n
    assert all(abs(a - b) > SPACING - 1 for a, b in combinations(centres, 2))
