"""Headers, shapes, and the rows that are no postings."""

# ruff: noqa: E501

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.ledger import edges_of
from tests.support.tables import PLAIN, SALE, graph_of, read_text, set_aside

HEADER, *LINES = PLAIN.splitlines()
BODY = "\n".join(LINES) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "JOURNAL_ID,POSTING_DATE,GL_ACCOUNT,DR,CR",
        " je number , date , Acct # , Debit (USD) , Credit (USD) ",
        "TransactionNo,TransDate,AccountCode,DebitAmount,CreditAmount",
        "N° écriture,Date,N° de compte,Débit EUR,Crédit EUR",
        "Beleg-Nr.,Buchungsdatum,Sachkonto,Soll €,Haben €",
        "Nº asiento,Fecha,Subcuenta,Debe,Haber",
        "Póliza,Fecha,Cuenta,Cargo,Abono",
        "Boekstuknummer,Datum,Grootboekrekening,Debet,Credit",
        "Ver.nr,Datum,Kontonr,Debet,Kredit",
        "Nº lançamento,Data,Código da conta,Débito,Crédito",
        "Ｅｎｔｒｙ,Date,Account,Debit（USD）,Credit（USD）",
        "Journal,Date,Nominal,Debit,Credit",
        "Entry,Posting,Account,Amount,\nNo.,Date,Number,Debit,Credit",
    ],
)
def test_headers(header, tmp_path):
    ledger = read_text(tmp_path, f"{header}\n{BODY}")
    assert edges_of(ledger) == SALE
    assert {"entry", "date", "account", "debit", "credit"} <= ledger.checks.sources[0].columns.keys()


SHAPES = {
    "signed": "Entry,Account,Amount\n1,1200,12\n1,4000,-10\n1,2200,-2\n2,1000,12\n2,1200,-12",
    "side": "Entry,Account,Amount,D/C\n1,1200,12,D\n1,4000,10,C\n1,2200,-2,d\n2,1000,12,Dr.\n2,1200,12,Credit",
    "side and sign": "Entry,Account,Amount,D/C\n1,1200,12,D\n1,4000,-10,C\n1,2200,-2,C\n2,1000,12,D\n2,1200,-12,C",
    "side as type": "Entry,Type,Account,Amount\n1,DR,1200,12\n1,CR,4000,10\n1,CR,2200,2\n2,DR,1000,12\n2,CR,1200,12",
    "side in the amount": "Entry,Account,Amount\n1,1200,12 Dr\n1,4000,10 Cr\n1,2200,2CR\n2,1000,12\n2,1200,12 C",
    "negative credits": "Entry,Account,Debit,Credit\n1,1200,12,\n1,4000,,-10\n1,2200,,(2)\n2,1000,12,\n2,1200,,-12",
    "pair": "Entry,Debit account,Credit account,Amount\n1,1200,4000,10\n1,1200,2200,2\n2,1200,1000,-12",
    "pair without key": "Ref,Compte débit,Compte crédit,Montant\nF1,1200,4000,10\nF1,1200,2200,2\nF1,1000,1200,12",
    "pair under Soll and Haben": "Datum;Soll;Haben;Betrag\n1.2.25;1200;4000;10\n1.2.25;1200;2200;2\n3.2.25;1000;1200;12",
    "compound pair": "Beleg,Sollkonto,Habenkonto,Betrag\n1,1200,,12\n1,,4000,10\n1,,2200,2\n2,1000,1200,12",
    "counter-account alone": "Beleg,Konto,Gegenkonto,Betrag\n1,1200,4000,10\n1,1200,2200,2\n2,1200,1000,-12.5",
    "counter-account as a note": "Beleg,Konto,Gegenkonto,Betrag\n1,1200,4000,12\n1,4000,1200,-10\n1,2200,1200,-2\n"
    "2,1000,1200,12\n2,1200,1000,-12",
    "line ids": "Entry No,Document No,Account,Amount\n1,A,1200,12\n2,B,1000,12\n3,A,4000,-10\n4,A,2200,-2\n5,B,1200,-12",
    "no key": "Account,Amount\n1200,12\n4000,-10\n2200,-2\n1000,12\n1200,-12",
    "key on first lines": "Entry,Account,Amount\n1,1200,12\n,4000,-10\n,2200,-2\n2,1000,12\n,1200,-12",
    "entry without a number": "Entry,Account,Amount\n1,1200,12\n1,4000,-10\n1,2200,-2\n,1000,12\n,1200,-12",
    "code beside the name": "Entry,Code,Account,Amount\n1,1200,AR,12\n1,4000,Sales,-10\n1,2200,Tax,-2\n2,1000,Bank,12\n"
    "2,1200,AR,-12",
    "keys and codes as numbers": 'Entry,Account,Amount\n1.0,"1,200",12\n1,"4,000",-10\n１,"2,200",-2\n2,"1,000",12\n'
    '2,"1,200",-12',
    "journals in two cases": "Journal,Entry,Account,Amount\nsa,1,1200,12\nSA,1,4000,-10\nSA,1,2200,-2\nBK,1,1000,12\n"
    "BK,1,1200,-12",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape, tmp_path):
    assert graph_of(tmp_path, SHAPES[shape] + "\n") == SALE


