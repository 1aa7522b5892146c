"""The kinds of account that a simulated company keeps, by the role that they play in its entries.

A role is the planted truth: its accounts post alike. The FS caption and the EB class of an account follow
from what it is, as an accountant would file it, so both labelings cut across the roles in places.
"""

from typing import NamedTuple

from coa_eval.natures.economic import EB_CLASSES
from coa_eval.result.record import BasicType

(
    _CASH,
    _SHORT_ASSETS,
    _LONG_ASSETS,
    _FINANCIAL_ASSETS,
    _LIABILITIES,
    _SHORT_DEBT,
    _LONG_DEBT,
    _EQUITY,
    _INCOME,
    _EXPENSES,
    _FINANCIAL_INCOME,
    _FINANCIAL_EXPENSES,
) = EB_CLASSES

# The caption of a cost that the statements show by function: it depends on the department.
BY_FUNCTION = ""


class Kind(NamedTuple):
    caption: str  # on the face of the statements
    note: str  # the line in a more detailed set of statements
    economic: str
    names: str  # separated by "|"


class Role(NamedTuple):
    name: str
    basic_type: BasicType
    number: int  # where its account numbers start
    weight: float  # its part of the chart
    since: int  # the smallest chart that has it
    qualifier: str  # what tells its accounts of one name apart: a key of QUALIFIERS
    kinds: tuple[Kind, ...]


DEPARTMENTS = {
    "Production": "Cost of sales",
    "Sales": "Selling and marketing",
    "Administration": "General and administrative",
    "Engineering": "Research and development",
    "Marketing": "Selling and marketing",
    "Warehouse": "Cost of sales",
    "Finance": "General and administrative",
    "Design": "Research and development",
}

QUALIFIERS = {
    "department": tuple(DEPARTMENTS),
    "site": ("North", "South", "East", "West", "Central", "Coast", "Valley", "Overseas"),
    "product": ("Pumps", "Valves", "Motors", "Sensors", "Filters", "Fittings", "Controls", "Tools"),
}

_RECEIVABLES, _OTHER_RECEIVABLES = "Trade receivables", "Other receivables"
_PLANT, _INTANGIBLES = "Property, plant and equipment", "Intangible assets"
_PAYABLES, _ACCRUED, _TAXES = "Trade payables", "Accrued liabilities", "Taxes payable"
_BENEFITS, _COST_OF_SALES = "Employee benefits payable", "Cost of sales"
_DEPRECIATION = "Depreciation and amortization"

