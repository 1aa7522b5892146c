"""Narrow a ledger to some dates, journals, companies or one currency."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Coded, Codes, Mask, group_count
from coa_eval.errors import CoaEvalError
from coa_eval.ledger.entries.currencies import Currencies, spelled
from coa_eval.ledger.entries.lines import Lines
from coa_eval.ledger.errors import choices, name_column
from coa_eval.notes import Mention, Text
from coa_eval.options import ReadOptions

_NEVER = np.iinfo(np.int64).max


def entry_dates(lines: Lines, entry: Codes) -> NDArray[np.datetime64]:
    """The earliest date on each entry's lines."""
    earliest = np.full(group_count(entry), _NEVER)
    if lines.date is not None:
        days, absent = lines.date.view(np.int64), np.isnat(lines.date)
        np.minimum.at(earliest, entry, np.where(absent, _NEVER, days) if absent.any() else days)
    dates = earliest.view("datetime64[D]")
    dates[earliest == _NEVER] = np.datetime64("NaT")
    return dates


def rejections(
    lines: Lines, entry: Codes, currencies: Currencies, options: ReadOptions
) -> Iterator[tuple[str, Mask]]:
    """Yield a reason for each filter, and the lines that fail it."""
    if options.date_from or options.date_to:
        if lines.date is None:
            raise CoaEvalError("The ledger has no date column to filter by.", name_column("date"))
        dates = entry_dates(lines, entry)
        first, last = options.date_from or "0001-01-01", options.date_to or "9999-12-31"
        inside = (dates >= np.datetime64(first, "D")) & (dates <= np.datetime64(last, "D"))
        if not inside.any():
            known = dates[~np.isnat(dates)]
            raise CoaEvalError(
                f"No entry falls within the dates asked for. The ledger runs from {known.min()} to "
                f"{known.max()}.",
                ("Change ", Mention("date_from"), " or ", Mention("date_to"), "."),
            )
        yield "without a date, under a date filter", np.isnat(dates)[entry]
        yield "outside the dates asked for", ~inside[entry]
    if options.journals:
        yield "in another journal", ~_among(lines, ("journal", "journal_name"), "journals", options.journals)
    if options.companies:
        yield "of another company", ~_among(lines, ("company",), "companies", options.companies)
    if options.currency:
        if spelled(options.currency) != currencies.main:
            raise CoaEvalError(f'No line is in "{options.currency}".', _one_of("currency", currencies.names))
        if currencies.foreign is not None:
            yield "in another currency", currencies.foreign


def _among(lines: Lines, roles: Sequence[str], option: str, wanted: Sequence[str]) -> Mask:
    role = roles[0]
    columns: list[Coded] = [lines.text[name] for name in roles if name in lines.text]
    if not columns:
        raise CoaEvalError(f"The ledger has no {role} column to filter by.", name_column(role))
    asked = {value.strip().casefold(): value for value in wanted}
    found = np.zeros(lines.row.size, np.bool_)
    known: set[str] = set()
    for column in columns:
        values = [value.strip().casefold() for value in column.values.to_pylist()]
        found |= np.array([value in asked for value in values])[column.codes]
        known.update(values)
    if missing := [value for folded, value in asked.items() if folded not in known]:
        cure = _one_of(option, sorted(columns[0].values.to_pylist()))
        raise CoaEvalError(f'The ledger has no {role} "{missing[0]}".', cure)
    return found


def _one_of(option: str, values: Sequence[str]) -> Text:
    return "For ", Mention(option), f", choose from: {choices(values)}."
