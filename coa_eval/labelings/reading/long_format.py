"""A table with one row for each account and labeling, as a table with one column for each labeling."""

from collections import defaultdict
from dataclasses import replace

from coa_eval.labelings.assign import Coverage
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.headers import Role, level_of, role_of
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.language.lexicon import folded
from coa_eval.language.text import fold, squeeze, tidy

_SCHEME = {word + end for word in folded("chart_headers", "scheme") for end in ("", "name", "id", "code")}
_LABEL = folded("chart_headers", "label")


def with_a_column_for_each(table: LabelTable, index: AccountIndex) -> LabelTable:
    """The table with its labelings side by side. Any other layout is returned as it is."""
    for scheme in (header for header in table.labelings if fold(header) in _SCHEME):
        others = [header for header in table.labelings if header != scheme]
        values = others if len(others) == 1 else [header for header in others if fold(header) in _LABEL]
        if len(values) == 1 and _names_labelings(table, scheme, values[0], index):
            return _spread(table, scheme, values[0])
    return table


def _names_labelings(table: LabelTable, scheme: str, value: str, index: AccountIndex) -> bool:
    """A column of labels shares the accounts out. In a column of labelings, each has most of them."""
    names = [squeeze(cell) for cell in table.labelings[scheme]]
    if len({name for name, key in zip(names, table.keys, strict=True) if name and key}) == 1:
        labeled = (at for at, key in enumerate(table.keys) if key and table.labelings[value][at])
        return fold(value) in _LABEL and all(names[at] for at in labeled)
    covered: dict[str, set[str]] = defaultdict(set)
    for account, rows in Coverage(table, index).rows.items():
        for _, at in rows:
            if names[at]:
                covered[names[at]].add(account)
    accounts = set().union(*covered.values())
    return sum(2 * len(own) > len(accounts) for own in covered.values()) > 1


def _spread(table: LabelTable, scheme: str, value: str) -> LabelTable:
    spelling: dict[str, str] = {}
    row_of_levels: dict[str, int] = {}
    columns: dict[str, list[str]] = defaultdict(lambda: [""] * len(table.keys))
    for at, (name, label) in enumerate(zip(table.labelings[scheme], table.labelings[value], strict=True)):
        if not (table.keys[at] and label):
            continue
        if not name:
            cure = f'Fill in the column "{scheme}" on every row.'
            raise table.error(at, f'the label "{label}" belongs to no labeling.', cure)
        column = columns[spelling.setdefault(squeeze(name), tidy(name))]
        # An account's levels share a row, or each would pass for a short branch of the hierarchy.
        shared = row_of_levels.setdefault(table.keys[at], at) if level_of(name) else at
        column[at if column[shared] not in ("", label) else shared] = label
    types = [columns.pop(name) for name in list(columns) if role_of(name) is Role.BASIC_TYPE]
    rest = {header: cells for header, cells in table.labelings.items() if header not in (scheme, value)}
    return replace(
        table,
        labelings={**rest, **columns},
        basic_types=types[0] if types else table.basic_types,
        new_account=table.new_account if table.new_account in rest else None,
    )
