import pytest

from coa_eval.errors import CoaEvalError
from tests.support.audit_files import TEXT, saft_norway, saft_portugal, tag, xaf
from tests.support.ledger import CASES, edges_of, reference_edges

SALE = [[("1100", 5), ("8000", -5)]]
SAMPLE = saft_norway(SALE).decode()
MARK = "<MasterFiles>"


@pytest.mark.parametrize(
    "content",
    [
        SAMPLE.encode("utf-8-sig"),
        SAMPLE.encode("utf-16"),
        SAMPLE.encode("cp1252"),
        SAMPLE.replace("Å ", "A\u030a\xa0").encode(),
        SAMPLE.replace("UTF-8", "ISO-8859-1").encode(),
        SAMPLE.replace("UTF-8", "IBM850").encode("cp850"),
        SAMPLE.replace("UTF-8", "unheard-of").encode("cp1252"),
        ("\r\n " + SAMPLE).encode(),
        SAMPLE.replace("\n", "").encode(),
        SAMPLE.replace("<AuditFile", "<!-- <note> --><!DOCTYPE AuditFile>\n<AuditFile").encode(),
        SAMPLE.replace("<Description>", "<Description>\x0b&#x1F;").encode(),
        SAMPLE.replace("<Amount>5<", "<Amount>\n  <![CDATA[5,0]]>\n<").encode(),
    ],
    ids=lambda _: "",
)
def test_ways_of_saving(content, read_bytes):
    ledger = read_bytes(content)
    assert edges_of(ledger) == reference_edges(SALE)
    assert (ledger.entries.description[0].as_py(), ledger.checks.ties) == (TEXT, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (MARK, MARK + "<a>" * 63 + "</a>" * 63, "limit on XML depth is 64"),
        (MARK, MARK + tag("a", "x" * 1_100_000), "text is too long"),
        (MARK, MARK + f"<a b='{'x' * 3_000_000}'/>", "tag or comment is too long"),
        ("<AuditFile", '<!DOCTYPE AuditFile [<!ENTITY a "b">]><AuditFile', "entities"),
        ("</Journal>", "</Diary>", r"row \d+: the XML is damaged .* mismatched tag"),
        ("GeneralLedgerEntries", "SourceDocuments", "Export the accounting"),
    ],
    ids=["depth", "text", "tag", "entity", "mismatch", "invoices"],
)
def test_refusals(old, new, message, read_bytes):
    with pytest.raises(CoaEvalError, match=message):
        read_bytes(SAMPLE.replace(old, new).encode())


def test_an_entity_never_reads_another_file(read_bytes, tmp_path):
    (tmp_path / "other.txt").write_text("1100")
    doctype = f'<!DOCTYPE AuditFile [<!ENTITY a SYSTEM "{(tmp_path / "other.txt").as_uri()}">]><AuditFile'
    with pytest.raises(CoaEvalError, match="entities"):
        read_bytes(SAMPLE.replace("<AuditFile", doctype).replace("1100", "&a;").encode())


def test_saft_labelings_and_marks(read_bytes):
    norway = read_bytes((CASES / "saft_norway" / "ledger.xml").read_bytes())
    assert set(norway.labelings) == {"GroupingCategory", "GroupingCode"}
    assert (norway.labelings["GroupingCode"]["1921"], norway.currency) == ("1920", "NOK")
    portugal = read_bytes((CASES / "saft_portugal" / "ledger.xml").read_bytes())
    assert set(portugal.labelings) == {"GroupingCode", "TaxonomyCode"}
    assert "12" not in portugal.names

    accounts = (
        tag("Account", AccountID=a, AccountType=kind) for a, kind in (("1100", "Asset"), ("8000", "Sale"))
    )
    typed = read_bytes(saft_norway(SALE, master=tag("GeneralLedgerAccounts", *accounts), TransactionType="A"))
    assert typed.basic_types == {"1100": "asset", "8000": "income"}
    assert read_bytes(saft_portugal(SALE, TransactionType="A"), keep_all_entries=True).entries.opening.all()


@pytest.mark.parametrize(("date", "opening"), [("2025-01-01", True), ("2025-01-31", False)])
def test_period_zero_opens_the_year_only_on_its_first_day(date, opening, read_bytes):
    ledger = read_bytes(saft_norway(SALE, Period="00", TransactionDate=date), keep_all_entries=True)
    assert ledger.entries.opening.tolist() == [opening]


@pytest.mark.parametrize(("version", "field"), [("3.2", "leadReference"), ("4.0", "RGScode")])
def test_xaf_labelings(version, field, read_bytes):
    chart = tag("ledgerAccount", tag(field, "BLimBanRba"), accID="1100", accTp="B")
    chart += tag("ledgerAccount", tag(field, "WOmzNohOle"), accID="8000", accTp="P")
    ledger = read_bytes(xaf(SALE, version, chart))
    assert [labels["1100"] for labels in ledger.labelings.values()] == ["B", "BLim", "BLimBan", "BLimBanRba"]
    assert ledger.basic_types == {"1100": "asset", "8000": "income"}
    assert ledger.checks.sources[0].details["version"] == version


def test_xaf_control_totals_sides_and_opening_journal(read_bytes):
    short = read_bytes(xaf(SALE, totals=tag("totalDebit", 6) + tag("totalCredit", 6)))
    assert "control totals are 6 debit" in short.checks.warnings[0]
    assert read_bytes(xaf(SALE, journal=tag("jrnTp", "O")), keep_all_entries=True).entries.opening.all()
    with pytest.raises(CoaEvalError, match="amntTp is neither D nor C"):
        read_bytes(xaf(SALE).replace(b">C<", b">X<"))
