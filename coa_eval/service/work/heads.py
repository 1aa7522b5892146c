"""The first rows of a ledger's file as they stand, from which the user chooses its columns."""

import contextlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.language.vocabulary import known_headers
from coa_eval.ledger import ReadOptions, archives
from coa_eval.ledger.sources import HEAD_BYTES
from coa_eval.ledger.tables.header_row import find_layout
from coa_eval.service.records import Head
from coa_eval.tabular.formats.workbooks import OLE_MARK, ZIP_MARK
from coa_eval.tabular.sources import open_tables
from coa_eval.tabular.table import Table

_TABLES, _COLUMNS, _LETTERS = 12, 200, 200
_ABOVE, _BELOW = 24, 6  # rows around the header
# A workbook or an archive is unpacked whole, which a ledger that reads well need not wait for.
_PACKED_BYTES = 5 << 20


def heads(paths: Sequence[Path], options: ReadOptions, named: str | None, *, failed: bool) -> list[Head]:
    """The tables of one file. `named` is a file or sheet as the reader speaks of it, and comes first."""
    named = named or ""
    fitting = [path for path in paths if named.startswith((str(path), path.name))]
    path = max(fitting, key=lambda path: len(path.name), default=paths[0])
    found = []
    with contextlib.suppress(CoaEvalError):
        for name, table in _tables(path, options.encoding, named, failed=failed):
            if any(map(any, table.head)):
                found.append(_head(name, table, options))
    found.sort(key=lambda head: (_is_cover(head), head.name != named, -known_headers(head.headers)))
    return found[:_TABLES]


def _is_cover(head: Head) -> bool:
    """Journal lines have at least three cells, and there are at least two of them."""
    return sum(sum(map(bool, row)) >= 3 for row in head.rows.values()) < 3


def _tables(path: Path, encoding: str | None, named: str, *, failed: bool) -> Iterator[tuple[str, Table]]:
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
    is_archive, size = archives.is_archive(path, start), path.stat().st_size
    if (is_archive or start.startswith((ZIP_MARK, OLE_MARK))) and size > _PACKED_BYTES and not failed:
        return
    if not is_archive:
        is_audit_file = start.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"#FLAGGA", b"<")) and not failed
        yield from ((table.name, table) for table in ([] if is_audit_file else open_tables(path, encoding)))
        return
    with tempfile.TemporaryDirectory() as folder:
        for member in archives.unpack(
            path, start, path.name, Path(folder), archives.Allowance(path.name, size)
        ):
            if member.path and (named.startswith(member.name) or named in ("", path.name)):
                for table in open_tables(member.path, encoding):
                    yield member.name + table.name.removeprefix(member.path.name), table
                return


def _head(name: str, table: Table, options: ReadOptions) -> Head:
    filled = [(number, row) for number, row in enumerate(table.head, 1) if any(row)]
    try:
        header = find_layout(table, options).start
    except CoaEvalError:
        header = max(filled, key=lambda each: _likeness(each[1], options))[0]
    shown = [each for each in filled if each[0] <= header][-_ABOVE:]
    shown += [each for each in filled if each[0] > header][:_BELOW]
    rows = {number: [cell[:_LETTERS] for cell in row[:_COLUMNS]] for number, row in shown}
    return Head(name=name, sheet=table.sheet, rows=rows, header_row=header)


def _likeness(row: list[str], options: ReadOptions) -> tuple[int, int]:
    """To a header row: it has the names that the user chose, and more words than titles and lines have."""
    words = sum(bool(re.search(r"[^\W\d]", cell)) for cell in row)
    return len(set(options.columns.values()).intersection(row)), words + known_headers(row)
