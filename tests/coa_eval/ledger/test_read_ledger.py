import gzip
import re
import tempfile
import zipfile
from dataclasses import replace
from importlib.metadata import EntryPoint
from pathlib import Path

import pandas as pd
import pytest

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import Problem, ReadOptions, account_graph, archives, ledger_counts, read_ledger, sources
from coa_eval.ledger.errors import MissingColumnError, NotALedgerError
from coa_eval.notes import Mention, Note, give
from coa_eval.tabular import limits
from tests.support.audit_files import sie, xaf
from tests.support.ledger import edges_of, items, numbered, reference_edges, simple

ENTRIES = simple(6)

# accounts, distinct edges, edges, self-loops: with every entry, and by default where that differs
PUBLIC = {
    "fec-food-retail": ((154, 2056, 9008, 45), (143, 592, 7491, 27)),
    "fec-farm": ((153, 941, 3893, 23), (148, 240, 3180, 23)),
    "hackclub": ((51, 137, 1365, 0),),
    "sshchicago": ((204, 251, 3955, 0), (204, 244, 3933, 0)),
    "aicpa-sap": ((99, 172, 13903, 62),),
    "sie-ovningsbolaget": ((80, 349, 1952, 48),),
    "sie-testforetaget": ((117, 279, 884, 5),),
    "xaf-multivers": ((66, 179, 304, 3),),
}


def counts(path, keep_all_entries):
    ledger = read_ledger(path, ReadOptions(keep_all_entries=keep_all_entries))
    assert ledger.checks.ties
    found = ledger_counts(ledger, account_graph(ledger))
    return found.accounts, found.distinct_edges, found.edges, found.self_loops


@pytest.mark.parametrize("name", PUBLIC)
def test_public_ledgers(name, shared):
    folder = shared / "ledgers" / name
    for original in folder.glob("original.*"):
        assert counts(original, keep_all_entries=True) == PUBLIC[name][0]
    assert counts(folder / "lines.csv", keep_all_entries=True) == PUBLIC[name][0]
    assert counts(folder / "lines.csv", keep_all_entries=False) == PUBLIC[name][-1]


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_zip_of_several_files_is_one_ledger(tmp_path):
    members = {
        "2024/books.se": sie(ENTRIES[:2]),
        "2025/books.se": sie(ENTRIES[2:4]),
        "../more.xaf.gz": gzip.compress(xaf(ENTRIES[4:])),
        "__MACOSX/._books.se": b"x",
        "README.txt": b"Two years.",
    }
    ledger = read_ledger(write_zip(tmp_path / "all.zip", members))
    assert edges_of(ledger) == reference_edges(ENTRIES)
    assert ledger.files == ("all.zip/../more.xaf.gz", "all.zip/2024/books.se", "all.zip/2025/books.se")
    assert ledger.checks.warnings == ["all.zip/README.txt: not read, since it is not a ledger file."]


def test_a_chart_of_accounts_in_the_zip_is_passed_over(tmp_path):
    members = {"accounts.csv": "Account,Name\n60,Rent\n10,Bank\n", "books.se": sie(ENTRIES)}
    ledger = read_ledger(write_zip(tmp_path / "all.zip", members))
    assert edges_of(ledger) == reference_edges(ENTRIES)
    assert ledger.checks.warnings[0].startswith("all.zip/accounts.csv: not read")


def test_an_error_names_the_member(tmp_path):
    with pytest.raises(CoaEvalError, match=r"^all.zip/a/b.se, row \d+: the file is truncated"):
        read_ledger(write_zip(tmp_path / "all.zip", {"a/b.se": sie(ENTRIES)[:-3]}))


