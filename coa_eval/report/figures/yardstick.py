"""The gain of groupings by behaviour alone, by their number of classes, with each labeling as a point."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from coa_eval.report.figures import svg
from coa_eval.report.measure import text_width
from coa_eval.result.scores import LabelingResult, Yardstick
from coa_eval.wording import count, percent

MOST_NAMED = 6
_CURVE_COLOUR = "#7d8999"
_NAME_ROOM, _LINE, _MARK = 150, 14, 6


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "_Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


def _around(x: float, y: float, reach: float) -> _Box:
    return _Box(x - reach, y - reach, x + reach, y + reach)


def _class_ticks(counts: Sequence[int], most: int) -> list[int]:
    """Round numbers from at or below the fewest classes to at or above the most."""
    ladder = [step * 10**power for power in range(7) for step in (1, 2, 3, 5)]
    low = max(tick for tick in ladder if tick <= min(counts))
    high = min(tick for tick in ladder if tick >= max(counts) and tick > low)
    ticks = [tick for tick in ladder if low <= tick <= high]
    return ticks if len(ticks) <= most else [*ticks[:-2:2], high]


def _places(x: float, y: float, width: float) -> Iterator[_Box]:
    """Where a name may stand, the nearest to its point first."""
    for rows in (0, 1, -1, 2, -2, 3, -3):
        top = y - _LINE / 2 + rows * _LINE
        centred = [x - width / 2] if abs(rows) == 1 else []
        for left in (x + _MARK + 4, x - _MARK - 4 - width, *centred):
            yield _Box(left, top, left + width, top + _LINE)


def _names(marks: Sequence[tuple[str, float, float]], taken: list[_Box], frame: _Box) -> Iterator[Markup]:
    """Each name where it covers least, with a line to its point if it had to move away."""
    for name, x, y in marks:
        width = min(text_width(name) * svg.FONT, _NAME_ROOM)
        box = min(_places(x, y, width), key=lambda box: (not frame.holds(box), sum(map(box.meets, taken))))
        taken.append(box)
        middle = (box.top + box.bottom) / 2
        if abs(middle - y) > _LINE / 2 and not box.left < x < box.right:
            yield svg.line(x, y, box.left - 1 if box.left > x else box.right + 1, middle, "mean")
        yield svg.text(name, box.left, middle + 4, room=_NAME_ROOM)


def curve(
    yardstick: Yardstick, labelings: Sequence[LabelingResult], width: float = svg.WIDTH, height: float = 260
) -> Markup:
    """`labelings` are ranked, and the first few are named. On a phone, `width` is svg.PHONE_WIDTH."""
    top, bottom, left, right = 30, height - 40, 46, width - 16
    counts = [*(point.classes for point in yardstick.points), *(each.label_count for each in labelings)]
    gains = [*(point.gain for point in yardstick.points), *(each.normalized_gain for each in labelings)]
    ticks = _class_ticks(counts, int((right - left) // 40))
    across = svg.Axis(tuple(map(math.log, ticks)), left + 12, right - 12)
    up = svg.Axis.over([0, *gains], bottom, top)
    parts = [svg.text("Gain", left - 8, top - 14, "end muted"), *_key(left + 12, top - 18)]
    for gain in up.ticks:
        y = up.at(gain)
        parts += [
            svg.line(left, y, right, y, "grid"),
            svg.text(percent(gain, up.places), left - 8, y + 4, "end"),
        ]
    parts += [svg.text(count(tick), across.at(math.log(tick)), bottom + 17, "middle") for tick in ticks]
    parts.append(svg.text("Number of classes", (left + right) / 2, bottom + 35, "middle muted"))

    line = [(across.at(math.log(point.classes)), up.at(point.gain)) for point in yardstick.points]
    steps = [step for x, y in line for step in ("L", x, y)]
    parts.append(svg.tag("path", d=svg.path("M", *steps[1:]), stroke=_CURVE_COLOUR, class_="trend"))
    parts += [svg.tag("circle", cx=x, cy=y, r=3, fill=_CURVE_COLOUR) for x, y in line]

    marks = [(e.name, across.at(math.log(e.label_count)), up.at(e.normalized_gain)) for e in labelings]
    taken = [_around(x, y, _MARK) for _, x, y in marks]
    for (x1, y1), (x2, y2) in itertools.pairwise(line):
        taken += [_around(x1 + (x2 - x1) * i / 20, y1 + (y2 - y1) * i / 20, 2) for i in range(21)]
    parts += _names(marks[:MOST_NAMED], taken, _Box(left, top - 8, width, bottom + 4))
    parts += [svg.polygon(x, y, _MARK, 4, 0, class_="actual") for _, x, y in marks]
    description = "Each labeling's gain, beside that of groupings by behaviour alone"
    return svg.drawing(parts, height, description, width=width)


def _key(x: float, y: float) -> Iterator[Markup]:
    yield svg.tag("path", d=svg.path("M", x, y, "L", x + 20, y), stroke=_CURVE_COLOUR, class_="trend")
    yield svg.tag("circle", cx=x + 10, cy=y, r=3, fill=_CURVE_COLOUR)
    yield svg.text("grouped by behaviour alone", x + 26, y + 4, "muted")
    yield svg.polygon(x + 208, y, _MARK, 4, 0, class_="actual")
    yield svg.text("labeling", x + 219, y + 4, "muted")
