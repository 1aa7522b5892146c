"""What holds for every kind of audit file."""

import contextlib
import gzip
import io
import random
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings

from coa_eval.errors import CoaEvalError
from coa_eval.ledger import read_ledger
from coa_eval.ledger.audit import book
from tests.support.audit_files import WRITERS, XML_WRITERS, saft_norway, sie
from tests.support.ledger import CASES, edges_of, expected_edges, random_entries, reference_edges, simple

AUDIT_CASES = ("sie4_corrections", "saft_norway", "saft_portugal", "xaf_32")


def case_bytes(case):
    return next((CASES / case).glob("ledger.*")).read_bytes()


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("year/ledger"), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def sie_in_gzip(entries):
    return gzip.compress(sie(entries), mtime=0)


def saft_in_zip(entries):
    return zipped(saft_norway(entries))


@pytest.mark.parametrize("case", AUDIT_CASES)
def test_cases(case, read_bytes):
    ledger = read_bytes(case_bytes(case), keep_all_entries=True)
    assert edges_of(ledger) == expected_edges(case)
    assert (ledger.checks.ties, ledger.checks.warnings) == (True, [])


@pytest.mark.parametrize("write", [*WRITERS, sie_in_gzip, saft_in_zip])
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(random_entries)
def test_a_random_ledger_reads_back(write, read_bytes, entries):
    ledger = read_bytes(write(entries))
    assert edges_of(ledger) == reference_edges(entries)
    assert ledger.checks.ties
    assert ledger.checks.read.rows == sum(map(len, entries))
    assert ledger.checks.read.debit == sum(amount for lines in entries for _, amount in lines if amount > 0)


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_of_several_batches(write, read_bytes, monkeypatch):
    monkeypatch.setattr(book, "BATCH_LINES", 3)
    assert edges_of(read_bytes(write(simple(9)))) == reference_edges(simple(9))


def damage(content, chance):
    at, length = chance.randrange(len(content)), chance.choice([1, 1, 4, 40])
    return chance.choice(
        [
            content[:at],
            content[:at] + content[at + length :],
            content[:at] + chance.randbytes(length) + content[at + length :],
            content[:at]
            + chance.choice([b'"', b"{", b"}", b"\n", b"\0", b"9" * 30, b"e99", b"&"])
            + content[at:],
        ]
    )


@pytest.mark.parametrize(
    "content",
    [
        *map(case_bytes, AUDIT_CASES),
        *(write(simple(3)) for write in (*WRITERS[-2:], sie_in_gzip, saft_in_zip)),
    ],
    ids=[*AUDIT_CASES, "jpk", "fec", "gzip", "zip"],
)
def test_damaged_bytes_give_a_ledger_or_an_error_of_ours(content, read_bytes):
    chance = random.Random(0)
    for _ in range(60):
        with contextlib.suppress(CoaEvalError):
            assert read_bytes(damage(content, chance)).checks.read.rows > 0


@pytest.mark.parametrize("write", [*XML_WRITERS, sie_in_gzip, saft_in_zip])
@pytest.mark.parametrize("share", [0.3, 0.6, 0.99])
def test_a_truncated_file_is_named_as_such(write, share, read_bytes):
    content = write(simple(5))
    with pytest.raises(CoaEvalError, match="truncated"):
        read_bytes(content[: int(len(content) * share)])


@pytest.mark.parametrize("write", [sie, saft_norway])
def test_an_unreadable_amount_is_located(write, read_bytes):
    content = write([[("60", 777), ("10", -5)]])
    row = content[: content.index(b"777")].count(b"\n") + 1
    with pytest.raises(CoaEvalError, match=rf'books, row ({row}|{row - 3}): "n/a" is not an amount'):
        read_bytes(content.replace(b"777", b"n/a"))


def test_a_copy_of_a_file_is_pointed_out(tmp_path):
    for name in "ab":
        (tmp_path / name).write_bytes(sie(simple(3)))
    [warning] = read_ledger([tmp_path / "a", tmp_path / "b"]).checks.warnings
    assert warning.startswith("b holds the same postings as a")
