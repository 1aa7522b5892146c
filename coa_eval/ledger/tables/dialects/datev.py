"""DATEV's Buchungsstapel, whose first line states what its rows leave out."""

import re
from dataclasses import dataclass

from coa_eval.ledger.errors import NotALedgerError
from coa_eval.ledger.tables.dialects.model import Dialect, Rule

# The places of the first line's fields, from 0: Formatkategorie, WJ-Beginn, Sachkontenlänge, WKZ and SKR.
_CATEGORY, _YEAR_START, _ACCOUNT_LENGTH, _CURRENCY, _CHART = 2, 12, 13, 21, 26
_POSTINGS = "21"  # the category of a Buchungsstapel

DATEV = Dialect(
    name="DATEV Buchungsstapel",
    positions=(
        *("Umsatz", "Soll/Haben-Kennzeichen", "WKZ Umsatz", "Kurs", "Basis-Umsatz", "WKZ Basis-Umsatz"),
        *("Konto", "Gegenkonto", "BU-Schlüssel", "Belegdatum", "Belegfeld 1", "Belegfeld 2", "Skonto"),
        *("Buchungstext", *[""] * 103, "Generalumkehr"),
    ),
    signs=("Umsatz", "Soll/Haben-Kennzeichen", "Konto", "Gegenkonto", "Belegfeld 1"),
    columns={
        "debit_account": "Konto",
        "credit_account": "Gegenkonto",
        "amount": "Umsatz",
        "base_amount": "Basis-Umsatz",
        "side": "Soll/Haben-Kennzeichen",
        "date": "Belegdatum",
        "reference": "Belegfeld 1",
        "entry": "",
        "document": "",
    },
    # The first of a key's two digits may ask for a reversal: 2 plainly, and 3, 6, 7 and 8 with a tax rule.
    rules=(Rule("reverse", "Generalumkehr", "^[1G]$"), Rule("reverse", "BU-Schlüssel", r"^[23678]\d$")),
    date_order="dmy",
)


@dataclass(frozen=True, slots=True)
class Preamble:
    """What the first line states. The defaults stand for any other export."""

    year_start: str = ""  # of the fiscal year, as YYYYMMDD
    account_length: int = 0
    currency: str | None = None
    chart: str = ""  # the number of the standard chart, such as "03"

    def with_year(self, date: str) -> str:
        """A row gives only day and month, as "3101". Its year follows from the start of the fiscal year."""
        if not re.fullmatch(r"[0-9]{3,4}", date):
            return date
        day, month = date.zfill(4)[:2], date[-2:]
        in_next_year = month + day < self.year_start[4:]
        return f"{int(self.year_start[:4]) + in_next_year}-{month}-{day}"


def read_preamble(row: list[str], file: str) -> Preamble | None:
    """None if the row is not DATEV's first line."""
    if len(row) <= _CATEGORY or row[0] not in ("EXTF", "DTVF"):
        return None
    if row[_CATEGORY] != _POSTINGS:
        raise NotALedgerError(
            "this DATEV file holds master data, not postings.", "Export a Buchungsstapel.", file
        )

    def stated(place: int, pattern: str) -> str:
        return row[place] if place < len(row) and re.fullmatch(pattern, row[place]) else ""

    length = int(stated(_ACCOUNT_LENGTH, "[4-9]") or 0)
    chart = stated(_CHART, "[0-9]{1,2}").zfill(2)
    return Preamble(stated(_YEAR_START, "[0-9]{8}"), length, stated(_CURRENCY, ".+") or None, chart)
