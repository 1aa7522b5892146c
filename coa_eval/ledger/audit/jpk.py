"""Poland's audit files. JPK_KR lists the postings after the journal, and JPK_KR_PD within each entry."""

from collections.abc import Iterator
from pathlib import Path

from coa_eval.ledger.audit.book import Book, Entry
from coa_eval.ledger.audit.xml import Record, records, root_name
from coa_eval.ledger.seam import ReaderItem
from coa_eval.options import ReadOptions

_KINDS = {
    ("jpk", "zois"): "account",
    ("jpk", "dziennik"): "entry",
    ("jpk", "kontozapis"): "posting",
    # JPK_KR_PD has a list of accounts for each of eight kinds of entity.
    **{("zois", f"zois{kind}"): "pd account" for kind in range(1, 9)},
    ("dziennik", "kontozapis"): "pd line",
}
_PD_COLUMNS = {"account": "Z_3", "debit": "Z_4", "credit": "Z_7", "date": "D_8", "journal": "D_2"}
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
        pd_lines: list[Record] = []
        parents: set[str] = set()
        posted: set[str] = set()
        for record in records(path, book, _KINDS, options.encoding):
            if record.kind == "pd line":
                pd_lines.append(record)
                posted.add(record.get("z_3"))
            elif record.kind == "entry" and pd_lines:
                _post_pd(book, record, pd_lines)
                pd_lines = []
                yield from book.ready()
            elif record.kind == "pd account":
                _note_pd_account(book, record, parents)
            elif record.kind == "posting":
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
                book.state_year(
                    record.get("naglowek/rokdataod", "naglowek/dataod"),
                    record.get("naglowek/rokdatado", "naglowek/datado"),
                )
                book.check_totals(record.get("ctrl/c_4"), record.get("ctrl/c_5"))
                if record.get("naglowek/dataod") > record.get("naglowek/rokdataod") > "":
                    # The balances are the year's, and its earlier entries are in another file.
                    book.opening_balances, book.closing_balances = {}, {}
        for parent in parents - posted:  # its balance is the sum of those below it
            book.opening_balances.pop(parent, None)
            book.closing_balances.pop(parent, None)
        yield from book.close(
            "it holds no KontoZapis.", "Export JPK_KR or JPK_KR_PD, or the journal as a table."
        )


def _post_pd(book: Book, record: Record, lines: list[Record]) -> None:
    book.format, book.key_words, book.columns = "JPK_KR_PD", "each <Dziennik>", _PD_COLUMNS
    day = book.date(record.get("d_8", "d_6"), record.row)
    entry = Entry(
        book.new_key(), record.get("d_1"), day, record.get("d_10"), record.get("d_2"), user=record.get("d_9")
    )
    for line in lines:
        book.rows_read += 1
        book.post_sides(
            entry, line.row, line.get("z_3"), line.get("z_4"), line.get("z_7"), line.get("z_2"), ""
        )


def _note_pd_account(book: Book, record: Record, parents: set[str]) -> None:
    if account := record.get("s_1"):
        book.account_names[account] = record.get("s_2")
        book.label("S_12_1", account, record.get("s_12_1"))
        book.open_with_sides(account, record.get("s_4"), record.get("s_5"))
        book.close_with_sides(account, record.get("s_10"), record.get("s_11"))
        if (parent := record.get("s_3")) != account:
            parents.add(parent)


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
        book.close_with_sides(account, record.get("saldowinien"), record.get("saldoma"))
