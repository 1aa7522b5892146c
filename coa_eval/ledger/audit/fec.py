"""The XML form of the French FEC. Its usual, tabular form is read as a table."""

from collections.abc import Iterator
from pathlib import Path

from coa_eval.ledger.audit.book import Book, Entry
from coa_eval.ledger.audit.xml import Record, records, root_name
from coa_eval.ledger.seam import ReaderItem
from coa_eval.options import ReadOptions

_KINDS = {
    ("exercice", "journal"): "journal",
    ("journal", "ecriture"): "transaction",
    ("ecriture", "ligne"): "line",
}
_COLUMNS = {
    "account": "CompteNum",
    "debit": "Debit",
    "credit": "Credit",
    "date": "EcritureDate",
    "journal": "JournalCode",
}
_DEBIT, _CREDIT = ("D", "+1", "1"), ("C", "-1")


class FecXmlReader:
    def recognizes(self, path: Path, head: bytes) -> bool:
        return root_name(head).lower() == "comptabilite"

    def read(self, path: Path, options: ReadOptions) -> Iterator[ReaderItem]:
        book = Book(path.name, "FEC (XML)", "each <ecriture>", _COLUMNS, currency="EUR")
        for record in records(path, book, _KINDS, options.encoding):
            if record.kind == "transaction":
                _post(book, record)
                yield from book.ready()
        yield from book.close("it holds no entries.", "Export the FEC of a year with entries.")


def _post(book: Book, record: Record) -> None:
    journal = record.within("journal")
    entry = Entry(
        key=book.new_key(),
        reference=f"{journal.get('journalcode')} {record.get('ecriturenum')}".strip(),
        date=book.date(record.get("ecrituredate"), record.row),
        description=record.get("ecriturelib"),
        journal=journal.get("journalcode"),
        journal_name=journal.get("journallib"),
    )
    for line in record.lines:
        account, debit, credit = line.get("comptenum", "comptelib"), line.get("debit"), line.get("credit")
        if amount := line.get("montant"):
            side = line.get("sens").upper()
            if side not in _DEBIT + _CREDIT:
                book.fault(line.row, "Sens is neither D nor C.", "Correct it, or export the file again.")
            debit, credit = (amount, "") if side in _DEBIT else ("", amount)
        if line.get("comptenum"):  # cash-basis books may go by name alone
            book.account_names.setdefault(account, line.get("comptelib"))
        party = line.get("compauxnum", "compteauxnum")
        book.post_sides(entry, line.row, account, debit, credit, line.get("ecriturelib"), party)
