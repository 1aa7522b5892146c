"""SVG elements. All text passes through `escape`."""

import colorsys
from html import escape

import numpy as np
from numpy.typing import NDArray

from lmgsum_core.drawing.layout import Curve, Points
from lmgsum_core.records import CLIQUE, DISCONNECTED, IN_STAR, OUT_STAR, SINGLE

INK, LINE, FAINT = "#1f2933", "#52606d", "#97a3b0"
# Light enough for dark figures on top. The first seven are tints of the Okabe-Ito colours.
_COLOURS = "#7cc4ee #f2b84b #5fc7a5 #e0a3c6 #f5ec7a #ec8a5c #8f9fe0 #c5e0a0 #c9a888 #b8e8e8 #d8c8f4 #c4c4c4"
# Corners, angle of the first one, and radius relative to a circle that looks as large.
_POLYGONS = {
    DISCONNECTED: (6, 0, 1.08),
    CLIQUE: (4, 45, 1.22),
    IN_STAR: (3, 90, 1.4),
    OUT_STAR: (3, -90, 1.4),
}


def colour(index: int) -> str:
    fixed = _COLOURS.split()
    if index < len(fixed):
        return fixed[index]
    parts = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.62, 0.74, 0.85)[index % 3], 0.6)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)


def reach(glyph: int) -> float:
    """How far a glyph's corners lie from its centre, relative to its radius."""
    return 1.0 if glyph == SINGLE else _POLYGONS[glyph][2]


def covers(glyph: int, radius: float, offsets: Points) -> NDArray[np.bool_]:
    """Whether the glyph covers each point, given from its centre."""
    if glyph == SINGLE:
        return np.abs(offsets) <= radius
    corners, first, scale = _POLYGONS[glyph]
    sides = np.exp(1j * np.radians(first + 360 * (np.arange(corners) + 0.5) / corners))
    return (offsets[:, None] / sides).real.max(axis=1) <= radius * scale * np.cos(np.pi / corners)


def depth(glyph: int) -> float:
    """How far a glyph reaches below its centre, relative to its radius."""
    return {DISCONNECTED: 0.94, CLIQUE: 0.87, OUT_STAR: 0.7}.get(glyph, reach(glyph))


def _xy(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"


def shape(glyph: int, centre: complex, radius: float, fill: str) -> str:
    paint = f'fill="{fill}" stroke="{INK}" stroke-width="1.2" stroke-linejoin="round"'
    if glyph == SINGLE:
        return f'<circle cx="{centre.real:.1f}" cy="{centre.imag:.1f}" r="{radius:.1f}" {paint}/>'
    corners, first, scale = _POLYGONS[glyph]
    points = centre + radius * scale * np.exp(1j * np.radians(first + 360 * np.arange(corners) / corners))
    return f'<polygon points="{" ".join(map(_xy, points))}" {paint}/>'


def text(words: str, at: complex, size: int = 13, *, centred: bool = False, bold: bool = False) -> str:
    """Text whose middle is at the height of `at`."""
    style = (' text-anchor="middle"' if centred else "") + (' font-weight="600"' if bold else "")
    place = f'x="{at.real:.1f}" y="{at.imag + 0.35 * size:.1f}"'
    return f'<text {place} font-size="{size}"{style}>{escape(words)}</text>'


def tag_half_width(words: str) -> float:
    return 3.8 * len(words) + 3 if words else 0.0


def tag(words: str, at: complex) -> str:
    """Small text on a white ground, which hides the lines behind it."""
    half = tag_half_width(words)
    box = f'x="{at.real - half:.1f}" y="{at.imag - 8:.1f}" width="{2 * half:.1f}" height="16" rx="6"'
    return f'<rect {box} fill="#fff" fill-opacity="0.9"/>' + text(words, at, centred=True)


def _arrow(tip: complex, towards: complex, width: float, paint: str) -> str:
    step = towards / abs(towards) * (7 + 1.5 * width)
    corners = (tip, tip - step * (1 + 0.42j), tip - step * (1 - 0.42j))
    return f'<polygon points="{" ".join(map(_xy, corners))}" fill="{paint}"/>'


def line(curve: Curve, width: float, *, arrows: int, faint: bool = False) -> str:
    """A line with no arrow, one at its end, or one at each end."""
    paint, ends, heads = FAINT if faint else LINE, [curve.end, curve.start], ""
    for i in range(arrows):
        towards = ends[i] - curve.control
        heads += _arrow(ends[i], towards, width, paint)
        ends[i] -= towards / abs(towards) * (5 + width)
    dashes = ' stroke-dasharray="5 4"' if faint else ""
    path = f'd="M{_xy(ends[1])} Q{_xy(curve.control)} {_xy(ends[0])}"'
    return f'<path {path} fill="none" stroke="{paint}" stroke-width="{width:.1f}"{dashes}/>{heads}'


def loop(centre: complex, radius: float, side: complex) -> str:
    """A self-loop, which starts behind the node and stands out 20 pixels on one side of it."""
    far = (radius + 20) / 0.75
    a, b = (centre + side * (far + 1j * spread) for spread in (42, -42))
    path = f'd="M{_xy(centre)} C{_xy(a)} {_xy(b)} {_xy(centre)}"'
    return f'<path {path} fill="none" stroke="{LINE}" stroke-width="1.4"/>'


def group(kind: str, tip: str, *elements: str) -> str:
    """Elements with a class, and a tip that shows under the pointer."""
    return f'<g class="{kind}"><title>{escape(tip)}</title>{"".join(elements)}</g>'
