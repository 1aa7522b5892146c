from decimal import Decimal

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.audit_files import TEXT, sie
from tests.support.ledger import CASES, edges_of, expected_edges, reference_edges, simple

SAMPLE = (CASES / "sie4_corrections" / "ledger.se").read_bytes().decode("cp437").replace("\r\n", "\n")
SALE = [[("1930", 5), ("3001", -5)]]


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end, read_bytes):
    ledger = read_bytes(SAMPLE.replace("\n", line_end).encode(encoding))
    assert edges_of(ledger) == expected_edges("sie4_corrections")
    assert ledger.names["3001"] == "Försäljning"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n{", " {"),
        ("\n{\n", "\n{ "),
        ("\n{\n}", " { }"),
        ("\n{\n}", ""),
        (" {} ", "{}"),
        (" {} ", " "),
        (".00", ",00"),
        ("#TRANS", "#trans"),
        ("\n", "  \n\n"),
        ("#FLAGGA 0", "\nExported for the auditor"),
    ],
)
def test_liberties_that_programs_take(old, new, read_bytes):
    assert edges_of(read_bytes(SAMPLE.replace(old, new).encode())) == expected_edges("sie4_corrections")


def test_what_the_file_carries(read_bytes):
    ledger = read_bytes(SAMPLE.encode())
    assert (ledger.labelings["KTYP"]["2440"], ledger.labelings["SRU"]["2440"]) == ("S", "7365")
    assert (ledger.basic_types["2440"], ledger.currency) == ("liability", "SEK")
    assert ledger.entries.name.to_pylist() == ["A 1", "B 1", "A 2", "A 4"]
    assert {part.reason: (part.rows, part.debit) for part in ledger.checks.set_aside} == {
        "stated balance, not an entry": (2, 0),
        "removed row (#BTRANS)": (1, 900),
        "twin of an added row (#RTRANS)": (1, 900),
    }
    assert read_bytes(sie(SALE)).entries.description[0].as_py() == TEXT
    assert set(edges_of(read_bytes(SAMPLE.encode(), journals=("B",)))) == {("1510", "3001"), ("1510", "2611")}


def test_amounts_stay_exact(read_bytes):
    ledger = read_bytes(sie([[("1930", "0.125"), ("3001", "-.12500000000001")], *SALE]))
    assert (ledger.checks.used.credit, ledger.checks.unbalanced_entry_count) == (Decimal("5.125"), 0)


def test_every_cut_inside_a_voucher_is_named(read_bytes):
    content = sie(simple(2))
    for end in range(content.rindex(b"#VER") + 1, len(content)):
        with pytest.raises(CoaEvalError, match="truncated"):
            read_bytes(content[:end])


def test_a_cut_between_vouchers_shows_in_the_checksum_or_the_balances(read_bytes):
    with pytest.raises(CoaEvalError, match="truncated"):
        read_bytes(sie(SALE, head="#KSUMMA"))
    assert edges_of(read_bytes(sie(SALE, head="#KSUMMA") + b"\n#KSUMMA 123")) == reference_edges(SALE)
    assert not read_bytes(sie(SALE, head="#IB 0 1930 1\n#UB 0 1930 6\n#UB -1 1930 1")).checks.warnings
    assert "may be truncated" in read_bytes(sie(SALE, head="#UB 0 1930 6")).checks.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (sie([], head="#UB 0 1930 6"), "Export SIE type 4"),
        (sie(SALE, head="#TRANS 1930 {} 1"), "row 4: #TRANS stands outside"),
        (sie(SALE, head="#VER A 1 20250101\n{\n#TRANS 1 {} 0"), "row 4: .* voucher A 1 has no closing brace"),
        (sie(SALE, head="#PROSA " + "x" * 70_000), "row 4: the line is too long"),
        (sie(SALE).replace(b"#TRANS 1930", b"TRANS 1930"), "row 7: the line is damaged"),
    ],
    ids=["balances only", "outside", "unclosed", "long", "no label"],
)
def test_errors(content, message, read_bytes):
    with pytest.raises(CoaEvalError, match=message):
        read_bytes(content)
