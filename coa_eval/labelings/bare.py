"""The accounts of a chart that comes without a ledger, as facts to classify."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from coa_eval.labelings.chart import held_back_notes
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.reading.headers import Role, is_type_header, role_of
from coa_eval.labelings.reading.sources import read_tables
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.language.basic_types import BasicType, basic_types
from coa_eval.language.text import tidy
from coa_eval.natures.model import Facts
from coa_eval.notes import Note
from coa_eval.tabular.sources import Grid, read_grids

_CODE = re.compile(r"[A-Za-z]{0,3}[-. ]?\d[\w./-]*")
_RULE = re.compile(r"[\d*?].*\*|\*.*|\d[\d?]*\?[\d?]*|\d\w*\.\.\d\w*")
_CODE_AND_NAME = re.compile(r"(\d[\d./-]*):?\s+(?:[-–·:]\s+)?(.*[^\W\d].*)")
_HEADS = (Role.ACCOUNT, Role.NAME)
_WORD = re.compile(r"[^\W\d]{2}")
# Names differ from row to row, where labels repeat.
_DISTINCT_NAMES = 0.7
# A chart lists each account once, or once for each company. Journal lines repeat them far more.
_MOST_ROWS_EACH = 1.5


def read_bare_chart(paths: Sequence[Path], encoding: str | None, notes: list[Note]) -> list[Facts]:
    """In the order of the files. Where an account is listed again, that fills in what was missing."""
    accounts: dict[str, Facts] = {}
    for path in paths:
        tables = _tables(path, encoding, notes)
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
        tables = _tables(path, encoding, [])
    except LabelsError as error:
        return error.note.row is not None  # A fault in one row is that of a chart.
    rows = [[key for key in table.keys if key] for table in tables]
    return any(len(keys) <= _MOST_ROWS_EACH * len(set(keys)) for keys in rows)


def _tables(path: Path, encoding: str | None, notes: list[Note]) -> list[LabelTable]:
    grids = read_grids(path, encoding=encoding)
    rows = [[cell for cell in map(tidy, row) if cell] for grid in grids for row in grid.rows]
    if any(len(row) > 1 for row in rows):
        index = AccountIndex(account for grid in grids for account in _likely_accounts(grid))
        return read_tables(path, index, encoding, notes)
    # A plain list, such as "1000 Bank" on each line.
    keys = [
        row[0] if row and not (at == 0 and role_of(row[0]) in _HEADS) else "" for at, row in enumerate(rows)
    ]
    return [
        LabelTable(
            source=path.name, title=path.stem, rows=list(range(1, len(keys) + 1)), keys=keys, labelings={}
        )
    ]


def _likely_accounts(grid: Grid) -> list[str]:
    """The reader finds its way by the ledger's accounts. In their place stand codes, or else names."""
    columns = [
        list(dict.fromkeys(filter(None, map(str.strip, cells))))
        for cells in zip_longest(*grid.rows, fillvalue="")
    ]
    fullest = max(map(len, columns), default=0)
    codes = [list(filter(_CODE.fullmatch, cells)) for cells in columns]
    codes = [cells for cells in codes if 3 * len(cells) > fullest]
    row_numbers = [cells for cells in codes if cells == [str(n) for n in range(1, len(cells) + 1)]]
    # Balances look like codes too, and stand further to the right.
    rivals = [cells for cells in codes if cells not in row_numbers] or codes
    names = (cells for cells in columns if len(cells) == fullest)
    return rivals[0] if rivals else [cell for cell in next(names, []) if role_of(cell) not in _HEADS]


def _facts(table: LabelTable) -> Iterator[Facts]:
    classes = dict(table.labelings)
    names = table.names or classes.pop(_column_of_names(table), None)
    keys = [key or (names[at] if names else "") for at, key in enumerate(table.keys)]
    # Among numbered accounts, a row without a number is a heading or a footer.
    is_numbered = 2 * sum(bool(_CODE.match(key)) for key in keys) > sum(map(bool, keys))
    rows = [at for at, key in enumerate(keys) if key and not _RULE.fullmatch(key)]
    if is_numbered:
        rows = [at for at in rows if table.keys[at] and (re.search(r"\d", keys[at]) or (names and names[at]))]
    types: dict[str, BasicType] = {}
    for header, cells in reversed(classes.items()):
        if is_type_header(header):
            types |= basic_types({keys[at]: cells[at] for at in rows if cells[at]})
    if table.basic_types:
        types |= basic_types({keys[at]: table.basic_types[at] for at in rows}, least_share=0)
    for at in rows:
        nature = table.natures[at].stated if table.natures else None
        account, name = keys[at], names[at] if names else "" if is_numbered else keys[at]
        if not names and (joined := _CODE_AND_NAME.fullmatch(account)):
            account, name = joined.groups()
        yield Facts(
            account=account,
            name=name,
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
