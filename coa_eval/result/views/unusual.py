"""The tables of unusual entries, and of their lines."""

from collections.abc import Iterator
from typing import Any

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.unusual import Unusual
from coa_eval.result.views.findings import places
from coa_eval.result.views.summary import account_names
from coa_eval.result.views.table import Column, Table, money_column


def unusual_entries(result: Contents) -> Table:
    columns = [
        Column("ID"),
        Column("Entry", "code"),
        Column("Date", "date"),
        money_column("Money", result.ledger.currency),
        Column("Description"),
        Column("Debit account", "code"),
        Column("Debit name"),
        Column("Credit account", "code"),
        Column("Credit name"),
        Column("Entries in pattern", "count"),
        Column("Evidence", "prose"),
        Column("Source"),
        Column("Context", "prose"),
        Column("Journal"),
        Column("User"),
        Column("Lines", "count"),
        Column("Decision", "input"),
        Column("Comment", "input"),
    ]
    unusual, names = result.unusual, account_names(result)
    if unusual is None or unusual.selection is None:
        rows = list(_pattern_rows(unusual, names)) if unusual else []
        about = "Entries that pair accounts which are rarely paired. Entries of one pattern share an ID."
        if unusual and len(unusual.patterns) < unusual.pattern_count:
            about += f" The {len(unusual.patterns):,} strongest of {unusual.pattern_count:,} patterns."
        return Table("Unusual entries", columns, rows, about)
    rows = [
        (
            *(found.id, found.entry, found.date, found.money, found.description),
            *(found.debit_account, names.get(found.debit_account)),
            *(found.credit_account, names.get(found.credit_account)),
            *(found.pair_entries, found.evidence, places(found.samples), ", ".join(found.context) or None),
            *(found.journal, found.user, len(found.lines), None, None),
        )
        for found in unusual.entries
    ]
    chosen = unusual.selection
    about = (
        "Whole entries, ranked by size and strangeness, each with the pair of accounts that makes it stand"
        f" out. Left out as under {wording.money(chosen.threshold)}: {chosen.below_threshold:,}."
    )
    if len(rows) < chosen.count:
        about += f" The first {len(rows):,} of {chosen.count:,}."
    return Table("Unusual entries", columns, rows, about)


def _pattern_rows(unusual: Unusual, names: dict[str, str]) -> Iterator[tuple[Any, ...]]:
    """A result of version 0.1.0 has its entries only under their patterns."""
    for pattern in unusual.patterns:
        for entry in pattern.entries:
            yield (
                *(pattern.id, entry.entry, entry.date, entry.money, entry.description),
                *(pattern.debit_account, names.get(pattern.debit_account)),
                *(pattern.credit_account, names.get(pattern.credit_account)),
                *(pattern.entry_count, pattern.evidence, places([entry.source]), *[None] * 6),
            )


def unusual_lines(result: Contents) -> Table:
    columns = [
        *(Column("ID"), Column("Entry", "code"), Column("Date", "date")),
        *(Column("Account", "code"), Column("Name"), Column("Debit", "money"), Column("Credit", "money")),
        *(Column("Currency"), Column("Source")),
    ]
    rows = [
        (
            *(found.id, found.entry, found.date, line.account, line.name),
            *((line.amount, None) if line.amount > 0 else (None, -line.amount)),
            *("other" if line.foreign else result.ledger.currency, places([line.source])),
        )
        for found in (result.unusual.entries if result.unusual else [])
        for line in found.lines
    ]
    return Table("Unusual entry lines", columns, rows, "Every line of each unusual entry.")
