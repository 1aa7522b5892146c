"""The income statement in IFRS 18 categories, for an entity with no specified main business activity."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import get_args

from coa_eval.natures.catalogue import TOPICS
from coa_eval.result.statements import (
    FLOWS,
    SIGN,
    UNLABELED,
    Category,
    CategoryLine,
    Ifrs18,
    LeadAccount,
    LeadSheets,
    StraddlingAccount,
    StraddlingLabel,
)
from coa_eval.statements.accounts import topic_of, weight

_CATEGORIES: tuple[Category, ...] = get_args(Category)
_RANK = {key: rank for rank, key in enumerate(TOPICS)}
# Their captions join what the standard parts, such as interest and exchange losses, so each topic is a line.
_FINANCIAL = {TOPICS[key].nature.name for key in ("financial_income", "interest_expense", "financial_losses")}

_EXCHANGE = (
    "Exchange differences follow the item that caused them: trade balances are operating, "
    "cash and investments are investing, and borrowings are financing."
)
_DISPOSAL = "A disposal follows the asset: equipment is operating, and investments are investing."
_EXCEPTIONAL = "The standard has no exceptional category. Each item goes by what caused it."
_MIXED = (
    "Returns on cash and investments are investing. Settlement discounts and interest from customers are "
    "operating, and gains and losses on borrowings are financing."
)
# The topics whose category depends on what the ledger does not say: where they may belong, and why.
_DEPENDS: dict[str, tuple[tuple[Category, ...], str]] = {
    "exchange_gains": (("investing", "financing"), _EXCHANGE),
    "exchange_losses": (("investing", "financing"), _EXCHANGE),
    "disposal_gains": (("investing",), _DISPOSAL),
    "disposal_losses": (("investing",), _DISPOSAL),
    "exceptional_income": (("investing", "financing"), _EXCEPTIONAL),
    "exceptional_expenses": (("investing", "financing"), _EXCEPTIONAL),
    "financial_income": (("operating", "financing"), _MIXED),
    "financial_losses": (("operating", "financing"), _MIXED),
    "rental_income": (("investing",), "Rent from investment property is investing, and so are its costs."),
}
_INVESTMENTS = ("financial_assets", "holdings", "securities", "loans_given")
_UNSURE = "Its nature is unsure, and another that it may have falls in another category."


def ifrs18(sheets: LeadSheets, labelings: Mapping[str, Mapping[str, str]]) -> Ifrs18:
    """The view, and what would need a split. `labelings` gives the labels of each labeling by its name."""
    flows = [account for account in sheets.accounts if account.section in FLOWS]
    flows.sort(key=lambda account: (_CATEGORIES.index(topic_of(account).category), _RANK[account.topic]))
    captioned: dict[tuple[Category, str], list[LeadAccount]] = {}
    for account in flows:
        captioned.setdefault((topic_of(account).category, _caption(account)), []).append(account)

    def through(*categories: Category) -> list[Decimal]:
        return _profit([a for a in flows if topic_of(a).category in categories], len(sheets.periods))

    holds_investments = any(account.topic in _INVESTMENTS for account in sheets.accounts)
    doubts = (_doubt(a, holds_investments) for a in sorted(flows, key=lambda a: -weight([a])))
    return Ifrs18(
        lines=[_line(*key, accounts) for key, accounts in captioned.items()],
        operating_profit=through("operating"),
        profit_before_financing_and_tax=through("operating", "investing"),
        labels=[found for name, labels in labelings.items() for found in _straddling(flows, name, labels)],
        accounts=[doubt for doubt in doubts if doubt],
    )


def _caption(account: LeadAccount) -> str:
    topic = topic_of(account)
    stands_apart = account.nature in _FINANCIAL or topic.category != topic.nature.category
    return topic.title.capitalize() if stands_apart else topic.caption


def _profit(accounts: Sequence[LeadAccount], years: int) -> list[Decimal]:
    return [
        sum((-SIGN[a.section] * a.amounts[year] for a in accounts), Decimal("0.00")) for year in range(years)
    ]


def _line(category: Category, caption: str, accounts: Sequence[LeadAccount]) -> CategoryLine:
    return CategoryLine(
        category=category,
        caption=caption,
        accounts=[account.account for account in sorted(accounts, key=lambda account: -weight([account]))],
        amounts=_profit(accounts, len(accounts[0].amounts)),
    )


def _straddling(
    flows: Iterable[LeadAccount], labeling: str, labels: Mapping[str, str]
) -> list[StraddlingLabel]:
    parts: dict[str, dict[Category, list[LeadAccount]]] = {}
    for account in flows:
        label = labels.get(account.account) or UNLABELED
        parts.setdefault(label, {}).setdefault(topic_of(account).category, []).append(account)
    return [
        StraddlingLabel(labeling=labeling, label=label, parts=[_line(c, label, a) for c, a in held.items()])
        for label, held in parts.items()
        if len(held) > 1 and label != UNLABELED
    ]


def _doubt(account: LeadAccount, holds_investments: bool) -> StraddlingAccount | None:
    others, reason = _DEPENDS.get(account.topic, (account.other_categories, _UNSURE))
    only_equipment_to_sell = account.topic in ("disposal_gains", "disposal_losses") and not holds_investments
    if not others or only_equipment_to_sell:
        return None
    shown_in = topic_of(account).category
    return StraddlingAccount(account=account.account, shown_in=shown_in, others=list(others), reason=reason)
