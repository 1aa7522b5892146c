"""The kernel that splits delimited text into cells.

Exports have titles, ragged rows and stray quotes, and every row must keep its number. The strict
readers of pandas and Arrow allow neither.
"""

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.kernels import kernel
from coa_eval.tabular.limits import MAX_CELL_BYTES

_QUOTE, _BACKSLASH, _LF, _CR, _SPACE, _TAB = b'"\\\n\r \t'
_LITERAL, _INCOMPLETE = -1, -2
_QUOTE_REACH = 8 * MAX_CELL_BYTES


def _closing_quote(
    data: NDArray[np.uint8], start: int, separator: int, backslash: bool, row_separators: int, final: bool
) -> int:
    """The position of the quote that ends the cell opened at `start`, or _LITERAL if it opens none."""
    at, size = start + 1, len(data)
    separators, spans_lines = 0, False
    while at < size:
        byte = data[at]
        if at - start > _QUOTE_REACH:
            return _LITERAL
        if backslash and byte == _BACKSLASH and at + 1 < size and data[at + 1] in (_QUOTE, _BACKSLASH):
            at += 1
        elif byte == _QUOTE:
            after = at + 1
            if after < size and data[after] == _QUOTE:
                at += 2
                continue
            while after < size and data[after] == _SPACE:
                after += 1
            if after < size and data[after] != separator and data[after] != _LF and data[after] != _CR:
                return _LITERAL
            # Two stray quotes on different lines would swallow a whole row between them.
            return _LITERAL if spans_lines and 0 < row_separators <= separators else at
        elif byte == separator:
            separators += 1
        elif byte in (_LF, _CR):
            spans_lines = True
        at += 1
    return _LITERAL if final else _INCOMPLETE


@kernel(_closing_quote, up_to=50_000)
def split(
    data: NDArray[np.uint8], separator: int, backslash: bool, row_separators: int, final: bool
) -> tuple[
    NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32], NDArray[np.int64], NDArray[np.int32], int
]:
    """Split the complete rows of `data`. A quote that does not properly enclose a cell is plain text.

    Returns the filled cells' bytes, bounds and columns, each row's first cell and number of fields,
    and the number of bytes used.
    """
    size = len(data)
    ends = 0
    for at in range(size):
        ends += (data[at] == _LF) | (data[at] == _CR)
    content = np.empty(size, np.uint8)
    bounds = np.empty(size // 2 + 2, np.int64)
    columns = np.empty(size // 2 + 1, np.int32)
    first = np.empty(ends + 2, np.int64)
    fields = np.empty(ends + 1, np.int32)
    bounds[0] = first[0] = 0
    at = used = to = cells = rows = column = 0
    while at < size or (column > 0 and final):
        while at < size and data[np.uint64(at)] == _SPACE:
            at += 1
        if at < size and data[np.uint64(at)] == _QUOTE:
            closing = _closing_quote(data, at, separator, backslash, row_separators, final)
            if closing == _INCOMPLETE:
                break
            if closing != _LITERAL:
                at += 1
                while at < closing:
                    escapes = backslash and data[at] == _BACKSLASH and data[at + 1] in (_QUOTE, _BACKSLASH)
                    at += escapes or data[at] == _QUOTE
                    if data[at] > _SPACE or (data[at] != 0 and to > bounds[cells]):
                        content[to] = data[at]
                        to += 1
                    at += 1
                at += 1
        while at < size:
            byte = data[np.uint64(at)]
            if byte == separator or (byte < _SPACE and byte in (_LF, _CR)):
                break
            if byte >= _SPACE or (byte == _TAB and to > bounds[cells]):
                content[np.uint64(to)] = byte
                to += 1
            at += 1
        while to > bounds[cells] and content[np.uint64(to - 1)] <= _SPACE:
            to -= 1
        if to > bounds[cells]:
            columns[cells] = column
            cells += 1
            bounds[cells] = to
        column += 1
        if at < size and data[np.uint64(at)] == separator:
            at += 1
            continue
        while at + 2 < size and data[at] == _CR and data[at + 1] == _CR and data[at + 2] == _LF:
            at += 1  # a CRLF that was converted twice
        if not final and (at >= size or (data[at] == _CR and at + 2 >= size)):
            break
        at += 2 if at + 1 < size and data[at] == _CR and data[at + 1] == _LF else 1
        fields[rows] = column
        rows += 1
        first[rows] = cells
        used, column = min(at, size), 0
    cells = first[rows]
    return (
        content[: bounds[cells]],
        bounds[: cells + 1],
        columns[:cells],
        first[: rows + 1],
        fields[:rows],
        used,
    )
