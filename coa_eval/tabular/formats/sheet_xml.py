"""The kernel that lists the cells in the XML of an XLSX worksheet.

calamine hides what a ledger needs: number formats (0351), error cells and formulas without a result.
openpyxl is too slow for large ledgers. The kernel expands no entity and keeps no tree.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.kernels import kernel

NUMBER, SHARED, STRING, BOOLEAN, FORMULA = range(5)
_OPEN, _CLOSE, _SLASH, _COLON, _EQUALS, _SPACE, _QUOTE, _APOSTROPHE = b"<>/:= \"'"
_ZERO, _NINE, _CAPITAL_A, _CAPITAL_Z, _POINT, _MINUS = b"09AZ.-"
_B, _C, _F, _N, _R, _S, _T, _V = b"bcfnrstv"
_AMPERSAND = ord("&")
_ROW, _SHARED_ITEM, _INLINE, _PHONETIC = (
    int.from_bytes(tag, "big") for tag in (b"row", b"si", b"is", b"rPh")
)
_FAR = 2**30


def _is_constant(content: NDArray[np.uint8], start: int, end: int) -> bool:
    for at in range(start, end):
        if not (
            _ZERO <= content[at] <= _NINE or content[at] == _POINT or (at == start and content[at] == _MINUS)
        ):
            return False
    return end > start


@kernel(_is_constant, up_to=50_000)
def scan(
    data: NDArray[np.uint8], row: int
) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32], int]:
    """List the cells of whole <row> elements, or the strings of whole <si> elements.

    `row` is the number of the row before. Returns the cells' bytes and bounds, four lines that give
    each cell's row (from 1), column (from 0), kind and style, and the number of the last row.
    """
    size = len(data)
    content = np.empty(size, np.uint8)
    bounds = np.empty(size // 4 + 2, np.int64)
    bounds[0] = 0
    cells = np.empty((4, size // 4 + 1), np.int32)
    at = to = count = style = 0
    column, kind = -1, NUMBER
    inside = phonetic = formula = False
    letters: Any
    digits: Any
    while at < size:
        if data[np.uint64(at)] != _OPEN:
            at += 1
            continue
        at += 1
        closing = at < size and data[np.uint64(at)] == _SLASH
        at += closing
        tag: Any = 0
        while at < size:
            byte = data[np.uint64(at)]
            if byte <= _SPACE or byte in (_CLOSE, _SLASH):
                break
            tag = 0 if byte == _COLON else (tag << 8 | np.int64(byte)) & 0xFFFFFFFF
            at += 1
        if not closing and tag == _ROW:
            row, column = row + 1, -1
        elif not closing and tag in (_C, _SHARED_ITEM):
            column, style, to = column + 1, 0, bounds[count]
            kind, inside, formula = NUMBER if tag == _C else STRING, True, False
        while at < size and data[np.uint64(at)] != _CLOSE:
            byte = data[np.uint64(at)]
            at += 1
            if byte not in (_QUOTE, _APOSTROPHE):
                continue
            start, letters, digits = at, 0, 0  # of a value such as AB12
            while at < size and data[np.uint64(at)] != byte:
                sign = np.int64(data[np.uint64(at)])
                if _ZERO <= sign <= _NINE:
                    digits = min(digits * 10 + sign - _ZERO, _FAR)
                elif _CAPITAL_A <= sign <= _CAPITAL_Z:
                    letters = min(letters * 26 + sign - _CAPITAL_A + 1, _FAR)
                elif sign == _AMPERSAND and tag in (_C, _ROW):
                    raise ValueError("a character reference in an attribute")
                at += 1
            if start >= 4 and min(data[start - 2], data[start - 3]) <= _SPACE and tag in (_C, _ROW):
                raise ValueError("spaces around the equals sign of an attribute")
            if start >= 4 and at < size and data[start - 2] == _EQUALS and data[start - 4] <= _SPACE:
                attribute = data[start - 3]
                if attribute == _R and tag == _ROW:
                    row = digits
                elif attribute == _R and tag == _C:
                    column = max(letters - 1, 0)
                elif attribute == _S and tag == _C:
                    style = digits
                elif attribute == _T and tag == _C and data[start] != _N:
                    shared = data[start] == _S and at == start + 1
                    kind = SHARED if shared else BOOLEAN if data[start] == _B else STRING
            at += 1
        if at >= size:
            break
        empty = data[np.uint64(at - 1)] == _SLASH
        at += 1
        if tag == _PHONETIC:
            phonetic = not closing and not empty
        elif inside and tag in (_C, _SHARED_ITEM) and (closing or empty):
            inside = False
            if to > bounds[count] or formula or tag == _SHARED_ITEM:
                cells[0, count], cells[1, count] = row, column
                cells[2, count], cells[3, count] = FORMULA if formula else kind, style
                count += 1
                bounds[count] = to
        elif inside and tag == _INLINE and not closing and not empty:
            to, formula = bounds[count], False  # Some programs write the text as a value too.
        elif inside and tag == _F and empty:
            formula = True
        elif inside and not closing and not empty and not phonetic and tag in (_V, _T, _F):
            if formula and tag != _F:
                nothing = at < size and data[at] == _OPEN
                zero = at + 1 < size and data[at] == _ZERO and data[at + 1] == _OPEN
                if kind == NUMBER and (nothing or (zero and _is_constant(content, bounds[count], to))):
                    continue  # no result was stored, or only a placeholder
                to, formula = bounds[count], False
            formula = formula or tag == _F
            while at < size and data[np.uint64(at)] != _OPEN:
                content[np.uint64(to)] = data[np.uint64(at)]
                to += 1
                at += 1
    return content[: bounds[count]], bounds[: count + 1], cells[:, :count].copy(), row
