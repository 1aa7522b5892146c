"""Vendors' exports, as data over the one table reader.

Headers are written as "first|second": the first that the file has is taken. A role that a dialect does
not mention is found by the general vocabulary, and one that it sets to "" is not looked for.
"""

from dataclasses import replace

from coa_eval.language.vocabulary import YES
from coa_eval.ledger.tables.dialects.datev import DATEV
from coa_eval.ledger.tables.dialects.model import Dialect, Rule

_VIRTUAL = Rule("skip", "account", r"^\(.*\)$", "virtual posting")
_BALANCED_VIRTUAL = (r"^\[(.*)\]$", r"\1")
_QUICKBOOKS_TYPES = (
    Rule(
        "skip",
        "Transaction Type|Type|TRNSTYPE",
        r"^(?:estimate|purchord|purchase order|sales ?order)$",
        "non-posting transaction",
    ),
)
_SAP_RULES = (
    Rule("keep", "RLDNR|Ledger", "^0L$", "another ledger"),
    Rule("skip", "BSTAT|Document Status", "^C$", "balance carried forward"),
    Rule("skip", "POPER|Posting Period|Fiscal Period", "^0+$", "balance carried forward"),
    Rule("skip", "BSTAT|Document Status", "^[DMSVWZ]$", "parked, noted or template document"),
)
_SAP_COLUMNS = {
    "entry": "BELNR|DOCNR",
    "document": "",
    "company": "RBUKRS|BUKRS",
    "year": "GJAHR|RYEAR",
    "period": "POPER|MONAT",
    "date": "BUDAT|H_BUDAT|BLDAT",
    "journal": "BLART|H_BLART",
    "name": "TXT50|TXT20",
    "description": "SGTXT|BKTXT",
}
_SAP_LINE_ITEMS = Dialect(
    name="SAP line items",
    signs=(
        "Company Code|CoCd|BuKr",
        "Document Number|Journal Entry|Accounting Document|Belegnummer",
        "G/L Account|G/L|G/L Acct|Hauptbuch|Hauptbuchkonto",
    ),
    columns={
        "entry": "Journal Entry|Accounting Document|Document Number|Belegnummer",
        "account": "G/L Account|G/L|G/L Acct|Hauptbuch|Hauptbuchkonto",
        "company": "Company Code|CoCd|BuKr",
        "date": "Posting Date|Pstng Date|Buchungsdatum|Buch.dat.|Document Date|Doc. Date|Date",
    },
)

LEDGER_CSV = Dialect(
    name="Ledger CSV",
    positions=("date", "code", "payee", "account", "commodity", "quantity", "status", "note"),
    columns={"amount": "quantity", "description": "payee", "reference": "code", "status": ""},
    rules=(_VIRTUAL,),
    neighbours=("date", "code", "payee"),
    ends_at_zero=True,
    split_codes=False,
    tidy={"account": _BALANCED_VIRTUAL},
)

# GnuCash translates its headers, but keeps their order. Older versions lack the two Value columns.
_GNUCASH_START = (
    *("Date", "Transaction ID", "Number", "Description", "Notes", "Commodity/Currency", "Void Reason"),
    *("Action", "Memo", "Full Account Name", "Account Name", "Amount With Sym", "Amount Num."),
)
_GNUCASH_END = ("Reconcile", "Reconcile Date", "Rate/Price")
_SIMPLE_LAYOUT = "GnuCash's Simple Layout has no transaction ID. Export again with Simple Layout off."
GNUCASH_HEADERS = {
    16: (*_GNUCASH_START, *_GNUCASH_END),
    18: (*_GNUCASH_START, "Value With Sym", "Value Num.", *_GNUCASH_END),
}
_GNUCASH = Dialect(
    name="GnuCash",
    signs=("Full Account Name", "Value Num."),
    columns={
        "entry": "Transaction ID",
        "account": "Full Account Name",
        "name": "",
        "amount": "Value Num.",
        "currency": "Commodity/Currency",
    },
    rules=(Rule("skip", "Void Reason", ".", "voided"), Rule("skip", "Reconcile", "^v$", "voided")),
    exact=True,
    needs_entry=_SIMPLE_LAYOUT,
    split_codes=False,
    tidy={"currency": ("^.*::", "")},
)
# Odoo numbers an entry when it is posted, and calls it "/" until then.
_ODOO_DRAFTS = (Rule("skip", "move_name|Number|Journal Entry|move_id", "^/$", "draft or cancelled"),)

