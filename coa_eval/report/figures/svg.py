"""SVG elements with escaped text, and the scales and colours that the figures share."""

import colorsys
import math
from collections.abc import Iterable
from dataclasses import dataclass

from markupsafe import Markup, escape

from coa_eval.report.measure import fit
from coa_eval.wording import plain

WIDTH, PHONE_WIDTH = 896, 358
FONT = 12.5

# Okabe and Ito's colours, then Tol's: distinct under the common kinds of colour blindness.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"),
    *("#332288", "#999933", "#882255", "#99ddcc", "#bbbbbb"),
)
_GOLDEN = 0.618034


def colour(index: int) -> str:
    """Past the palette, colours come close to each other. No figure relies on them alone."""
    if index < len(PALETTE):
        return PALETTE[index]
    channels = colorsys.hls_to_rgb(index * _GOLDEN % 1, (0.8, 0.36, 0.62)[index % 3], 0.55)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _short(value: str | float) -> str:
    return plain(value) if isinstance(value, str) else f"{value:.1f}".removesuffix(".0")


def tag(name: str, *children: str, **attributes: str | float | None) -> Markup:
    """`class_` becomes `class`, and `aria_label` `aria-label`. Children that are not Markup are escaped."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(_short(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    inside = "".join(child if isinstance(child, Markup) else escape(plain(child)) for child in children)
    return Markup(f"<{name}{pairs}>{inside}</{name}>" if children else f"<{name}{pairs}/>")


def text(content: str, x: float, y: float, class_: str | None = None, room: float | None = None) -> Markup:
    """A line of text whose baseline is at `y`, shortened to `room` pixels."""
    return tag("text", fit(content, room / FONT) if room else content, x=x, y=y, class_=class_)


def line(x1: float, y1: float, x2: float, y2: float, class_: str) -> Markup:
    return tag("line", x1=x1, y1=y1, x2=x2, y2=y2, class_=class_)


def path(*steps: str | float) -> str:
    return " ".join(map(_short, steps))


def polygon(x: float, y: float, radius: float, corners: int, turn: float, **attributes: str | None) -> Markup:
    """A regular polygon whose first corner is `turn` degrees clockwise from the right."""
    angles = (math.radians(turn) + 2 * math.pi * corner / corners for corner in range(corners))
    points = (value for a in angles for value in (x + radius * math.cos(a), y + radius * math.sin(a)))
    return tag("polygon", points=path(*points), **attributes)


def drawing(
    parts: Iterable[Markup], height: float, description: str, role: str = "img", width: float = WIDTH
) -> Markup:
    box = path(0, 0, width, height)
    return tag("svg", *parts, viewBox=box, role=role, aria_label=description, class_="drawing")


@dataclass(frozen=True, slots=True)
class Axis:
    """Places fractions between two pixel positions, with round ticks at or beyond both ends."""

    ticks: tuple[float, ...]
    start: float
    end: float

    @classmethod
    def over(cls, values: Iterable[float], start: float, end: float) -> "Axis":
        ordered = sorted(values)
        low, high = ordered[0], ordered[-1]
        rough = max(high - low, 0.02) / 7
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        return cls(tuple(step * index for index in range(first, last + 1)), start, end)

    @property
    def places(self) -> int:
        """The decimals that a tick needs as a percentage."""
        return int(self.ticks[1] - self.ticks[0] < 0.0099)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + share * (self.end - self.start)