def test_files_of_the_same_name_stay_apart(tmp_path):
    paths = [tmp_path / year / "books.se" for year in ("2024", "2025")]
    for path, entries in zip(paths, (ENTRIES[:3], ENTRIES[3:]), strict=True):
        path.parent.mkdir()
        path.write_bytes(sie(entries))
    ledger = read_ledger(paths)
    assert (edges_of(ledger), ledger.files) == (reference_edges(ENTRIES), tuple(map(str, paths)))
    with pytest.raises(CoaEvalError, match="given twice"):
        read_ledger([paths[0], paths[0]])


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "RATIO_FROM_BYTES", 1000)
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    dense = b"0" * 1_000_000
    (tmp_path / "dense.gz").write_bytes(gzip.compress(dense))
    (tmp_path / "nested.gz").write_bytes(gzip.compress(gzip.compress(gzip.compress(b"x"))))
    (tmp_path / "large.csv").write_bytes(dense)
    write_zip(tmp_path / "dense.zip", {"a.csv": dense})
    write_zip(tmp_path / "many.zip", dict.fromkeys("abc", b"x"))
    for name, message in {
        "dense.gz": "too large when unpacked",
        "dense.zip": "too large when unpacked",
        "nested.gz": "nested more than 2 deep",
        "many.zip": "the limit is 2",
        "large.csv": "over the limit",
    }.items():
        with pytest.raises(CoaEvalError, match=message):
            read_ledger(tmp_path / name)


def test_a_zip_with_a_password(tmp_path):
    content = bytearray(write_zip(tmp_path / "a.zip", {"a.se": sie(ENTRIES)}).read_bytes())
    content[content.index(b"PK\x01\x02") + 8] |= 1
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(CoaEvalError, match="password"):
        read_ledger(tmp_path / "a.zip")


def test_paths_that_hold_no_ledger(tmp_path):
    (tmp_path / "empty.csv").touch()
    write_zip(tmp_path / "none.zip", {})
    for name, message in {
        "empty.csv": "is empty",
        "none.zip": "no ledger file",
        "absent.csv": "does not exist",
        "": "is a folder",
    }.items():
        with pytest.raises(CoaEvalError, match=message):
            read_ledger(tmp_path / name)


BOOKS = "Entry,Account,Amount\n1,60,5.00\n1,10,-5.00\n"
EXCEL_LOCK = b"\x05Clerk".ljust(165)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def test_the_lock_file_of_an_open_workbook_is_passed_over(tmp_path):
    books, lock = write(tmp_path / "books.csv", BOOKS), tmp_path / "~$books.xlsx"
    lock.write_bytes(EXCEL_LOCK)
    ledger = read_ledger([lock, books])
    assert (ledger.files, ledger.sources) == (("books.csv",), (books,))
    assert [note.file for note in ledger.checks.notes] == [lock.name]
    packed = write_zip(tmp_path / "all.zip", {"2025/books.csv": BOOKS, "2025/~$books.xlsx": EXCEL_LOCK})
    assert read_ledger(packed).files == ("all.zip/2025/books.csv",)
    with pytest.raises(CoaEvalError, match="Name the workbook itself"):
        read_ledger(lock)


def test_a_temporary_folder_that_cannot_be_written_is_not_left_to_tempfile(tmp_path, monkeypatch):
    packed = write_zip(tmp_path / "all.zip", {"books.csv": BOOKS})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    monkeypatch.setattr(tempfile, "mkdtemp", lambda *_: pytest.fail("on Windows this could take hours"))
    with pytest.raises(CoaEvalError, match=r"^all.zip: .*temporary folder.*TMPDIR"):
        read_ledger(packed)


def test_a_ledger_remembers_its_options_and_sources(tmp_path):
    books, options = write(tmp_path / "books.csv", BOOKS), ReadOptions(keep_all_entries=True)
    frame = pd.DataFrame({"Entry": [2, 2], "Account": ["70", "10"], "Amount": [-1, 1]})
    ledger = read_ledger([str(books), frame], options)
    assert (ledger.options, ledger.sources) == (options, (books, None))


