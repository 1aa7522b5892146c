"""The business cycles of a simulated company, as patterns of entries between roles."""

from typing import Literal, NamedTuple

Timing = Literal["workday", "month end", "payday", "month start"]


class Leg(NamedTuple):
    """The lines of an entry that go to one role. A leg whose role the chart lacks is left out."""

    role: str
    debit: bool
    most: int = 1  # lines
    chance: float = 1.0
    weight: float = 1.0  # its part of the money on its side


class Flow(NamedTuple):
    """The first leg leads: its account sets the entry's size and has its own usual partners."""

    description: str
    journal: str
    frequency: float  # its part of the entries
    volume: float  # its money, as a multiple of sales
    timing: Timing
    legs: tuple[Leg, ...]
    reversed: float = 0.004  # the chance that an entry is reversed


def _debit(role: str, most: int = 1, chance: float = 1.0, weight: float = 1.0) -> Leg:
    return Leg(role, True, most, chance, weight)


def _credit(role: str, most: int = 1, chance: float = 1.0, weight: float = 1.0) -> Leg:
    return Leg(role, False, most, chance, weight)


_VAT_IN = _debit("Input tax", chance=0.8, weight=0.2)
_VAT_OUT = _credit("Output tax", chance=0.8, weight=0.2)
MANUAL = "Manual journal"

# fmt: off
FLOWS = (
    # Sales
    Flow("Customer invoice", "SALES", 17, 1.16, "workday",
         (_credit("Sales", 3), _VAT_OUT, _debit("Receivables"))),
    Flow("Credit note", "SALES", 0.6, 0.02, "workday",
         (_debit("Sales"), _debit("Output tax", chance=0.8, weight=0.2), _credit("Receivables"))),
    Flow("Customer payment", "BANK", 12, 1.2, "workday", (_credit("Receivables"), _debit("Bank"))),
    Flow("Contract invoice", "SALES", 1.5, 0.13, "workday",
         (_credit("Deferred revenue"), _VAT_OUT, _debit("Receivables"))),
    Flow("Revenue earned", "GENERAL", 2, 0.1, "month end",
         (_credit("Contract revenue", 2), _debit("Deferred revenue"))),
    Flow("Goods issued", "STOCK", 9, 0.38, "workday", (_debit("Cost of goods"), _credit("Inventory", 2))),
    # Purchasing
    Flow("Goods received", "PURCHASES", 7, 0.46, "workday",
         (_debit("Inventory", 2), _VAT_IN, _credit("Payables"))),
    Flow("Supplier invoice", "PURCHASES", 13, 0.16, "workday",
         (_debit("Purchased services", 3), _VAT_IN, _credit("Payables"))),
    Flow("Supplier payment", "BANK", 11, 0.66, "workday", (_debit("Payables"), _credit("Bank"))),
    Flow("Card purchase", "BANK", 5, 0.025, "workday",
         (_debit("Card expenses", 2), _debit("Input tax", chance=0.4, weight=0.2), _credit("Bank"))),
    Flow("Invoice paid in advance", "PURCHASES", 0.6, 0.03, "workday",
         (_debit("Prepayments"), _VAT_IN, _credit("Payables"))),
    Flow("Month-end accrual", "GENERAL", 1.8, 0.05, "month end",
         (_debit("Periodic costs", 2), _credit("Accruals")), reversed=0.35),
    Flow("Prepayment released", "GENERAL", 1.2, 0.025, "month end",
         (_debit("Periodic costs"), _credit("Prepayments"))),
    Flow("Accrual settled", "BANK", 0.7, 0.03, "workday", (_debit("Accruals"), _credit("Bank"))),
    # Payroll
    Flow("Payroll", "PAYROLL", 4, 0.26, "payday", (_debit("Wages", 4), _credit("Payroll liabilities", 3))),
    Flow("Payroll paid", "BANK", 1.6, 0.25, "month end", (_debit("Payroll liabilities", 2), _credit("Bank"))),
    # Tax
    Flow("VAT paid", "BANK", 0.4, 0.08, "month start", (_debit("Output tax"), _credit("Bank"))),
    Flow("VAT offset", "GENERAL", 0.4, 0.09, "month start", (_credit("Input tax"), _debit("Output tax"))),
    # Fixed assets
    Flow("Asset bought", "PURCHASES", 1.2, 0.05, "workday",
         (_debit("Fixed assets"), _VAT_IN, _credit("Payables"))),
    Flow("Depreciation", "ASSETS", 2, 0.035, "month end",
         (_debit("Depreciation"), _credit("Accumulated depreciation", 2))),
    Flow("Asset retired", "ASSETS", 0.25, 0.008, "month end",
         (_debit("Accumulated depreciation"), _credit("Fixed assets"))),
    # Financing
    Flow("Loan drawn", "BANK", 0.25, 0.06, "workday", (_credit("Loans"), _debit("Bank"))),
    Flow("Loan instalment", "BANK", 0.7, 0.06, "month start",
         (_debit("Loans"), _debit("Finance costs", chance=0.9, weight=0.15), _credit("Bank"))),
    Flow("Interest added to loan", "GENERAL", 0.6, 0.004, "month end",
         (_debit("Finance costs"), _credit("Loans"))),
    Flow("Capital paid in", "BANK", 0.08, 0.02, "workday", (_credit("Equity"), _debit("Bank"))),
    Flow("Transfer between reserves", "GENERAL", 0.05, 0.01, "month end",
         (_debit("Equity"), _credit("Equity"))),
    # Intercompany
    Flow("Recharge to group", "GROUP", 1.2, 0.03, "month end",
         (_credit("Group income", 2), _debit("Group balances"))),
    Flow("Group settlement", "BANK", 0.7, 0.035, "workday", (_credit("Group balances"), _debit("Bank"))),
    Flow("Group netting", "GROUP", 0.3, 0.01, "month end",
         (_debit("Group balances"), _credit("Group balances"))),
    # Transfers, some of them within one account
    Flow("Bank transfer", "BANK", 1.5, 0.2, "workday", (_debit("Bank"), _credit("Bank"))),
    Flow("Stock transfer", "STOCK", 1, 0.04, "workday", (_debit("Inventory"), _credit("Inventory"))),
    Flow("Payment reallocated", "GENERAL", 0.5, 0.02, "workday",
         (_debit("Receivables"), _credit("Receivables"))),
    Flow(MANUAL, "GENERAL", 0.1, 0.002, "month end",
         (_debit("Purchased services"), _credit("Purchased services"))),
)
# fmt: on
