"""Several accounts or rules in one cell, as report definitions list them: 1000, 1200..1299 or 10*|12*."""

import re
from dataclasses import replace

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.table import LabelTable

# Without a space after it, a comma may be a number's own: 1,000 or 1000,0.
_BETWEEN = re.compile(r"\s*[;|\n]\s*|, +|(?<=\d{4}),(?=\d{3})|(?<=\*),")
_RULE = re.compile(r"[A-Za-z]{0,3}\d[^\s]*(?: (?:to|[-–]|\.\.) \S*\d\S*)?")


def with_a_row_for_each(table: LabelTable, index: AccountIndex) -> LabelTable:
    def listed(key: str) -> list[str]:
        # An exception in brackets, "151x (excl. 1518)", has a narrower row of its own, which wins.
        parts = list(filter(None, _BETWEEN.split(re.sub(r" \([^()]*\d[^()]*\)", "", key))))
        is_list = (
            parts != [key] and bool(parts) and all(map(_RULE.fullmatch, parts)) and key not in index.accounts
        )
        return parts if is_list else [key]

    rows = [(at, part) for at, key in enumerate(table.keys) for part in listed(key)]
    if [part for _, part in rows] == table.keys:
        return table

    def repeated(cells: list[str]) -> list[str]:
        return [cells[at] for at, _ in rows]

    return replace(
        table,
        rows=[table.rows[at] for at, _ in rows],
        keys=[part for _, part in rows],
        labelings={name: repeated(cells) for name, cells in table.labelings.items()},
        names=table.names and [table.names[at] if part == table.keys[at] else "" for at, part in rows],
        basic_types=table.basic_types and repeated(table.basic_types),
        natures=table.natures and [table.natures[at] for at, _ in rows],
    )