def test_a_missing_column_is_told_in_fields(tmp_path):
    packed = write_zip(tmp_path / "all.zip", {"books.csv": BOOKS.replace("Amount", "Debit")})
    with pytest.raises(MissingColumnError) as caught:
        read_ledger(packed)
    error = caught.value
    assert (error.roles, error.headers) == (("credit",), ("Entry", "Account", "Debit"))
    assert (error.note.file, error.note.row) == ("all.zip/books.csv", 1)
    assert error.note.mentions == [give("columns", "credit")]


def test_a_trial_balance_is_no_ledger(tmp_path):
    with pytest.raises(NotALedgerError) as caught:
        read_ledger(write(tmp_path / "tb.csv", "Account,Balance\n60,5.00\n10,-5.00\n"))
    assert (caught.value.note.file, caught.value.note.mentions) == ("tb.csv", [Mention("trial_balance")])


def test_several_faults_keep_their_places_and_options(tmp_path):
    with pytest.raises(CoaEvalError) as caught:
        read_ledger(write(tmp_path / "books.csv", BOOKS + "2,60,five\n2,10,less five\n"))
    note = caught.value.note
    assert (note.file, note.row, note.mentions) == ("books.csv", 4, [give("decimal_mark")] * 2)
    assert str(note).splitlines()[1].startswith('books.csv, row 5: cannot read the amount "less five"')


def test_a_problem_is_both_text_and_a_note():
    assert Problem(file="a", row=2, message="Odd.").note == Note("Odd.", file="a", row=2)
    note = Note("Odd.", (give("encoding"), "."), "a", 2)
    assert Problem.of(note) == Problem(file="a", row=2, message="Odd. Give --encoding.")
    assert replace(Problem.of(note), file="b").note == replace(note, file="b")


def test_the_trial_balance_is_read_in_the_encoding_of_the_run(tmp_path):
    books = tmp_path / "books.csv"
    books.write_text(BOOKS.replace("60", "Należności"), encoding="cp1250")
    (tmp_path / "tb.csv").write_text("Account,Balance\nNależności,5.00\n10,-5.00\n", encoding="cp1250")
    ledger = read_ledger(books, ReadOptions(encoding="cp1250", trial_balance=tmp_path / "tb.csv"))
    assert {row.account: row.difference for row in ledger.checks.trial_balance} == {"10": 0, "Należności": 0}


class HouseReader:
    def recognizes(self, path, head):
        return head.startswith(b"HOUSE")

    def read(self, path, options):
        return iter(items("id account amount", numbered(ENTRIES), path.name))


@pytest.fixture
def register(monkeypatch):
    def install(**targets):
        points = [EntryPoint(name, target, sources.READER_GROUP) for name, target in targets.items()]
        monkeypatch.setattr(sources, "entry_points", lambda group: [p for p in points if p.group == group])
        sources._registered.cache_clear()

    yield install
    sources._registered.cache_clear()


def test_other_packages_register_readers(tmp_path, register):
    path = tmp_path / "books.house"
    path.write_bytes(b"HOUSE 1")
    register(house=f"{__name__}:HouseReader")
    assert edges_of(read_ledger(path)) == reference_edges(ENTRIES)
    register(house=f"{__name__}:HouseReader", twin=f"{__name__}:HouseReader")
    with pytest.raises(CoaEvalError, match="house and twin each claim"):
        read_ledger(path)
    register(broken=f"{__name__}:Absent")
    with pytest.raises(CoaEvalError, match=r'"broken".*failed to load'):
        read_ledger(path)


def test_the_reader_in_the_manual_works(tmp_path, register, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "audit-files.md").read_text(encoding="utf-8")
    (tmp_path / "house_ledger.py").write_text(re.search(r"(?s)```python(.*?)```", manual)[1])
    (tmp_path / "books").write_text("HOUSE\n1 60 500\n1 10 -500\n")
    monkeypatch.syspath_prepend(tmp_path)
    register(house="house_ledger:HouseReader")
    ledger = read_ledger(tmp_path / "books")
    assert (edges_of(ledger), ledger.checks.ties) == ({("60", "10"): 1}, True)
