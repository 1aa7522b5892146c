"""Lines that hide something: large balances that cancel, and an "other" line that has grown large."""

import functools
import re
from collections.abc import Sequence
from decimal import Decimal

from coa_eval.language.lexicon import words
from coa_eval.language.text import unaccented
from coa_eval.natures.catalogue import TOPICS
from coa_eval.result.record import BasicType
from coa_eval.result.statements import FLOWS, SIGN, UNLABELED, LeadAccount, LeadSheets
from coa_eval.statements.accounts import topic_of

# Auditors commonly set materiality near 1% of total assets or of revenue.
MATERIAL = Decimal("0.01")
# A tenth is the usual bound for showing an item apart from the line or total that holds it.
LARGE_PART = Decimal("0.1")

_DEPRECIATION = TOPICS["accumulated_depreciation"].nature.name
_DEPRECIATED = {TOPICS[key].nature.name for key in ("fixed_assets", "intangible_assets")}
# These adjust the line that they are in, in either direction.
_ADJUSTMENTS = ("inventory_change", "production_stored")


class Marker:
    """Judges lines against the size of one year's statements."""

    def __init__(self, sheets: LeadSheets, year: int) -> None:
        self._year = year
        self._totals = dict.fromkeys(SIGN, Decimal(0))
        for account in sheets.accounts:
            self._totals[account.section] += account.amounts[year]

    def _is_material(self, section: BasicType, amount: Decimal) -> bool:
        sides = FLOWS if section in FLOWS else ("asset", "liability")
        size = max(abs(total) for each, total in self._totals.items() if each in sides)
        return amount > 0 and amount >= MATERIAL * size

    def netted(self, section: BasicType, accounts: Sequence[LeadAccount]) -> Decimal | None:
        """What cancels within a line, if that is large. Equity is net of losses and drawings by nature."""
        if section == "equity" or len(accounts) == 1:
            return None
        natures = {account.nature for account in accounts if not _is_deduction(account)}
        if natures & _DEPRECIATED:
            natures.add(_DEPRECIATION)
        amounts = [
            account.amounts[self._year]
            for account in accounts
            if account.topic not in _ADJUSTMENTS
            and not (_is_deduction(account) and account.nature in natures)
        ]
        plus = sum((amount for amount in amounts if amount > 0), Decimal(0))
        smaller, larger = sorted([plus, plus - sum(amounts)])
        return smaller if smaller >= LARGE_PART * larger and self._is_material(section, smaller) else None

    def is_large_other(self, section: BasicType, label: str, amount: Decimal) -> bool:
        is_large = abs(amount) >= LARGE_PART * abs(self._totals[section])
        if section == "equity" or label == UNLABELED or not is_large:
            return False
        # In "Trade and other receivables" the word only rounds off a named line.
        opening_word = re.search(r"[^\W\d_]+", unaccented(label.rpartition(":")[2]))
        is_other = opening_word is not None and opening_word[0] in _catch_all_words()
        return is_other and self._is_material(section, abs(amount))


def _is_deduction(account: LeadAccount) -> bool:
    """Such as depreciation, an allowance or returns, which are meant to stand against their subject."""
    return topic_of(account).side == ("credit" if SIGN[account.section] > 0 else "debit")


@functools.cache
def _catch_all_words() -> frozenset[str]:
    return frozenset(map(unaccented, words("names", "catch_all")))
