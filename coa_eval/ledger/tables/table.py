"""A table of cells, whatever file it came from."""

import datetime as dt
import itertools
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numba
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from coa_eval.ledger.tables import limits
from coa_eval.ledger.tables.column import TEXT, Column, Mask, text_array, text_buffers

HEAD_ROWS = 300


@dataclass(frozen=True, slots=True, eq=False)
class Cells:
    """Some columns of a table, in all its rows. Row i is row i + 1 of the file."""

    columns: dict[int, Column]
    lead: Column  # the first filled cell of each row, in any column
    widths: NDArray[np.int32]  # the number of cells up to the last filled one
    cut_short: bool = False  # the file ends without a line end, in a row that lacks cells


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Table:
    """The first rows of a table, and a way to load the columns that turn out to matter."""

    name: str
    format: str
    head: list[list[str]]
    load: Callable[[Sequence[int] | None], Cells]  # None loads every column
    sheet: str | None = None
    hidden: bool = False
    separator: str | None = None
    details: dict[str, str] = field(default_factory=dict)  # loading may add to these two
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The filled cells of consecutive rows, in reading order. Row i has cells first[i] to first[i + 1]."""

    text: pa.Array
    column: NDArray[np.int32]
    first: NDArray[np.int64]
    numeric: Mask | None = None

    @classmethod
    def of_cells(
        cls, text: pa.Array, row: NDArray[np.int32], column: NDArray[np.int32], rows: int, numeric: Mask
    ) -> "Block":
        """From cells in reading order, which may be blank or padded."""
        text = pc.utf8_trim_whitespace(text)
        filled = np.diff(text_buffers(text)[1]) > 0
        if not filled.all():
            text, row, column, numeric = text.filter(filled), row[filled], column[filled], numeric[filled]
        first = np.concatenate([[0], np.cumsum(np.bincount(row, minlength=rows))])
        return cls(text, column, first, numeric)

    def __len__(self) -> int:
        return len(self.first) - 1

    def widths(self) -> NDArray[np.int32]:
        last = np.append(self.column, np.int32(0))[self.first[1:] - 1]
        return (last + 1) * (self.first[1:] > self.first[:-1])

    def rows(self, count: int) -> list[list[str]]:
        first = self.first[: count + 1].tolist()
        text, column = self.text[: first[-1]].to_pylist(), self.column[: first[-1]].tolist()
        rows = []
        for start, end in itertools.pairwise(first):
            row = [""] * (min(column[end - 1], limits.MAX_COLUMNS) + 1 if end > start else 0)
            for cell in range(start, end):
                row[min(column[cell], limits.MAX_COLUMNS)] = text[cell]
            rows.append(row)
        return rows

    def gather(self, cells: NDArray[np.int32]) -> Column:
        """The column made of one cell, or -1, for each row."""
        numeric = np.zeros(0, bool) if self.numeric is None else self.numeric
        codes, content, bounds, source = _gather(*text_buffers(self.text), numeric, cells)
        flags = None if self.numeric is None else np.append(False, self.numeric[source])
        return Column(codes, text_array(content, bounds), flags)

    def check(self, name: str, rows_before: int) -> None:
        if not len(self.column):
            return
        lengths = np.diff(text_buffers(self.text)[1])
        longest, widest = lengths.argmax(), self.column.argmax()
        row_of = rows_before + np.searchsorted(self.first, [longest, widest], side="right")
        limits.check_cell(name, int(lengths[longest]), int(row_of[0]))
        limits.check_columns(name, int(self.column[widest]) + 1, int(row_of[1]))


@numba.njit(cache=True, nogil=True)
def _locate(
    column: NDArray[np.int32], first: NDArray[np.int64], slot_of: NDArray[np.int32], slots: int
) -> NDArray[np.int32]:
    """For each wanted column and each row its cell, or -1. The last slot takes each row's first cell."""
    cells = np.full((slots + 1, len(first) - 1), -1, np.int32)
    for row in range(len(first) - 1):
        if first[row] < first[row + 1]:
            cells[slots, row] = first[row]
        for cell in range(first[row], first[row + 1]):
            if slot_of[column[cell]] >= 0:
                cells[slot_of[column[cell]], row] = cell
    return cells


