"""The users, fiscal years, balances and parties that audit files state."""

import datetime as dt
from decimal import Decimal

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.ledger import edges_of

SIE = """#FLAGGA 0
#RAR 0 20240701 20250630
#RAR -1 20230701 20240630
#IB 0 130 50
#UB 0 130 30
#VER A 1 20250115 "Fee" 20250116 "ann"
{
#TRANS 402 {} 20
#TRANS 130 {} -20
}
"""
SAFT = """<AuditFile><Header><SelectionCriteria><SelectionStartDate>2024-07-01</SelectionStartDate>
<SelectionEndDate>2025-06-30</SelectionEndDate></SelectionCriteria></Header>
<MasterFiles><GeneralLedgerAccounts><Account><AccountID>130</AccountID><OpeningDebitBalance>50</OpeningDebitBalance>
<ClosingDebitBalance>30</ClosingDebitBalance></Account></GeneralLedgerAccounts></MasterFiles>
<GeneralLedgerEntries><Journal><Transaction><TransactionDate>2025-01-15</TransactionDate><SourceID>ann</SourceID>
<TransactionLine><AccountID>402</AccountID><CustomerID>0</CustomerID><SupplierID>0</SupplierID>
<DebitAmount><Amount>20</Amount></DebitAmount></TransactionLine>
<TransactionLine><AccountID>130</AccountID><CustomerID>0</CustomerID><SupplierID>004221</SupplierID>
<CreditAmount><Amount>20</Amount></CreditAmount></TransactionLine>
</Transaction></Journal></GeneralLedgerEntries></AuditFile>"""
XAF = """<auditfile><header><startDate>2024-07-01</startDate><endDate>2025-06-30</endDate></header><company>
<openingBalance><obLine><accID>130</accID><amnt>50</amnt><amntTp>D</amntTp></obLine></openingBalance>
<transactions><journal><transaction><trDt>2025-01-15</trDt><sourceID>bank feed</sourceID><userID>ann</userID>
<trLine><accID>402</accID><amnt>20</amnt><amntTp>D</amntTp></trLine>
<trLine><accID>130</accID><amnt>20</amnt><amntTp>C</amntTp></trLine>
</transaction></journal></transactions></company></auditfile>"""
JPK = """<JPK><Naglowek><DataOd>2024-07-01</DataOd><DataDo>2025-06-30</DataDo></Naglowek>
<ZOiS><KodKonta>130</KodKonta><BilansOtwarciaWinien>50</BilansOtwarciaWinien><SaldoWinien>30</SaldoWinien></ZOiS>
<Dziennik><NrZapisuDziennika>1</NrZapisuDziennika><DataKsiegowania>2025-01-15</DataKsiegowania>
<KodOperatora>ann</KodOperatora></Dziennik>
<KontoZapis><NrZapisu>1</NrZapisu><KodKontaWinien>402</KodKontaWinien><KwotaWinien>20</KwotaWinien>
<KodKontaMa>130</KodKontaMa><KwotaMa>20</KwotaMa></KontoZapis></JPK>"""
JPK_PD = """<JPK><Naglowek><DataOd>2024-07-01</DataOd><DataDo>2025-01-31</DataDo>
<RokDataOd>2024-07-01</RokDataOd><RokDataDo>2025-06-30</RokDataDo></Naglowek>
<ZOiS><ZOiS7><S_1>13</S_1><S_3>13</S_3><S_4>50</S_4><S_10>30</S_10></ZOiS7>
<ZOiS7><S_1>130</S_1><S_2>Bank</S_2><S_3>13</S_3><S_4>50</S_4><S_5>0</S_5><S_10>30</S_10><S_11>0</S_11></ZOiS7></ZOiS>
<Dziennik><D_1>1</D_1><D_8>2025-01-15</D_8><D_9>ann</D_9>
<KontoZapis><Z_3>402</Z_3><Z_4>20</Z_4><Z_5>5</Z_5><Z_6>EUR</Z_6></KontoZapis>
<KontoZapis><Z_3>130</Z_3><Z_7>20</Z_7></KontoZapis></Dziennik><Ctrl><C_4>20</C_4><C_5>20</C_5></Ctrl></JPK>"""


@pytest.mark.parametrize("text", [SIE, SAFT, XAF, JPK, JPK_PD], ids=["sie", "saft", "xaf", "jpk", "jpk_pd"])
def test_the_user_the_year_and_the_balances(text, read_bytes):
    ledger = read_bytes(text.encode())
    assert (edges_of(ledger), ledger.checks.ties, ledger.checks.warnings) == ({("402", "130"): 1}, True, [])
    assert ledger.entries.user.values.to_pylist() == ["ann"]
    assert ledger.history.fiscal_years == ((dt.date(2024, 7, 1), dt.date(2025, 6, 30)),)
    [stated] = ledger.history.stated
    assert (stated.opening, stated.closing) == ({"130": 50}, {} if text is XAF else {"130": 30})


def test_a_later_part_of_a_polish_year_brings_no_balances(read_bytes):
    assert not read_bytes(JPK_PD.replace("<DataOd>2024-07", "<DataOd>2025-01").encode()).history.stated


def test_polish_control_totals_are_checked(read_bytes):
    assert "control totals" in read_bytes(JPK_PD.replace("<C_4>20", "<C_4>21").encode()).checks.warnings[0]


def test_a_customer_of_0_hides_no_supplier(read_bytes):
    assert read_bytes(SAFT.encode(), node="subledger").accounts == ("130/004221", "402")


def test_tiny_and_huge_amounts(read_bytes):
    tiny = read_bytes(SAFT.replace(">20<", ">0.000000421<").encode())
    assert tiny.checks.used.debit == Decimal("0.000000421")
    with pytest.raises(CoaEvalError, match="too large"):
        read_bytes(SAFT.replace(">20<", f">{10**16}<").encode())
