"""Reports printed to a text file, whose columns are lined up with spaces."""

import itertools
import re

import numpy as np

from coa_eval.language.vocabulary import known_headers
from coa_eval.tabular.table import HEAD_ROWS, Table, table_of_rows

_CELL = re.compile(r"\S+(?: \S+)*")
_AMOUNT = re.compile(r"\d[.,]\d\d\b")
_KNOWN_HEADERS = 3


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text.replace("\f", "").expandtabs())


def aligned_header(text: str) -> str | None:
    """The first line with several known headers that stand two or more spaces apart."""
    lines = _lines(text)[:-1][:HEAD_ROWS]  # the last may be cut short
    return next((line for line in lines if known_headers(_CELL.findall(line)) >= _KNOWN_HEADERS), None)


def aligned_table(name: str, text: str, header: str) -> Table:
    """Columns part where the header has a gap and the fewest lines have text."""
    lines = _lines(text.rstrip())
    below = list(itertools.dropwhile(lambda line: line.rstrip() != header.rstrip(), lines))
    width = len(header)
    filled = np.zeros(width, np.int64)
    for line in [line for line in below if _AMOUNT.search(line)][:50_000] or below[:50_000]:
        for cell in _CELL.finditer(line, 0, width):
            filled[cell.start() : cell.end()] += 1
    gaps = (gap.span() for gap in re.finditer(r"(?<=\S) {2,}(?=\S)", header))
    cuts = [start + int(filled[start:end].argmin()) for start, end in gaps]

    def cells(line: str) -> list[str]:
        """Text that runs over a cut stays whole, in the column that holds its middle."""
        row = [""] * (len(cuts) + 1)
        for cell in _CELL.finditer(line):
            column = sum(2 * cut < cell.start() + cell.end() for cut in cuts)
            row[column] = f"{row[column]} {cell[0]}".lstrip()
        return row

    return table_of_rows(name, "Aligned text", [cells(line) for line in lines])
