"""The cost of docs/method.md, spelled out over sets of edges. It shares no code with the product.

A graph is a dict from (source, target) to multiplicity; an undirected edge is held once, its ends in order.
A super-node is a dict with `members`, `glyph` and `hub`, as in the JSON.
"""

from functools import cache
from itertools import product
from math import comb, inf, log2

STARS = ("in-star", "out-star")


def nat(x):
    return 2 * log2(x) + 1


def subset(n, c):
    return nat(c + 1) + log2(comb(n, c)) if n else 0.0


def diff(m, r):
    return 1 if m == r else 2 * log2(abs(m - r)) + 3


def pairs(sources, targets, directed):
    return {(s, t) if directed else (min(s, t), max(s, t)) for s in sources for t in targets if s != t}


def interior(node, directed):
    """The possible and the expected edges inside a super-node."""
    members, hub = node["members"], [node["hub"]]
    ends = {"clique": (members, members), "in-star": (members, hub), "out-star": (hub, members)}
    return pairs(members, members, directed), pairs(*ends.get(node["glyph"], ((), ())), directed)


def between(a, b, directed):
    """The possible edges of a bundle, and those that a super-edge expects."""
    if a["members"] == b["members"]:
        loops = {(member, member) for member in a["members"]}
        return loops, loops
    ports = ([node["hub"]] if node["glyph"] in STARS else node["members"] for node in (a, b))
    return pairs(a["members"], b["members"], directed), pairs(*ports, directed)


class Scorer:
    """Where a method takes `r` or a choice, None stands for the best one."""

    def __init__(self, edges, directed, n_nodes, n_labels):
        self.edges, self.directed, self.n, self.n_labels = edges, directed, n_nodes, n_labels
        self.simple = set(edges.values()) <= {1}

    def plain(self, edges):
        return 0.0 if self.simple else sum(nat(self.edges[edge]) for edge in edges)

    def around(self, edges, r):
        if self.simple:
            return 0.0
        counts = [self.edges[edge] for edge in edges]
        tried = range(1, max(counts, default=1) + 2) if r is None else [r]
        return min(nat(r) + sum(diff(m, r) for m in counts) for r in tried)

    def covered(self, possible, expected, r):
        true = possible & self.edges.keys()
        inside, outside = true & expected, true - expected
        return (
            subset(len(expected), len(expected) - len(inside))
            + self.around(inside, r)
            + subset(len(possible) - len(expected), len(outside))
            + self.plain(outside)
        )

    def super_node(self, node, r=None):
        s = len(node["members"])
        bits = log2(self.n_labels) + 2 + nat(s) + log2(comb(self.n, s))
        return (
            bits
            + (log2(s) if node["glyph"] in STARS else 0)
            + self.covered(*interior(node, self.directed), r)
        )

    def bundle(self, a, b, is_super_edge=None, r=None):
        """The bits of the bundle from a to b, or None if it is empty."""
        possible, expected = between(a, b, self.directed)
        true = possible & self.edges.keys()
        if not true:
            assert not is_super_edge
            return None
        if len(possible) == 1:
            assert is_super_edge is not False and r in (None, self.edges[min(true)])
            return self.plain(true)
        listed = nat(len(true)) + log2(comb(len(possible), len(true))) + self.plain(true)
        if is_super_edge is False:
            return 1 + listed
        return 1 + min(self.covered(possible, expected, r), inf if is_super_edge else listed)

    def total(self, node_bits, bundle_bits):
        """Add up, given the bits of each super-node and a function for those of the bundle from i to j."""
        k = len(node_bits)
        rows = [[bundle_bits(i, j) for j in range(0 if self.directed else i, k)] for i in range(k)]
        rows = [[bits for bits in row if bits is not None] for row in rows]
        if self.directed:
            lists = sum(log2(k + 1) + log2(comb(k, len(row))) for row in rows)
        else:
            q = k * (k + 1) // 2
            lists = log2(q + 1) + log2(comb(q, sum(map(len, rows))))
        return nat(k) + nat(self.n_labels) + sum(node_bits) + lists + sum(map(sum, rows))

    def best_bits(self, nodes):
        """The bits of these super-nodes, with the best super-edges and representative multiplicities."""
        return self.total(
            [self.super_node(node) for node in nodes], lambda i, j: self.bundle(nodes[i], nodes[j])
        )

    def bits_before(self, names):
        return self.best_bits([{"members": [name], "glyph": "single", "hub": None} for name in names])


