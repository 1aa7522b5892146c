"""Actual against shuffled compression, and the gain over time."""

import itertools
import math
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from coa_eval.report.figures import svg
from coa_eval.report.measure import text_width
from coa_eval.result.scores import Score, Slice
from coa_eval.wording import counted, percent

MAX_DOTS = 200
_ROW, _NAME_LINE, _KEY_LINE = 46, 22, 22
_NAME_ROOM = 230
# Corners and turn of each line's marker, so that lines differ without their colours.
_MARKERS = ((12, 0), (4, 45), (3, -90), (4, 0), (3, 90), (5, -90))


def spread(scores: Sequence[tuple[str, Score]], phone: bool = False) -> Markup:
    """A row for each labeling: a dot for each shuffle, a diamond for the actual labels.

    On a phone, the name stands above its dots rather than beside them.
    """
    width, above = (svg.PHONE_WIDTH, _NAME_LINE) if phone else (svg.WIDTH, 0)
    left = 48 + min(max(70, *(text_width(name) * svg.FONT for name, _ in scores)), _NAME_ROOM)
    values = [value for _, score in scores for value in (score.actual, score.shuffled, *score.shuffled_runs)]
    axis = svg.Axis.over(values, *((22, width - 22) if phone else (left, width - 90)))
    top, bottom = 30, 30 + (_ROW + above) * len(scores)
    parts = [*_spread_key(axis.start - (16 if phone else 0), top - 14), svg.line(0, top, width, top, "rule")]
    if not phone:
        parts.append(svg.text("Gain", width - 4, top - 10, "end bold"))
    for row, (name, score) in enumerate(scores, 1):
        end = top + (_ROW + above) * row
        y, gain = end - _ROW / 2, percent(score.normalized_gain)
        parts += [svg.line(x, end - _ROW, x, end, "grid") for x in map(axis.at, axis.ticks)]
        parts += [svg.line(0, end, width, end, "rule"), *_spread_marks(score, axis, y)]
        if phone:
            parts += [
                svg.text(name, 4, end - _ROW - 5, room=_NAME_ROOM),
                svg.text(f"Gain {gain}", width - 4, end - _ROW - 5, "end bold"),
            ]
        else:
            parts += [
                svg.text(name, 4, y - 2, room=_NAME_ROOM),
                svg.text(counted(score.label_count, "label"), 4, y + 13, "muted small"),
                svg.text(gain, width - 4, y + 4, "end bold"),
            ]
    for tick in axis.ticks[:: 2 if phone and len(axis.ticks) > 6 else 1]:
        parts.append(svg.text(percent(tick, axis.places), axis.at(tick), bottom + 16, "middle"))
    parts.append(svg.text("Compression", (axis.start + axis.end) / 2, bottom + 36, "middle muted"))
    return svg.drawing(
        parts, bottom + 42, "Actual against shuffled compression, for each labeling", width=width
    )


def _spread_key(x: float, y: float) -> Iterator[Markup]:
    yield svg.tag("circle", cx=x, cy=y, r=3, class_="dot")
    yield svg.text("one shuffle", x + 9, y + 4, "muted")
    yield svg.line(x + 100, y - 7, x + 100, y + 7, "mean")
    yield svg.text("mean of the shuffles", x + 108, y + 4, "muted")
    yield svg.polygon(x + 250, y, 7, 4, 0, class_="actual")
    yield svg.text("actual labels", x + 262, y + 4, "muted")


def _spread_marks(score: Score, axis: svg.Axis, y: float) -> Iterator[Markup]:
    mean, actual = axis.at(score.shuffled), axis.at(score.actual)
    yield svg.line(mean, y, actual, y, "reach")
    runs = score.shuffled_runs
    if len(runs) > MAX_DOTS:
        runs = [sorted(runs)[i * (len(runs) - 1) // (MAX_DOTS - 1)] for i in range(MAX_DOTS)]
    for index, run in enumerate(runs):
        yield svg.tag("circle", cx=axis.at(run), cy=y + (index * 3 % 7 - 3) * 3.6, r=3, class_="dot")
    yield svg.line(mean, y - 16, mean, y + 16, "mean")
    yield svg.polygon(actual, y, 8, 4, 0, class_="actual")


def trend(periods: Sequence[Slice], names: Sequence[str], phone: bool = False) -> Markup | None:
    """A line for each labeling through the periods, if two of them have a gain.

    On a phone, the key stands under the chart rather than beside it.
    """
    scored = [period for period in periods if any(gain is not None for gain in period.gains.values())]
    if len(scored) < 2:
        return None
    names = names[: len(_MARKERS)]
    gains = [gain for period in scored for name in names if (gain := period.gains.get(name)) is not None]
    width = svg.PHONE_WIDTH if phone else svg.WIDTH
    top, bottom, left, right = 26, 216, 48, width - (32 if phone else 180)
    key_x, key_y = (left, bottom + 42) if phone else (right + 24, top + 8)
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
        colour, key = svg.colour(number), (key_x, key_y + _KEY_LINE * number)
        for before, after in itertools.pairwise(points):
            if before and after:
                parts.append(
                    svg.tag("path", d=svg.path("M", *before, "L", *after), stroke=colour, class_="trend")
                )
        for x, y in filter(None, [*points, key]):
            parts.append(svg.polygon(x, y, 5.5, *_MARKERS[number], fill=colour, class_="shape"))
        parts.append(svg.text(name, key[0] + 12, key[1] + 4, room=width - key_x - 16))
    height = max(bottom + 26, key_y + _KEY_LINE * (len(names) - 0.5))
    return svg.drawing(parts, height, "The gain of each labeling, period by period", width=width)
