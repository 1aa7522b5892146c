"""Files, DataFrames and databases as ledgers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coa_eval.errors import CoaEvalError
from coa_eval.language.vocabulary import known_headers
from coa_eval.ledger.errors import MissingColumnError, NotALedgerError, choices
from coa_eval.ledger.seam import Problem, ReaderItem
from coa_eval.ledger.tables.header_row import bare_layout, check_given, find_layout
from coa_eval.ledger.tables.inference.roles import inferred
from coa_eval.ledger.tables.layout import Layout
from coa_eval.ledger.tables.postings import read_postings
from coa_eval.ledger.tables.programs import database_table, file_tables
from coa_eval.notes import Mention, Note, give
from coa_eval.options import ReadOptions
from coa_eval.tabular.formats.frames import frame_table
from coa_eval.tabular.table import Table

if TYPE_CHECKING:
    import pandas as pd

_NOT_INFERRED = " Nor do the cells show one sure reading under which the entries balance."
_NOTE_ROWS = 20  # a sheet that is longer is not passed over in silence


class TableReader:
    """The reader of whatever no other reader claims."""

    def recognizes(self, path: Path, head: bytes) -> bool:
        return True

    def read(self, path: Path, options: ReadOptions) -> Iterator[ReaderItem]:
        tables = file_tables(path, options.encoding)
        if not tables:
            raise CoaEvalError("the workbook is empty.", "Export it again.", path.name)
        yield from _read_tables(_chosen(path.name, tables, options.sheets), options)


def read_frame(frame: "pd.DataFrame", name: str, options: ReadOptions) -> Iterator[ReaderItem]:
    yield from _read_tables([frame_table(frame, name)], options)


def read_sql(url: str, options: ReadOptions) -> Iterator[ReaderItem]:
    yield from _read_tables([database_table(url, options.sql_table, options.sql_query)], options)


def _chosen(name: str, tables: list[Table], sheets: Sequence[str]) -> list[Table]:
    known = {table.sheet.casefold(): table for table in tables if table.sheet}
    if not sheets or not known:
        return tables
    for sheet in sheets:
        if sheet.casefold() not in known:
            cure = ("For ", Mention("sheets"), f", choose from: {choices([t.sheet or '' for t in tables])}.")
            raise CoaEvalError(f'there is no sheet "{sheet}".', cure, name)
    return [known[sheet] for sheet in dict.fromkeys(map(str.casefold, sheets))]


def _passed_over(table: Table, reason: str) -> Problem:
    cure = ("To choose the sheets yourself, ", give("sheets"), ".")
    return Problem.of(Note(f"This sheet was not read, since {reason}.", cure, table.name))


def _by_cells(table: Table, options: ReadOptions, refusal: CoaEvalError) -> Layout:
    """The layout that the cells give, where the headers led to a refusal."""
    layout = bare_layout(table, options)
    if layout is None:
        raise refusal
    try:
        check_given(table, layout, options)
    except MissingColumnError:
        raise refusal from None
    found = inferred(table, layout, options)
    if found is None:
        if isinstance(refusal, MissingColumnError):
            refusal.note = replace(refusal.note, cause=(*refusal.note.cause, _NOT_INFERRED))
        raise refusal
    return found


def _layout(table: Table, options: ReadOptions, *, infer: bool) -> Layout:
    try:
        return find_layout(table, options)
    except MissingColumnError as refusal:
        if not infer:
            raise
        return _by_cells(table, options, refusal)


def _postings(table: Table, layout: Layout, options: ReadOptions) -> list[ReaderItem]:
    """Without an account column, the table is first read as a report under account headings."""
    if layout.has_account:
        return read_postings(table, layout, options)
    try:
        return read_postings(table, layout, options)
    except CoaEvalError as refusal:
        return read_postings(table, _by_cells(table, options, refusal), options)


def _has_known_headers(table: Table, options: ReadOptions) -> bool:
    try:
        find_layout(table, options)
    except NotALedgerError:
        return False
    return True


def _read_tables(tables: Sequence[Table], options: ReadOptions) -> Iterator[ReaderItem]:
    """Read each visible sheet that holds journal lines; a sheet that the user names must hold them."""
    refusals: list[tuple[Table, NotALedgerError]] = []
    read: list[Table] = []
    # Beside a sheet with a ledger's headers, a sheet without is a working paper, even if it balances.
    infer = (
        len(tables) == 1 or bool(options.sheets) or not any(_has_known_headers(t, options) for t in tables)
    )
    for table in sorted(tables, key=lambda table: table.hidden):
        try:
            layout = _layout(table, options, infer=infer)
            if read and table.hidden and not options.sheets:
                yield _passed_over(table, "it is hidden")
                continue
            twin = next((other for other in read if other.head == table.head), None)
            if twin and not options.sheets:
                yield _passed_over(table, f"it starts exactly like {twin.name}")
                continue
            items = _postings(table, layout, options)
        except NotALedgerError as error:
            if options.sheets:
                raise
            refusals.append((table, error))
            continue
        read.append(table)
        while items:  # each is let go as soon as it is handed over
            yield items.pop(0)
    if not read:
        raise max(refusals, key=lambda refusal: max(map(known_headers, refusal[0].head), default=0))[1]
    for table, _ in refusals:
        if sum(map(bool, table.head)) > _NOTE_ROWS:
            yield _passed_over(table, "no journal lines were found in it")