def expand(document):
    """The graph that a JSON summary and its corrections stand for."""
    nodes, directed, corrections = document["super_nodes"], document["directed"], document["corrections"]
    edges = {}
    for node in nodes:
        edges |= dict.fromkeys(interior(node, directed)[1], node["multiplicity"])
    for edge in document["super_edges"]:
        expected = between(nodes[edge["source"]], nodes[edge["target"]], directed)[1]
        assert not expected & edges.keys()
        edges |= dict.fromkeys(expected, edge["multiplicity"])

    def key(s, t):
        return (s, t) if directed else (min(s, t), max(s, t))

    for s, t, m in corrections["add"]:
        assert key(s, t) not in edges
        edges[key(s, t)] = m
    for s, t in corrections["remove"]:
        del edges[key(s, t)]
    for s, t, m in corrections["multiplicities"]:
        assert edges[key(s, t)] != m
        edges[key(s, t)] = m
    return edges


def scorer_of(document):
    nodes = document["super_nodes"]
    n_nodes, n_labels = sum(len(node["members"]) for node in nodes), len({node["label"] for node in nodes})
    return Scorer(expand(document), document["directed"], n_nodes, n_labels)


def stored_bits(document):
    """The bits of a JSON summary as it stands, with its own super-edges and multiplicities."""
    scorer, nodes = scorer_of(document), document["super_nodes"]
    chosen = {(edge["source"], edge["target"]): edge["multiplicity"] for edge in document["super_edges"]}
    if not document["directed"]:
        chosen = {tuple(sorted(pair)): r for pair, r in chosen.items()}
    return scorer.total(
        [scorer.super_node(node, node["multiplicity"]) for node in nodes],
        lambda i, j: scorer.bundle(nodes[i], nodes[j], (i, j) in chosen, chosen.get((i, j))),
    )


def partitions(names, labels):
    """Every partition in which no part mixes labels."""
    if not names:
        yield []
        return
    first = names[0]
    for rest in partitions(names[1:], labels):
        yield [(first,), *rest]
        for i, part in enumerate(rest):
            if labels[part[0]] == labels[first]:
                yield [*rest[:i], (first, *part), *rest[i + 1 :]]


def optimum(edges, labels, directed):
    """The fewest bits over all partitions, glyphs and hubs. `labels` maps every node to its label."""
    scorer = Scorer(edges, directed, len(labels), len(set(labels.values())))

    def node(members, glyph, hub):
        return {"members": members, "glyph": glyph, "hub": hub}

    @cache
    def forms(members):
        """For each hub, and for none, the bits of the best glyph. Bundles see only the hub."""
        if len(members) == 1:
            return [(None, scorer.super_node(node(members, "single", None)))]
        glyphs = {None: ("clique", "disconnected")} | dict.fromkeys(members, STARS)
        return [(hub, min(scorer.super_node(node(members, g, hub)) for g in glyphs[hub])) for hub in glyphs]

    @cache
    def bundle(*ends):
        return scorer.bundle(*(node(part, "clique" if hub is None else "in-star", hub) for part, hub in ends))

    def total(parts, choice):
        ends = [(part, hub) for part, (hub, _) in zip(parts, choice, strict=True)]
        return scorer.total([bits for _, bits in choice], lambda i, j: bundle(ends[i], ends[j]))

    return min(
        total(parts, choice)
        for parts in partitions(list(labels), labels)
        for choice in product(*map(forms, parts))
    )
