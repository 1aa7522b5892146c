"""From a file to its tables. The content tells the format, not the name."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from coa_eval.language.vocabulary import known_headers
from coa_eval.notes import Mention, Note
from coa_eval.tabular import limits
from coa_eval.tabular.decoding import Decoder
from coa_eval.tabular.errors import TableError
from coa_eval.tabular.formats import aligned, json_records, workbooks
from coa_eval.tabular.formats.delimited import SAMPLE_BYTES, delimited_table
from coa_eval.tabular.formats.frames import parquet_table
from coa_eval.tabular.formats.markup import markup_tables
from coa_eval.tabular.table import Table

Screen = Callable[[str, str], None]
_UNPACK = "Unpack it and give the file inside."
_NO_TABLES = {
    b"%PDF": ("this is a PDF, which cannot be read as a table.", "Export the report as CSV or XLSX."),
    b"\x1f\x8b": ("this is a gzip archive.", _UNPACK),
    b"7z\xbc\xaf": ("this is a 7-Zip archive.", _UNPACK),
    b"Rar!": ("this is a RAR archive.", _UNPACK),
}


@dataclass(frozen=True, slots=True)
class Grid:
    """A small table as trimmed text. Row i is row i + 1 of the file, and all rows are equally long."""

    name: str  # the file's name, followed by the sheet's in brackets if there are several
    rows: list[list[str]]
    sheet: str | None = None
    hidden: bool = False
    notes: tuple[Note, ...] = ()  # such as a doubt about the encoding


def open_tables(
    path: Path, encoding: str | None = None, *, side_file: bool = False, screen: Screen = lambda *_: None
) -> list[Table]:
    """One table for each sheet. A side file is a small table that comes with the main one.

    `screen` is given the name and the start of a text or SQLite file, and may refuse it with better advice.
    """
    name = path.name
    try:
        limits.check_size(
            name, path.stat().st_size, limits.MAX_GRID_BYTES if side_file else limits.MAX_FILE_BYTES
        )
        with path.open("rb") as file:
            start = file.read(2**16)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise TableError(
            str(path), f"the file cannot be opened ({cause}).", "Check its path, and close it."
        ) from error
    if start.startswith(workbooks.ZIP_MARK):
        return workbooks.zipped_tables(path)
    if start.startswith(workbooks.OLE_MARK):
        return workbooks.ole_tables(path)
    if start.startswith(b"PAR1"):
        return [parquet_table(path)]
    if start.startswith(b"SQLite format 3\0"):
        screen(name, start.decode("latin-1"))
        cure = (
            f"Give it as sqlite:///{name}, with ",
            Mention("sql_table"),
            " or ",
            Mention("sql_query"),
            ".",
        )
        raise TableError(name, "this is an SQLite database.", cure)
    for mark, refusal in _NO_TABLES.items():
        if start.startswith(mark):
            raise TableError(name, *refusal)
    return _text_tables(Decoder(path, encoding, side_file=side_file), screen)


def _text_tables(decoder: Decoder, screen: Screen) -> list[Table]:
    name, size = decoder.name, decoder.path.stat().st_size
    chunks = decoder.chunks(SAMPLE_BYTES)
    sample = b"".join(chunks) if size <= SAMPLE_BYTES else next(chunks)
    chunks.close()
    start = sample[: 2**15].decode(errors="ignore")
    if size <= SAMPLE_BYTES and not sample.strip(b" \t\r\n\0\x1a"):
        raise TableError(name, "the file is empty.", "Export it again.")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start.rstrip("\0"))) > 2 + len(start) / 50:
        cause = "this is not text, a workbook or a Parquet file, or it is damaged."
        raise TableError(name, cause, "Export it as CSV or XLSX.")
    screen(name, start)
    is_markup = re.match(r"\s*<(?:[?!]|[\w:]+(?:\s[^<>]*)?>\s*<)", start)
    if is_markup or re.match(r'\s*(?:\[\s*)?\{\s*"', start) or name.lower().endswith(".json"):
        limits.check_size(name, size, limits.MAX_WHOLE_BYTES)
        text = decoder.text()
        return markup_tables(name, text) if is_markup else [json_records.json_table(name, text)]
    table = delimited_table(decoder, sample)
    separated = any(known_headers(row) > 1 for row in table.head)
    if not separated and (header := aligned.aligned_header(start)):
        limits.check_size(name, size, limits.MAX_WHOLE_BYTES)
        return [aligned.aligned_table(name, decoder.text(), header)]
    return [table]


def read_grids(path: Path | str, *, encoding: str | None = None, fill_merged: bool = False) -> list[Grid]:
    """Read a small table of any format: one grid for each sheet that has a filled cell.

    `encoding` is the run's: a byte-order mark or valid UTF-8 wins over it.
    With `fill_merged`, a cell that spans several rows stands in each of them.
    """
    grids = []
    for table in open_tables(Path(path), encoding, side_file=True):
        cells = table.load(None)
        end = len(cells.widths) - int((cells.widths[::-1] > 0).argmax()) if cells.widths.any() else 0
        rows = [list(row) for row in zip(*(c[:end].to_list() for c in cells.columns.values()), strict=True)]
        for column, span in table.merged() if fill_merged and rows else ():
            for row in rows[span.start + 1 : span.stop] if column < len(rows[0]) else ():
                row[column] = row[column] or rows[span.start][column]
        if rows and re.fullmatch("sep=.?", rows[0][0], re.IGNORECASE):
            rows[0] = [""] * len(rows[0])
        if rows:
            grids.append(Grid(table.name, rows, table.sheet, table.hidden, tuple(table.notes)))
    if not grids:
        raise TableError(Path(path).name, "the file is empty.", "Export it again.")
    return grids
