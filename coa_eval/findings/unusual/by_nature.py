"""Which natures meet in any books, and which should not."""

from functools import cache
from typing import NamedTuple

from coa_eval.natures.catalogue import TOPICS, Topic


class Oddity(NamedTuple):
    key: str
    sentence: str


class Meeting(NamedTuple):
    """What bookkeeping expects of a debit to one topic against a credit to another."""

    weight: float  # how much it says that the pair is rare in these books, from 0 to 1
    oddity: Oddity | None = None


def _topics(names: str, but: str = "") -> frozenset[str]:
    """A basic type or a nature's key stands for all of its topics."""
    keys = set()
    for name in names.split():
        whole = name in TOPICS and TOPICS[name].title == TOPICS[name].nature.name
        of_nature = {key for key, topic in TOPICS.items() if whole and topic.nature == TOPICS[name].nature}
        of_type = {key for key, topic in TOPICS.items() if topic.nature.basic_type == name}
        keys |= of_nature or of_type or {TOPICS[name].key}
    return frozenset(keys - _topics(but) if but else keys)


_CASH = "bank short_term_borrowings"
_VAT = "vat_receivable vat_payable"
_FIXED = "fixed_assets intangible_assets"
_RUNNING_COSTS = _topics("expense", but="depreciation")
_OWN_FUNDS = _topics("capital retained_earnings", but="investment_grants untaxed_reserves result")
_LOAN_PARTNERS = (
    f"{_CASH} {_FIXED} loans suspense interest_expense financial_losses financial_income bank_charges"
)

# Each holds in either direction, but for those in _ONE_WAY. The first that fits gives the reason.
_ODD = (
    (_topics("sales"), _topics(_FIXED), Oddity("revenue_assets", "Revenue is booked against fixed assets.")),
    (
        _topics("loans"),
        _topics("asset liability equity income expense", but=_LOAN_PARTNERS),
        Oddity("loan_no_cash", "A loan changes with no cash against it."),
    ),
    (_topics("expense"), _OWN_FUNDS, Oddity("expense_equity", "An expense is booked against equity.")),
    (_topics("income"), _OWN_FUNDS, Oddity("income_equity", "Income is booked against equity.")),
    (
        _topics("sales"),
        _topics("provisions owners_accounts financial_assets accumulated_depreciation"),
        Oddity("revenue_no_customer", "Revenue is booked against neither a customer nor cash."),
    ),
    (
        _topics("sales"),
        _topics("expense", but="rounding bank_charges commissions"),
        Oddity("revenue_expense", "Revenue is set off against an expense."),
    ),
    (
        _topics(_FIXED),
        _topics("expense", but="depreciation other_expenses financial_losses"),
        Oddity("capitalized", "A cost is moved to fixed assets."),
    ),
)
_ONE_WAY = {"capitalized"}
IN_SUSPENSE = Oddity("suspense", "A sum is left in suspense.")
SUSPENSE = _topics("suspense")

# The runs that all books have, however seldom: trade, payroll, VAT, depreciation, stock and accruals.
_ROUTINE = (
    (_topics("trade_payables"), _topics(f"{_CASH} {_VAT} trade_payables supplier_advances") | _RUNNING_COSTS),
    (_topics("trade_receivables"), _topics(f"{_CASH} {_VAT} sales customer_advances trade_receivables")),
    (_topics("payroll_liabilities"), _topics(f"{_CASH} staff_costs payroll_liabilities taxes_and_duties")),
    (_topics(_VAT), _topics(f"{_CASH} {_VAT} taxes_payable tax_receivable")),
    (_topics("taxes_payable tax_receivable"), _topics(f"{_CASH} income_tax taxes_and_duties")),
    (_topics("depreciation"), _topics(f"accumulated_depreciation {_FIXED}")),
    (_topics("inventory"), _topics("purchases production_stored")),
    (_topics("accruals prepayments"), _RUNNING_COSTS),
    (_topics("deferred_income accrued_income"), _topics("income")),
    (_topics("interest_payable"), _topics("interest_expense")),
    (_topics("result"), _topics("retained_earnings")),
    (_topics("bank"), _topics("bank")),
)
# What needs no explaining in itself, though a large one that these books seldom have is worth a look.
_ORDINARY = (
    (_topics(_CASH), _topics("asset liability income expense drawings", but="accumulated_depreciation")),
    (_topics("trade_payables"), _topics(f"{_FIXED} inventory prepayments")),
    (_topics("trade_receivables other_receivables"), _topics("other_income")),
    (_topics("other_payables"), _RUNNING_COSTS),
    (_topics("result"), _topics("owners_accounts drawings")),
)
# These are set by judgement, and were checked on the ledgers of benchmarks/validation/strays.py.
_ROUTINE_WEIGHT, _ORDINARY_WEIGHT, _WITHIN_NATURE_WEIGHT = 0.25, 0.65, 0.8
UNKNOWN = Meeting(1.0)


def meeting(debit: Topic, credit: Topic) -> Meeting:
    return _meeting(debit.key, credit.key)


@cache
def _meeting(debit: str, credit: str) -> Meeting:
    def joins(first: frozenset[str], second: frozenset[str], one_way: bool = False) -> bool:
        return (debit in first and credit in second) or (not one_way and credit in first and debit in second)

    for first, second, oddity in _ODD:
        if joins(first, second, oddity.key in _ONE_WAY):
            return Meeting(1.0, oddity)
    if any(joins(*sides) for sides in _ROUTINE):
        return Meeting(_ROUTINE_WEIGHT)
    if any(joins(*sides) for sides in _ORDINARY):
        return Meeting(_ORDINARY_WEIGHT)
    return Meeting(_WITHIN_NATURE_WEIGHT) if TOPICS[debit].nature == TOPICS[credit].nature else UNKNOWN