def test_a_row_with_a_debit_and_a_credit_is_two_lines(tmp_path):
    text = "Entry,Account,Debit,Credit\n1,A,10,3\n1,B,,7\n"
    assert graph_of(tmp_path, text) == {("A", "A"): 1, ("A", "B"): 1}


def test_a_compound_entry_is_not_cut_where_its_first_lines_balance(tmp_path):
    text = (
        "Entry,Date,Account,Amount\n1,2025-01-15,A,5\n,2025-01-15,B,-5\n,2025-01-15,C,2\n,2025-01-15,D,-2\n"
    )
    text += "2,2025-01-15,A,1\n,2025-01-15,B,-1\n"
    assert graph_of(tmp_path, text) == {("A", "B"): 2, ("A", "D"): 1, ("C", "B"): 1, ("C", "D"): 1}


def test_report_rows_are_set_aside_and_source_rows_are_kept(tmp_path):
    rows = [
        *("Heron Ltd", "Account:,all,Date:,2025", "", HEADER, ",,,USD,USD", *LINES[:3]),
        *("1,,,1200.00,1200.00", "  ", "Heron Ltd,,,,Page 2", HEADER.upper(), *LINES[3:]),
        *(",,Total,2400.00,2400.00", "Grand total,,9600,2400.00,2400.00", "Printed 2025-02-01"),
    ]
    ledger = read_text(tmp_path, "\n".join(rows))
    assert edges_of(ledger) == SALE
    assert ledger.postings.row.tolist() == [6, 7, 8, 13, 14]
    assert set_aside(ledger) == {"blank": 1, "repeated header": 1, "total": 3, "heading or note": 3}
    assert not ledger.checks.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Entry,Memo,Account,Amount\n1,Total,Total Gas,5\n1,Total,Opening Balance Equity,-5\n",
        "Date,Memo,Account,Amount\n2025-01-15,,Total Gas,5\n,Total,Opening Balance Equity,-5\n",
        "Date,Memo,Account,Amount\n2025-01-15,,Opening Balance Equity,-5\n,Total,Total Gas,5\n",
        "Account,Amount\nTotal Gas,2\nTotal Gas,3\nOpening Balance Equity,-5\n",
    ],
)
def test_a_posting_may_speak_of_totals(text, tmp_path):
    assert graph_of(tmp_path, text) == {("Total Gas", "Opening Balance Equity"): 1}


def test_numbers_in_names_are_no_codes(tmp_path):
    text = "Entry,Account,Amount\n1,2024 Gala,5\n1,2024 Grants,5\n1,Bank,-10\n"
    assert read_text(tmp_path, text).accounts == ("2024 Gala", "2024 Grants", "Bank")


