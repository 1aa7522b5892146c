"""The balance sheet and the income statement under one labeling."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from coa_eval.natures.catalogue import NATURES, TOPICS
from coa_eval.result.record import BasicType
from coa_eval.result.statements import (
    FLOWS,
    SIGN,
    UNLABELED,
    Block,
    LeadAccount,
    LeadSheets,
    Line,
    LineKind,
    Statement,
)
from coa_eval.statements.accounts import totals, weight
from coa_eval.statements.marks import Marker

Lines = Mapping[tuple[BasicType, str], Sequence[LeadAccount]]

EARLIER_RESULTS = "Earlier results, not carried to equity by any entry"
IMBALANCE = "Out of balance: debits less credits"

_RANK = {name: rank for rank, name in enumerate(NATURES)}
_BLOCKS: tuple[Block, ...] = ("non-current", "main", "financial", "tax")
_BLOCK_OF_NATURE: dict[str, Block] = {
    TOPICS[key].nature.name: block
    for block, keys in zip(
        _BLOCKS,
        [
            ("intangible_assets", "fixed_assets", "accumulated_depreciation", "financial_assets"),
            (),
            ("financial_income", "interest_expense", "financial_losses"),
            ("income_tax",),
        ],
        strict=True,
    )
    for key in keys
}
_CURRENT_FINANCIAL_ASSETS = ("securities", "interest_receivable")


def draw_up(sheets: LeadSheets, labeling: str, labels: Mapping[str, str]) -> list[Statement]:
    """One Statement for each year. An account that `labels` lacks goes to its section's unlabeled line."""
    lines = sheets.by_line(labels)
    blocks = _blocks(lines)
    natures = {key: _main_nature(accounts) for key, accounts in lines.items()}
    # The sort is stable, so lines of one nature keep the order of their first accounts.
    keys = sorted(lines, key=lambda k: (_BLOCKS.index(blocks[k]), k[1] == UNLABELED, _RANK[natures[k][0]]))
    holds = {key: words for key, (_, words) in natures.items() if not any(map(str.isalpha, key[1]))}
    amounts = {key: totals(accounts) for key, accounts in lines.items()}
    statements = []
    for year, period in enumerate(sheets.periods):
        marker = Marker(sheets, year)
        with_opening = year == 0 and sheets.opening is not None
        shown = []
        for key in keys:
            (section, label), accounts = key, lines[key]
            opens = with_opening and section not in FLOWS
            shown.append(
                Line(
                    section=section,
                    label=label,
                    amount=amounts[key][year],
                    opening=sum((a.opening for a in accounts if a.opening), Decimal(0)) if opens else None,
                    kind="unlabeled" if label == UNLABELED else "label",
                    block=blocks[key],
                    holds=holds.get(key),
                    netted=marker.netted(section, accounts),
                    large_other=marker.is_large_other(section, label, amounts[key][year]),
                )
            )
        shown += _lines_without_accounts(sheets, year)
        shown.sort(key=lambda line: list(SIGN).index(line.section))
        statements.append(Statement(labeling=labeling, period=period.name, profit=period.profit, lines=shown))
    return statements


def _lines_without_accounts(sheets: LeadSheets, year: int) -> list[Line]:
    periods = [*sheets.periods, *filter(None, [sheets.opening])]
    figures: list[tuple[LineKind, str, list[Decimal]]] = [
        ("earlier results", EARLIER_RESULTS, [period.earlier_results for period in periods]),
        ("imbalance", IMBALANCE, [period.imbalance for period in periods]),
    ]
    opens = year == 0 and sheets.opening is not None
    return [
        Line(section="equity", label=label, kind=kind, amount=each[year], opening=each[-1] if opens else None)
        for kind, label, each in figures
        if any(each)
    ]


def _block(account: LeadAccount) -> Block:
    if account.topic in _CURRENT_FINANCIAL_ASSETS:
        return "main"
    return _BLOCK_OF_NATURE.get(account.nature, "main")


def _blocks(lines: Lines) -> dict[tuple[BasicType, str], Block]:
    """A block is kept only if no line reaches across its edge, so no labeling changes its subtotal."""
    held = {key: set(map(_block, accounts)) for key, accounts in lines.items()}
    crossed = {block for blocks in held.values() if len(blocks) > 1 for block in blocks}
    return {key: "main" if blocks & crossed else min(blocks) for key, blocks in held.items()}


def _main_nature(accounts: Sequence[LeadAccount]) -> tuple[str, str]:
    """The nature with the most money, and the words for what the accounts hold."""
    money: dict[str, Decimal] = defaultdict(Decimal)
    for account in accounts:
        money[account.nature] += weight([account])
    nature = max(money, key=money.__getitem__)
    is_most = 2 * money[nature] > sum(money.values())
    return nature, nature if len(money) == 1 else f"mostly {nature}" if is_most else "mixed"
