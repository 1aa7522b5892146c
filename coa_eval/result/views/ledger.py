"""The tables of what was read, and of the run."""

from collections.abc import Mapping

from pydantic import JsonValue

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.ledger import DataChecks, ListedEntry, SourceFile, Tally
from coa_eval.result.views.findings import places
from coa_eval.result.views.table import Column, Table, money_column


def _debit_and_credit(result: Contents) -> list[Column]:
    return [money_column(side, result.ledger.currency) for side in ("Debit", "Credit")]


def tallies(data: DataChecks) -> list[tuple[str, Tally]]:
    """What was read, then the parts that should add up to it."""
    aside: list[tuple[str, Tally]] = [(f"Set aside: {part.reason}", part) for part in data.set_aside]
    return [("Read", data.read), ("Used", data.used), *aside]


def checks(result: Contents) -> Table:
    columns = [Column("Item", "prose"), Column("Rows", "count"), *_debit_and_credit(result)]
    rows = [(item, tally.rows, tally.debit, tally.credit) for item, tally in tallies(result.data_checks)]
    return Table("Checks", columns, rows, "Rows and money read, against those used and set aside.")


def listed(data: DataChecks) -> list[tuple[str, list[ListedEntry], int]]:
    """Each list of entries, with the number of which it may show only the first."""
    return [
        ("Set aside", data.set_aside_entries, data.set_aside_entry_count),
        ("Unbalanced", data.unbalanced_entries, data.unbalanced_entry_count),
    ]


def listed_entries(result: Contents) -> Table:
    columns = [
        Column("List"),
        Column("Entry", "code"),
        Column("Reason"),
        Column("Date", "date"),
        Column("Description"),
        Column("Rows", "count"),
        Column("Debit", "money"),
        Column("Credit", "money"),
        Column("Currency"),
        Column("Source"),
    ]
    lists = listed(result.data_checks)
    rows = [
        (
            *(name, e.entry, e.reason, e.date, e.description, e.rows, e.debit, e.credit),
            *(e.currency or result.ledger.currency, places([e.source])),
        )
        for name, entries, _ in lists
        for e in entries
    ]
    about = "Entries that were set aside, and entries that do not balance."
    about += "".join(
        f" {name}: the first {len(part):,} of {n:,}." for name, part, n in lists if len(part) < n
    )
    return Table("Listed entries", columns, rows, about)


def other_currencies(result: Contents) -> Table:
    columns = [
        Column("Currency"),
        Column("Rows", "count"),
        Column("Debit", "money"),
        Column("Credit", "money"),
    ]
    rows = [(t.currency, t.rows, t.debit, t.credit) for t in result.data_checks.other_currencies]
    return Table(
        "Other currencies", columns, rows, "Rows in other currencies. Their money is in no other total."
    )


def trial_balance(result: Contents) -> Table:
    amounts = [money_column(h, result.ledger.currency) for h in ("Ledger", "Trial balance", "Difference")]
    ties = result.data_checks.trial_balance or []
    rows = [(tie.account, tie.ledger, tie.trial_balance, tie.difference) for tie in ties]
    about = "Balances in the ledger against the trial balance. Debits are positive."
    if basis := result.data_checks.trial_balance_basis:
        about += f" Compared: {basis}"
    return Table("Trial balance", [Column("Account", "code"), *amounts], rows, about)


def accounts(result: Contents) -> Table:
    columns = [Column("Account", "code"), Column("Name"), Column("Basic type"), Column("Postings", "count")]
    rows = [(a.account, a.name, a.basic_type, a.postings, a.debit, a.credit) for a in result.accounts]
    return Table("Accounts", columns + _debit_and_credit(result), rows, "Each scored account's activity.")


def setting_text(value: JsonValue) -> str:
    if isinstance(value, bool):
        return wording.yes_no(value)
    if isinstance(value, list):
        return ", ".join(map(setting_text, value))
    if isinstance(value, dict):
        return "; ".join(f"{key}: {setting_text(item)}" for key, item in value.items() if setting_text(item))
    return "" if value is None else str(value)


def settings(recorded: Mapping[str, JsonValue]) -> list[tuple[str, str]]:
    """The settings that have a value, in words."""
    given = dict(recorded)
    if isinstance(read := given.pop("read", None), dict):
        given |= read
    pairs = ((name.replace("_", " "), setting_text(value)) for name, value in given.items())
    return [(name, text) for name, text in pairs if text]


def ledger_counts(result: Contents) -> list[tuple[str, int]]:
    ledger = result.ledger
    return [
        ("Entries", ledger.entries),
        ("Postings", ledger.postings),
        ("Accounts", ledger.accounts),
        ("Pairings", ledger.edges),
        ("Distinct pairs", ledger.distinct_edges),
        ("Same-account pairings", ledger.self_loops),
    ]


def reading(source: SourceFile) -> str:
    """How a file was understood."""
    columns = ", ".join(f"{role} = {header}" for role, header in source.columns.items())
    details = [f"{name}: {v if len(v) > 1 else f'“{v}”'}" for name, v in source.details.items()]
    return "; ".join([f"Columns: {columns}", *details] if columns else details)