# fmt: off
ROLES = (
    Role("Bank", "asset", 1000, 3, 0, "site", (
        Kind("Cash", "Cash at bank", _CASH, "Operating bank account|Collections bank account|"
             "Payments bank account|Foreign currency bank account"),)),
    Role("Receivables", "asset", 1100, 4, 0, "site", (
        Kind(_RECEIVABLES, _RECEIVABLES, _SHORT_ASSETS, "Trade debtors|Receivables from distributors|"
             "Export receivables|Card settlements due"),
        Kind(_OTHER_RECEIVABLES, "Contract assets", _SHORT_ASSETS, "Unbilled revenue"))),
    Role("Inventory", "asset", 1200, 5, 0, "product", (
        Kind("Inventories", "Finished goods", _SHORT_ASSETS, "Finished goods|Goods for resale"),
        Kind("Inventories", "Materials", _SHORT_ASSETS, "Raw materials|Components|Packaging stock"))),
    Role("Prepayments", "asset", 1300, 2, 80, "site", (
        Kind("Prepaid expenses", "Prepaid expenses", _SHORT_ASSETS,
             "Prepaid insurance|Prepaid rent|Prepaid licences|Advance payments for support"),)),
    Role("Input tax", "asset", 1400, 1.5, 0, "site", (
        Kind(_OTHER_RECEIVABLES, "Tax receivable", _SHORT_ASSETS,
             "Input VAT|VAT recoverable on imports|VAT recoverable on services"),)),
    Role("Group balances", "asset", 1500, 2.5, 100, "site", (
        Kind("Due from group", "Group current accounts", _SHORT_ASSETS,
             "Due from subsidiary|Current account with parent"),
        Kind("Due from group", "Loans to group", _FINANCIAL_ASSETS, "Loan to subsidiary"))),
    Role("Fixed assets", "asset", 1600, 4, 0, "site", (
        Kind(_PLANT, "Equipment", _LONG_ASSETS, "Machinery|Vehicles|Computer hardware|Furniture"),
        Kind(_INTANGIBLES, _INTANGIBLES, _LONG_ASSETS, "Purchased software|Patents"),
        Kind(_PLANT, "Land and buildings", _LONG_ASSETS, "Buildings|Leasehold improvements"))),
    Role("Accumulated depreciation", "asset", 1800, 3, 0, "site", (
        Kind(_PLANT, "Equipment", _LONG_ASSETS,
             "Accumulated depreciation of machinery|Accumulated depreciation of vehicles"),
        Kind(_INTANGIBLES, _INTANGIBLES, _LONG_ASSETS, "Accumulated amortization"),
        Kind(_PLANT, "Land and buildings", _LONG_ASSETS, "Accumulated depreciation of buildings"))),
    Role("Payables", "liability", 2000, 4, 0, "site", (
        Kind(_PAYABLES, _PAYABLES, _LIABILITIES, "Trade creditors|Foreign suppliers|Service suppliers"),
        Kind(_ACCRUED, "Goods not invoiced", _LIABILITIES, "Goods received not invoiced"),
        Kind("Due to group", "Due to group", _LIABILITIES, "Payable to group suppliers"))),
    Role("Payroll liabilities", "liability", 2100, 3, 0, "site", (
        Kind(_BENEFITS, "Wages payable", _LIABILITIES, "Net wages payable|Accrued holiday pay"),
        Kind(_TAXES, "Payroll taxes payable", _LIABILITIES, "Wage tax withheld|Social security payable"),
        Kind(_BENEFITS, "Pensions payable", _LIABILITIES, "Pension contributions payable"))),
    Role("Output tax", "liability", 2200, 1.5, 0, "site", (
        Kind(_TAXES, "Sales taxes payable", _LIABILITIES, "Output VAT|Sales tax payable"),)),
    Role("Accruals", "liability", 2300, 3, 60, "site", (
        Kind(_ACCRUED, "Accrued expenses", _LIABILITIES,
             "Accrued expenses|Accrued professional fees|Warranty provision"),
        Kind(_TAXES, "Income tax payable", _LIABILITIES, "Income tax payable"))),
    Role("Deferred revenue", "liability", 2400, 2, 100, "product", (
        Kind("Deferred revenue", "Deferred revenue", _LIABILITIES,
             "Deferred maintenance revenue|Customer prepayments"),)),
    Role("Loans", "liability", 2600, 2, 0, "site", (
        Kind("Long-term debt", "Long-term debt", _LONG_DEBT, "Term loan|Lease liability"),
        Kind("Short-term borrowings", "Short-term borrowings", _SHORT_DEBT,
             "Revolving credit line|Current part of term loan"))),
    Role("Equity", "equity", 3000, 1, 0, "site", (
        Kind("Retained earnings", "Retained earnings", _EQUITY, "Retained earnings"),
        Kind("Share capital", "Share capital", _EQUITY, "Share capital|Share premium"))),
    Role("Sales", "income", 4000, 9, 0, "product", (
        Kind("Product revenue", "Product revenue", _INCOME, "Domestic sales|Export sales|Spare parts sold"),
        Kind("Service revenue", "Project revenue", _INCOME, "Installation revenue|Repairs billed"))),
    Role("Contract revenue", "income", 4400, 3, 100, "product", (
        Kind("Service revenue", "Recurring revenue", _INCOME, "Maintenance revenue|Subscription revenue"),)),
    Role("Group income", "income", 4700, 2, 100, "site", (
        Kind("Other income", "Other income", _INCOME, "Management fees recharged|Royalties from group"),
        Kind("Other income", "Interest income", _FINANCIAL_INCOME, "Interest from group"))),
    Role("Cost of goods", "expense", 5000, 6, 0, "product", (
        Kind(_COST_OF_SALES, "Materials used", _EXPENSES,
             "Cost of goods sold|Materials consumed|Scrap and shrinkage"),)),
    Role("Wages", "expense", 6000, 11, 0, "department", (
        Kind(BY_FUNCTION, "pay", _EXPENSES, "Salaries|Overtime|Bonuses"),
        Kind(BY_FUNCTION, "social costs", _EXPENSES, "Employer social security|Pension cost"))),
    Role("Purchased services", "expense", 6400, 15, 0, "department", (
        Kind(BY_FUNCTION, "services", _EXPENSES, "Consultants|Contractors|Freight|Legal fees|Advertising"),
        Kind(BY_FUNCTION, "other costs", _EXPENSES, "Office supplies|Repairs|Telephone|Utilities"))),
    Role("Card expenses", "expense", 7000, 6, 45, "department", (
        Kind(BY_FUNCTION, "travel", _EXPENSES, "Air travel|Hotels|Meals|Fuel|Conferences"),)),
    Role("Periodic costs", "expense", 7400, 5, 60, "department", (
        Kind(BY_FUNCTION, "premises and cover", _EXPENSES, "Rent|Insurance|Software licences"),
        Kind(BY_FUNCTION, "services", _EXPENSES, "Audit and advice"),
        Kind("Income tax", "Income tax", _EXPENSES, "Income tax expense"))),
    Role("Depreciation", "expense", 7800, 3, 0, "site", (
        Kind(_DEPRECIATION, "Depreciation", _EXPENSES, "Depreciation of machinery|Depreciation of buildings"),
        Kind(_DEPRECIATION, "Amortization", _EXPENSES, "Amortization of software"))),
    Role("Finance costs", "expense", 8000, 2, 45, "site", (
        Kind("Finance costs", "Finance costs", _FINANCIAL_EXPENSES,
             "Interest on loans|Commitment fees|Lease interest"),)),
)
# fmt: on
