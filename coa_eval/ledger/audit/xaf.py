"""XAF, the Dutch audit file: versions 3 and 4, and the older CLAIR 2."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from coa_eval.ledger.audit.book import BALANCES, Book, Entry, opens_year, parse_amount, parse_date
from coa_eval.ledger.audit.saft import is_saft
from coa_eval.ledger.audit.xml import Record, records, root_name
from coa_eval.ledger.seam import ReaderItem
from coa_eval.options import ReadOptions

_KINDS = {
    ("generalledger", "ledgeraccount"): "account",
    ("openingbalance", "obline"): "balance",
    ("company", "transactions"): "entries",
    ("auditfile", "transactions"): "entries",
    ("transactions", "journal"): "journal",
    ("journal", "transaction"): "transaction",
    ("transaction", "trline"): "line",
    ("transaction", "line"): "line",
}
_COLUMNS = {"account": "accID", "amount": "amnt", "side": "amntTp", "date": "trDt", "journal": "jrnID"}
_SIGNS = {"D": 1, "C": -1}
_VERSION = re.compile(r"XAF[/_](\d\.\d)")

# An RGS code is B (balance sheet) or W (profit and loss), then three letters for each further level.
_RGS = re.compile(r"[BW](?:[A-Z][a-z]{2})+\w{0,6}")
_RGS_FIELDS = ("rgscode", "leadreference", "leadcrossref", "leadcode", "taxonomy/taxoref")
_RGS_TYPES = {
    **dict.fromkeys(("BIva", "BMva", "BFva", "BVrd", "BVor", "BEff", "BLim"), "asset"),
    **dict.fromkeys(("BVrz", "BLas", "BSch"), "liability"),
    "BEiv": "equity",
    **dict.fromkeys(("WOmz", "WOvb"), "income"),
    **dict.fromkeys(("WKpr", "WPer", "WAfs", "WBed", "WBel"), "expense"),
}


class XafReader:
    def recognizes(self, path: Path, head: bytes) -> bool:
        return root_name(head).lower() == "auditfile" and not is_saft(head)

    def read(self, path: Path, options: ReadOptions) -> Iterator[ReaderItem]:
        book = Book(path.name, "XAF", "each <transaction>", _COLUMNS)
        for record in records(path, book, _KINDS, options.encoding):
            if record.kind == "transaction":
                _post(book, record)
                yield from book.ready()
            elif record.kind == "balance":
                book.rows_read += 1
                book.skip(BALANCES)
                sign = _SIGNS.get(record.get("amnttp")[:1].upper(), 0)
                book.open_with(record.get("accid"), sign * (parse_amount(record.get("amnt")) or Decimal(0)))
            elif record.kind == "account":
                _note_account(book, record)
            elif record.kind == "entries":
                book.check_totals(record.get("totaldebit"), record.get("totalcredit"))
            elif record.kind == "root":
                book.currency = record.get("header/curcode", "header/currencycode")
                book.state_year(record.get("header/startdate"), record.get("header/enddate"))
                version = _VERSION.search(record.get("xmlns"))
                book.details["version"] = version[1] if version else record.get("header/auditfileversion")
        yield from book.close(
            "it holds no transactions.", "Export the financial audit file of a year with entries."
        )


def _post(book: Book, transaction: Record) -> None:
    root, journal = transaction.within("root"), transaction.within("journal")
    book.company = root.get("company/companyname", "header/companyname")
    day = book.date(transaction.get("trdt", "transactiondate"), transaction.row)
    period = transaction.get("periodnumber", "period")
    opening = journal.get("jrntp") == "O" or opens_year(period, day, parse_date(root.get("header/startdate")))
    code = journal.get("jrnid", "journalid")
    entry = Entry(
        key=book.new_key(),
        reference=f"{code} {transaction.get('nr', 'transactionid')}".strip(),
        date=day,
        description=transaction.get("desc", "description"),
        journal=code,
        journal_name=journal.get("desc", "description"),
        mark="opening" if opening else "",
        user=transaction.get("user", "userid"),
    )
    for line in transaction.lines:
        debit, credit = line.get("debitamount"), line.get("creditamount")
        if amount := line.get("amnt"):
            sign = _SIGNS.get(line.get("amnttp")[:1].upper())
            if sign is None and parse_amount(amount):
                book.fault(line.row, "amntTp is neither D nor C.", "Correct it, or export the file again.")
            debit, credit = ("", amount) if sign == -1 else (amount, "")
        account, description = line.get("accid", "accountid"), line.get("desc", "description")
        book.post_sides(entry, line.row, account, debit, credit, description, line.get("custsupid"))


def _note_account(book: Book, record: Record) -> None:
    account = record.get("accid", "accountid")
    if not account:
        return
    book.account_names[account] = record.get("accdesc", "accountdesc")
    book.label("accTp", account, record.get("acctp", "accounttype"))
    if not _RGS.fullmatch(lead := record.get("leadcode")):
        book.label("leadCode", account, f"{lead} {record.get('leaddescription')}".strip())
    if code := next(filter(_RGS.fullmatch, map(record.get, _RGS_FIELDS)), None):
        for level in (2, 3, 4):
            book.label(f"RGS level {level}", account, code[: 3 * level - 2])
        if basic_type := _RGS_TYPES.get(code[:4]):
            book.basic_types[account] = basic_type
