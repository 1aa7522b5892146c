"""Labels as section headings, and in the long format. In the tables here, a bar ends a row."""

import pytest

from coa_eval.errors import CoaEvalError
from tests.support.labelings import labels_of, ledger_of, load, write_workbook

ACCOUNTS = "1000 1100 2000 4000"
SECTIONS = ["Current assets", "Current assets", "Debts", "Income"]
BOTH = {"FS": ["a", "a", "b", "c"], "EB": ["x", "y", "y", "z"]}


@pytest.fixture
def read(table):
    return lambda text, accounts=ACCOUNTS: load(accounts, table(text.replace("|", "\n")))


@pytest.mark.parametrize(
    "text",
    [
        "Account,Name|Current assets|1000,Bank|1100,Debtors|Debts|2000,Loan|Income|4000,Sales",
        "Account,Name|,Current assets|1000,Bank|1100,Debtors|,Total current assets|,|,Debts|2000,Loan"
        "|,Debts total|,Income:|4000,Sales|Total|Printed in May",
        "Acme Ltd||Code,Name,Balance|Current assets,,3.00|1000,Bank,1|1100,Debtors,2|Debts,,EUR 4|2000,Loan,4"
        "|Total for Debts,,4|Net assets,,-1|Income,,|4000,Sales,1",
        ",Account,Name|Current assets,,|,1000,Bank|,1100,Debtors|Debts,,|,2000,Loan|Income,,|,4000,Sales",
        "Current assets,|1000,Bank|1100,Debtors|Debts,|2000,Loan|Income,|4000,Sales",
        "Current assets|1000 Bank|1050 Old bank|1100 Debtors|Debts|2000 Loan|Income|4000 Sales",
        "Account|Current assets|1000|1100|Debts|2000|Income|4000",
        "Current assets,|Account,Name|1000,Bank|1100,Debtors|Debts,|Account,Name|2000,Loan|Income,"
        "|Account,Name|4000,Sales",
        "Account,Name|ASSETS|Current assets|1000,Bank|Current assets (continued)|1100,Total Gas deposit"
        "|LIABILITIES|Debts|2000,Loan|Income|4000,Sales",
        "Acme Ltd|Account,Name|Current assets|1000,Bank|Page 1 of 2|Acme Ltd|Account,Name|1100,Debtors|Debts"
        "|2000,Loan|Income|4000,Sales",
        "Account,Name|Current assets|1000 to 1999,All|Debts|2*,Loans|Income|4xxx,Sales",
    ],
)
def test_headings_label_the_accounts_below_them(read, text):
    loaded = read(text)
    assert labels_of(loaded) == {"Section": SECTIONS}
    assert set(loaded.dormant) <= {"1050 Old bank"}
    assert "(3): Current assets, Debts, Income." in loaded.warnings[0]


def test_headings_in_a_column_of_their_own_take_its_header(read):
    loaded = read("FS,Account|Current assets,|,1000|,1100|Debts,|,2000|,2100|Income,|,4000")
    assert labels_of(loaded) == {"FS": SECTIONS}
    assert loaded.dormant == ("2100",)


def test_a_total_returns_to_the_heading_around_it(read):
    text = "Account,Name|Assets|Banks|1000,Bank|Total banks|1100,Debtors|Total assets|Rest|2000,Loan|4000,Fee"
    assert labels_of(read(text)) == {"Section": ["Banks", "Assets", "Rest", "Rest"]}


def test_namesakes_under_two_headings_stay_apart(read):
    text = "Account,Name|Assets|Cash|1000,Bank|Other|1100,Debtors|Debts|Other|2000,Loan|4000,Fee"
    assert labels_of(read(text)) == {"Section": ["Cash", "Assets > Other", "Debts > Other", "Debts > Other"]}


def test_an_account_known_by_name_is_no_heading(read):
    text = "Assets|Bank|Old bank|Till|Total assets|Income|Sales|Total income"
    assert labels_of(read(text, "Bank Sales Till")) == {"Section": ["Assets", "Income", "Assets"]}


