"""Every option once, with its default, its bounds and its help."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """How to read a ledger. The defaults suit an ordinary export."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role -> header
    keep_all_entries: bool = False
    entry_key: tuple[str, ...] = ()  # the headers that together identify an entry
    encoding: str | None = None
    decimal_mark: str | None = None
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    sheets: tuple[str, ...] = ()
    sql_table: str | None = None
    sql_query: str | None = None
    date_from: dt.date | None = None
    date_to: dt.date | None = None
    journals: tuple[str, ...] = ()
    companies: tuple[str, ...] = ()
    currency: str | None = None
    node: str = "account"  # or "segment:N", or "subledger"
    trial_balance: Path | None = None
