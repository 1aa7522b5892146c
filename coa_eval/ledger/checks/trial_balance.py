"""Tie each account of a ledger out to a trial balance."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

import numpy as np

from coa_eval.arrays.grouping import Codes, Ints, present, sums
from coa_eval.ledger.checks.balance_table import BalanceTable, Figure
from coa_eval.ledger.entries.lines import Lines, Source
from coa_eval.ledger.entries.nodes import Nodes
from coa_eval.ledger.model import as_money
from coa_eval.ledger.tables.accounts import split_codes
from coa_eval.result.ledger import TieOut

Balances = Mapping[str, Decimal]

_ZERO = Decimal("0.00")
_THOUSANDS_MARK = re.compile(r"(?<=\d)[,.' ](?=\d{3}(?:[,.' ]\d{3})*$)")


def tie_out(
    table: BalanceTable, lines: Lines, money: Ints, nodes: Nodes, scale: int, sources: Sequence[Source]
) -> tuple[list[TieOut], str]:
    """Compare the balances of all lines, set aside or not. Return the accounts, and what was compared.

    A ledger may or may not hold its opening balances, so each reading of the table is tried. The closing
    balance is used if most accounts tie to it, else the figure to which most do.
    """

    def balances(codes: Codes, accounts: Sequence[str]) -> Balances:
        totals = sums(codes, money, len(accounts))
        return {accounts[at]: as_money(totals[at], scale) for at in present(codes)}

    levels = (
        balances(lines.account.codes, lines.account.values.to_pylist()),
        balances(nodes.of_line, nodes.accounts),
    )
    brought = _brought_forward(lines, sources)
    matches = [(ours, _match(table.accounts, {*ours, *brought}, nodes.names)) for ours in levels]
    ours, accounts = max(matches, key=lambda match: len(match[0].keys() & set(match[1])))
    accounts = _without_subtotals(accounts, table, {*ours, *brought})

    best: list[tuple[list[TieOut], str]] = []
    for figure in table.figures:
        if not figure.opening:
            readings = _readings(figure, table, accounts, ours, brought)
            best.append(max(readings, key=lambda reading: _share_tied(reading[0])))
            if _share_tied(best[-1][0]) > 0.5:
                break
    return max(best, key=lambda reading: _share_tied(reading[0]))


def _brought_forward(lines: Lines, sources: Sequence[Source]) -> Balances:
    """The opening balances that the earliest file states."""

    def first_day(file: int) -> str:
        days = () if lines.date is None else lines.date[(lines.file == file) & ~np.isnat(lines.date)]
        return str(np.min(days)) if len(days) else "never"

    stating = [file for file, source in enumerate(sources) if source.info.opening_balances]
    return sources[min(stating, key=first_day)].info.opening_balances if stating else {}


def _match(listed: Sequence[str], known: Collection[str], names: Mapping[str, str]) -> list[str | None]:
    """The ledger's spelling of each listed account, its own if there is none, and None for a subtotal."""

    def index(key: Callable[[str], str]) -> dict[str, str]:
        holders = defaultdict(list)
        for account in known:
            holders[key(account)].append(account)
        return {text: accounts[0] for text, accounts in holders.items() if len(accounts) == 1}

    def loose(text: str) -> str:
        return _THOUSANDS_MARK.sub("", text).casefold().lstrip("0")

    by_code, by_name = index(loose), index(lambda account: names.get(account, "").casefold())
    split = split_codes(listed)
    codes = [text if text in known else split.get(text, (text,))[0] for text in listed]
    found = [
        code if code in known else by_code.get(loose(code)) or by_name.get(text.casefold())
        for text, code in zip(listed, codes, strict=True)
    ]
    headings = {account[:length] for account in filter(None, found) for length in range(1, len(account))}
    return [
        account or (None if code in headings else code) for account, code in zip(found, codes, strict=True)
    ]


def _without_subtotals(
    accounts: Sequence[str | None], table: BalanceTable, known: Collection[str]
) -> list[str | None]:
    """Among numbered accounts, a caption that holds the sums of the rows above or below it is no account."""
    captions = [bool(name and name not in known and not name[0].isdecimal()) for name in accounts]
    if 2 * sum(name[:1].isdecimal() for name in known) <= len(known):
        return list(accounts)
    rows = np.array([figure.values for figure in table.figures], object).T
    counted = np.array([name is not None for name in accounts]) & ~np.array(captions)
    running = np.cumsum(rows * counted[:, None], axis=0)
    first = {tuple(total): at for at, total in reversed([(-1, rows[0] * 0), *enumerate(running)])}
    last = {tuple(total): at for at, total in enumerate(running)}

    def is_sum(at: int) -> bool:
        return (
            first.get(tuple(running[at] - rows[at]), at) < at
            or last.get(tuple(running[at] + rows[at]), at) > at
        )

    return [None if captions[at] and is_sum(at) else name for at, name in enumerate(accounts)]


def _readings(
    figure: Figure, table: BalanceTable, accounts: Sequence[str | None], ours: Balances, brought: Balances
) -> Iterator[tuple[list[TieOut], str]]:
    for sign in (1, -1) if figure.signed else (1,):
        title = f'"{figure.title}"' + (", credits positive," if sign < 0 else "")
        theirs = _added(zip(accounts, (sign * value for value in figure.values), strict=True))
        yield _compared(ours, theirs), f"{title} with the sum of the ledger's lines"
        openings = {"the opening balances in the ledger's file": brought} if brought else {}
        for opening in table.figures:
            if opening.opening:
                values = (value * (sign if opening.signed else 1) for value in opening.values)
                openings[f'"{opening.title}"'] = _added(zip(accounts, values, strict=True))
        for words, start in openings.items():
            total = _added([*ours.items(), *start.items()])
            yield _compared(total, theirs), f"{title} with the ledger's lines plus {words}"
    negatives = sum(value < 0 for value in figure.values)
    if figure.signed and 5 * negatives < len(figure.values) and sum(figure.values, _ZERO) != 0:
        sizes = _added(zip(accounts, map(abs, figure.values), strict=True))
        theirs = {account: size.copy_sign(ours.get(account, size)) for account, size in sizes.items()}
        yield (
            _compared(ours, theirs),
            f'"{figure.title}", which gives no sides, with the size of the sum of the lines',
        )


def _added(amounts: Iterable[tuple[str | None, Decimal]]) -> Balances:
    totals: dict[str, Decimal] = {}
    for account, amount in amounts:
        if account is not None:
            totals[account] = totals.get(account, _ZERO) + amount
    return totals


def _compared(ours: Balances, theirs: Balances) -> list[TieOut]:
    rows = [
        TieOut(
            account=account,
            ledger=ours.get(account),
            trial_balance=theirs.get(account),
            difference=ours.get(account, _ZERO) - theirs.get(account, _ZERO),
        )
        for account in ours.keys() | theirs.keys()
    ]
    return sorted(rows, key=lambda row: (-abs(row.difference), row.account))


def _share_tied(rows: Sequence[TieOut]) -> float:
    with_money = [row for row in rows if row.ledger or row.trial_balance]
    return sum(not row.difference for row in with_money) / len(with_money) if with_money else 1.0
