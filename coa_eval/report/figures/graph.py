"""A summary graph: colour for label, size for accounts, shape for glyph, arrows from debit to credit."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from markupsafe import Markup

from coa_eval.report.figures import svg
from coa_eval.report.figures.layout import Layout, lay_out
from coa_eval.report.measure import fit, fit_start, text_width
from coa_eval.result.ledger import Account
from coa_eval.result.scores import Glyph, Group, LabelingResult, Link
from coa_eval.wording import count, counted, shorten

_ROW, _TOP, _ROOMY_HEIGHT = 36, 30, 480
_COLUMN_X = (290, svg.WIDTH - 290)
_TEXT_GAP, _TEXT_ROOM = 34, 252
_SMALL_FONT = 11
_SMALLEST, _LARGEST = 5.5, 14.0
# Corners, turn, and the factor that gives each shape about the same area.
_SHAPES: dict[Glyph, tuple[int, float, float]] = {
    "disconnected": (6, 0, 1.08),
    "clique": (4, 45, 1.22),
    "in-star": (3, 90, 1.3),
    "out-star": (3, -90, 1.3),
}

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class SummaryGraph:
    drawing: Markup
    groups: list[int]
    """Indexes of the groups drawn."""
    links: list[Link]
    colours: dict[str, str]
    """For the legend. Empty if there are too many to tell apart."""
    account_count: int


@dataclass(frozen=True, slots=True)
class _Node:
    x: float
    y: float
    radius: float
    inward: int
    """1 in the left column, -1 in the right."""


def members(group: Group, accounts: Mapping[str, Account]) -> list[Account]:
    """The hub, then the busiest."""
    found = (accounts[code] for code in group.accounts)
    return sorted(found, key=lambda account: (account.account != group.hub, -account.postings))


def shape(glyph: Glyph, x: float, y: float, radius: float, fill: str) -> Markup:
    if glyph == "single":
        return svg.tag("circle", cx=x, cy=y, r=radius, fill=fill, class_="shape")
    corners, turn, factor = _SHAPES[glyph]
    return svg.polygon(x, y, radius * factor, corners, turn, fill=fill, class_="shape")


def summary_graph(labeling: LabelingResult, accounts: Mapping[str, Account], anchor: str) -> SummaryGraph:
    """Each group links to `#{anchor}-{its number}`, where the page lists its accounts."""
    groups = labeling.groups
    layout = lay_out(groups, labeling.links)
    rows = max(map(len, layout.columns))
    height = max(_ROW * rows, min(1.5 * _ROW * rows, _ROOMY_HEIGHT))
    nodes = _place(layout, [len(group.accounts) for group in groups], height)
    sizes: Counter[str] = Counter()
    for index in nodes:
        sizes[groups[index].label] += len(groups[index].accounts)
    colours = {label: svg.colour(rank) for rank, (label, _) in enumerate(sizes.most_common())}

    parts = [
        svg.text("Mostly debited", _COLUMN_X[0] - _TEXT_GAP, 14, "end bold"),
        svg.text("debit → credit", svg.WIDTH / 2, 14, "middle muted"),
        svg.text("Mostly credited", _COLUMN_X[1] + _TEXT_GAP, 14, "bold"),
        svg.line(0, 22, svg.WIDTH, 22, "rule"),
    ]
    degree = Counter(end for link in layout.links for end in (link.source, link.target))
    strongest = max((link.edges for link in layout.links), default=1)
    for link in layout.links:
        # The head sits toward the quieter end, where arrows lie apart.
        along = 0.2 if degree[link.source] < degree[link.target] else 0.8
        parts.append(_arrow(link, nodes, along, 0.8 + 2.8 * math.sqrt(link.edges / strongest)))
    for index, node in nodes.items():
        group = groups[index]
        parts.append(
            _group(group, index + 1, members(group, accounts)[0], node, colours[group.label], anchor)
        )
    description = f"Summary graph of {shorten(labeling.name)}"
    drawing = svg.drawing(parts, _TOP + height + 4, description, role="group")
    legend = colours if len(colours) <= len(svg.PALETTE) else {}
    return SummaryGraph(drawing, sorted(nodes), layout.links, legend, sizes.total())


def _place(layout: Layout, sizes: list[int], height: float) -> dict[int, _Node]:
    share = layout.heights()
    largest = max(8, *(sizes[group] for group in share))
    return {
        group: _Node(
            _COLUMN_X[side],
            _TOP + height * share[group],
            _SMALLEST + (_LARGEST - _SMALLEST) * math.log(sizes[group], largest),
            -1 if side else 1,
        )
        for side, column in enumerate(layout.columns)
        for group in column
    }


def _group(group: Group, number: int, first: Account, node: _Node, fill: str, anchor: str) -> Markup:
    x = node.x - node.inward * _TEXT_GAP
    align = "end" if node.inward > 0 else "start"
    heading = [
        fit(group.label, (_TEXT_ROOM - 40) / svg.FONT),
        svg.tag("tspan", f"G{number}", class_="muted small"),
    ]
    before, after = heading[:: -node.inward]
    reach = _TEXT_GAP + _TEXT_ROOM + 2
    left = node.x - reach if node.inward > 0 else node.x - 18
    return svg.tag(
        "a",
        svg.tag(
            "rect", x=left, y=node.y - _ROW / 2 + 1, width=reach + 18, height=_ROW - 2, rx=3, class_="target"
        ),
        shape(group.glyph, node.x, node.y, node.radius, fill),
        svg.tag("text", before, "\u2002", after, x=x, y=node.y - 2, class_=align),
        svg.text(_first_account(group, first), x, node.y + 11, f"{align} muted small"),
        href=f"#{anchor}-{number}",
        class_="group",
        data_group=number,
    )


def _first_account(group: Group, first: Account) -> str:
    """The line under a group's label. A code is kept whole, and a path loses what the label says already."""
    others = len(group.accounts) - 1
    more = f" +{count(others)} more" if others else ""
    room = _TEXT_ROOM / _SMALL_FONT - text_width(more)
    if first.name not in (None, first.account) and text_width(first.account) < room / 2:
        return fit_start(f"{first.account} {first.name}", room) + more
    code = first.account
    if text_width(code) > room and code.startswith(f"{group.label}:"):
        code = "…" + code.removeprefix(group.label)
    return fit(code, room) + more


