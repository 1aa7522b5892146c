"""Actual against shuffled compression, and the gain over time."""

import itertools
import math
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from coa_eval.report.figures import svg
from coa_eval.report.measure import text_width
from coa_eval.result.scores import Score, Slice
from coa_eval.result.views.formats import counted, percent

MAX_DOTS = 200
_ROW = 46
_NAME_ROOM = 230
# Corners and turn of each line's marker, so that lines differ without their colours.
_MARKERS = ((12, 0), (4, 45), (3, -90), (4, 0), (3, 90), (5, -90))


def spread(scores: Sequence[tuple[str, Score]]) -> Markup:
    """A row for each labeling: a dot for each shuffle, a diamond for the actual labels."""
    left = 32 + min(max(70, *(text_width(name) * svg.FONT for name, _ in scores)), _NAME_ROOM)
    values = [value for _, score in scores for value in (score.actual, score.shuffled, *score.shuffled_runs)]
    axis = svg.Axis.over(values, left + 16, svg.WIDTH - 90)
    top, bottom = 30, 30 + _ROW * len(scores)
    parts = [svg.text("Gain", svg.WIDTH - 4, top - 10, "end bold"), *_spread_key(axis.start, top - 14)]
    for tick in axis.ticks:
        x = axis.at(tick)
        parts += [
            svg.line(x, top, x, bottom, "grid"),
            svg.text(percent(tick, axis.places), x, bottom + 16, "middle"),
        ]
    parts.append(svg.text("Compression", (axis.start + axis.end) / 2, bottom + 36, "middle muted"))
    for row, (name, score) in enumerate(scores):
        parts += _spread_row(name, score, axis, top + _ROW * (row + 0.5))
    parts.append(svg.line(0, top, svg.WIDTH, top, "rule"))
    return svg.drawing(parts, bottom + 42, "Actual against shuffled compression, for each labeling")


def _spread_key(x: float, y: float) -> Iterator[Markup]:
    yield svg.tag("circle", cx=x, cy=y, r=3, class_="dot")
    yield svg.text("one shuffle", x + 9, y + 4, "muted")
    yield svg.line(x + 100, y - 7, x + 100, y + 7, "mean")
    yield svg.text("mean of the shuffles", x + 108, y + 4, "muted")
    yield svg.polygon(x + 250, y, 7, 4, 0, class_="actual")
    yield svg.text("actual labels", x + 262, y + 4, "muted")


def _spread_row(name: str, score: Score, axis: svg.Axis, y: float) -> Iterator[Markup]:
    yield svg.line(0, y + _ROW / 2, svg.WIDTH, y + _ROW / 2, "rule")
    yield svg.text(name, 4, y - 2, room=_NAME_ROOM)
    yield svg.text(counted(score.label_count, "label"), 4, y + 13, "muted small")
    mean, actual = axis.at(score.shuffled), axis.at(score.actual)
    yield svg.line(mean, y, actual, y, "reach")
    runs = score.shuffled_runs
    if len(runs) > MAX_DOTS:
        runs = [sorted(runs)[i * (len(runs) - 1) // (MAX_DOTS - 1)] for i in range(MAX_DOTS)]
    for index, run in enumerate(runs):
        yield svg.tag("circle", cx=axis.at(run), cy=y + (index * 3 % 7 - 3) * 3.6, r=3, class_="dot")
    yield svg.line(mean, y - 16, mean, y + 16, "mean")
    yield svg.polygon(actual, y, 8, 4, 0, class_="actual")
    yield svg.text(percent(score.normalized_gain), svg.WIDTH - 4, y + 4, "end bold")


def trend(periods: Sequence[Slice], names: Sequence[str]) -> Markup | None:
    """A line for each labeling through the periods, if two of them have a gain."""
    scored = [period for period in periods if any(gain is not None for gain in period.gains.values())]
    if len(scored) < 2:
        return None
    names = names[: len(_MARKERS)]
    gains = [gain for period in scored for name in names if (gain := period.gains.get(name)) is not None]
    top, bottom, left, right = 26, 216, 48, svg.WIDTH - 180
    axis = svg.Axis.over([0, *gains], bottom, top)
    step = (right - left) / len(periods)
    parts = [svg.text("Gain", left - 8, top - 14, "end muted")]
    for tick in axis.ticks:
        y = axis.at(tick)
        parts += [
            svg.line(left, y, right, y, "grid"),
            svg.text(percent(tick, axis.places), left - 8, y + 4, "end"),
        ]
    stride = math.ceil(max(text_width(period.name) * svg.FONT + 12 for period in periods) / step)
    for index in range(0, len(periods), stride):
        x = left + step * (index + 0.5)
        parts.append(svg.text(periods[index].name, x, bottom + 18, "middle", room=step * stride))
    for number, name in enumerate(names):
        points = [
            None if (gain := period.gains.get(name)) is None else (left + step * (index + 0.5), axis.at(gain))
            for index, period in enumerate(periods)
        ]
        colour, key = svg.colour(number), (right + 24, top + 8 + 22 * number)
        for before, after in itertools.pairwise(points):
            if before and after:
                parts.append(
                    svg.tag("path", d=svg.path("M", *before, "L", *after), stroke=colour, class_="trend")
                )
        for x, y in filter(None, [*points, key]):
            parts.append(svg.polygon(x, y, 5.5, *_MARKERS[number], fill=colour, class_="shape"))
        parts.append(svg.text(name, key[0] + 12, key[1] + 4, room=140))
    return svg.drawing(parts, bottom + 26, "The gain of each labeling, period by period")