DIALECTS = (
    Dialect(
        name="FEC",
        signs=("JournalCode", "EcritureNum", "CompteNum"),
        columns={
            "entry": "EcritureNum",
            "account": "CompteNum",
            "journal": "JournalCode",
            "journal_name": "JournalLib",
            "currency": "",
        },
        split_codes=False,
        date_order="dmy",
    ),
    DATEV,
    Dialect(
        name="SAP ACDOCA",
        signs=("BELNR|DOCNR", "RACCT", "HSL"),
        columns=_SAP_COLUMNS | {"account": "RACCT", "amount": "HSL", "side": "DRCRK", "currency": "RHCUR"},
        rules=_SAP_RULES,
    ),
    Dialect(
        name="SAP BSEG",
        signs=("BELNR", "HKONT", "SHKZG"),
        columns=_SAP_COLUMNS
        | {"account": "HKONT", "amount": "DMBTR|WRBTR", "side": "SHKZG", "currency": "H_HWAER|HWAER"},
        rules=_SAP_RULES,
    ),
    replace(_SAP_LINE_ITEMS, signs=(*_SAP_LINE_ITEMS.signs, "Ledger"), rules=_SAP_RULES),
    _SAP_LINE_ITEMS,
    Dialect(
        name="ISO 21378",
        signs=("Journal_ID", "GL_Account_Number", "Functional_Amount"),
        columns={
            "entry": "Journal_ID",
            "document": "",
            "amount": "Functional_Amount",
            "currency": "Functional_CUR_Code|Functional_Currency_Code|Functional_Amount_Currency",
            "description": "JE_Line_Description|JE_Header_Description",
        },
    ),
    Dialect(
        name="Tally Day Book",
        signs=("Particulars", "Vch Type", "Vch No."),
        columns={"account": "Particulars", "entry": "Vch No.", "journal": "Vch Type"},
        date_order="dmy",
    ),
    Dialect(
        name="AICPA audit data standard",
        signs=("Journal_ID", "GL_Account_Number", "Journal_ID_Line_Number|Effective_Date"),
        columns={
            "entry": "Journal_ID",
            "document": "",
            "amount": "Amount|Reporting_Amount|Local_Amount",
            "currency": "Amount_Currency",
            "description": "JE_Line_Description|JE_Header_Description",
        },
    ),
    Dialect(
        name="Business Central",
        signs=("Entry No.", "G/L Account No.", "Document No."),
        columns={"entry": "Transaction No.", "journal": "Source Code|Document Type", "currency": ""},
        rules=(Rule("closing", "Posting Date", r"^C\d"), Rule("closing", "Source Code", "^CLSINCOME$")),
    ),
    Dialect(
        name="ERPNext",
        signs=(
            "Voucher Type",
            "Voucher No",
            "Against|Against Account|Against Voucher|Is Cancelled|Is Opening",
        ),
        columns={"entry": "Voucher No", "journal": "Voucher Type", "currency": "", "document": ""},
        rules=(
            Rule("opening", "Is Opening", YES),
            Rule("closing", "Voucher Type", "^Period Closing Voucher$"),
        ),
    ),
    _GNUCASH,
    replace(
        _GNUCASH,
        signs=("Full Account Name", "Amount Num."),
        columns={**_GNUCASH.columns, "amount": "Amount Num.", "price": "Rate/Price"},
    ),
    Dialect(
        name="GnuCash",
        signs=("Account Name", "Category", "Reconcile", "Amount With Sym"),
        columns={"amount": "Amount Num."},
        needs_entry=_SIMPLE_LAYOUT,
    ),
    Dialect(
        name="hledger",
        signs=("txnidx", "account", "amount"),
        columns={"entry": "txnidx", "debit": "", "credit": "", "status": "", "reference": ""},
        rules=(_VIRTUAL,),
        exact=True,
        split_codes=False,
        tidy={"account": _BALANCED_VIRTUAL},
    ),
    Dialect(
        name="Beancount",
        signs=("account", "weight|position|cost_position"),
        columns={"entry": "id", "amount": "weight|cost_position|position", "currency": "", "reference": ""},
        exact=True,
        split_codes=False,
        lots=True,
        tidy={"amount": (r" +[A-Z][\w.'-]*$", ""), "currency": (r"^\S* *", "")},
    ),
    Dialect(
        name="Beancount",
        signs=("id", "account", "number", "narration|payee|flag|currency"),
        columns={"entry": "id", "amount": "amount|value|number", "reference": ""},
        split_codes=False,
    ),
    Dialect(
        name="QuickBooks IIF",
        signs=("TRNS", "ACCNT", "AMOUNT"),
        columns={
            "entry": "TRNS",
            "account": "ACCNUM",
            "name": "ACCNT",
            "journal": "TRNSTYPE",
            "labeling": "ACCNTTYPE",
        },
        rules=(*_QUICKBOOKS_TYPES, Rule("skip", "ACCNTTYPE", "^NONPOSTING$", "non-posting transaction")),
        exact=True,
        date_order="mdy",
    ),
    Dialect(
        name="Xero journals",
        signs=("JournalID", "NetAmount", "AccountCode|AccountName"),
        columns={
            "entry": "JournalID",
            "amount": "NetAmount",
            "reference": "JournalNumber",
            "journal": "SourceType",
            "status": "",
        },
        exact=True,
    ),
    Dialect(
        name="Xero Journal report",
        signs=("Journal ID", "Account Code", "Account", "Posted Date|Posted By|Narration"),
        columns={"entry": "Journal ID", "journal": ""},
    ),
    Dialect(
        name="NetSuite",
        signs=("Internal ID", "Account", "Document Number|Posting|Subsidiary|Amount (Debit)"),
        columns={"entry": "Internal ID", "document": "", "journal": "Type", "currency": "", "status": ""},
        rules=(Rule("keep", "Accounting Book", "primary|^1$", "another accounting book"),),
        exact=True,
    ),
    Dialect(
        name="NetSuite",
        signs=("Document Number", "Type", "Account", "Posting|Subsidiary|Amount (Debit)"),
        columns={"journal": "Type", "currency": "", "status": ""},
        rules=(Rule("keep", "Accounting Book", "primary|^1$", "another accounting book"),),
    ),
    Dialect(
        name="NetSuite accounting lines",
        signs=("transaction", "transactionline", "account"),
        columns={"entry": "transaction", "account": "acctnumber|account", "labeling": "accttype"},
        rules=(Rule("keep", "accountingbook", "primary|^1$", "another accounting book"),),
        exact=True,
    ),
    Dialect(
        name="Odoo",
        signs=("move_name|move_id", "account_id|account_id/code|account_code"),
        columns={
            "entry": "move_name|move_id",
            "account": "account_id/code|account_code|account_id",
            "journal": "journal_id",
            "company": "company_id",
            "description": "name",
            "amount": "balance",
            "status": "parent_state",
            "currency": "company_currency_id",
            "subledger": "partner_id",
        },
        rules=_ODOO_DRAFTS,
    ),
    Dialect(
        name="Odoo",
        signs=("Number|Journal Entry", "Journal Items/Account"),
        columns={
            "entry": "Number|Journal Entry",
            "account": "Journal Items/Account",
            "debit": "Journal Items/Debit",
            "credit": "Journal Items/Credit",
            "amount": "Journal Items/Balance",
            "description": "Journal Items/Label|Reference",
            "currency": "",
        },
        rules=_ODOO_DRAFTS,
    ),
    Dialect(
        name="Odoo General Ledger",  # an entry's number stands below the account's name
        signs=("Code", "Account Name", "Communication", "Partner"),
        columns={
            "account": "Code",
            "entry": "Account Name",
            "name": "",
            "description": "Communication",
            "currency": "",
        },
    ),
    Dialect(
        name="Odoo",
        signs=("name|id", "line_ids/account_id|line_ids/account_id/code|line_ids/account_id/id"),
        columns={
            "entry": "name|id",
            "account": "line_ids/account_id/code|line_ids/account_id|line_ids/account_id/id",
            "debit": "line_ids/debit",
            "credit": "line_ids/credit",
            "amount": "line_ids/balance",
            "description": "line_ids/name|ref",
            "journal": "journal_id",
            "company": "company_id",
        },
    ),
    Dialect(
        name="Odoo",
        signs=("Number|Journal Entry", "Account", "Label", "Journal|Partner|Matching|Matching #|Status"),
        columns={"entry": "Number|Journal Entry", "amount": "Balance|Amount", "currency": "Company Currency"},
        rules=_ODOO_DRAFTS,
    ),
    Dialect(
        name="Sage 50 audit trail",
        signs=(
            "Tp|Type",
            "Nominal|N/C|Nominal Code|Nominal A/C Ref",
            "Net|Net Amount",
            "T/C|Tax Code|Tax|Tp",
        ),
        columns={
            "entry": "",
            "document": "",
            "account": "Nominal|N/C|Nominal Code|Nominal A/C Ref",
            "name": "",
            "amount": "Net|Net Amount",
            "side": "Tp|Type",
            "reference": "Ref|Reference|Inv Ref",
        },
        rules=(
            Rule("skip", "Details", r"^deleted\b.*\bsee tran", "deleted"),
            Rule(
                "refuse",
                "Tp|Type",
                r"^(?:[SP][ICRAPD]|[BCV][PR])$",
                "invoices, payments and receipts in a Sage audit trail are one-sided: the control accounts "
                "for their other side are not in the file. Export the Nominal Activity report, which has "
                "both sides.",
            ),
        ),
        neighbours=("Date", "Ref|Reference|Inv Ref"),
        date_order="dmy",
    ),
    Dialect(
        name="Sage 50 nominal activity",
        signs=("No", "Tp|Type", "Ref", "T/C", "Debit", "Credit"),
        columns={
            "entry": "",
            "account": "N/C|Nominal|Nominal Code",
            "name": "",
            "document": "Ref",
            "reference": "",
        },
        date_order="dmy",
    ),
    Dialect(
        name="QuickBooks General Ledger",
        signs=("Transaction Type|Type", "Split|Split account|Item split account"),
        columns={"journal": "Transaction Type|Type", "document": "", "reference": ""},
        rules=_QUICKBOOKS_TYPES,
        needs_entry="this report lists lines by account and has no transaction ID, so entries cannot be "
        "rebuilt. Export the Journal report instead.",
    ),
    Dialect(
        name="QuickBooks Journal",
        signs=("Transaction Type|Trans #", "Num", "Debit", "Credit", "Name|Memo|Memo/Description"),
        columns={"journal": "Transaction Type|Type", "currency": "", "subledger": "Name"},
        rules=_QUICKBOOKS_TYPES,
        neighbours=("Date|Transaction date", "Transaction Type|Type", "Num"),
    ),
)
