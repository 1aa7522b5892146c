"""The user's mapping and new chart, from files or dictionaries. Their faults are left for the checks."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from coa_eval.errors import CoaEvalError
from coa_eval.labelings.assign import Coverage
from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.headers import Role, as_mapping, role_of
from coa_eval.labelings.reading.sources import read_tables
from coa_eval.labelings.reading.table import LabelTable, Sheet, parse_table
from coa_eval.language.basic_types import basic_types
from coa_eval.language.lexicon import folded
from coa_eval.language.text import fold, tidy
from coa_eval.notes import Mention, Note
from coa_eval.options import as_list
from coa_eval.redesign.mapping import ChartMapping, Listed, Route
from coa_eval.redesign.old_chart import OldChart
from coa_eval.result.record import SourceRow
from coa_eval.tabular.sources import Grid, read_grids
from coa_eval.wording import some

_TITLE_ROWS = 50
_FORMULA_GUARD = re.compile(r"^'(?=\s*[=+\-@])")
_SEVERAL = re.compile(r"\s*[;|\n]\s*|(?<=\d)(?:, | [/+&] )(?=\d)")
_FURTHER_HEADERS = {
    "name": {
        new + name for new in folded("chart_headers", "new") for name in folded("mapping_headers", "name")
    },
    **{key: folded("mapping_headers", key) for key in ("action", "comment", "share")},
}


class Row(NamedTuple):
    number: int
    account: str
    targets: tuple[str, ...]
    name: str = ""
    action: str = ""
    comment: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Given:
    source: str
    rows: list[Row]
    chart: dict[str, Listed] = field(default_factory=dict)
    chart_is_beside: bool = False  # on another sheet of the mapping's workbook
    is_file: bool = True
    notes: list[Note] = field(default_factory=list)

    @property
    def targets(self) -> set[str]:
        return {target for row in self.rows for target in row.targets}


def read_given(mapping: Any, encoding: str | None) -> Given:
    """From a path, or from a dictionary of each old account's target, its targets, or None to retire it."""
    if isinstance(mapping, Mapping):
        rows = []
        for number, (account, given) in enumerate(mapping.items(), 1):
            targets = tuple(str(target).strip() for target in as_list(given) if str(target).strip())
            rows.append(Row(number, str(account), targets, action="split" if targets else "retire"))
        return Given(source="the mapping", rows=rows, is_file=False)
    if not isinstance(mapping, str | PathLike):
        raise CoaEvalError(
            (Mention("mapping"), f" takes a path or a dictionary, not {type(mapping).__name__}.")
        )
    path = Path(mapping)
    grids = [grid for grid in read_grids(path, encoding=encoding, fill_merged=True) if not grid.hidden]
    for grid in grids:
        if rows := list(_rows(grid)):
            index = AccountIndex(target for row in rows for target in row.targets)
            others = (Sheet(source=g.name, title=g.name, cells=g.rows) for g in grids if g is not grid)
            tables = (parse_table(sheet, index) for sheet in others if _has_only_new_accounts(sheet.cells))
            charts = [
                listed(table) for table in tables if table and not index.accounts.isdisjoint(table.keys)
            ]
            chart = max(charts, key=lambda each: len(index.accounts & each.keys()), default={})
            notes = list(grid.notes)
            return Given(source=path.name, rows=rows, chart=chart, chart_is_beside=bool(chart), notes=notes)
    raise CoaEvalError(
        "there is no table of old and new accounts.",
        'Head one column "old account" and one "new account", with a row for each account below.',
        path.name,
    )


def _has_only_new_accounts(cells: Sequence[Sequence[str]]) -> bool:
    """A chart is headed "new account" or "account", and lists neither old accounts nor balances."""
    for row in cells[:_TITLE_ROWS]:
        roles = {role_of(tidy(cell)) for cell in row if cell.strip()}
        if len(roles) > 1 and roles & {Role.NEW_ACCOUNT, Role.ACCOUNT}:
            return Role.OLD_ACCOUNT not in roles and not any("balance" in fold(cell) for cell in row)
    return False


def _rows(grid: Grid) -> Iterator[Row]:
    for start, row in enumerate(grid.rows[:_TITLE_ROWS], 1):
        headers = [tidy(cell) for cell in row]
        if columns := _columns(headers):
            for number, cells in enumerate(grid.rows[start:], start + 1):
                cell = defaultdict(
                    str, {k: cells[at].strip() for k, at in columns.items() if at < len(cells)}
                )
                account, target, name = (_FORMULA_GUARD.sub("", cell[key]) for key in ("old", "new", "name"))
                if account and account != headers[columns["old"]]:
                    action = "split" if cell["share"] and target else fold(cell["action"])
                    targets = tuple(filter(None, _SEVERAL.split(target)))
                    yield Row(number, account, targets, name, action, cell["comment"])
            return


def _columns(headers: list[str]) -> dict[str, int]:
    roles = as_mapping(headers) or [role_of(header) for header in headers]
    pairs = [
        (Role.OLD_ACCOUNT, Role.NEW_ACCOUNT),
        (Role.ACCOUNT, Role.NEW_ACCOUNT),
        (Role.OLD_ACCOUNT, Role.ACCOUNT),
        (Role.FROM, Role.TO),
    ]
    pair = next((pair for pair in pairs if set(pair) <= set(roles)), None)
    if pair is None:
        return {}
    columns = {"old": roles.index(pair[0]), "new": roles.index(pair[1])}
    return columns | {
        key: at for key, own in _FURTHER_HEADERS.items() for at, h in enumerate(headers) if fold(h) in own
    }


