"""The options of every command that reads a ledger."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coa_eval.errors import CoaEvalError

if TYPE_CHECKING:
    from coa_eval.ledger import ReadOptions

LedgerArguments = Annotated[
    list[str],
    typer.Argument(metavar="LEDGER...", help="Files that together make one ledger, or a SQLAlchemy URL."),
]


def _option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def ledger_options(
    keep_all_entries: Annotated[
        bool, typer.Option("--keep-all-entries", help="Keep opening, closing and batch entries, whole.")
    ] = False,
    column: Annotated[
        list[str] | None,
        _option(
            "--column",
            "ROLE=HEADER",
            "Say which column plays a role: entry, date, account, name, debit, credit, amount, side, "
            "journal, company and more. Repeatable.",
        ),
    ] = None,
    entry_key: Annotated[
        list[str] | None,
        _option(
            "--entry-key", "HEADER", "A column that identifies an entry. Repeat it for a key of several."
        ),
    ] = None,
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "The text encoding, such as cp1250.")
    ] = None,
    decimal_mark: Annotated[
        str | None, _option("--decimal-mark", ".|,", "The decimal mark of amounts.")
    ] = None,
    date_order: Annotated[
        str | None, _option("--date-order", "dmy|mdy|ymd", "How to read a date such as 01/02/03.")
    ] = None,
    sheet: Annotated[
        list[str] | None, _option("--sheet", "NAME", "Read only this sheet. Repeatable.")
    ] = None,
    sql_table: Annotated[str | None, _option("--sql-table", "NAME", "The table to read at a URL.")] = None,
    sql_query: Annotated[str | None, _option("--sql-query", "SQL", "The query to run at a URL.")] = None,
    date_from: Annotated[
        str | None, _option("--from", "YYYY-MM-DD", "Keep entries from this day on.")
    ] = None,
    date_to: Annotated[str | None, _option("--to", "YYYY-MM-DD", "Keep entries through this day.")] = None,
    journal: Annotated[
        list[str] | None, _option("--journal", "CODE", "Keep this journal. Repeatable.")
    ] = None,
    company: Annotated[
        list[str] | None, _option("--company", "CODE", "Keep this company. Repeatable.")
    ] = None,
    currency: Annotated[str | None, _option("--currency", "CODE", "Keep the lines in this currency.")] = None,
    node: Annotated[
        str,
        _option(
            "--node",
            "KIND",
            "What is scored: account (the default), segment:N of its code, or subledger for each customer "
            "and supplier apart.",
        ),
    ] = "account",
    trial_balance: Annotated[
        Path | None, _option("--trial-balance", "FILE", "Tie each account out to this trial balance.")
    ] = None,
) -> "ReadOptions":
    from coa_eval.ledger import ReadOptions

    return ReadOptions(
        columns=dict(_role_and_header(text) for text in column or ()),
        keep_all_entries=keep_all_entries,
        entry_key=tuple(entry_key or ()),
        encoding=encoding,
        decimal_mark=decimal_mark,
        date_order=date_order and date_order.lower(),
        sheets=tuple(sheet or ()),
        sql_table=sql_table,
        sql_query=sql_query,
        date_from=_day("--from", date_from),
        date_to=_day("--to", date_to),
        journals=tuple(journal or ()),
        companies=tuple(company or ()),
        currency=currency,
        node=node,
        trial_balance=trial_balance,
    )


def _role_and_header(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    if not role.strip() or not header.strip():
        raise CoaEvalError(
            f'--column takes ROLE=HEADER, such as --column "account=GL Code", but got "{text}".'
        )
    return role.strip().lower(), header.strip()


def _day(option: str, text: str | None) -> dt.date | None:
    try:
        return None if text is None else dt.date.fromisoformat(text.strip())
    except ValueError:
        raise CoaEvalError(f'{option} takes a date such as 2025-01-31, but got "{text}".') from None