def test_a_heading_may_be_spelled_like_an_account_below_it(read):
    text = "Account,Name|Assets|Bank,Main bank|Debts|Loan,Bank loan|Equity|Equity,Own funds"
    assert labels_of(read(text, "Bank Equity Loan")) == {"Section": ["Assets", "Equity", "Debts"]}


def test_a_heading_may_share_the_name_of_an_account(read):
    ledger = ledger_of(ACCOUNTS, account_names={"4000": "Income"})
    text = "Account,Name|Current assets|1000,Bank|1100,Debtors|Debts|2000,Loan|Income|4000,Income"
    assert labels_of(read(text, ledger)) == {"Section": SECTIONS}


def test_sections_may_span_sheets_but_yield_to_a_column_of_labels(tmp_path):
    sheets = {
        "Balance": [["Account", "Name"], ["Cash"], [1000, "Bank"], ["Debtors"], [1100, "Trade"]],
        "Rest": [["Account", "Name"], ["Debts"], [2000, "Loan"], ["Income"], [4000, "Sales"]],
    }
    loaded = load(ACCOUNTS, write_workbook(tmp_path / "a.xlsx", **sheets))
    assert labels_of(loaded) == {"Section": ["Cash", "Debtors", "Debts", "Income"]}
    labels = [["account", "FS"], ["Assets"], ["1*", "a"], ["Others"], [2000, "b"], [4000, "c"]]
    loaded = load(ACCOUNTS, write_workbook(tmp_path / "b.xlsx", Labels=labels, **sheets))
    assert labels_of(loaded) == {"FS": BOTH["FS"]}


@pytest.mark.parametrize(
    "text",
    [
        "account,labeling,label|1000,FS,a|1000,EB,x|1100,FS,a|1100,EB,y|2000,FS,b|2000,eb,y|4000,FS,c|4000,EB,z",
        "Scheme,Account,Name,Class|FS,1*,,a|FS,2*,,b|FS,4*,,c|EB,1000,Bank,x|EB,1100,,y|EB,2000,,y|EB,4000,,z",
        "account,framework,line|1*,FS,a|2*,FS,b|4*,FS,c|*,EB,y|1000,EB,x|4000,EB,z|*,basic type,asset",
    ],
)
def test_the_long_format(read, text):
    loaded = read(text)
    assert labels_of(loaded) == BOTH
    assert not loaded.warnings


def test_the_long_format_with_levels(read):
    text = "account,scheme,label|1,Level 1,A|1,Level 2,x|2,Level 1,A|2,Level 2,y|3,Level 1,B"
    assert labels_of(read(text, "1 2 3")) == {"Level 1": ["A", "A", "B"], "Level 2": ["x", "y", "B"]}


def test_the_long_format_with_one_labeling(read):
    assert labels_of(read("account,labeling,label|1*,FS,a|2000,FS,b|4000,FS,c")) == {"FS": BOTH["FS"]}


def test_a_scheme_that_shares_the_accounts_out_is_a_labeling(read):
    loaded = read("account,scheme,label|1000,a,x|1100,a,y|2000,b,y|4000,c,z")
    assert labels_of(loaded) == {"scheme": BOTH["FS"], "label": BOTH["EB"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Account,Name|1000,Bank|1100,Debtors|Assets|2000,Loan|Debts|4000,Sales|Income", "no labels"),
        ("Account,Name|Assets|1000,Bank|Total assets|1100,Debtors|Rest|2000,Loan|4000,Fee", "no label.*1100"),
        ("account,labeling,label|*,FS,a|*,EB,x|1000,,y", "row 4: .* belongs to no labeling"),
        ("account,labeling,label|*,FS,a|*,EB,x|1000,EB,y|1000,EB,z", '(?s)two labels in "EB".*row 4.*row 5'),
        ("account,labeling,label|*,FS,a|1*,EB,x|2000,EB,y", 'no label in "EB".*4000'),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(CoaEvalError, match=message):
        read(text)
