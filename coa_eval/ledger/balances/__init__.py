"""Fiscal years, and what each account held and moved in them."""

from coa_eval.ledger.balances.model import Balances, Year
from coa_eval.ledger.balances.rolling import find_balances

__all__ = ["Balances", "Year", "find_balances"]
