"""A reviewer's earlier decisions: beside the findings that are open, and on a sheet for the others."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from coa_eval.result.contents import Contents
from coa_eval.result.views.table import Column, Table

ID, ENTRY, DECISION, COMMENT = "ID", "Entry", "Decision", "Comment"
FINDING, LABELING, ACCOUNT, LABELS = "Finding", "Labeling", "Account", "Labels"
BETWEEN = "; "
_OUTCOMES = {
    "rejected": "Not listed, and not applied by a proposal. Clear the decision to have it back.",
    "gone": "Not found in this run.",
}

Key = tuple[str, str | None]  # a finding, and the entry if its rows are entries


def row_keys(table: Table) -> Iterator[tuple[int, Key]]:
    """The findings on each row of a table that takes decisions."""
    headers = [column.header for column in table.columns]
    if {ID, DECISION, COMMENT} <= set(headers):
        for at, row in enumerate(table.rows):
            entry = row[headers.index(ENTRY)] if ENTRY in headers else None
            yield from ((at, (each, entry or None)) for each in (row[headers.index(ID)] or "").split(BETWEEN))


def with_decisions(build: Callable[[Contents], Table]) -> Callable[[Contents], Table]:
    """Any table of findings, with the Decision and Comment that came back for each."""

    @functools.wraps(build)
    def filled(result: Contents) -> Table:
        table = build(result)
        decided = {(each, d.entry): d for d in result.decisions if d.outcome == "open" for each in d.ids}
        if not decided:
            return table
        headers, rows = [column.header for column in table.columns], [list(row) for row in table.rows]
        for at, key in row_keys(table):
            if found := decided.get(key):
                rows[at][headers.index(DECISION)] = found.decision or None
                rows[at][headers.index(COMMENT)] = found.comment or None
        return replace(table, rows=rows)

    return filled


def decisions(result: Contents) -> Table:
    columns = [
        *map(Column, (ID, FINDING, LABELING)),
        *(Column(header, "code") for header in (ACCOUNT, LABELS, ENTRY)),
        Column(DECISION, "input"),
        Column(COMMENT, "input"),
        Column("Outcome", "prose"),
    ]
    rows: list[Sequence[Any]] = [
        (
            *(BETWEEN.join(d.ids), d.finding, d.labeling, BETWEEN.join(d.accounts), BETWEEN.join(d.labels)),
            *(d.entry, d.decision, d.comment, _OUTCOMES[d.outcome]),
        )
        for d in result.decisions
        if d.outcome != "open"
    ]
    about = "Your decisions and comments on findings that are no longer listed. They go on to the next run."
    return Table("Earlier decisions", columns, rows, about)
