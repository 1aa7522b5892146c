"""The picture: nodes and lines on the left, a key on the right, and a note of what is left out."""

import textwrap
from collections import Counter
from collections.abc import Hashable, Iterator

import numpy as np

from lmgsum_core.describe import counted, glyph_names, label_text
from lmgsum_core.drawing import marks
from lmgsum_core.drawing.layout import Curve, Router, place
from lmgsum_core.drawing.selection import Selection, select
from lmgsum_core.names import in_order
from lmgsum_core.records import CLIQUE, SINGLE, Summary

_LEAST_RADIUS, _MOST_RADIUS = 14.0, 36.0
_MARGIN, _TOP, _KEY_WIDTH, _ROW = 95.0, 50.0, 300.0, 26.0


class _Picture:
    def __init__(self, summary: Summary, selection: Selection) -> None:
        self.summary, self.selection = summary, selection
        shown = selection.shown
        self.labels = [summary.label[index] for index in shown]
        self.glyphs = summary.grouping.glyph[shown].tolist()
        self.sizes = selection.size[shown]
        members: Counter[Hashable] = Counter()
        for label, size in zip(summary.label, selection.size.tolist(), strict=True):
            members[label] += size
        # Colours go by the labels' sizes, so that all resolutions of a graph agree.
        ranked = sorted(members, key=lambda label: (-members[label], str(label)))
        self.colours = {label: marks.colour(i) for i, label in enumerate(ranked) if label in self.labels}
        growth = (np.sqrt(self.sizes) - 1) / max(np.sqrt(self.sizes.max()) - 1, 2)
        self.radii = _LEAST_RADIUS + (_MOST_RADIUS - _LEAST_RADIUS) * growth
        self.reaches = self.radii * [marks.reach(glyph) for glyph in self.glyphs]
        # Where every multiplicity is 1, the key says so once.
        self.weighted = max(summary.multiplicity.max(), summary.super_edges[:, 2].max(initial=1)) > 1
        self.captions = [self._caption(index) for index in shown.tolist()]
        centres = place(self._attraction())
        self.centres = centres - complex(centres.real.min() - _MARGIN, centres.imag.min() - _MARGIN - _TOP)
        self.caption_spots = self.centres + 1j * (self.radii * list(map(marks.depth, self.glyphs)) + 11)

    def _attraction(self) -> np.ndarray:
        same = np.array([[a == b for b in self.labels] for a in self.labels])
        attraction = 0.5 * same / same.sum(axis=1)
        for line in self.selection.lines:
            attraction[line.source, line.target] += 1.0 if line.multiplicity else 0.6
        return attraction

    def _name(self, node: int, width: int) -> str:
        return label_text(node if self.summary.names is None else self.summary.names[node], width)

    def _caption(self, index: int) -> str:
        grouping, words = self.summary.grouping, []
        if grouping.glyph[index] == SINGLE:
            words.append(self._name(int(np.argmax(grouping.group == index)), 15))
        if grouping.hub[index] >= 0:
            words.append(f"hub {self._name(int(grouping.hub[index]), 10)}")
        if grouping.glyph[index] >= CLIQUE and self.weighted:
            words.append(f"×{self.summary.multiplicity[index]:,}")
        return " ".join(words)

    def nodes(self) -> Iterator[str]:
        names = glyph_names(self.summary.directed)
        for i, index in enumerate(self.selection.shown.tolist()):
            glyph, size, centre = self.glyphs[i], int(self.sizes[i]), self.centres[i]
            members = np.flatnonzero(self.summary.grouping.group == index)[:12].tolist()
            listed = ", ".join(self._name(node, 40) for node in members) + (", ..." if size > 12 else "")
            yield marks.group(
                "super-node",
                f"{label_text(self.labels[i], 80)}: {names[glyph]}, {counted(size, 'member')}\n{listed}",
                marks.shape(glyph, centre, self.radii[i], self.colours[self.labels[i]]),
                marks.text(f"{size:,}", centre, centred=True, bold=True) if size > 1 else "",
                marks.tag(self.captions[i], self.caption_spots[i]) if self.captions[i] else "",
            )

    def lines(self) -> tuple[list[str], list[str]]:
        """The lines, and the multiplicities that go on top of them."""
        half_widths = np.array(list(map(marks.tag_half_width, self.captions)))
        router = Router(
            self.centres,
            self.reaches,
            self.caption_spots,
            half_widths,
            lambda i, offsets: marks.covers(self.glyphs[i], self.radii[i] + 2, offsets),
        )
        chosen = self.selection.lines
        most = max([2, *(line.edges for line in chosen)])
        curves = {
            line: router.route(line.source, line.target) for line in chosen if line.source != line.target
        }
        lines, tags = [], []
        # Faint lines lie underneath. Self-loops come next, as their captions have no choice of place.
        for line in sorted(chosen, key=lambda line: (line.multiplicity > 0, line in curves)):
            words, edges = f"×{line.multiplicity:,}", counted(line.edges, "edge")
            if line in curves:
                width, arrows = 0.9 + 2.4 * (line.edges / most) ** 0.5, self.summary.directed + line.both_ways
                drawn = marks.line(curves[line], width, arrows=arrows, faint=not line.multiplicity)
                if not line.multiplicity:
                    lines.append(marks.group("bundle", f"{edges}, listed one by one", drawn))
                    continue
                spot = router.caption_spot(curves[line], marks.tag_half_width(words))
            else:
                centre, reach, side = (
                    self.centres[line.source],
                    self.reaches[line.source],
                    router.loop_direction(line.source),
                )
                drawn, spot = marks.loop(centre, reach, side), centre + side * (reach + 26)
                router.keep_clear(spot, marks.tag_half_width(words))
            lines.append(marks.group("super-edge", f"Stands for {edges}, each {words}", drawn))
            tags.append(marks.tag(words, spot))
        return lines, tags if self.weighted else []

    def key(self, left: float) -> list[str]:
        """One row of the key for each item."""
        rows: list[str] = []

        def spot() -> complex:
            return complex(left + 12, _TOP + 40 + _ROW * len(rows))

        def add(words: str, symbol: str = "", bold: bool = False) -> None:
            rows.append(symbol + marks.text(words, spot() + (24 if symbol else -12), bold=bold))

        if list(self.colours) != [None]:
            add("Colour: label", bold=True)
            for label in in_order(self.colours):
                add(label_text(label, 32), marks.shape(SINGLE, spot(), 8, self.colours[label]))
            rows.append("")
        add("Shape: edges expected inside", bold=True)
        for glyph, name in enumerate(glyph_names(self.summary.directed)):
            add(name, marks.shape(glyph, spot(), 7.5, "#fff"))
        add("Size and figure: members")
        rows.append("")
        add("Lines: wider for more edges", bold=True)
        for words, faint in (("super-edge: all pairs expected", False), ("other bundle: edges listed", True)):
            curve = Curve(spot() - 12, spot(), spot() + 16)
            add(words, marks.line(curve, 1.4, arrows=int(self.summary.directed), faint=faint))
        add("Loop: a self-loop on each member")
        add("×n: representative multiplicity" if self.weighted else "Every representative multiplicity is 1")
        return rows


