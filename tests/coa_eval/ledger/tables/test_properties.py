"""Random ledgers in each format and shape, and damaged files."""

import contextlib
import datetime as dt
import io
import random
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coa_eval.errors import CoaEvalError
from tests.support.ledger import CASES, edges_of, random_entries, reference_edges
from tests.support.tables import PLAIN, WRITERS, as_csv, as_frame, as_sqlite, read, read_text, rows_of

DAY = dt.date(2025, 3, 14)
MEMOS = ["Total", 'the "big" one', "a;b,c|d", "Größe €", "<b>&amp;", ""]
SHAPES = {
    ("Debit", "Credit"): lambda amount: [amount if amount > 0 else None, -amount if amount <= 0 else None],
    ("Amount",): lambda amount: [amount],
    ("Amount", "D/C"): lambda amount: [abs(amount), "D" if amount > 0 else "C"],
}


def lines_of(entries):
    return [(number, *line) for number, lines in enumerate(entries, 1) for line in lines]


def table_of(entries, shape):
    rows = [
        [n, DAY, account, MEMOS[n % len(MEMOS)], *SHAPES[shape](x)] for n, account, x in lines_of(entries)
    ]
    return [["Entry", "Date", "Account", "Memo", *shape], *rows]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.mark.parametrize("format", [*WRITERS, "frame", "sql"])
@settings(max_examples=10)
@given(entries=random_entries, shape=st.sampled_from(list(SHAPES)))
def test_a_ledger_reads_back_from_each_format(format, entries, shape, folder):
    rows = table_of(entries, shape)
    if format in WRITERS:
        ledger = read_text(folder, WRITERS[format](rows))
    else:
        ledger = read(as_frame(rows) if format == "frame" else as_sqlite(folder / "books.db", rows))
    assert edges_of(ledger) == reference_edges(entries)
    assert ledger.checks.used.debit == sum(max(amount, 0) for *_, amount in lines_of(entries))
    assert ledger.checks.read.rows == len(rows) - 1
    assert set(ledger.entries.date.tolist()) == {DAY}


def comma(amount):
    return f"{amount:.2f}".replace(".", ",")


def as_fec(entries):
    rows = [
        ["OD", n, "20250314", account, '"open', comma(max(x, 0)), comma(max(-x, 0))]
        for n, account, x in lines_of(entries)
    ]
    header = ["JournalCode", "EcritureNum", "EcritureDate", "CompteNum", "EcritureLib", "Debit", "Credit"]
    return "\n".join("\t".join(map(str, row)) for row in (header, *rows))


def as_iif(entries):
    rows = [["!TRNS", "ACCNT", "AMOUNT"], ["!SPL", "AMOUNT", "ACCNT"], ["!ENDTRNS"]]
    for first, *others in entries:
        rows += [["TRNS", *first], *(["SPL", *line[::-1]] for line in others), ["ENDTRNS"]]
    return as_csv(rows, delimiter="\t")


def as_grouped_report(entries):
    rows = [["Compte", "Date", "Pièce", "Montant"]]
    for account in sorted({account for _, account, _ in lines_of(entries)}):
        own = [(number, amount) for number, other, amount in lines_of(entries) if other == account]
        rows += [[account], *(["", "14/03/2025", number, comma(amount)] for number, amount in own)]
        rows += [[f"Total {account}", "", "", comma(sum(amount for _, amount in own))], []]
    return as_csv(rows, "cp1252", delimiter=";")


@pytest.mark.parametrize("write", [as_fec, as_iif, as_grouped_report])
@settings(max_examples=20)
@given(entries=random_entries)
def test_a_ledger_reads_back_from_each_layout(write, entries, folder):
    assert edges_of(read_text(folder, write(entries))) == reference_edges(entries)


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.integers(1, 9), st.integers(1, 10**6), st.booleans()), min_size=1
    )
)
def test_a_ledger_reads_back_from_datev(folder, bookings):
    rows = [["EXTF", 700, 21, "Buchungsstapel", *[""] * 8, "20250101", 4], ["Umsatz", "S/H"]]
    rows += [
        [comma(x / 100), "SH"[credit], "", "", "", "", own, other, "", "1403"]
        for own, other, x, credit in bookings
    ]
    entries = [
        [(f"{own:04}", -x if credit else x), (f"{other:04}", x if credit else -x)]
        for own, other, x, credit in bookings
    ]
    assert edges_of(read_text(folder, as_csv(rows, delimiter=";"))) == reference_edges(entries)


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 3, 10])):
        at, length = chance.randrange(len(content) + 1), chance.choice([1, 1, 5, 40])
        source = chance.randrange(len(content) + 1)
        patches = (
            b"",
            chance.randbytes(length),
            content[source : source + length],
            b'"',
            b"\n",
            b"9" * length,
        )
        content[at : at + chance.choice([0, length])] = chance.choice(patches)
    return bytes(content[: chance.randrange(len(content) + 1)] if chance.random() < 0.15 else content)


def damaged_inside(content, chance):
    """A checksum catches most damage to a workbook, so this damages a part and packs it again."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as archive:
        target = chance.choice(
            [name for name in source.namelist() if "theme" not in name and "Props" not in name]
        )
        for name in source.namelist():
            archive.writestr(
                name, damaged(source.read(name), chance) if name == target else source.read(name)
            )
    return packed.getvalue()


SAMPLES = {
    **{format: write(rows_of(PLAIN)) for format, write in WRITERS.items()},
    **{
        path.parent.name: path.read_bytes()
        for path in sorted(CASES.glob("*/ledger.*"))
        if path.suffix not in (".se", ".xml", ".xaf")
    },
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_bytes_give_a_ledger_that_ties_or_an_error_of_ours(name, folder):
    chance, content = random.Random(name), SAMPLES[name]
    for attempt in range(8):
        damage = damaged_inside if content.startswith(b"PK") and attempt % 4 else damaged
        with contextlib.suppress(CoaEvalError):
            assert read_text(folder, damage(content, chance)).checks.ties