@numba.njit(cache=True, nogil=True)
def _gather(
    content: NDArray[np.uint8], bounds: NDArray[np.int64], numeric: Mask, cells: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32]]:
    """Copy the cells' text, once for each run of equal cells. Code 0 is the blank."""
    codes = np.zeros(len(cells), np.int32)
    source = np.empty(len(cells), np.int32)
    ends = np.zeros(len(cells) + 2, np.int64)
    count = 0
    for row in range(len(cells)):
        cell = cells[row]
        if cell < 0:
            continue
        start, length = bounds[cell], bounds[cell + 1] - bounds[cell]
        same = count > 0 and length == ends[count + 1] - ends[count]
        if same and len(numeric):
            same = numeric[cell] == numeric[source[count - 1]]
        if same:
            earlier = bounds[source[count - 1]]
            for offset in range(length - 1, -1, -1):
                if content[np.uint64(start + offset)] != content[np.uint64(earlier + offset)]:
                    same = False
                    break
        if not same:
            source[count] = cell
            count += 1
            ends[count + 1] = ends[count] + length
        codes[row] = count
    copied = np.empty(ends[count + 1], np.uint8)
    for value in range(count):
        start, to = bounds[source[value]], ends[value + 1]
        for offset in range(ends[value + 2] - to):
            copied[np.uint64(to + offset)] = content[np.uint64(start + offset)]
    return codes, copied, ends[: count + 2].copy(), source[:count]


def _shrunk(column: Column) -> Column:
    """With each value once, where a sample shows that this saves much."""
    sample = column.values[:4096]
    repeats = column.numeric is None and len(sample) == 4096 and len(sample.unique()) < 2048
    return column.distinct() if repeats else column


def collect(name: str, blocks: Iterable[Block], wanted: Sequence[int] | None) -> Cells:
    """Keep the wanted columns of each block as it passes."""
    if wanted is None:
        blocks = list(blocks)
        wanted = range(
            min(limits.MAX_COLUMNS, max((b.column.max(initial=-1) + 1 for b in blocks), default=0))
        )
        limits.check_cells(name, sum(map(len, blocks)) * len(wanted))
    slot_of = np.full(limits.MAX_COLUMNS + 1, -1, np.int32)
    slot_of[list(wanted)] = np.arange(len(wanted))
    parts: list[list[Column]] = [[] for _ in range(len(wanted) + 1)]
    widths = [np.zeros(0, np.int32)]
    leads_alike = set(range(len(wanted)))  # the columns that so far equal the lead, as the first often does

    def keep(block: Block, rows_before: int) -> None:
        block.check(name, rows_before)
        widths.append(block.widths())
        *located, lead = _locate(block.column, block.first, slot_of, len(parts) - 1)
        for part, cells in zip(parts, located, strict=False):
            part.append(_shrunk(block.gather(cells)))
        alike = [slot for slot in leads_alike if np.array_equal(located[slot], lead)]
        leads_alike.intersection_update(alike)
        parts[-1].append(parts[alike[0]][-1] if alike else _shrunk(block.gather(lead)))

    # One block is gathered while the next is read and split.
    with ThreadPoolExecutor(1) as helper:
        rows = 0
        pending: Future[None] = helper.submit(lambda: None)
        for block in blocks:
            pending.result()
            pending = helper.submit(keep, block, rows)
            rows += len(block)
        pending.result()
    leads = parts.pop()
    columns = {index: Column.concat(parts.pop(0)) for index in wanted}
    lead = columns[wanted[min(leads_alike)]] if leads_alike else Column.concat(leads)
    return Cells(columns, lead, np.concatenate(widths))


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    if isinstance(value, bytes):
        return value.hex()
    return "" if value is None else str(value).encode(errors="replace").decode()


def block_of_rows(rows: Sequence[Sequence[object]]) -> Block:
    """From rows of Python values. Anything but text counts as a number, whose spelling is fixed."""
    values = [value for row in rows for value in row]
    lengths = np.array([len(row) for row in rows], np.int64)
    row = np.repeat(np.arange(len(rows), dtype=np.int32), lengths)
    column = (np.arange(len(values)) - (np.cumsum(lengths) - lengths)[row]).astype(np.int32)
    numeric = np.array([not isinstance(value, str) for value in values], bool)
    return Block.of_cells(pa.array(map(cell_text, values), TEXT), row, column, len(rows), numeric)


def table_of_rows(
    name: str,
    format: str,
    rows: Sequence[Sequence[object]],
    *,
    sheet: str | None = None,
    hidden: bool = False,
) -> Table:
    step = 50_000

    def load(wanted: Sequence[int] | None) -> Cells:
        return collect(
            name, (block_of_rows(rows[at : at + step]) for at in range(0, len(rows), step)), wanted
        )

    head = block_of_rows(rows[:HEAD_ROWS])
    head.check(name, 0)
    return Table(name=name, format=format, head=head.rows(HEAD_ROWS), load=load, sheet=sheet, hidden=hidden)