def _arrow(link: Link, nodes: Mapping[int, _Node], along: float, thickness: float) -> Markup:
    source, target = nodes[link.source], nodes[link.target]
    if link.source == link.target:
        curve, along, thickness = _loop(source), 0.5, min(thickness, 1.4)
    else:
        curve = _curve(source, target)
    (x, y), (x2, y2) = _point(curve, along), _point(curve, along + 0.01)
    turn = math.degrees(math.atan2(y2 - y, x2 - x))
    head = 3.2 if link.source == link.target else 4.2 + 0.7 * thickness
    steps = svg.path("M", *curve[0], "C", *curve[1], *curve[2], *curve[3])
    return svg.tag(
        "g",
        svg.tag("title", counted(link.edges, "pairing")),
        svg.tag("path", d=steps, stroke_width=thickness),
        _head(x, y, turn, head),
        class_="link" if link.regular else "link partial",
        data_ends=f"{link.source + 1} {link.target + 1}",
    )


def _head(x: float, y: float, turn: float, size: float) -> Markup:
    points = svg.path(size, 0, -size, 0.72 * size, -size, -0.72 * size)
    return svg.tag(
        "polygon", points=points, transform=f"translate({svg.path(x, y)}) rotate({svg.path(turn)})"
    )


def _curve(source: _Node, target: _Node) -> list[Point]:
    """Across the gap, or out into it and back. The two directions between two groups lie apart."""
    if source.inward == target.inward:
        bulge = min(48 + 0.42 * abs(source.y - target.y), 220) * (1.35 if source.y > target.y else 1)
        drop = 0
    else:
        bulge, drop = 0.42 * abs(source.x - target.x), 0 if source.inward > 0 else 14
    handles = [(node.x + node.inward * bulge, node.y + drop) for node in (source, target)]
    return [(source.x, source.y), *handles, (target.x, target.y)]


def _loop(node: _Node) -> list[Point]:
    far = node.x - node.inward * (node.radius + 13) / 0.75
    return [(node.x, node.y), (far, node.y - 24), (far, node.y + 24), (node.x, node.y)]


def _point(curve: list[Point], t: float) -> Point:
    weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3)
    x, y = (sum(w * point[axis] for w, point in zip(weights, curve, strict=True)) for axis in (0, 1))
    return x, y


def icon(content: Markup, width: float = 20) -> Markup:
    """A sample for the legend."""
    return svg.tag(
        "svg", content, viewBox=svg.path(0, 0, width, 20), width=width, height=20, aria_hidden="true"
    )


def shape_icon(glyph: Glyph, fill: str = "#ffffff") -> Markup:
    return icon(shape(glyph, 10, 10, 6.5, fill))


def colour_icon(fill: str) -> Markup:
    return icon(svg.tag("rect", x=2, y=6, width=16, height=8, rx=2, fill=fill))


def arrow_icon(regular: bool) -> Markup:
    stroke = svg.tag("path", d="M 0 10 H 34", stroke_width=1.6)
    return icon(svg.tag("g", stroke, _head(22, 10, 0, 4.5), class_="link" if regular else "link partial"), 34)


def loop_icon() -> Markup:
    node = _Node(26, 10, 5.5, 1)
    loop = _arrow(Link(source=0, target=0, edges=1, regular=True, multiplicity=None), {0: node}, 0.5, 1.4)
    return icon(loop + shape("single", node.x, node.y, node.radius, "#ffffff"), 34)
