"""XLSX workbooks that our scanner does not understand, read slowly and whole by openpyxl.

Its public readers drop rows that are out of order, or lay out every cell of a merged range. So we use the
parser beneath them.
"""

import datetime as dt
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import WorkSheetParser

from coa_eval.tabular import limits
from coa_eval.tabular.errors import DamagedError, TableError
from coa_eval.tabular.formats.package import Package
from coa_eval.tabular.formats.xlsx import DATE, END_OF_DAYS, digits_of_format, without_escapes
from coa_eval.tabular.table import Table, table_of_rows


def openpyxl_tables(path: Path) -> list[Table]:
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            reader = ExcelReader(file, read_only=True, keep_links=False)
            reader.archive = reader.valid_files = Package(file)
            reader.read()
            if len(reader.wb.sheetnames) < len(reader.parser.sheets):
                raise ValueError("a sheet is missing")
            sheets = reader.wb.worksheets
            tables = [_table(path.name, sheet, alone=len(sheets) == 1) for sheet in sheets]
    except (TableError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file
        raise DamagedError(path.name, "workbook") from error
    if not any(table.head for table in tables):  # It passes over XML that it does not know.
        raise DamagedError(path.name, "workbook")
    return tables


def _cells(parser: Any) -> Iterator[dict[str, Any]]:
    return (cell for _, row in parser.parse() for cell in row)


def _table(file: str, sheet: Any, *, alone: bool) -> Table:
    name = file if alone else f"{file} [{sheet.title}]"
    rows: list[Any] = []
    width = 0
    with sheet._get_source() as once, sheet._get_source() as again:
        results = WorkSheetParser(once, sheet._shared_strings, data_only=True)
        formulas = WorkSheetParser(again, sheet._shared_strings)
        for result, written in zip(_cells(results), _cells(formulas), strict=True):
            cell = ReadOnlyCell(sheet, **result)
            if (value := _shown(cell, written["value"] if written["data_type"] == "f" else None)) is None:
                continue
            width = max(width, cell.column)
            limits.check_columns(name, width, cell.row)
            limits.check_rows(name, cell.row)
            limits.check_cells(name, width * max(len(rows), cell.row))
            rows += [()] * (cell.row - len(rows))
            row = rows[cell.row - 1] = rows[cell.row - 1] or []
            row += [None] * (cell.column - len(row))
            if row[cell.column - 1] is not None:
                raise ValueError("two cells in one place")
            row[cell.column - 1] = value
    spans = results.merged_cells.mergeCell if results.merged_cells else ()
    merged = [(span.min_col - 1, range(span.min_row - 1, span.max_row)) for span in spans]
    hidden = sheet.sheet_state != "visible"
    return table_of_rows(name, "XLSX", rows, sheet=sheet.title, hidden=hidden, merged=merged)


def _shown(cell: Any, formula: object) -> object:
    """The cell as the scanner would give it."""
    value = cell.value
    if formula and cell.data_type == "n" and not value:  # No result was stored, or only a placeholder.
        text = str(getattr(formula, "text", formula))
        if re.fullmatch(r"=-?\d+(?:\.\d*)?", text):
            return Decimal(text[1:])
        return text if value is None else value
    if isinstance(value, str):
        return without_escapes(value)
    digits = digits_of_format(0, cell.number_format) if type(value) in (int, float) else 0
    if digits == DATE and 1 <= value < END_OF_DAYS:
        return (cell.parent.parent.epoch + dt.timedelta(days=value)).date()
    return str(value).zfill(digits) if digits > 0 and str(value).isdecimal() else value
