"""The tables of the head to head."""

from coa_eval.result.contents import Contents
from coa_eval.result.head_to_head import ClassChange, HeadToHead
from coa_eval.result.shape import ANY_LABELING, Found
from coa_eval.result.views.decisions import ACCOUNT, BETWEEN, COMMENT, DECISION, ID
from coa_eval.result.views.findings import places
from coa_eval.result.views.summary import account_names
from coa_eval.result.views.table import Column, Table, money_column

NEITHER = "neither"
SHEET, CHANGES_SHEET = "Head to head", "Changed classes"


def disputes(result: Contents) -> list[Found]:
    return [row.shaped(ANY_LABELING) for row in result.head_to_head.accounts] if result.head_to_head else []


def shown_changes(duel: HeadToHead) -> list[ClassChange]:
    """Between different schemes nearly every class is another, so the page lists none."""
    is_draft = duel.outcome != "different schemes"
    return duel.class_changes if is_draft else []


def _label_columns(duel: HeadToHead | None, what: str) -> list[Column]:
    names = (duel.first, duel.second) if duel else ("the first", "the second")
    keys = (f"first_{what.lower()}", f"second_{what.lower()}")
    return [Column(f"{what} in {name}", "prose", key) for name, key in zip(names, keys, strict=True)]


def head_to_head(result: Contents) -> Table:
    duel, names = result.head_to_head, account_names(result)
    columns = [
        Column(ACCOUNT, "code"),
        Column("Name"),
        *_label_columns(duel, "Label"),
        money_column("Balance", result.ledger.currency),
        Column("Favours"),
        Column("Why", "prose"),
        Column(DECISION, "input"),
        Column(COMMENT, "input"),
        Column("Sample rows"),
        Column(ID),
    ]
    rows = [
        (
            *(row.account, names.get(row.account), row.first_label, row.second_label, row.balance),
            *(row.favours or NEITHER, row.evidence, None, None, places(row.samples), row.id),
        )
        for row in (duel.accounts if duel else [])
    ]
    about = "The accounts that two labelings file differently, and which of them the evidence favours."
    return Table(SHEET, columns, rows, about)


def changed_classes(result: Contents) -> Table:
    duel = result.head_to_head
    columns = [
        Column("Change"),
        *_label_columns(duel, "Labels"),
        Column("Accounts", "count"),
        Column("Favours"),
        Column("Why", "prose"),
        Column("Misplaced accounts", "prose"),
    ]
    rows = [
        (
            *(change.kind, BETWEEN.join(change.first_labels), BETWEEN.join(change.second_labels)),
            *(change.accounts, change.favours or NEITHER, change.evidence or None),
            BETWEEN.join(change.misplaced) or None,
        )
        for change in (duel.class_changes if duel else [])
    ]
    about = "The classes that the second labeling of the head to head renames, merges or splits."
    return Table(CHANGES_SHEET, columns, rows, about)


TABLES = {"head_to_head": head_to_head, "changed_classes": changed_classes}
