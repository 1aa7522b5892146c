"""Where sound charts differ. An account in one of these places is not misfiled. Model-labelled."""

from coa_eval.natures.catalogue import TOPICS, Topic

# Keys are topics of the catalogue. The key of a nature stands for all its topics.

# These are filed under either of two basic types: input VAT with the VAT that is owed, and a change in
# inventory with the income or with the costs.
_OF_EITHER_TYPE = """
    vat_receivable vat_payable suspense owners_accounts drawings related_receivables staff_advances
    supplier_advances customer_advances tax_receivable income_tax_payable credit_cards untaxed_reserves
    investment_grants inventory_change production_stored rounding appropriations discontinued result
    sales_discounts purchase_discounts reversals disposal_gains disposal_losses exchange_gains exchange_losses
"""

# These say little more than the basic type does.
SUNDRY = frozenset({"other_receivables", "other_payables", "other_income", "other_expenses"})

# The topics beside which each may stand, besides its own kin.
_SECOND_HOMES = {
    "accumulated_depreciation": "fixed_assets intangible_assets",
    "deposits_paid": "other_receivables prepayments",
    "interest_receivable": "other_receivables prepayments",
    "loans_given": "other_receivables",
    "securities": "bank",
    "unbilled_revenue": "other_receivables prepayments inventory",
    "vat_receivable": "other_receivables vat_payable taxes_payable",
    "related_receivables": "financial_assets trade_receivables owners_accounts",
    "supplier_advances": "prepayments inventory trade_payables",
    "prepayments": "other_receivables",
    "suspense": "other_receivables other_payables bank",
    "in_transit": "suspense other_receivables",
    "share_premium": "reserves",
    "drawings": "capital retained_earnings",
    "provisions": "accruals",
    "interest_payable": "accruals loans other_payables",
    "credit_cards": "trade_payables other_payables bank",
    "owners_accounts": "loans other_payables",
    "uninvoiced": "accruals other_payables suspense",
    "vat_payable": "taxes_payable other_payables",
    "taxes_payable": "other_payables vat_payable",
    "payroll_liabilities": "taxes_payable accruals other_payables",
    "accruals": "other_payables",
    "deferred_income": "accruals other_payables",
    "rental_income": "sales",
    "reversals": "exceptional_income",
    "disposal_gains": "exceptional_income",
    "subcontracting": "outside_services",
    "freight": "purchases marketing",
    "meals": "marketing staff_benefits",
    "small_equipment": "office_costs materials",
    "bank_charges": "interest_expense",
    "exchange_losses": "other_expenses",
    "exchange_gains": "other_income",
    "depreciation": "exceptional_expenses",
    "fines": "exceptional_expenses",
    "disposal_losses": "exceptional_expenses",
    "donations_given": "exceptional_expenses marketing",
    "provision_charges": "depreciation exceptional_expenses",
}


def topics_under(keys: str) -> frozenset[str]:
    """The keys of these topics, with the narrower ones of each that is a whole nature."""
    named = [TOPICS[key] for key in keys.split()]
    natures = {topic.nature.name for topic in named if is_whole_nature(topic)}
    return frozenset(key for key, topic in TOPICS.items() if topic in named or topic.nature.name in natures)


def is_whole_nature(topic: Topic) -> bool:
    return topic.title == topic.nature.name


OF_EITHER_TYPE = topics_under(_OF_EITHER_TYPE)
SECOND_HOMES = {
    key: topics_under(homes) for keys, homes in _SECOND_HOMES.items() for key in topics_under(keys)
}
