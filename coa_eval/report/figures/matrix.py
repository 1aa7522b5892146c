"""Counts by two labels: debit against credit, or one labeling against another."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from coa_eval.report.figures import svg
from coa_eval.report.measure import fit, text_width
from coa_eval.result.scores import Crossing, Flow
from coa_eval.wording import count, shorten

MAX_LABELS = 60
_ROW_NAME_ROOM, _COLUMN_NAME_ROOM = 210, 170
_SHADES = 5


@dataclass(frozen=True, slots=True)
class Matrix:
    drawing: Markup
    shown: int
    total: int
    """Labels on the longer side."""
    numbered: bool
    """Whether the cells are wide enough for their counts. If not, they hold squares."""


def flow_matrix(flows: Sequence[Flow]) -> Matrix:
    """Busiest labels first. A label that is never debited has no row, and one never credited no column."""
    activity: Counter[str] = Counter()
    for flow in flows:
        activity[flow.debit_label] += flow.edges
        activity[flow.credit_label] += flow.edges
    labels = [label for label, _ in activity.most_common()]
    cells = {(flow.debit_label, flow.credit_label): flow.edges for flow in flows}
    debited, credited = ({pair[side] for pair in cells} for side in (0, 1))
    rows, columns = ([label for label in labels if label in side] for side in (debited, credited))
    return _matrix(cells, rows, columns, ("Debited", "Credited"), "Pairings by debit and credit label")


def crossing_matrix(crossing: Crossing) -> Matrix:
    """The finer labeling down the side. Each row stands by the column that has most of it."""
    cells = {(o.first_label, o.second_label): o.accounts for o in crossing.overlaps}
    titles = (crossing.first, crossing.second)
    if len({row for row, _ in cells}) < len({column for _, column in cells}):
        cells, titles = {(column, row): n for (row, column), n in cells.items()}, (titles[1], titles[0])
    row_sizes: Counter[str] = Counter()
    column_sizes: Counter[str] = Counter()
    home = {}
    for (row, column), accounts in sorted(cells.items(), key=lambda cell: cell[1]):
        row_sizes[row] += accounts
        column_sizes[column] += accounts
        home[row] = column
    columns = [column for column, _ in column_sizes.most_common()]
    place = {column: index for index, column in enumerate(columns)}
    rows = [row for row, _ in row_sizes.most_common()]
    rows[:MAX_LABELS] = sorted(rows[:MAX_LABELS], key=lambda row: place[home[row]])
    return _matrix(cells, rows, columns, titles, "Accounts by their label in each of two labelings")


@dataclass(frozen=True, slots=True)
class _Grid:
    left: float
    top: float
    width: float
    height: float
    """Of one cell."""
    font: float
    upright: bool
    """Whether the columns' names fit without being turned."""

    def centre(self, row: int, column: int) -> tuple[float, float]:
        return self.left + self.width * (column + 0.5), self.top + self.height * (row + 0.5)


def _matrix(
    cells: Mapping[tuple[str, str], int],
    rows: Sequence[str],
    columns: Sequence[str],
    titles: tuple[str, str],
    description: str,
) -> Matrix:
    total = max(len(rows), len(columns))
    rows, columns = rows[:MAX_LABELS], columns[:MAX_LABELS]
    font = 12.0 if max(len(rows), len(columns)) <= 40 else 10.5
    left = 12 + min(max(90, *(text_width(row) * font for row in rows)), _ROW_NAME_ROOM)
    reach = min(max(text_width(column) * font for column in columns), _COLUMN_NAME_ROOM)
    width = min((svg.WIDTH - left - 2) / len(columns), 64)
    largest = max(cells.values())
    numbered = width >= text_width(count(largest)) * 11 + 5
    height = min(width, 22, max(12.5, 760 / len(rows)))
    upright = reach < width - 4
    grid = _Grid(left, (font if upright else reach) + 32, width, height, font, upright)
    parts = [*_frame(grid, rows, columns, titles)]
    for row, row_label in enumerate(rows):
        for column, column_label in enumerate(columns):
            if value := cells.get((row_label, column_label)):
                hint = svg.tag(
                    "title", f"{shorten(row_label, 30)} → {shorten(column_label, 30)}: {count(value)}"
                )
                weight = math.log1p(value) / math.log1p(largest)
                parts.append(_cell(grid, (row, column), weight, count(value) if numbered else None, hint))
    bottom = grid.top + height * len(rows)
    if not numbered:
        parts += _key(grid, len(rows) + 1, largest)
    drawing = svg.drawing(parts, bottom + (2 if numbered else 2 * height + 4), description)
    return Matrix(drawing, min(total, MAX_LABELS), total, numbered)


def _frame(
    grid: _Grid, rows: Sequence[str], columns: Sequence[str], titles: tuple[str, str]
) -> Iterator[Markup]:
    right, bottom = grid.left + grid.width * len(columns), grid.top + grid.height * len(rows)
    size = "tiny" if grid.font < 12 else "compact"
    yield svg.text(
        f"{fit(titles[0], (grid.left - 40) / svg.FONT)} ↓", grid.left - 8, grid.top - 8, "end bold"
    )
    yield svg.text(f"{fit(titles[1], 30)} →", grid.left, 13, "bold")
    for row, label in enumerate(rows):
        y = grid.centre(row, 0)[1] + 0.35 * grid.font
        yield svg.text(fit(label, _ROW_NAME_ROOM / grid.font), grid.left - 8, y, f"end {size}")
    for column, label in enumerate(columns):
        x, name = grid.centre(0, column)[0], fit(label, _COLUMN_NAME_ROOM / grid.font)
        if grid.upright:
            yield svg.text(name, x, grid.top - 8, f"middle {size}")
        else:
            turned = f"translate({svg.path(x + 0.35 * grid.font, grid.top - 8)}) rotate(-90)"
            yield svg.tag("text", name, transform=turned, class_=size)
    # In a large matrix every fifth line is darker, to guide the eye from a cell to its names.
    guided = max(len(rows), len(columns)) > 20
    for row in range(len(rows) + 1):
        y = grid.top + grid.height * row
        yield svg.line(grid.left, y, right, y, "guide" if guided and row % 5 == 0 else "grid")
    for column in range(len(columns) + 1):
        x = grid.left + grid.width * column
        yield svg.line(x, grid.top, x, bottom, "guide" if guided and column % 5 == 0 else "grid")


def _cell(grid: _Grid, place: tuple[int, int], weight: float, figure: str | None, *hint: Markup) -> Markup:
    x, y = grid.centre(*place)
    shade = f"shade{min(int(weight * _SHADES), _SHADES - 1)}"
    if figure is None:
        side = (0.2 + 0.8 * weight) * (min(grid.width, grid.height) - 1.5)
        return svg.tag(
            "rect", *hint, x=x - side / 2, y=y - side / 2, width=side, height=side, class_=f"mark {shade}"
        )
    width, height = grid.width - 1, grid.height - 1
    box = svg.tag("rect", x=x - width / 2, y=y - height / 2, width=width, height=height)
    return svg.tag("g", *hint, box, svg.text(figure, x, y + 4, "middle small"), class_=shade)


def _key(grid: _Grid, row: int, largest: int) -> Iterator[Markup]:
    stride = math.ceil(72 / grid.width)
    values = [10**power for power in range(len(str(largest)))]
    for index, value in enumerate(values):
        yield _cell(grid, (row, index * stride), math.log1p(value) / math.log1p(largest), None)
        x, y = grid.centre(row, index * stride)
        yield svg.text(count(value), x + grid.height / 2 + 3, y + 4, "muted small")
