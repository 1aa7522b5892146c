"""Workbooks: which kind a file is, and those that calamine reads (XLS, XLSB, ODS)."""

import re
import zipfile
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from coa_eval.ledger.tables import limits
from coa_eval.ledger.tables.errors import DamagedError, TableError
from coa_eval.ledger.tables.table import Table, table_of_rows
from coa_eval.ledger.tables.xlsx import ZIP_FAULTS, xlsx_tables

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class PasswordProtectedError(TableError):
    def __init__(self, name: str) -> None:
        super().__init__(
            name, "the workbook is password-protected. Open it and save a copy without a password."
        )


def zipped_tables(path: Path, name: str) -> list[Table]:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.namelist()
            unpacked = sum(part.file_size for part in archive.infolist())
            limits.check_size(name, unpacked, limits.MAX_UNPACKED_BYTES, "unpacked, the workbook")
            locked = any(part.flag_bits & 1 for part in archive.infolist())
            if not locked and "META-INF/manifest.xml" in parts:
                with archive.open("META-INF/manifest.xml") as manifest:
                    locked = b"encryption-data" in manifest.read(2**20)
    except ZIP_FAULTS as error:
        raise DamagedError(name, "workbook") from error
    if locked:
        raise PasswordProtectedError(name)
    for part in parts:
        if re.fullmatch(r"xl/workbook\d*\.xml", part, re.IGNORECASE):
            return xlsx_tables(path, name, part)
    if "content.xml" not in parts and "xl/workbook.bin" not in parts:
        raise TableError(name, "this archive is not a workbook, or is damaged. Give a CSV or XLSX file.")
    limits.check_size(name, unpacked, limits.MAX_WHOLE_BYTES, "unpacked, the workbook")
    return _calamine_tables(path, name, "ODS" if "content.xml" in parts else "XLSB")


def ole_tables(path: Path, name: str) -> list[Table]:
    limits.check_size(name, path.stat().st_size, limits.MAX_WHOLE_BYTES)
    if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
        raise PasswordProtectedError(name)
    return _calamine_tables(path, name, "XLS")


def _calamine_tables(path: Path, name: str, format: str) -> list[Table]:
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            sheets = [
                (sheet, workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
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
        )
        for sheet, rows in sheets
    ]
