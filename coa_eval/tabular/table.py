"""A table of cells, whatever file it came from."""

import datetime as dt
import itertools
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from coa_eval.arrays.kernels import INTERPRETED_UP_TO, kernel
from coa_eval.notes import Note
from coa_eval.tabular import limits
from coa_eval.tabular.column import TEXT, Column, Mask, text_array, text_buffers

HEAD_ROWS = 300
# The sample holds every column of a table's first rows, and of the first rows of each later block.
SAMPLE_START, SAMPLE_STRETCH = 50_000, 120
_HELPERS = 2
_STRETCH = 256  # cells that are measured together, since nearly all are far below the limit


@dataclass(frozen=True, slots=True, eq=False)
class Cells:
    """Some columns of a table, in all its rows. Row i is row i + 1 of the file."""

    columns: dict[int, Column]
    lead: Column  # the first filled cell of each row, in any column
    widths: NDArray[np.int32]  # the number of cells up to the last filled one
    cut_short: bool = False  # the file ends without a line end, in a row that lacks cells
    sample: Sequence[tuple[int, "Block"]] = ()  # stretches of whole rows, each with its first row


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
    merged: Callable[[], list[tuple[int, range]]] = list  # the column and rows of each cell that spans rows
    details: dict[str, str] = field(default_factory=dict)  # loading may add to these two
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The filled cells of consecutive rows, in reading order. Row i has cells first[i] to first[i + 1]."""

    text: pa.Array
    column: NDArray[np.int32]
    first: NDArray[np.int64]
    numeric: Mask | None = None
    padded: bool = False  # cells may still have no-break spaces and the like around them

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
        last = self.column[self.first[1:] - 1] if len(self.column) else np.zeros(len(self), np.int32)
        return (last + 1) * (self.first[1:] > self.first[:-1])

    def rows(self, count: int) -> list[list[str]]:
        first = self.first[: count + 1].tolist()
        text, column = self.text[: first[-1]].to_pylist(), self.column[: first[-1]].tolist()
        rows = []
        for start, end in itertools.pairwise(first):
            row = [""] * (min(column[end - 1], limits.MAX_COLUMNS) + 1 if end > start else 0)
            for cell in range(start, end):
                row[min(column[cell], limits.MAX_COLUMNS)] = text[cell].strip()
            rows.append(row)
        return rows

    def start(self, count: int) -> "Block":
        """The first rows, copied, so that the rest can be freed."""
        if count >= len(self):
            return self
        end = self.first[count]
        numeric = None if self.numeric is None else self.numeric[:end].copy()
        text = pa.concat_arrays([self.text[:end]])
        return Block(text, self.column[:end].copy(), self.first[: count + 1].copy(), numeric, self.padded)

    def gather(self, located: NDArray[np.int32]) -> list[Column]:
        """A column for each line of `located`, which gives one cell, or -1, for each row."""
        content, bounds = text_buffers(self.text)
        if len(content) <= INTERPRETED_UP_TO:
            found = [self._pick(cells) for cells in located]
        else:
            from coa_eval.tabular.gathering import gather

            padded = np.concatenate([content[: bounds[-1]], np.zeros(8, np.uint8)])
            numeric = np.zeros(0, bool) if self.numeric is None else self.numeric
            gathered = (gather(padded, bounds, numeric, cells) for cells in located)
            found = [(codes, text_array(text, ends), source) for codes, text, ends, source in gathered]
        return [
            Column(
                codes,
                pc.utf8_trim_whitespace(values) if self.padded else values,
                None if self.numeric is None else np.append(False, self.numeric[source]),
            )
            for codes, values, source in found
        ]

    def _pick(self, cells: NDArray[np.int32]) -> tuple[NDArray[np.int32], pa.Array, NDArray[np.int32]]:
        source = cells[cells >= 0]
        codes = np.cumsum(cells >= 0, dtype=np.int32) * (cells >= 0)
        return codes, pa.concat_arrays([pa.array([""], TEXT), self.text.take(source)]), source

    def check(self, name: str, rows_before: int) -> None:
        bounds = text_buffers(self.text)[1]
        longest_stretch = np.diff(bounds[::_STRETCH], append=bounds[-1]).max(initial=0)
        if longest_stretch <= limits.MAX_CELL_BYTES and self.column.max(initial=0) < limits.MAX_COLUMNS:
            return
        lengths = np.diff(bounds)
        longest, widest = lengths.argmax(), self.column.argmax()
        row_of = rows_before + np.searchsorted(self.first, [longest, widest], side="right")
        limits.check_cell(name, int(lengths[longest]), int(row_of[0]))
        limits.check_columns(name, int(self.column[widest]) + 1, int(row_of[1]))


@kernel()
def _locate(
    column: NDArray[np.int32], first: NDArray[np.int64], slot_of: NDArray[np.int32], slots: int
) -> NDArray[np.int32]:
    """For each wanted column and each row its cell, or -1. The last slot takes each row's first cell."""
    cells = np.full((slots + 1, len(first) - 1), -1, np.int32)
    for row in range(len(first) - 1):
        if first[row] < first[row + 1]:
            cells[slots, row] = first[row]
        for cell in range(first[row], first[row + 1]):
            slot = slot_of[np.uint64(column[np.uint64(cell)])]
            if slot >= 0:
                cells[np.uint64(slot), row] = cell
    return cells


