"""JPK_KR, the Polish variant of SAF-T. It lists the journal first and the postings after it."""

from collections.abc import Iterator
from pathlib import Path

from coa_eval.ledger.audit.book import Book, Entry
from coa_eval.ledger.audit.xml import Record, records, root_name
from coa_eval.ledger.seam import ReaderItem
from coa_eval.options import ReadOptions

_KINDS = {("jpk", "zois"): "account", ("jpk", "dziennik"): "entry", ("jpk", "kontozapis"): "posting"}
_COLUMNS = {
    "debit account": "KodKontaWinien",
    "credit account": "KodKontaMa",
    "debit": "KwotaWinien",
    "credit": "KwotaMa",
    "date": "DataKsiegowania",
}
_LABELINGS = ("TypKonta", "KodZespolu", "KodKategorii")


class JpkReader:
    def recognizes(self, path: Path, head: bytes) -> bool:
        return root_name(head) == "JPK"

    def read(self, path: Path, options: ReadOptions) -> Iterator[ReaderItem]:
        book = Book(path.name, "JPK_KR", "NrZapisu", _COLUMNS)
        entries: dict[str, Entry] = {}
        for record in records(path, book, _KINDS, options.encoding):
            if record.kind == "posting":
                _post(book, record, entries)
                yield from book.ready()
            elif record.kind == "entry":
                number = record.get("nrzapisudziennika")
                day = book.date(record.get("dataksiegowania", "dataoperacji"), record.row)
                text, journal = record.get("opisoperacji"), record.get("opisdziennika")
                entries[number] = Entry(number, number, day, text, journal, user=record.get("kodoperatora"))
            elif record.kind == "account":
                _note_account(book, record)
            elif record.kind == "root":
                book.currency = record.get("naglowek/domyslnykodwaluty")
                book.state_year(record.get("naglowek/dataod"), record.get("naglowek/datado"))
        yield from book.close(
            "it holds no KontoZapis of JPK_KR (1).", "Export that structure, or the journal as a table."
        )


def _post(book: Book, line: Record, entries: dict[str, Entry]) -> None:
    """A line has a debit and a credit half. An unused half holds 0 and a filler for its account."""
    number = line.get("nrzapisu")
    entry = entries.get(number) or Entry(number, number)
    halves = [
        (line.get(f"kodkonta{side}"), sign * book.amount(line.get(f"kwota{side}") or "0", line.row))
        for side, sign in (("winien", 1), ("ma", -1))
    ]
    for account, amount in [half for half in halves if half[1]] or halves[:1]:
        book.rows_read += 1
        book.post(entry, line.row, account, amount)


def _note_account(book: Book, record: Record) -> None:
    if account := record.get("kodkonta"):
        book.account_names[account] = record.get("opiskonta")
        for name in _LABELINGS:
            book.label(name, account, record.get(name.lower()))
        book.open_with_sides(account, record.get("bilansotwarciawinien"), record.get("bilansotwarciama"))
