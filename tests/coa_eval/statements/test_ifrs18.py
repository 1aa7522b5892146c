from coa_eval.result.views.faces import ifrs18_face
from coa_eval.statements.ifrs18 import ifrs18
from tests.support.statements import CAPTIONS, SHOP, one_year, sheets_of


def test_interest_received_is_investing_interest_paid_financing_and_exchange_operating():
    sheets = sheets_of(SHOP)
    view = ifrs18(sheets, {})
    assert (view.operating_profit, view.profit_before_financing_and_tax) == ([1000, 1875], [1000, 1885])
    assert [(row.title, row.amounts[0]) for row in ifrs18_face(sheets, view).rows if row.terms] == [
        ("Operating profit or loss", 1875),
        ("Profit or loss before financing and income taxes", 1885),
        ("Profit or loss before income taxes", 1825),
        ("Profit or loss for the period", 1525),
    ]


def test_discontinued_operations_come_after_tax():
    sheets = one_year(sales=-100, income_tax=20, discontinued=30)
    totals = [(row.title, *row.amounts) for row in ifrs18_face(sheets, ifrs18(sheets, {})).rows if row.terms]
    assert totals[-2:] == [
        ("Profit or loss from continuing operations", 80),
        ("Profit or loss for the period", 50),
    ]


def test_a_label_with_interest_and_exchange_losses_straddles():
    view = ifrs18(sheets_of(SHOP), {"FS": CAPTIONS, "own": {account: account for account in CAPTIONS}})
    (found,) = view.labels
    assert (found.labeling, found.label) == ("FS", "Finance costs")
    assert [(part.category, part.accounts, part.amounts[-1]) for part in found.parts] == [
        ("operating", ["exchange_losses"], -25),
        ("financing", ["interest_expense"], -60),
    ]
    assert [(each.account, each.others) for each in view.accounts] == [
        ("exchange_losses", ["investing", "financing"])
    ]


def test_disposals_are_in_doubt_only_where_there_are_investments():
    assert not ifrs18(one_year(disposal_gains=-50, equipment=100), {}).accounts
    assert ifrs18(one_year(disposal_gains=-50, holdings=100), {}).accounts
