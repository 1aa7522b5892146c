import pandas as pd
import pytest

from coa_eval.language.basic_types import basic_type
from coa_eval.ledger import read_ledger
from coa_eval.natures.economic import ECONOMIC_CLASSES

NAMES = {
    "asset": """Other Current Assets|Tillgångar|asset_cash|asset_receivable|Bank|
        Prepaid expenses|Accrued income|Income tax receivable|Loans receivable|
        Prepayments and accrued income|Cash at bank and in hand|OtherCurrentAssets|
        Deferred tax assets|Accumulated depreciation|Deferred charges|Produits à recevoir|
        Charges constatées d'avance|Förutbetalda kostnader|Gastos anticipados|
        Assets:Prepaid expenses""",
    "liability": """Provisions for liabilities and charges|Provisions pour risques et charges|
        Accrued Expenses|Deferred income|Bank Loan|Income tax payable|
        Non-current liabilities|Deferred revenue|Accruals and deferred income|
        Income received in advance|Bank overdraft|Sales tax payable|Accrued payroll expenses|
        Accrued wages and expenses|Accounts payable (A/P)|Charges à payer|
        Produits constatés d'avance|Upplupna kostnader|Bankverbindlichkeiten|
        liability_payable""",
    "equity": "Capitaux propres|Owner's equity|Net assets|Retained income|Other comprehensive income",
    "income": "Erträge|Bank interest income|Income from fixed assets|Umsatzerlöse|Ingresos financieros",
    "expense": """Bank Charges|Cost of Goods Sold|6 - Charges|Cost of sales|Income tax expense|
        Expenses:Bank|Deferred tax expense|Charges bancaires|Depreciation of fixed assets|
        Personalaufwand|CostOfGoodsSold""",
    None: """Interest on loans and overdrafts|Bank and card fees|Verträge|Übertrag|
        Income tax|Other|4|P|Loan|Bank interest|Sales tax|Cost center|
        Liabilities and equity|Capital gains|Other income (expense)|Interest on bank loans|
        Produits finis|Ertragsteuern|Net income|Accrued|""",
}


@pytest.mark.parametrize(
    ("name", "kind"), [(name.strip(), kind) for kind, names in NAMES.items() for name in names.split("|")]
)
def test_the_type_that_a_name_states(name, kind):
    assert basic_type(name) == kind


def test_the_economic_classes_state_their_own_types():
    assert [basic_type(c.name) for c in ECONOMIC_CLASSES] == [c.basic_type for c in ECONOMIC_CLASSES]


def test_an_account_type_column_of_a_ledger():
    lines = {
        "entry": [1, 1, 2, 2],
        "account": ["2100", "2200", "2500", "7900"],
        "account type": ["Accrued Expenses", "Deferred income", "Bank Loan", "Bank Charges"],
        "amount": [5, -5, -7, 7],
    }
    types = read_ledger(pd.DataFrame(lines)).basic_types
    assert types == {"2100": "liability", "2200": "liability", "2500": "liability", "7900": "expense"}
