"""What an account's postings say: its side, whether it is carried forward, and its counter-accounts."""

from collections.abc import Sequence

import numpy as np

from coa_eval.natures.catalogue import NATURES, TOPICS
from coa_eval.natures.model import Facts
from coa_eval.natures.odds import IS_FLOW, NATURE_LIST, NATURE_OF, TOPIC_LIST, Table

_SIGN = np.array([{"debit": 1, "credit": -1, "either": 0}[topic.side] for topic in TOPIC_LIST])
_DEPARTS = np.array([topic.side != topic.nature.side for topic in TOPIC_LIST])
_FLOW = IS_FLOW[NATURE_OF]
# The weights are set by judgment, and are weaker than a name's: postings choose where a name leaves doubt.
_FLOW_ON_WRONG_SIDE = 2.5
_BALANCE_ON_WRONG_SIDE = 1.8
_FLOW_BOTH_WAYS = 1.5
_FLOW_CARRIED = 4.0
_BALANCE_ONE_WAY = 0.8
_EXCEPTION = 1.2
_PARTNERS = 2.0
# The counter-accounts that are typical of a nature. The bank is left out: everything posts against it.
_TYPICAL = {
    "sales": "trade_receivables",
    "VAT payable": "trade_receivables vat_receivable",
    "VAT receivable": "trade_payables vat_payable",
    "trade receivables": "sales vat_payable",
    "trade payables": "purchases premises travel marketing outside_services other_expenses vat_receivable",
    "payroll liabilities": "staff_costs",
    "staff costs": "payroll_liabilities",
    "depreciation": "accumulated_depreciation fixed_assets intangible_assets",
    "accumulated depreciation": "depreciation",
    "inventory": "purchases",
    "purchases": "inventory trade_payables",
    "premises": "trade_payables prepayments",
    "travel and vehicles": "trade_payables",
    "marketing": "trade_payables",
    "outside services": "trade_payables prepayments",
    "other expenses": "trade_payables",
    "interest expense": "loans short_term_borrowings",
    "income tax": "taxes_payable",
    "taxes payable": "income_tax taxes_and_duties",
    "bank": "trade_receivables trade_payables payroll_liabilities loans taxes_payable bank",
}


def by_side(facts: Sequence[Facts]) -> Table:
    """The weights of each account's side, balance and being carried forward."""
    debit, credit = np.array([[each.debit, each.credit] for each in facts]).T[:, :, None]
    moved = debit + credit
    lean = (debit - credit) / np.where(moved > 0, moved, 1)  # 1 if it is only debited, -1 if only credited
    balance = np.sign([[each.balance or 0.0] for each in facts])
    carried = np.array([[bool(each.carried_forward)] for each in facts])
    # Without opening balances, a loan that is being repaid seems to be in debit.
    trust = np.array([[0.4 if each.carried_forward is None else 1.0] for each in facts])
    both_ways = (moved > 0) & (np.abs(lean) < 0.3)
    against_flow = _FLOW_ON_WRONG_SIDE * np.maximum(-lean * _SIGN, 0) + _FLOW_BOTH_WAYS * both_ways
    against_balance = _BALANCE_ON_WRONG_SIDE * trust * (balance * _SIGN < 0)
    against_balance = against_balance + _BALANCE_ONE_WAY * ((np.abs(lean) > 0.9) & ~carried)
    # A topic with no usual side must not win by never being on the wrong one.
    either = 0.5 * (_SIGN == 0) * (np.abs(lean) > 0.9)
    # An account that is only debited is far more often an expense than a discount on sales.
    rare = _EXCEPTION * _DEPARTS * (moved > 0)
    return -np.where(_FLOW, against_flow + _FLOW_CARRIED * carried, against_balance) - either - rare


def by_partners(facts: Sequence[Facts], chances: Table) -> Table:
    """The weights of the counter-accounts' natures, given each account's chances by nature so far."""
    row = {each.account: at for at, each in enumerate(facts)}
    pairs = [
        (at, row[partner], share)
        for at, each in enumerate(facts)
        for partner, share in sorted(each.against.items())
        if partner in row and partner != each.account
    ]
    partners = np.zeros_like(chances)
    if pairs:
        own, other, share = map(np.array, zip(*pairs, strict=True))
        np.add.at(partners, own, chances[other] * share[:, None])
    typical = np.zeros((len(NATURE_LIST), len(NATURE_LIST)))
    for name, keys in _TYPICAL.items():
        rows = [NATURE_LIST.index(TOPICS[key].nature) for key in keys.split()]
        typical[rows, NATURE_LIST.index(NATURES[name])] = 1
    weights = _PARTNERS * np.minimum(1.5 * partners @ typical, 1)
    # Income and expenses are seldom posted against each other.
    weights -= _PARTNERS * np.outer(partners @ IS_FLOW, IS_FLOW)
    return weights[:, NATURE_OF]