def listed(table: LabelTable) -> dict[str, Listed]:
    blank = [""] * len(table.keys)
    types = basic_types(dict(zip(table.keys, table.basic_types or blank, strict=True)), least_share=0)
    return {
        code: Listed(
            name=(table.names or blank)[at],
            basic_type=types.get(code),
            labels={name: cells[at] for name, cells in table.labelings.items() if cells[at]},
        )
        for at, code in enumerate(table.keys)
        if code and code not in table.headings
    }


def take_new_chart(
    sources: Sequence[Any], given: Given, posted: Collection[str], encoding: str | None
) -> tuple[list[Any], dict[str, Listed]]:
    """The labels sources that are about the old accounts, and the new chart that the others make."""
    index, targets = AccountIndex({*posted, *given.targets}), given.targets
    old = []
    chart: dict[str, Listed] = {}
    for source in sources:
        tables = read_tables(source, index, encoding, [])
        keys = {key for table in tables for key in table.keys}
        fits_new = len(keys & targets) / max(len(targets), 1)
        # A table of the old chart has the accounts that the mapping does away with.
        gone = set(posted) - targets
        is_new = fits_new > 0.5 and len(keys & gone) < len(gone) / 2
        if all(table.chart == "new" or (table.chart is None and is_new) for table in tables):
            chart |= {code: each for table in tables for code, each in listed(table).items()}
        else:
            old.append(source)
    return old, chart


def settle(given: Given, chart: Mapping[str, Listed], old: OldChart, proposal: ChartMapping) -> ChartMapping:
    """Find each row's accounts. `chart` is a new chart that was given apart from the mapping."""
    rows, notes = given.rows, list(given.notes)
    keys, numbers = [row.account for row in rows], [row.number for row in rows]
    table = LabelTable(source=given.source, title="", rows=numbers, keys=keys, labelings={})
    coverage = Coverage(table, AccountIndex(old.accounts))
    if not any(coverage.rows.values()):
        cause = f"none of its old accounts ({some(keys)}) is in the ledger."
        raise CoaEvalError(cause, "Check that the mapping belongs to this ledger.", given.source)
    new = dict(chart or given.chart)
    index, taken = AccountIndex(new or old.accounts), given.targets

    def repaired(target: str) -> str:
        found = index.candidates(target, taken)
        return found[0] if len(found) == 1 else target

    routes, at_odds = {}, []
    names: dict[str, str] = {}
    for code, covering in coverage.rows.items():
        own = [rows[at] for breadth, at in covering if breadth == min(covering)[0]]
        targets = tuple(dict.fromkeys(repaired(target) for row in own for target in row.targets))
        if not targets and not any(row.action == "retire" for row in own):
            continue
        names |= {repaired(row.targets[0]): row.name for row in own if row.name and len(row.targets) == 1}
        joins_another = code not in targets and not old.accounts.keys().isdisjoint(targets)
        if (own[0].action == "retire" and targets) or (own[0].action == "keep" and joins_another):
            at_odds.append(code)
        routes[code] = Route(
            targets=targets,
            ground="given",
            comment=" ".join(filter(None, (row.comment for row in own))),
            rows=tuple(SourceRow(file=given.source, row=row.number) for row in own),
            repeated=len(own) > 1 and not all(row.action == "split" for row in own),
        )
    if at_odds:
        cause = f"the action disagrees with the new account, which was followed, for {some(at_odds)}."
        cure = "To keep an account, give it its own number. To retire it, clear its new account."
        notes.append(Note(cause, cure, given.source))
    if not new:
        new = _implied_chart(routes, names, old)
        cause = "No new chart was given, so the mapping's own new accounts were taken for it."
        if given.is_file:
            notes.append(Note(cause, ("To check them against one, add it with ", Mention("labels"), ".")))
    elif given.chart_is_beside and not chart:
        # Whoever takes an account out of a merge should not have to enter it on two sheets.
        kept = [code for code, route in routes.items() if route.targets == (code,) and code not in new]
        new |= {code: Listed(name=old.accounts[code].name) for code in kept}
        # A name stands on both sheets, and the one that is no longer ours is the user's.
        for row in (
            row for row in rows if row.name and row.targets == (row.account,) and row.account in given.chart
        ):
            ours = proposal.chart.get(row.account)
            if ours and new[row.account].name == ours.name:
                new[row.account] = replace(new[row.account], name=row.name)
    new |= {
        code: replace(each, name=names[code]) for code, each in new.items() if code in names and not each.name
    }
    return ChartMapping(
        routes=routes,
        chart=new,
        source=given.source,
        strangers=tuple(dict.fromkeys(coverage.unmatched.values())),
        notes=(*notes, *coverage.notes),
    )


def _implied_chart(routes: Mapping[str, Route], names: Mapping[str, str], old: OldChart) -> dict[str, Listed]:
    """Every target. But where the mapping names its targets, a nameless new number is taken for a slip."""
    targets = {target for route in routes.values() for target in route.targets}
    names_them = len(names) > len(targets) / 2
    known = (target for target in targets if target in names or target in old.accounts or not names_them)
    return {target: Listed(name=names.get(target, "")) for target in known}