def _gather_block(
    block: Block, slot_of: NDArray[np.int32], slots: int
) -> tuple[list[Column], NDArray[np.int32]]:
    """The wanted columns and the lead, which is often one of them; and the rows' widths."""
    located = _locate(block.column, block.first, slot_of, slots)
    twin = next((slot for slot in range(slots) if np.array_equal(located[slot], located[slots])), None)
    columns = block.gather(located if twin is None else located[:slots])
    return columns if twin is None else [*columns, columns[twin]], block.widths()


def collect(name: str, blocks: Iterable[Block], wanted: Sequence[int] | None) -> Cells:
    """Keep the wanted columns of each block as it passes. Helpers do that while the next block is read."""
    if wanted is None:
        blocks = list(blocks)
        wanted = range(
            min(limits.MAX_COLUMNS, max((b.column.max(initial=-1) + 1 for b in blocks), default=0))
        )
        limits.check_cells(name, sum(map(len, blocks)) * len(wanted))
    slot_of = np.full(limits.MAX_COLUMNS, -1, np.int32)
    slot_of[list(wanted)] = np.arange(len(wanted))
    jobs, sample = [], []
    rows = 0
    with ThreadPoolExecutor(_HELPERS) as helpers:
        for block in blocks:
            block.check(name, rows)
            sample.append((rows, block.start(max(SAMPLE_START - rows, SAMPLE_STRETCH))))
            rows += len(block)
            jobs.append(helpers.submit(_gather_block, block, slot_of, len(wanted)))
            if len(jobs) > 2 * _HELPERS:
                jobs[-2 * _HELPERS].result()
        gathered = [job.result() for job in jobs]
        *parts, leads = ([found[slot] for found, _ in gathered] for slot in range(len(wanted) + 1))
        columns = dict(zip(wanted, helpers.map(Column.concat, parts), strict=True))
    twins = (columns[index] for index, part in zip(wanted, parts, strict=True) if part == leads)
    widths = np.concatenate([np.zeros(0, np.int32), *(widths for _, widths in gathered)])
    return Cells(columns, next(twins, None) or Column.concat(leads), widths, sample=sample)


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
    merged: Sequence[tuple[int, range]] = (),
) -> Table:
    step = 50_000

    def load(wanted: Sequence[int] | None) -> Cells:
        return collect(
            name, (block_of_rows(rows[at : at + step]) for at in range(0, len(rows), step)), wanted
        )

    head = block_of_rows(rows[:HEAD_ROWS])
    head.check(name, 0)
    return Table(
        name=name,
        format=format,
        head=head.rows(HEAD_ROWS),
        load=load,
        sheet=sheet,
        hidden=hidden,
        merged=lambda: list(merged),
    )
