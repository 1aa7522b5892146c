"""The economic (EB) classes: accounts by what they do for the business, not by where they are reported."""

from typing import NamedTuple

from coa_eval.language.basic_types import BasicType


class EconomicClass(NamedTuple):
    name: str
    basic_type: BasicType
    holds: str  # what belongs in it, for a person who fills in a template


ECONOMIC_CLASSES = (
    EconomicClass("Cash", "asset", "Bank accounts, tills, petty cash, and money in transit between them."),
    EconomicClass(
        "Short-term operating assets",
        "asset",
        "What trading turns into cash within a year: receivables, inventory, prepayments, tax to reclaim.",
    ),
    EconomicClass(
        "Long-term operating assets",
        "asset",
        "What the business works with for years: property, equipment, software, and their depreciation.",
    ),
    EconomicClass(
        "Financial assets",
        "asset",
        "Money placed to earn a return: deposits, securities, holdings, loans given, interest receivable.",
    ),
    EconomicClass(
        "Operating liabilities",
        "liability",
        "What trading leaves owing: suppliers, wages, accruals, provisions, taxes, customers' advances.",
    ),
    EconomicClass(
        "Short-term financial liabilities",
        "liability",
        "Financing due within a year: overdrafts, credit lines, interest payable, dividends declared.",
    ),
    EconomicClass(
        "Long-term financial liabilities",
        "liability",
        "Financing due later: bank loans, bonds, leases, loans from owners or group companies.",
    ),
    EconomicClass("Equity", "equity", "Share capital, reserves, retained earnings and owners' drawings."),
    EconomicClass(
        "Operating income",
        "income",
        "Sales of goods and services, returns and discounts, other trading income.",
    ),
    EconomicClass(
        "Operating expenses", "expense", "Cost of sales, staff, premises, services, depreciation and taxes."
    ),
    EconomicClass("Financial income", "income", "Interest and dividends received, and exchange gains."),
    EconomicClass(
        "Financial expenses", "expense", "Interest paid, the fees on financing, and exchange losses."
    ),
)

EB_CLASSES = tuple(economic.name for economic in ECONOMIC_CLASSES)
