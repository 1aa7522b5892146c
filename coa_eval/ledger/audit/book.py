"""Collects the entries and the chart of an audit file, and hands them on as batches."""

import datetime as dt
import functools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from coa_eval.errors import CoaEvalError
from coa_eval.ledger.entries.lines import PROBLEMS_SHOWN
from coa_eval.ledger.seam import PostingBatch, Problem, ReaderItem, Skipped, SourceInfo
from coa_eval.notes import Note
from coa_eval.tabular.decoding import is_utf8_file, settled_encoding

BATCH_LINES = 2**16
MAX_DECIMALS = 6
MAX_AMOUNT = 10**15
BALANCES = "stated balance, not an entry"

_AMOUNT = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,2})?", re.ASCII)
_DATE = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)([TZ+ -].*)?", re.ASCII)
_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)
_TINIEST = Decimal("1e-9")
_ZERO = Decimal(0)


class Entry(NamedTuple):
    """What the lines of one entry share."""

    key: str  # unique within the file
    reference: str  # as the user knows it
    date: dt.date | None = None
    description: str = ""
    journal: str = ""
    journal_name: str = ""
    mark: str = ""
    user: str = ""


class _Line(NamedTuple):
    entry: Entry
    row: int
    account: str
    amount: Decimal
    description: str
    subledger: str


@dataclass(slots=True, eq=False)
class Book:
    """One audit file. Its reader fills it, calls `ready` between entries, and ends with `close`."""

    name: str
    format: str
    key_words: str  # what delimits an entry in this format
    columns: Mapping[str, str]
    details: dict[str, str] = field(default_factory=dict)
    currency: str = ""
    company: str = ""
    rows_read: int = 0
    account_names: dict[str, str] = field(default_factory=dict)
    basic_types: dict[str, str] = field(default_factory=dict)
    labelings: dict[str, dict[str, str]] = field(default_factory=dict)
    opening_balances: dict[str, Decimal] = field(default_factory=dict)
    closing_balances: dict[str, Decimal] = field(default_factory=dict)
    fiscal_year: tuple[dt.date, dt.date] | None = None
    debit: Decimal = _ZERO
    credit: Decimal = _ZERO
    _negative: Decimal = _ZERO
    _entries: int = 0
    _posted: int = 0
    _lines: list[_Line] = field(default_factory=list)
    _skipped: dict[str, tuple[int, Decimal, Decimal]] = field(default_factory=dict)
    _problems: list[Problem] = field(default_factory=list)
    _faults: int = 0
    _date_reported: bool = False

    def choose_encoding(self, path: Path, stated: str | None, otherwise: str) -> str:
        """What an audit file declares is often wrong, so valid UTF-8 comes before `otherwise`."""
        encoding = settled_encoding(path, stated) or ("utf-8" if is_utf8_file(path) else otherwise)
        self.details["encoding"] = encoding
        return encoding

    def error(self, row: int | None, cause: str, cure: str) -> CoaEvalError:
        return CoaEvalError(cause, cure, self.name, row)

    def fault(self, row: int, cause: str, cure: str) -> None:
        """Note something that stops the run, and read on to show more of its kind."""
        self._faults += 1
        self._problems.append(Problem.of(Note(cause, cure, self.name, row), fatal=True))

    def warn(self, cause: str, cure: str = "", row: int | None = None) -> None:
        self._problems.append(Problem.of(Note(cause, cure, self.name, row)))

    @property
    def hopeless(self) -> bool:
        return self._faults >= PROBLEMS_SHOWN

    def amount(self, text: str, row: int) -> Decimal:
        """Read an amount that must be there. An unreadable one is a fault."""
        value = parse_amount(text)
        if value is None:
            cause = f'"{text[:40]}" is not an amount' if text else "the amount is missing"
            if _AMOUNT.fullmatch(text.replace(",", ".")):
                cause = f'the amount "{text[:40]}" is too large to add exactly'
            self.fault(row, f"{cause}.", "Write it like -1234.50, or export the file again.")
        return value or _ZERO

    def date(self, text: str, row: int) -> dt.date | None:
        day = parse_date(text)
        if day is None and text and not self._date_reported:
            self._date_reported = True
            self.warn(f'"{text[:40]}" is not a date like 2025-01-31, so such entries have none.', row=row)
        return day

    def new_key(self) -> str:
        self._entries += 1
        return str(self._entries)

    def post(
        self,
        entry: Entry,
        row: int,
        account: str,
        amount: Decimal,
        description: str = "",
        subledger: str = "",
    ) -> None:
        if amount and not account:
            self.fault(row, "an amount has no account.", "Add it, or export the file again.")
        if amount > 0:
            self.debit += amount
        else:
            self.credit -= amount
        self._posted += 1
        self._lines.append(_Line(entry, row, account, amount, entry.description or description, subledger))

    def post_sides(
        self, entry: Entry, row: int, account: str, debit: str, credit: str, description: str, subledger: str
    ) -> None:
        """Post a line that has a debit and a credit field. If both hold money, it counts as two rows."""
        if not debit and not credit:
            self.amount("", row)
        written = [(sign, self.amount(text, row)) for sign, text in ((1, debit), (-1, credit)) if text]
        self._negative -= sum(amount for _, amount in written if amount < 0)
        amounts = [sign * amount for sign, amount in written if amount] or [_ZERO]
        self.rows_read += len(amounts) - 1
        for amount in amounts:
            self.post(entry, row, account, amount, description, subledger)

    def skip(self, reason: str, amount: Decimal | None = None) -> None:
        rows, debit, credit = self._skipped.get(reason, (0, _ZERO, _ZERO))
        amount = amount or _ZERO
        self._skipped[reason] = (rows + 1, debit + max(amount, _ZERO), credit - min(amount, _ZERO))

    def label(self, labeling: str, account: str, label: str) -> None:
        if account and label:
            self.labelings.setdefault(labeling, {}).setdefault(account, label)

    def open_with(self, account: str, balance: Decimal | None) -> None:
        if balance:
            self.opening_balances[account] = self.opening_balances.get(account, _ZERO) + balance

    def open_with_sides(self, account: str, debit: str, credit: str) -> None:
        self.open_with(account, (parse_amount(debit) or _ZERO) - (parse_amount(credit) or _ZERO))

    def close_with_sides(self, account: str, debit: str, credit: str) -> None:
        if debit or credit:
            self.closing_balances[account] = (parse_amount(debit) or _ZERO) - (parse_amount(credit) or _ZERO)

    def state_year(self, first: str, last: str) -> None:
        start, end = parse_date(first), parse_date(last)
        if start and end and start < end:
            self.fiscal_year = start, end

    def check_totals(self, debit: str, credit: str) -> None:
        """Compare with the file's control totals, in which a negative amount may have kept its side."""
        stated = parse_amount(debit), parse_amount(credit)
        found = (self.debit, self.credit), (self.debit - self._negative, self.credit - self._negative)
        if self._posted and not self._faults and None not in stated and stated not in found:
            self.warn(
                f"its control totals are {debit} debit and {credit} credit, but its lines add up to "
                f"{self.debit:f} and {self.credit:f}.",
                "It may be incomplete, or one part of several.",
            )

    def ready(self) -> Iterator[ReaderItem]:
        if len(self._lines) >= BATCH_LINES:
            yield self._batch()

    def close(self, when_empty: str, cure: str) -> Iterator[ReaderItem]:
        if self._lines and not self._faults:
            yield self._batch()
        if not self._posted and not self._faults:
            self.warn(when_empty, cure)
        yield from self._problems
        yield SourceInfo(
            name=self.name,
            format=self.format,
            rows_read=self.rows_read,
            skipped=tuple(_skipped(reason, *tally) for reason, tally in self._skipped.items()),
            columns=self.columns,
            details={name: value for name, value in self.details.items() if value},
            entry_is_exact=True,
            currency=self.currency or None,
            account_names=self.account_names,
            basic_types=self.basic_types,
            labelings={name: by for name, by in self.labelings.items() if len(set(by.values())) > 1},
            opening_balances=self.opening_balances,
            closing_balances=self.closing_balances,
            fiscal_year=self.fiscal_year,
        )

    def _batch(self) -> PostingBatch:
        entries, rows, accounts, amounts, descriptions, subledgers = zip(*self._lines, strict=True)
        self._lines = []
        scale = _scale(*set(amounts))
        try:
            minor = np.array([int(amount.scaleb(scale)) for amount in amounts], np.int64)
        except OverflowError:
            cause = f"its amounts are too large to add exactly with {scale} decimals."
            raise self.error(None, cause, "Export it again with fewer.") from None
        keys, references, dates, _, journals, journal_names, marks, users = zip(*entries, strict=True)
        texts = {
            "reference": references,
            "description": descriptions,
            "journal": journals,
            "journal_name": journal_names,
            "mark": marks,
            "user": users,
            "subledger": subledgers,
            "company": (self.company,) * len(rows),
        }
        days = {day: np.datetime64(day, "D").astype(np.int64) for day in set(dates)}
        return PostingBatch(
            file=self.name,
            row=np.array(rows, np.int64),
            account=_strings(accounts),
            amount=minor,
            scale=scale,
            date=np.array([days[day] for day in dates], np.int64).view("datetime64[D]"),
            entry={self.key_words: _strings(keys)},
            text={role: _strings(values) for role, values in texts.items() if any(values)},
            shares_rows=False,
        )


