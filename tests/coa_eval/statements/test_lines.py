import pytest

from coa_eval.result.views.faces import PROFIT, Faces
from coa_eval.result.views.statements import cautions
from coa_eval.statements.lines import draw_up
from tests.support.statements import CAPTIONS, SHOP, TYPES, one_year, sheets_of


def amounts(statement):
    return {(line.section, line.label): line.amount for line in statement.lines}


def line_of(sheets, label, *accounts):
    (statement,) = draw_up(sheets, "FS", dict.fromkeys(accounts, label))
    return next(line for line in statement.lines if line.label == label)


def read(face):
    return {row.title: row.amounts for row in face.rows if row.kind != "heading"}


def test_a_shop_has_its_statements_in_the_usual_order_and_signs():
    first, second = draw_up(sheets_of(SHOP), "FS", CAPTIONS)
    assert [(each.period, each.profit) for each in (first, second)] == [("2023", 1000), ("2024", 1525)]
    assert [(line.label, line.amount) for line in second.lines] == [
        ("Property, plant and equipment", 800),
        ("Cash and bank", 4325),
        ("Capital", 900),
        ("Earlier results, not carried to equity by any entry", 1000),
        ("Loans", 600),
        ("Trade payables", 800),
        ("Taxes payable", 300),
        ("Revenue", 3000),
        ("Financial income", 10),
        ("Cost of goods and materials", 1100),
        ("Depreciation and amortization", 0),
        ("Finance costs", 85),
        ("Income tax", 300),
    ]


def test_subtotals_read_like_a_set_of_accounts():
    sheets = sheets_of(SHOP)
    faces = Faces(sheets, draw_up(sheets, "FS", CAPTIONS))
    balance, income = read(faces.balance_sheet()), read(faces.income_statement())
    assert [name for name, _ in faces.balance_sheet().columns] == ["2024", "2023", "Opening"]
    assert [row.title for row in faces.balance_sheet().rows[:3]] == [
        "Non-current assets",
        "Property, plant and equipment",
        "Current assets",
    ]
    assert balance["Total liabilities"] == [1700, 1400, 600]
    assert balance["Total assets"] == balance["Total equity and liabilities"] == [5125, 3300, 1500]
    assert income["Result before financial items and income taxes"] == [1900, 1000]
    assert income["Profit or loss before income taxes"] == [1825, 1000]
    assert income[PROFIT] == [1525, 1000]


def test_no_subtotal_is_shown_that_a_line_reaches_across():
    sheets = sheets_of(SHOP)
    faces = Faces(sheets, draw_up(sheets, "type", TYPES))
    assert list(read(faces.income_statement())) == [
        "income",
        "expense",
        PROFIT,
    ]
    assert "Non-current assets" not in [row.title for row in faces.balance_sheet().rows]


def test_a_label_that_is_only_a_number_says_what_it_holds():
    sheets = one_year(rent=90, wages=10)
    assert line_of(sheets, "61", "rent").holds == "premises"
    assert line_of(sheets, "6", "rent", "wages").holds == "mostly premises"
    assert line_of(sheets, "Costs", "rent").holds is None


def test_joining_small_lines_keeps_the_totals():
    sheets = sheets_of(SHOP)
    face = read(Faces(sheets, draw_up(sheets, "FS", CAPTIONS), years=1, most_lines=2).balance_sheet())
    assert face["Trade payables"] == [800]
    assert face["2 smaller lines, listed in the workbook"] == [900]
    assert face["Total equity and liabilities"] == [5125]


def test_a_label_has_a_line_in_each_section_and_unlabeled_accounts_have_their_own():
    sheets = one_year(vat_receivable=30, vat_payable=-50, bank=100)
    (statement,) = draw_up(sheets, "FS", {"vat_receivable": "VAT", "vat_payable": "VAT"})
    assert amounts(statement) == {
        ("asset", "VAT"): 30,
        ("asset", "(unlabeled)"): 100,
        ("equity", "(unlabeled)"): 80,
        ("liability", "VAT"): 50,
    }


def test_an_imbalance_is_shown_apart_from_equity():
    entries = [("2024-02-01", "Sale", {"bank": 10, "sales": -10})] * 40
    sheets = sheets_of([*entries, ("2024-03-01", "Sale", {"bank": 100, "sales": -97})])
    face = read(Faces(sheets, draw_up(sheets, "FS", CAPTIONS)).balance_sheet())
    assert face["Out of balance: debits less credits"] == [3]
    assert (face["Total equity"], face["Total equity and liabilities"]) == ([497], [500])


@pytest.mark.parametrize(
    ("balances", "netted"),
    [
        ({"bank": 900, "bank_2": -400}, 400),
        ({"bank": 900, "bank_2": -20}, None),
        ({"bank": 900, "accumulated_depreciation": -400}, 400),
        ({"equipment": 900, "accumulated_depreciation": -400}, None),
        ({"trade_receivables": 900, "doubtful_allowance": -400}, None),
        ({"sales": -900, "sales_discounts": 400}, None),
        ({"purchases": 900, "inventory_change": -400}, None),
        ({"trade_payables": -900, "trade_payables_2": 400}, 400),
    ],
)
def test_netting_is_marked_unless_it_is_a_deduction_from_its_own_subject(balances, netted):
    accounts = [account.replace("_2", ".2") for account in balances]
    assert line_of(one_year(**balances), "Line", *accounts).netted == netted


def test_netting_that_is_trivial_for_the_books_is_not_marked():
    assert line_of(one_year(bank=9, bank_2=-4, equipment=10_000), "Cash", "bank", "bank.2").netted is None


@pytest.mark.parametrize(
    ("label", "amount", "marked"),
    [
        ("Other expenses", 300, True),
        ("65 Autres charges", 300, True),
        ("Expenses:Misc", 300, True),
        ("Other expenses", 50, False),
        ("Rent and other costs", 300, False),
        ("Brothers", 300, False),
    ],
)
def test_a_large_other_line_is_marked(label, amount, marked):
    assert line_of(one_year(fines=amount, wages=1000), label, "fines").large_other is marked


def test_the_money_on_unsure_natures_is_counted():
    period = sheets_of(SHOP, unsure={"loans", "interest_income"}).periods[-1]
    assert (period.unsure, period.unsure_section) == (610, 610)


def test_totals_that_rest_on_guesses_get_a_warning():
    assert not cautions(sheets_of(SHOP, unsure={"interest_income"}))
    assert len(cautions(sheets_of(SHOP, unsure={"sales"}))) == 1


def test_books_without_opening_balances_say_so():
    assert not sheets_of(SHOP).movements_only
    sheets = sheets_of(SHOP[1:])
    assert Faces(sheets, draw_up(sheets, "FS", {})).balance_sheet().title == "Balance sheet (movements only)"
