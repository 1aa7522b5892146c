"""One sale and its receipt, as each system exports it, written from descriptions of the formats."""

# ruff: noqa: E501

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.ledger import CASES, edges_of
from tests.support.tables import SALE, as_xlsx, graph_of, read, read_text, rows_of, set_aside

EXPORTS = {
    "quickbooks desktop journal": """Journal
,Trans #,,Type,,Date,,Num,,Adj,,Name,,Memo,,Account,,Debit,,Credit
,7,,Invoice,,01/15/2025,,12,,,,Heron,,,,1200 · Receivables,,"1,200.00",,
,,,,,,,,,,,Heron,,Total refit,,3900 · Income:4000 · Sales,,,,"1,000.00"
,,,,,,,,,,,State,,,,2200 · Sales Tax,,,,200.00
,,,,,,,,,,,,,,,,,"1,200.00",,"1,200.00"
,8,,Estimate,,01/16/2025,,12,,,,Heron,,,,2 · Estimates,,50.00,,
,,,,,,,,,,,Heron,,,,3900 · Income:4000 · Sales,,,,50.00
,,,,,,,,,,,,,,,,,50.00,,50.00
,9,,Payment,,01/20/2025,,,,,,Heron,,,,1000 · Checking,,"1,200.00",,
,,,,,,,,,,,Heron,,,,1200 · Receivables,,,,"1,200.00"
,,,,,,,,,,,,,,,,,"1,200.00",,"1,200.00"
TOTAL,,,,,,,,,,,,,,,,,"2,450.00",,"2,450.00"
""",
    "quickbooks general ledger with ids": """,,Trans #,Type,Date,Num,Name,Memo,Split,Debit,Credit,Balance
1000 · Checking,,,,,,,,,,,50.00
,,9,Payment,01/20/2025,,Heron,,1200 · Receivables,1200.00,,1250.00
Total 1000 · Checking,,,,,,,,,1200.00,0.00,1250.00
1200 · Receivables,,,,,,,,,,,0.00
,,7,Invoice,01/15/2025,12,Heron,,-SPLIT-,1200.00,,1200.00
,,9,Payment,01/20/2025,,Heron,,1000 · Checking,,1200.00,0.00
Total 1200 · Receivables,,,,,,,,,1200.00,1200.00,0.00
2200 · Sales Tax,,,,,,,,,,,0.00
,,7,Invoice,01/15/2025,12,State,Total tax,1200 · Receivables,,200.00,-200.00
Total 2200 · Sales Tax,,,,,,,,,0.00,200.00,-200.00
3900 · Income,,,,,,,,,,,0.00
,4000 · Sales,,,,,,,,,,0.00
,,7,Invoice,01/15/2025,12,Heron,,1200 · Receivables,,1000.00,-1000.00
,Total 4000 · Sales,,,,,,,,0.00,1000.00,-1000.00
Total 3900 · Income,,,,,,,,,0.00,1000.00,-1000.00
TOTAL,,,,,,,,,2400.00,2400.00,50.00
""",
    "quickbooks online journal without ids": """,Date,Transaction Type,Num,Name,Memo/Description,Account,Debit,Credit
,01/15/2025,Invoice,12,Heron,,1200 Receivables,"1,200.00",
,01/15/2025,Invoice,12,Heron,,4000 Sales,,"1,000.00"
,01/15/2025,Invoice,12,State,,2200 Sales Tax,,200.00
,01/15/2025,Payment,,Heron,,1000 Checking,"1,200.00",
,01/15/2025,Payment,,Heron,,1200 Receivables,,"1,200.00"
""",
    "iif with commas and numbers": """!ACCNT,NAME,ACCNTTYPE,ACCNUM
ACCNT,Bank,BANK,1000
ACCNT,AR,AR,1200
ACCNT,Tax,OCLIAB,2200
ACCNT,Sales,INC,4000
!TRNS,TRNSTYPE,DATE,ACCNT,AMOUNT
!SPL,TRNSTYPE,DATE,ACCNT,AMOUNT
!ENDTRNS,,,,
TRNS,INVOICE,1/2/25,AR,1200
SPL,INVOICE,1/2/25,Sales,-1000
SPL,INVOICE,1/2/25,Tax,-200
ENDTRNS,,,,
TRNS,PAYMENT,1/3/25,Bank,1200
SPL,PAYMENT,1/3/25,AR,-1200
ENDTRNS,,,,
""",
    "older xero journal report": """Journal Report
Heron Ltd

Account,Debit,Credit
ID 41 Invoice 12,,15 Jan 2025
Accounts Receivable (1200),"1,200.00",
Sales (4000),,"1,000.00"
GST (2200),,200.00
,"1,200.00","1,200.00"

ID 42 Payment: Heron,,20 Jan 2025
Bank (1000),"1,200.00",
Accounts Receivable (1200),,"1,200.00"
,"1,200.00","1,200.00"
""",
    "xero with source amounts": """Date,Journal ID,Account Code,Account,Debit (Source),Credit (Source),Debit (NZD),Credit (NZD)
15 Jan 2025,41,1200,Receivable,700.00,0.00,1200.00,0.00
15 Jan 2025,41,4000,Sales,0.00,700.00,0.00,1000.00
15 Jan 2025,41,2200,GST,0.00,0.00,0.00,200.00
20 Jan 2025,42,1000,Bank,700.00,0.00,1200.00,0.00
20 Jan 2025,42,1200,Receivable,0.00,700.00,0.00,1200.00
""",
    "sage nominal activity": """Date:,31/01/2025,Heron Ltd,,,,Page:,1
N/C:,1000,Name:,Bank,,,Account Balance:,,1200.00 DR
No,Type,Date,Account,Ref,Details,T/C,Debit,Credit
2,SR,20/01/2025,HERON,R1,Receipt,T9,1200.00,-
,,,,,Totals:,,1200.00,-
,,,,,History Balance:,,1200.00,
N/C:,1200,Name:,Debtors,,,Account Balance:,,
No,Type,Date,Account,Ref,Details,T/C,Debit,Credit
1,SI,15/01/2025,HERON,I12,Stool,T1,1200.00,-
2,SR,20/01/2025,HERON,R1,Receipt,T9,-,1200.00
,,,,,Totals:,,1200.00,1200.00
N/C:,2200,Name:,VAT,,,Account Balance:,,200.00 CR
No,Type,Date,Account,Ref,Details,T/C,Debit,Credit
1,SI,15/01/2025,HERON,I12,Stool,T1,-,200.00
N/C:,4000,Name:,Sales,,,Account Balance:,,1000.00 CR
No,Type,Date,Account,Ref,Details,T/C,Debit,Credit
1,SI,15/01/2025,HERON,I12,Stool,T1,-,1000.00
""",
    "netsuite accounting lines": """transaction,transactionline,accountingbook,account,debit,credit,amount,posting
7,0,1,1200,1200,,1200,T
7,1,1,4000,,1000,-1000,T
7,2,1,2200,,200,-200,T
7,0,2,1200,900,,900,T
7,1,2,4100,,900,-900,T
8,0,1,9000,5,,5,F
8,1,1,4000,,5,-5,F
9,0,1,1000,1200,,1200,T
9,1,1,1200,,1200,-1200,T
""",
    "business central page": """Posting Date,Document Type,Document No.,G/L Account No.,Amount,Bal. Account No.,Entry No.
1/15/2025,Invoice,S1,4000,"-1,000.00",,1
1/15/2025,Invoice,S1,2200,-200.00,,2
1/15/2025,Invoice,S1,1200,"1,200.00",,3
1/20/2025,Payment,S1,1000,"1,200.00",C1,4
1/20/2025,Payment,S1,1200,"-1,200.00",B1,5
""",
    "sap with remarks in its headers": """BUKRS (Company Code);BELNR (Accounting Document Number);GJAHR (Fiscal Year);\
SHKZG (Debit/Credit Indicator);SAKNR (G/L Account Number);HKONT (General Ledger Account);WRBTR (Amount);DMBTR (Amount)
1;90;2024;S;;1200;7,00;1.200,00
1;90;2024;H;4000;4000;7,00;1.000,00
1;90;2024;H;;2200;0,00;200,00
1;90;2025;S;;1000;7,00;1.200,00
1;90;2025;H;;1200;7,00;1.200,00
""",
    "sap list with a pipe in a text": """--------------------------------------------
|BELNR|SGTXT    |SHKZG|HKONT|   DMBTR|GJAHR|
|------------------------------------------|
|1    |a|b      |S    |1200 |1.200,00|2025 |
|1    |"half    |H    |4000 |1.000,00|2025 |
|1    |tax"     |H    |2200 |  200,00|2025 |
|2    |         |S    |1000 |1.200,00|2025 |
|2    |x|y|z    |H    |1200 |1.200,00|2025 |
--------------------------------------------
""",
    "sap line item display": """Company Code,Journal Entry,G/L Account,Posting Date,Debit/Credit Code,\
Amount in Transaction Currency,Amount in Company Code Currency
1010,94,1200,01/15/2025,S,7.00 USD,"1,200.00 EUR"
1010,94,4000,01/15/2025,H,-7.00 USD,"-1,000.00 EUR"
1010,94,2200,01/15/2025,H,0.00 USD,-200.00 EUR
1020,94,1000,01/15/2025,S,7.00 USD,"1,200.00 EUR"
1020,94,1200,01/15/2025,H,-7.00 USD,"-1,200.00 EUR"
""",
    "odoo grouped by account": """Account,Date,Journal,Journal Entry,Label,Debit,Credit
1000 Bank (1),,,,,1200.00,0.00
1000 Bank,2025-01-20,Bank,BNK/1,Paid,1200.00,0.00
1200 Receivable (2),,,,,1200.00,1200.00
1200 Receivable,2025-01-15,Sales,INV/1,,1200.00,0.00
1200 Receivable,2025-01-20,Bank,BNK/1,Paid,0.00,1200.00
2200 Tax (1),,,,,0.00,200.00
2200 Tax,2025-01-15,Sales,INV/1,,0.00,200.00
4000 Sales (1),,,,,0.00,1000.00
4000 Sales,2025-01-15,Sales,INV/1,,0.00,1000.00
""",
    "odoo from entries": """Number,Date,Status,Journal Items/Account,Journal Items/Debit,Journal Items/Credit
INV/1,2025-01-15,Posted,1200 Receivable,1200.0,0.0
,,,4000 Sales,0.0,1000.0
,,,2200 Tax,0.0,200.0
,2025-01-16,Draft,6000 Rent,5.0,0.0
,,,1000 Bank,0.0,5.0
BNK/1,2025-01-20,Posted,1000 Bank,1200.0,0.0
,,,1200 Receivable,0.0,1200.0
""",
    "odoo field names": """id,move_name,journal_id,account_id,name,balance,amount_currency,parent_state,date
1,INV/1,Sales,1200 Receivable,,1200,7,posted,2025-01-15
2,INV/1,Sales,4000 Sales,,-1000,-7,posted,2025-01-15
3,INV/1,Sales,2200 Tax,,-200,0,posted,2025-01-15
4,BNK/1,Bank,1000 Bank,,1200,7,posted,2025-01-20
5,BNK/1,Bank,1200 Receivable,,-1200,-7,posted,2025-01-20
6,BNK/2,Bank,1000 Bank,,9,9,cancel,2025-01-20
""",
    "erpnext general ledger report": """Posting Date,Account,Debit (INR),Credit (INR),Balance (INR),Voucher Type,\
Voucher No,Against Account
,'Opening',50,0,50,,,
15-01-2025,1200 - Debtors - H,1200,0,1250,Sales Invoice,SINV-1,Sales
15-01-2025,4000 - Sales - H,0,1000,250,Sales Invoice,SINV-1,Heron
15-01-2025,2200 - GST - H,0,200,50,Sales Invoice,SINV-1,Heron
20-01-2025,1000 - Bank - H,1200,0,1250,Payment Entry,PAY-1,Heron
20-01-2025,1200 - Debtors - H,0,1200,50,Payment Entry,PAY-1,Bank
,'Total',2400,2400,0,,,
,'Closing (Opening + Total)',2450,2400,50,,,
""",
    "fec with an amount and a side": """journalcode|journallib|ecriturenum|ecrituredate|comptenum|comptelib|\
compauxnum|pieceref|ecriturelib|montant|sens|montantdevise|idevise|
VE |Ventes|1 |20250115|1200  |Clients|C1|F1|Vente|0000001200,000|+1|700|USD|
VE |Ventes|1 |20250115|4000  |Ventes ||F1|Vente|0000001000,000|-1|||
VE |Ventes|1 |20250115|2200  |TVA    ||F1|Vente|200,000|-1|||
VE |Ventes|1 |20250115|2210  |TVA    ||F1|Vente|,000|-1|||
BQ |Banque|1 |20250115|1000  |Banque ||F1|Reçu|1200,000|+1|||
BQ |Banque|1 |20250115|1200  |Clients|C1|F1|Reçu|1200,000|-1|||
""",
    "fec with entry number 0": """JournalCode\tEcritureNum\tEcritureDate\tCompteNum\tPieceRef\tDebit\tCredit
VE\t0\t20250115\t1200\tF1\t1200,00\t0,00
VE\t0\t20250115\t4000\tF1\t0,00\t1000,00
BQ\t0\t20250115\t1000\tR1\t1200,00\t0,00
VE\t0\t20250115\t2200\tF1\t0,00\t200,00
BQ\t0\t20250115\t1200\tR1\t0,00\t1200,00
""",
    "older gnucash in german": """Datum;Buchungs-ID;Nummer;Beschreibung;Bemerkungen;Wertpapier/Währung;Grund;Aktion;\
Text;Voller Name;Kontoname;Betrag mit Symbol;Betrag num.;Abgleich;Abgleichdatum;Kurs
15.01.2025;ab12;;Verkauf;;CURRENCY::EUR;;;;1200;a;1.200,00 €;1.200,00;n;;1,00
;;;;;;;;;4000;b;-1.000,00 €;-1.000,00;n;;1,00
;;;;;;;;;2200;c;-200,00 €;-200,00;n;;1,00
20.01.2025;cd34;;Zahlung;;CURRENCY::EUR;;;;1000;d;1.200,00 €;1.200,00;n;;1,00
;;;;;;;;;1200;a;-1.200,00 €;-1.200,00;n;;1,00
""",
    "hledger register": """"txnidx","date","code","description","account","amount","total"
"1","2025-01-15","","Sale","1200","$1,200.00","$1,200.00"
"1","2025-01-15","","Sale","4000","$-1,000.00","$200.00"
"1","2025-01-15","","Sale","2200","$-200.00","0"
"2","2025-01-15","","Paid","[1000]","$1,200.00","$1,200.00"
"2","2025-01-15","","Paid","[1200]","$-1,200.00","0"
""",
    "beancount positions": """id,date,account,position
a1,2025-01-15,1200 ,  12 HOOL {100.00 USD}
a1,2025-01-15,4000 ,-1000.00 USD
a1,2025-01-15,2200 , -200.00 USD
b2,2025-01-20,1000 , 1200.00 USD
b2,2025-01-20,1200 ," -12 HOOL {100.00 USD, 2025-01-15}"
""",
    "beancount numbers": """id,date,account,number,currency
a1,2025-01-15,1200,1200.00,USD
a1,2025-01-15,4000,-1000.00,USD
a1,2025-01-15,2200,-200.00,USD
b2,2025-01-20,1000,1200.00,USD
b2,2025-01-20,1200,-1200.00,USD
""",
    "swedish voucher list": """Verifikationslista;;;;;Sida 1
Vernr;Bokföringsdatum;Konto;Benämning;Debet;Kredit
A 1;2025-01-15;;Faktura 12;;
;;1200;Kundfordringar;1 200,00;
;;4000;Försäljning;;1 000,00
Verifikationslista;;;;;Sida 2
Vernr;Bokföringsdatum;Konto;Benämning;Debet;Kredit
;;2200;Moms;;200,00
A 2;2025-01-20;;Inbetalning;;
;;1000;Bank;1 200,00;
;;1200;Kundfordringar;;1 200,00
;;;Omslutning;2 400,00;2 400,00
""",
    "french ledger with page titles": """Grand livre
Compte;Date;Pièce;Libellé;Débit;Crédit
1000 Banque;;;Solde antérieur;500,00;
;20/01/2025;2;Reçu;1 200,00;
1200 Clients;;;;;
;15/01/2025;1;Vente;1 200,00;
Grand livre;;;;;
Compte;Date;Pièce;Libellé;Débit;Crédit
;20/01/2025;2;Reçu;;1 200,00
2200 TVA;;;;0,00;0,00
;15/01/2025;1;Vente;;200,00
4000 Ventes;;;;;
;15/01/2025;1;Vente;;1 000,00
""",
    "headings in the date column": """Date,Journal No,Details,Debit,Credit
1000 - Bank,,Opening balance,500.00,
20/01/2025,2,Receipt,1200.00,
1200 - Debtors,,Opening balance,0.00,0.00
15/01/2025,1,Sale,1200.00,
see also the aged list,,,,
20/01/2025,2,Receipt,,1200.00
2200 - VAT,,Opening balance,,
15/01/2025,1,Sale,,200.00
4000 - Sales,,,,
15/01/2025,1,Sale,,1000.00
""",
    "german account sheets": """Kontoblätter 2025
Konto 1000 Bank
Datum;Beleg-Nr.;Gegenkonto;Buchungstext;Soll;Haben
;;;EB-Wert;500,00;
20.01.2025;2;1200;Zahlung;1.200,00;
;;;Summe;1.700,00;0,00
Konto 1200 Forderungen
Datum;Beleg-Nr.;Gegenkonto;Buchungstext;Soll;Haben
15.01.2025;1;div.;Rechnung;1.200,00;
20.01.2025;2;1000;Zahlung;;1.200,00
Konto;2200;Umsatzsteuer
15.01.2025;1;1200;Rechnung;;200,00
Konto: 4000 Erlöse
15.01.2025;1;1200;Rechnung;;1.000,00
""",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_export(name, tmp_path):
    assert graph_of(tmp_path, EXPORTS[name]) == SALE


@pytest.mark.parametrize(
    "name", [name for name in EXPORTS if name.startswith(("quick", "older x", "odoo", "sage"))]
)
def test_export_as_a_workbook(name, tmp_path):
    assert graph_of(tmp_path, as_xlsx([["Tips for this report"]], rows_of(EXPORTS[name]))) == SALE


def test_a_heading_may_sound_like_a_balance_or_lack_a_code(tmp_path):
    text = """,Trans #,Date,Debit,Credit
1000 Bank,,,,
,1,2025-01-15,5,
Total for 1000 Bank,,,5,
Opening Balance Equity,,,,
,1,2025-01-15,,3
Total for Opening Balance Equity,,,,3
4000 Sales,,,,
,1,2025-01-15,,2
"""
    assert graph_of(tmp_path, text) == {("1000", "Opening Balance Equity"): 1, ("1000", "4000"): 1}


def test_names_come_from_the_account_cell(tmp_path):
    assert read_text(tmp_path, EXPORTS["quickbooks desktop journal"]).names["4000"] == "Income:Sales"
    assert read_text(tmp_path, EXPORTS["sage nominal activity"]).names["1200"] == "Debtors"


def test_account_types_are_carried(tmp_path):
    ledger = read_text(tmp_path, EXPORTS["iif with commas and numbers"])
    assert ledger.labelings["ACCNTTYPE"] == {"1000": "BANK", "1200": "AR", "2200": "OCLIAB", "4000": "INC"}
    assert ledger.basic_types == {"1000": "asset", "1200": "asset", "2200": "liability", "4000": "income"}
    xero = read(CASES / "xero_api_journals" / "ledger.json")
    assert [xero.basic_types[code] for code in ("610", "200", "820")] == ["asset", "income", "liability"]


def test_money_on_drafts_is_set_aside_with_its_rows():
    drafts = next(
        item
        for item in read(CASES / "odoo_journal_items" / "ledger.csv").checks.set_aside
        if item.reason == "draft or cancelled"
    )
    assert (drafts.rows, drafts.debit, drafts.credit) == (4, 365, 365)


def test_erpnext_marks_its_opening_entry(tmp_path):
    text = """posting_date,account,debit,credit,voucher_type,voucher_no,is_opening
2025-01-01,Bank - H,5,0,Journal Entry,J1,Yes
2025-01-01,Capital - H,0,5,Journal Entry,J1,Yes
2025-01-02,Rent - H,3,0,Journal Entry,J2,No
2025-01-02,Bank - H,0,3,Journal Entry,J2,No
"""
    assert edges_of(read_text(tmp_path, text, keep_all_entries=False)) == {("Rent - H", "Bank - H"): 1}


DATEV = """"DTVF";700;21;"Buchungsstapel";9;;;;;;1;2;20240701;4;20240701;20250630;;;1;0;0;"EUR"
Umsatz;S/H;WKZ;Kurs;Basis;WKZ Basis;Kontonummer;Gegenkonto;BU;Datum;Beleg1;Beleg2;Skonto;Text
100,00;"S";"USD";1,25;80,00;"EUR";420;1200;"";3012;"1";;;"a"
10,00;"S";;;;;4930;1000;"20";201;"1";;;"b"
"""


def test_datev_years_base_amounts_and_older_reversals(tmp_path):
    ledger = read_text(tmp_path, DATEV)
    assert edges_of(ledger) == {("0420", "1200"): 1, ("1000", "4930"): 1}
    assert ledger.entries.date.astype(str).tolist() == ["2024-12-30", "2025-01-02"]
    assert (ledger.checks.used.debit, ledger.currency) == (90, "EUR")


def test_datev_master_data_is_refused(tmp_path):
    with pytest.raises(CoaEvalError, match="master data"):
        read_text(tmp_path, DATEV.replace(";21;", ";20;"))


def test_gnucash_simple_layout_is_refused(tmp_path):
    text = (
        "Date,Account Name,Number,Description,Full Category Path,Category,Reconcile,Amount With Sym,Amount Num.\n"
        "01/15/2025,Bank,,Rent,Expenses:Rent,Rent,n,-$5.00,-5.00\n"
    )
    with pytest.raises(CoaEvalError, match="Simple Layout"):
        read_text(tmp_path, text)


def test_rows_of_a_grouped_report_are_counted_by_reason():
    ledger = read(CASES / "generic_account_sections_fr" / "ledger.csv")
    assert set_aside(ledger) == {"total": 6, "balance brought or carried forward": 6, "account heading": 6}
    assert (ledger.checks.read.rows, ledger.checks.used.rows) == (27, 9)