def _left_out(summary: Summary, selection: Selection) -> str:
    hidden_nodes = int(selection.size.sum() - selection.size[selection.shown].sum())
    bundles: Counter[bool] = Counter()
    for line in selection.lines:
        bundles[line.multiplicity > 0] += 1 + line.both_ways
    parts = [
        f"{whole - shown:,} of {counted(whole, noun)}{detail}"
        for shown, whole, noun, detail in (
            (
                selection.shown.size,
                len(summary.label),
                "super-node",
                f" (with {counted(hidden_nodes, 'node')})",
            ),
            (bundles[True], len(summary.super_edges), "super-edge", ""),
            (bundles[False], selection.n_others, "other bundle", ""),
        )
        if shown < whole
    ]
    if not parts:
        return "Every super-node and super-edge is drawn."
    advice = " Ask for a smaller size to see all the nodes." if hidden_nodes else ""
    return f"Left out, as they have the fewest nodes and edges: {'; '.join(parts)}.{advice}"


def to_svg(summary: Summary) -> str:
    """The summary as an SVG document. It draws at most 50 super-nodes, and says what it left out."""
    selection = select(summary)
    picture = _Picture(summary, selection)
    key_left = max(picture.centres.real.max() + _MARGIN, 480.0)
    key, (lines, tags) = picture.key(key_left), picture.lines()
    width = key_left + _KEY_WIDTH
    bottom = max(picture.centres.imag.max() + _MARGIN, _TOP + 50 + _ROW * len(key))
    note = textwrap.wrap(_left_out(summary, selection), int((width - 48) / 7.2))
    height = bottom + 20 * len(note) + 10
    title = (
        f"{counted(summary.grouping.group.size, 'node')} in {counted(len(summary.label), 'super-node')}, "
        f"compression ratio {summary.compression_ratio:.3f}"
    )
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" role="img" '
        f'aria-label="{title}" font-family="Segoe UI, Helvetica, Arial, sans-serif" fill="{marks.INK}">',
        f'<rect width="{width:.0f}" height="{height:.0f}" fill="#fff"/>',
        marks.text(title, 24 + 34j, 20, bold=True),
        *lines,
        *picture.nodes(),
        *tags,
        *filter(None, key),
        *(marks.text(row, complex(24, bottom + 20 * i)) for i, row in enumerate(note)),
        "</svg>\n",
    ]
    return "\n".join(elements)