def test_accounts_that_look_alike_get_a_warning(tmp_path):
    ledger = read_text(tmp_path, "Entry,Account,Amount\n1,0420,5\n1,420,-5\n")
    assert ledger.accounts == ("0420", "420")
    assert "0420 and 420" in ledger.checks.warnings[0]


def test_columns_can_be_named(tmp_path):
    text = "Title\nTosite,Pvm,Tili,Veloitus,Hyvitys\n" + BODY
    columns = {"entry": "tosite", "account": "Tili", "debit": "Veloitus", "credit": "Hyvitys"}
    assert graph_of(tmp_path, text, columns=columns) == SALE


def test_a_named_amount_rules_out_debit_and_credit(tmp_path):
    text = "Entry,Account,Debit,Credit,Group amount\n1,A,5,,-7\n1,B,,5,7\n"
    assert graph_of(tmp_path, text, columns={"amount": "Group amount"}) == {("B", "A"): 1}


def test_the_entry_key_can_be_named(tmp_path):
    text = "Entry,Batch,Seq,Account,Amount\n1,x,1,A,5\n1,x,1,B,-5\n1,y,1,C,5\n1,y,1,D,-5\n"
    assert graph_of(tmp_path, text, entry_key=("Batch", "Seq")) == {("A", "B"): 1, ("C", "D"): 1}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (" \n\n", {}, "is empty"),
        (HEADER + "\n", {}, "no postings"),
        (BODY.replace(",,1", ",,7"), {}, "no header row"),
        (
            PLAIN.replace("Account", "Thing").replace(",,1", ",,7"),
            {},
            "row 1: the account column is missing.*Thing.*--column account=",
        ),
        (PLAIN.replace("Credit", "Thing").replace(",,1", ",,7"), {}, "the credit column is missing"),
        ("Entry,Date,Account,Memo\n1,2025-01-15,A,x\n", {}, "the amount column is missing"),
        (PLAIN, {"columns": {"account": "Nope"}}, 'the column "Nope" is missing'),
        (PLAIN, {"columns": {"colour": "Date"}}, 'no role "colour"'),
        (PLAIN.replace("1000.00", "#REF!"), {}, 'row 3: cannot read the amount "#REF!" under "Credit"'),
        (PLAIN.replace(",4000,", ",,"), {}, "row 3: this row has an amount but no account"),
        (PLAIN.replace(",4000,", ",#N/A,"), {}, 'row 3: "#N/A" stands in place of an account'),
        (PLAIN.replace(",4000,", ",4.00012E+11,"), {}, "stands in place of an account"),
        (PLAIN.replace("1000.00", "1,000.00"), {}, "row 3: this row has more cells than the header"),
        (PLAIN[:-14], {}, "row 6: the file ends in the middle of this row, so it is truncated"),
        (SHAPES["side"].replace("10,C", "10,?"), {}, r'row 3: cannot tell debit from credit by "\?"'),
        (
            "Account,Name,Debit,Credit\n1000,Bank,5,\n2000,Loan,,3\n3000,Capital,,2\nTotal,,5,5\n",
            {},
            "trial balance",
        ),
        ("Trial Balance\n\nAccount,Debit,Credit\n1000,5,\n2000,,5\n", {}, "trial balance"),
        ("Trial Balance\n\n,Debit,Credit\nBank,5,\nLoan,,5\nTOTAL,5,5\n", {}, "trial balance"),
        ("Konto;Bezeichnung;Saldo\n1000;Bank;5\n2000;Darlehen;-5\n", {}, "trial balance"),
        (
            "Account,Date,Amount\n1000 Bank,,\n,2025-01-15,5\n2000 Loan,,\n,2025-01-15,-5\n",
            {},
            "grouped by account",
        ),
    ],
)
def test_refusals(text, options, message, tmp_path):
    with pytest.raises(CoaEvalError, match=message):
        read_text(tmp_path, text, **options)
