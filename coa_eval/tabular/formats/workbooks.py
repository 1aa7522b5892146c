"""Workbooks: which kind a file is, and those that calamine reads (XLS, XLSB, ODS)."""

import contextlib
import functools
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from coa_eval.tabular import limits
from coa_eval.tabular.errors import DamagedError, TableError
from coa_eval.tabular.formats.xlsx import opened, xlsx_tables
from coa_eval.tabular.table import Table, table_of_rows

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell")


class PasswordProtectedError(TableError):
    def __init__(self, name: str) -> None:
        cause = "the workbook is password-protected."
        super().__init__(name, cause, "Open it and save a copy without a password.")


def zipped_tables(path: Path) -> list[Table]:
    name = path.name
    with opened(path) as archive:
        parts = list(archive.parts)
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_size(name, unpacked, limits.MAX_UNPACKED_BYTES, "unpacked, the workbook")
        locked = any(part.flag_bits & 1 for part in archive.infolist())
        if not locked and "META-INF/manifest.xml" in archive:
            with archive.open("META-INF/manifest.xml") as manifest:
                locked = b"encryption-data" in manifest.read(2**20)
    if locked:
        raise PasswordProtectedError(name)
    for part in parts:
        if re.fullmatch(r"xl/workbook\d*\.xml", part):
            return _scanned_tables(path, part, unpacked)
    if "content.xml" not in parts and "xl/workbook.bin" not in parts:
        with contextlib.suppress(DamagedError):  # The standard lets a workbook name its parts freely.
            return _fallback_tables(path, unpacked)
        raise TableError(name, "this archive is not a workbook, or is damaged.", "Give a CSV or XLSX file.")
    limits.check_size(name, unpacked, limits.MAX_WHOLE_BYTES, "unpacked, the workbook")
    if "content.xml" in parts:
        _check_ods_extent(path)
    return _calamine_tables(path, "ODS" if "content.xml" in parts else "XLSB")


def _fallback_tables(path: Path, unpacked: int) -> list[Table]:
    if unpacked > limits.MAX_GRID_BYTES:
        raise DamagedError(path.name, "workbook")
    from coa_eval.tabular.formats.xlsx_fallback import openpyxl_tables

    return openpyxl_tables(path)


def _scanned_tables(path: Path, part: str, unpacked: int) -> list[Table]:
    """The scanner may give up at once, or only when a sheet is loaded. Either way openpyxl has a try."""
    fallback = functools.cache(lambda: _fallback_tables(path, unpacked))

    def backed(table: Table, step: str) -> Callable[..., Any]:
        def attempt(*arguments: object) -> Any:
            with contextlib.suppress(DamagedError):
                return getattr(table, step)(*arguments)
            return getattr({other.sheet: other for other in fallback()}[table.sheet], step)(*arguments)

        return attempt

    with contextlib.suppress(DamagedError):
        tables = xlsx_tables(path, part)
        return [replace(each, load=backed(each, "load"), merged=backed(each, "merged")) for each in tables]
    return fallback()


def _check_ods_extent(path: Path) -> None:
    """A few bytes of ODS can repeat a cell a billion times, and calamine would lay them all out."""
    with opened(path) as archive:
        content = archive.read("content.xml")
    cells = 0
    for sheet in content.split(b"</table:table>"):
        rows = height = width = 0
        for row in sheet.split(b"</table:table-row>"):
            rows += 1 + _repeats(b"rows", row)
            if (last := row.rfind(b":value-type=")) >= 0:
                filled = row[: row.find(b">", last)]
                height = rows
                width = max(width, len(_ODS_CELL.findall(filled)) + _repeats(b"columns", filled))
        limits.check_columns(path.name, width)
        cells += height * width
    limits.check_cells(path.name, cells)


def _repeats(what: bytes, xml: bytes) -> int:
    counts = re.findall(rb"<table:[\w-]*(?:row|cell)\b[^<>]*number-%b-repeated=.(\d{1,20})" % what, xml)
    return sum(int(count) - 1 for count in counts)


def ole_tables(path: Path) -> list[Table]:
    limits.check_size(path.name, path.stat().st_size, limits.MAX_WHOLE_BYTES)
    if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
        raise PasswordProtectedError(path.name)
    return _calamine_tables(path, "XLS")


def _calamine_tables(path: Path, format: str) -> list[Table]:
    name = path.name
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            sheets = []
            for sheet in workbook.sheets_metadata:
                if sheet.typ == SheetTypeEnum.WorkSheet:
                    content = workbook.get_sheet_by_name(sheet.name)
                    sheets.append(
                        (sheet, content.to_python(skip_empty_area=False), content.merged_cell_ranges)
                    )
    except PasswordError:
        raise PasswordProtectedError(name) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise DamagedError(name, "workbook") from error
    return [
        table_of_rows(
            name if len(sheets) == 1 else f"{name} [{sheet.name}]",
            format,
            rows,
            sheet=sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            merged=[(column, range(top, last + 1)) for (top, column), (last, _) in merged or ()],
        )
        for sheet, rows, merged in sheets
    ]
