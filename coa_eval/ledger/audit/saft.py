"""SAF-T Financial, the OECD's audit file, in its national variants."""

import re
from collections.abc import Iterator
from pathlib import Path

from coa_eval.ledger.audit.book import Book, Entry, opens_year, parse_date
from coa_eval.ledger.audit.xml import Record, records, root_name
from coa_eval.ledger.seam import ReaderItem
from coa_eval.options import ReadOptions
from coa_eval.tabular.decoding import head_text

_KINDS = {
    ("generalledgeraccounts", "account"): "account",
    ("generalledger", "account"): "account",
    ("masterfiles", "generalledger"): "account",
    ("auditfile", "generalledgerentries"): "entries",
    ("generalledgerentries", "journal"): "journal",
    ("journal", "transaction"): "transaction",
    **{
        (parent, line): "line"
        for parent in ("transaction", "lines")
        for line in ("line", "transactionline", "debitline", "creditline")
    },
}
_COLUMNS = {
    "account": "AccountID",
    "debit": "DebitAmount",
    "credit": "CreditAmount",
    "date": "TransactionDate",
    "journal": "JournalID",
}
_LABELINGS = ("AccountType", "StandardAccountID", "GroupingCategory", "GroupingCode", "TaxonomyCode")
_BASIC_TYPES = {
    **dict.fromkeys(("asset", "assets"), "asset"),
    **dict.fromkeys(("liability", "liabilities"), "liability"),
    "equity": "equity",
    **dict.fromkeys(("sale", "sales", "income", "revenue"), "income"),
    **dict.fromkeys(("expense", "expenses"), "expense"),
}
# In Portugal and Angola these say whether an account takes postings, and are no classes.
_LEVELS = {"GR", "GA", "GM", "AR", "AA", "AM"}
_PORTUGUESE = re.compile(r"Tax:(PT|AO)_")
_OWN_ELEMENTS = re.compile(
    r"Standard ?AuditFile|<(\w+:)?(MasterFiles|GeneralLedgerEntries|AuditFileVersion)\b"
)


def is_saft(head: bytes) -> bool:
    """The Dutch audit file has the same root, but for the case of its letters."""
    root = root_name(head)
    return root == "AuditFile" or (
        root.lower() == "auditfile" and bool(_OWN_ELEMENTS.search(head_text(head)))
    )


class SaftReader:
    def recognizes(self, path: Path, head: bytes) -> bool:
        return is_saft(head)

    def read(self, path: Path, options: ReadOptions) -> Iterator[ReaderItem]:
        book = Book(path.name, "SAF-T", "each <Transaction>", _COLUMNS)
        for record in records(path, book, _KINDS, options.encoding):
            if record.kind == "transaction":
                _post(book, record)
                yield from book.ready()
            elif record.kind == "account":
                _note_account(book, record)
            elif record.kind == "entries":
                book.check_totals(record.get("totaldebit"), record.get("totalcredit"))
            elif record.kind == "root":
                book.currency = record.get("header/defaultcurrencycode", "header/currencycode")
                book.details["version"] = record.get("header/auditfileversion")
                book.state_year(
                    record.get("header/startdate", "header/selectioncriteria/selectionstartdate"),
                    record.get("header/enddate", "header/selectioncriteria/selectionenddate"),
                )
                portuguese = _PORTUGUESE.search(record.get("xmlns"))
                book.details["country"] = (
                    portuguese[1] if portuguese else record.get("header/auditfilecountry")
                )
        yield from book.close(
            "it holds no GeneralLedgerEntries, as is the case with an invoicing or cash register file.",
            "Export the accounting (Financial) SAF-T.",
        )


def _post(book: Book, transaction: Record) -> None:
    root, journal = transaction.within("root"), transaction.within("journal")
    book.company = root.get("header/company/name", "header/companyname")
    day = book.date(transaction.get("transactiondate", "glpostingdate"), transaction.row)
    first_day = parse_date(root.get("header/startdate", "header/selectioncriteria/selectionstartdate"))
    new_year = day and day.replace(month=1, day=1)
    mark = "opening" if opens_year(transaction.get("period"), day, first_day or new_year) else ""
    if transaction.get("transactiontype") == "A" and _PORTUGUESE.search(root.get("xmlns")):
        mark = "closing"
    code, number = journal.get("journalid"), transaction.get("transactionid")
    entry = Entry(
        key=book.new_key(),
        reference=number if code in number.split() else f"{code} {number}".strip(),
        date=day,
        description=transaction.get("description"),
        journal=code,
        journal_name=journal.get("description"),
        mark=mark,
        user=transaction.get("sourceid"),
    )
    party = _party(transaction)
    for line in transaction.lines:
        account = line.get("accountid")
        debit = line.get("debitamount/amount", "debitamount")
        credit = line.get("creditamount/amount", "creditamount")
        # Where only the transaction names the party, it belongs to the trade accounts, 21 and 22 in Portugal.
        own = _party(line) or (party if account.startswith(("21", "22")) else "")
        book.post_sides(entry, line.row, account, debit, credit, line.get("description"), own)


def _party(record: Record) -> str:
    """Romania demands both fields, and the one that does not apply holds 0."""
    return next((party for party in map(record.get, ("customerid", "supplierid")) if party.strip("0")), "")


def _note_account(book: Book, record: Record) -> None:
    account = record.get("accountid")
    if not account:
        return
    category = record.get("groupingcategory")
    if category in _LEVELS and not category.endswith("M"):
        return
    book.account_names[account] = record.get("accountdescription")
    for name in _LABELINGS:
        if name != "GroupingCategory" or category not in _LEVELS:
            book.label(name, account, record.get(name.lower()))
    if basic_type := _BASIC_TYPES.get(record.get("accounttype").lower()):
        book.basic_types[account] = basic_type
    book.open_with_sides(account, record.get("openingdebitbalance"), record.get("openingcreditbalance"))
    book.close_with_sides(account, record.get("closingdebitbalance"), record.get("closingcreditbalance"))
