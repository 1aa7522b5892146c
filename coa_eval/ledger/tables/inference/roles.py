"""Give roles to the columns whose headers are unknown or absent."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coa_eval import wording
from coa_eval.arrays.grouping import group_count, run_starts, varies
from coa_eval.ledger.tables.data_rows import plain_numbers
from coa_eval.ledger.tables.inference.account_column import find_account, find_pair
from coa_eval.ledger.tables.inference.fields import NEARLY_ALL, Field, determines
from coa_eval.ledger.tables.inference.readings import Reading, find_reading
from coa_eval.ledger.tables.inference.sample import sampled
from coa_eval.ledger.tables.layout import Layout
from coa_eval.notes import Mention, Note
from coa_eval.options import ReadOptions
from coa_eval.tabular.table import SAMPLE_START, Cells, Table

_MOST_COLUMNS = 150
# Headers such as "Particulars", "ID" and "Ledger" may stand above the accounts or the entry numbers.
_WEAK_ROLES = ("description", "reference", "balance", "document")


def _fields(table: Table, layout: Layout, options: ReadOptions, cells: Cells | None) -> list[Field]:
    wanted = range(min(len(layout.headers), _MOST_COLUMNS))
    rows, columns = sampled(table, cells or table.load([]), wanted)
    taken = np.flatnonzero((rows >= layout.start) & (rows < SAMPLE_START))
    fields = (
        Field(index, plain_numbers(columns[index][taken]), options.decimal_mark, table.separator)
        for index in wanted
    )
    return [field for field in fields if field.filled.any()]


def _date(free: Sequence[Field], reading: Reading) -> Field | None:
    """The first column of dates that holds for whole entries."""
    for field in sorted(free, key=lambda field: not field.is_date):
        if field.may_be_date and varies(reading.groups, field.carried).mean() < 0.5:
            return field
    return None


def _pair_entry(free: Sequence[Field], date: Field | None) -> dict[str, Field]:
    """A number that some adjacent rows of one day share, and no others."""
    for field in free:
        numbers = group_count(field.carried)
        adjacent = np.count_nonzero(run_starts(field.carried)) == numbers
        is_number = field.is_code and adjacent and field.carried.size / 5 < numbers
        if is_number and date and determines(field.carried, date.carried):
            return {"entry": field}
    return {}


def _infer(fields: Sequence[Field], layout: Layout, options: ReadOptions) -> dict[str, Field]:
    at = {field.index: field for field in fields}
    firm = {
        role: index
        for role, index in layout.columns.items()
        if role not in _WEAK_ROLES or role in options.columns
    }
    known = {role: at[index] for role, index in firm.items() if index in at}
    taken = {*firm.values(), *layout.entries, *layout.labelings}
    free = [field for field in fields if field.index not in taken]
    date = known.get("date") or next((field for field in free if field.is_date), None)
    free = [field for field in free if not field.is_date]
    named = [at[index] for index in map(layout.given, options.entry_key) if index in at]
    named += [at[index] for index in layout.entries if index in at]
    keys = named or [field for field in free if field.is_code and not field.has_cents]
    reading = find_reading(free, known, date, keys)
    if reading is None:
        found = {} if layout.has_account or layout.amount_roles else find_pair(free)
        if found and not named:
            found |= _pair_entry([field for field in free if field not in found.values()], date)
        return found | {"date": date} if found and date else found
    found = dict(reading.roles) | ({"entry": reading.entry} if reading.entry and not named else {})
    free = [field for field in free if field not in found.values()]
    if dated := known.get("date") or _date([*filter(None, [date]), *free], reading):
        found["date"] = dated
    if layout.has_account:
        return found
    accounts = find_account([field for field in free if field is not dated], reading)
    has_all = accounts and np.mean((reading.net != 0)[accounts["account"].filled]) > 1 - NEARLY_ALL
    return found | accounts if has_all else {}


def _note(layout: Layout, roles: Mapping[str, int], name: str) -> Note:
    listed = wording.listed(
        [f"{layout.called(index)} as the {role.replace('_', ' ')}" for role, index in roles.items()]
    )
    why = "each row names two accounts" if layout.is_pair else "the entries balance so"
    cure = ("If that is wrong, name the columns with ", Mention("columns"), ". #3 is the third column.")
    return Note(f"Columns were inferred from their cells, since {why}: {listed}.", cure, name)


def inferred(table: Table, layout: Layout, options: ReadOptions, cells: Cells | None = None) -> Layout | None:
    """The layout with the roles that it lacks, or None if the cells do not settle any."""
    found = _infer(_fields(table, layout, options, cells), layout, layout.named(options))
    if layout.absent & found.keys() - {"date", "entry", "name"}:
        return None
    found = {role: field for role, field in found.items() if role not in layout.absent}
    roles = {role: field.index for role, field in found.items() if layout.columns.get(role) != field.index}
    if not roles:
        return None
    columns = {role: index for role, index in layout.columns.items() if index not in roles.values()} | roles
    if "debit" in roles or "credit" in roles:
        columns.pop("side", None)
    entries = [columns.pop("entry")] if "entry" in columns else layout.entries
    revised = replace(layout, columns=columns, entries=entries, inferred=(*layout.inferred, *roles))
    return replace(
        revised,
        notes=(*layout.notes, _note(revised, dict(sorted(roles.items(), key=lambda r: r[1])), table.name)),
    )
