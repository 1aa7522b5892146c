"""The accounts of a chart that comes without a ledger, as facts to classify."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from coa_eval.labelings.chart import held_back_notes
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.reading.headers import is_type_header
from coa_eval.labelings.reading.sources import read_tables
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.language.basic_types import basic_types
from coa_eval.natures.model import Facts
from coa_eval.notes import Note
from coa_eval.tabular.sources import read_grids

_CODE = re.compile(r"[A-Za-z]{0,3}[-. ]?\d[\w./-]*")
_RULE = re.compile(r"[\d*?].*\*|\*.*|\d[\d?]*\?[\d?]*|\d\w*\.\.\d\w*")
_WORD = re.compile(r"[^\W\d]{2}")
# Names differ from row to row, where labels repeat.
_DISTINCT_NAMES = 0.7
# A chart lists each account once, or once for each company. Journal lines repeat them far more.
_MOST_ROWS_EACH = 1.5


def read_bare_chart(paths: Sequence[Path], encoding: str | None, notes: list[Note]) -> list[Facts]:
    """In the order of the files. Where an account is listed again, that fills in what was missing."""
    accounts: dict[str, Facts] = {}
    for path in paths:
        tables = read_tables(path, _likely_accounts(path, encoding), encoding, notes)
        listed = [facts for table in tables for facts in _facts(table)]
        if not listed:
            raise LabelsError(
                "it lists no accounts.", "Give a row for each, with its code and name.", path.name
            )
        for facts in listed:
            first = accounts.get(facts.account, facts)
            accounts[facts.account] = replace(
                first,
                name=first.name or facts.name,
                nature=first.nature or facts.nature,
                basic_type=first.basic_type or facts.basic_type,
                classes={**facts.classes, **first.classes},
            )
        notes += [note for table in tables for note in held_back_notes(table)]
    return list(accounts.values())


def is_chart(path: Path, encoding: str | None) -> bool:
    """Whether the file lists accounts, and is not a journal whose columns were not recognized."""
    try:
        tables = read_tables(path, _likely_accounts(path, encoding), encoding, [])
    except LabelsError as error:
        return error.note.row is not None  # A fault in one row is that of a chart.
    rows = [[key for key in table.keys if key] for table in tables if table.labelings.keys() or table.names]
    return any(len(keys) <= _MOST_ROWS_EACH * len(set(keys)) for keys in rows) or not rows


def _likely_accounts(path: Path, encoding: str | None) -> AccountIndex:
    """The reader finds its way by the ledger's accounts. In their place stands the best column of codes."""
    codes: set[str] = set()
    for grid in read_grids(path, encoding=encoding):
        columns: dict[int, dict[str, None]] = {}
        for row in grid.rows:
            for at, cell in enumerate(map(str.strip, row)):
                if _CODE.fullmatch(cell):
                    columns.setdefault(at, {})[cell] = None
        found = [list(columns[at]) for at in sorted(columns)]
        rivals = [cells for cells in found if cells != [str(n) for n in range(1, len(cells) + 1)]] or found
        fullest = max(map(len, rivals), default=0)
        # Balances look like codes too, and stand further to the right.
        codes.update(next((cells for cells in rivals if 2 * len(cells) > fullest), ()))
    return AccountIndex(codes)


def _facts(table: LabelTable) -> Iterator[Facts]:
    classes = dict(table.labelings)
    names = table.names or classes.pop(_column_of_names(table), None)
    keys = [key or (names[at] if names else "") for at, key in enumerate(table.keys)]
    # Among numbered accounts, a row without a number is a heading or a footer.
    is_numbered = 2 * sum(bool(_CODE.fullmatch(key)) for key in keys) > sum(map(bool, keys))
    rows = [at for at, key in enumerate(keys) if key and not _RULE.fullmatch(key)]
    if is_numbered:
        rows = [at for at in rows if table.keys[at] and (re.search(r"\d", keys[at]) or (names and names[at]))]
    types = {}
    for header, cells in reversed(classes.items()):
        if is_type_header(header):
            types |= basic_types({keys[at]: cells[at] for at in rows if cells[at]})
    if table.basic_types:
        types |= basic_types({keys[at]: table.basic_types[at] for at in rows}, least_share=0)
    for at in rows:
        nature = table.natures[at].stated if table.natures else None
        yield Facts(
            account=keys[at],
            name=names[at] if names else "" if is_numbered else keys[at],
            nature=nature,
            basic_type=nature.basic_type if nature else types.get(keys[at]),
            classes={header: cells[at] for header, cells in classes.items() if cells[at]},
        )


def _column_of_names(table: LabelTable) -> str:
    """The header over the names, where it is none that we know. Empty if there is no such column."""
    for header, cells in table.labelings.items():
        words = {cell for cell in cells if _WORD.search(cell)}
        if not is_type_header(header) and len(words) >= _DISTINCT_NAMES * sum(map(bool, table.keys)):
            return header
    return ""