def composed(text: str) -> str:
    """Raw text with composed accents and no no-break spaces, so that what looks equal is equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def parse_amount(text: str) -> Decimal | None:
    """These formats know no thousands mark, so a lone comma is a decimal mark. Float noise is rounded."""
    text = text.replace(",", ".").replace("−", "-")
    if not _AMOUNT.fullmatch(text) or abs(value := Decimal(text)) >= MAX_AMOUNT:
        return None
    if text[-3:-2] == "." and "e" not in text.lower():
        return value
    rounded = value.quantize(_FINEST)
    if not rounded and abs(value) >= _TINIEST:  # a posting, and not what is left of a float
        rounded = value.quantize(_TINIEST)
    return rounded.normalize() + Decimal("0.00")


@functools.lru_cache(maxsize=4096)
def parse_date(text: str) -> dt.date | None:
    found = _DATE.fullmatch(text)
    try:
        return dt.date(int(found[1]), int(found[2]), int(found[3])) if found else None
    except ValueError:
        return None


def opens_year(period: str, day: dt.date | None, first_day: dt.date | None) -> bool:
    """Period 0 holds the opening entries. Some programs write 0 for every period, so the date must agree."""
    return bool(period and not period.strip("0") and day and first_day and day <= first_day)


def _scale(*amounts: Decimal) -> int:
    return max(2, *(-int(amount.as_tuple().exponent) for amount in amounts))


def _skipped(reason: str, rows: int, debit: Decimal, credit: Decimal) -> Skipped:
    scale = _scale(debit, credit)
    return Skipped(
        reason=reason,
        rows=rows,
        debit=int(debit.scaleb(scale)),
        credit=int(credit.scaleb(scale)),
        scale=scale,
    )


def _strings(values: tuple[str, ...]) -> pa.Array:
    return pa.array(values, pa.string())
