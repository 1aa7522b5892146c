"""Tie each account of a ledger out to a trial balance.

A trial balance seldom says when it was drawn or how it is signed. So each reading of it is held against each
cut of the ledger. One reading serves all accounts, so that none is excused by a reading of its own.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from coa_eval.ledger.checks.balance_table import BalanceTable, Figure
from coa_eval.ledger.checks.cuts import Amounts, Cut, cuts
from coa_eval.ledger.checks.listed_accounts import match_accounts, without_subtotals
from coa_eval.ledger.checks.sides import settled, signs_by_movement
from coa_eval.ledger.entries.nodes import node_of
from coa_eval.ledger.model import History, Stated
from coa_eval.ledger.tables.accounts import split_codes
from coa_eval.options import ReadOptions
from coa_eval.result.ledger import TieOut

_ZERO = Decimal("0.00")
_MOST_RESETS_TRIED = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Tied:
    rows: list[TieOut]  # those that differ first
    basis: str
    opening: Mapping[str, Decimal] | None  # the trial balance's, where the ledger lacks its own
    names: Mapping[str, str]
    by_node: bool  # its accounts are the ledger's nodes


@dataclass(frozen=True, slots=True, kw_only=True)
class _Reading:
    """One figure of the trial balance, signed in one way, against one cut of the ledger."""

    cut: Cut
    ours: Amounts
    theirs: Amounts
    our_words: str
    their_words: str
    borrowed: Amounts | None = None  # the opening balances that were taken from the trial balance
    unsure: Sequence[str] = ()  # the accounts among those whose side is unknown

    @property
    def share_tied(self) -> float:
        with_money = {account for side in (self.ours, self.theirs) for account in side if side[account]}
        tied = sum(self.ours.get(account) == self.theirs.get(account) for account in with_money)
        return tied / len(with_money) if with_money else 1.0


@dataclass(frozen=True, slots=True)
class _Listed:
    """A trial balance, with the ledger's spelling of each row's account, and None for a subtotal."""

    table: BalanceTable
    accounts: Sequence[str | None]

    def added(self, values: Iterable[Decimal], sign: int = 1) -> Amounts:
        totals: Amounts = {}
        for account, amount in zip(self.accounts, values, strict=True):
            if account is not None:
                totals[account] = totals.get(account, _ZERO) + sign * amount
        return totals

    @property
    def names(self) -> dict[str, str]:
        split = split_codes(self.table.accounts)
        rows = zip(self.accounts, self.table.accounts, self.table.names, strict=True)
        named = {account: name or split.get(cell, ("", ""))[1] for account, cell, name in rows if account}
        return {account: name for account, name in named.items() if name}


def tie_out(table: BalanceTable, levels: Sequence[History], options: ReadOptions) -> Tied:
    """Compare the balances of all lines, set aside or not. `levels` are the ledger by node and by account."""
    matches = [(level, match_accounts(table.accounts, set(level.accounts), level.names)) for level in levels]
    history, accounts = max(matches, key=lambda match: len(set(match[0].accounts) & set(match[1])))
    listed = _Listed(table, without_subtotals(accounts, table, set(history.accounts)))
    reading = _best_reading(listed, list(cuts(history, options)))
    names = listed.names | dict(history.names)
    gross, gross_title = _gross_differences(listed, reading.cut)
    rows = [
        TieOut(
            account=account,
            name=names.get(account),
            ledger=reading.ours.get(account),
            trial_balance=reading.theirs.get(account),
            difference=reading.ours.get(account, _ZERO) - reading.theirs.get(account, _ZERO),
            debit_difference=gross[account][0] if account in gross else None,
            credit_difference=gross[account][1] if account in gross else None,
        )
        for account in reading.ours.keys() | reading.theirs.keys()
    ]
    rows.sort(key=lambda row: (row.ties, -abs(row.difference), row.account))
    basis = f"{reading.their_words} with {reading.our_words}"
    if gross:
        basis += f'; and "{gross_title}" with the ledger\'s debits and credits'
    opening = reading.borrowed if reading.cut.is_first and not reading.cut.has_opening else None
    if opening and reading.unsure:
        opening = dict(settled(opening, reading.unsure, names) or {})
    return Tied(
        rows=rows,
        basis=basis,
        opening=opening if opening and reading.share_tied > 0.5 else None,
        names=names,
        by_node=history is levels[0],
    )


def with_opening(history: History, tied: Tied, options: ReadOptions) -> History:
    """The history, with the opening balances that only the trial balance knows."""
    opening: Amounts = {}
    for account, balance in (tied.opening or {}).items():
        node = account if tied.by_node else node_of(account, options.node)
        opening[node] = opening.get(node, _ZERO) + balance
    opening = {account: balance for account, balance in opening.items() if balance}
    if not opening:
        return history
    accounts = tuple(sorted({*history.accounts, *opening}))
    place = {account: index for index, account in enumerate(accounts)}
    stated = Stated(
        name=Path(options.trial_balance or "").name,
        day=options.date_from,
        opening=opening,
        is_trial_balance=True,
    )
    return replace(
        history,
        accounts=accounts,
        names={a: name for a, name in tied.names.items() if a in opening} | dict(history.names),
        account=np.array([place[account] for account in history.accounts], np.int32)[history.account],
        stated=(stated, *history.stated),
    )


def _best_reading(listed: _Listed, moments: Sequence[Cut]) -> _Reading:
    """The closing balance is used if most accounts tie to it, else the figure to which most do.

    Opening balances that the ledger has are checked, and not replaced by those of the trial balance.
    """
    tried: list[_Reading] = []
    for figure in (figure for figure in listed.table.figures if not figure.opening):
        readings = [reading for cut in moments for reading in _readings(listed, figure, cut)]
        own = [reading for reading in readings if reading.borrowed is None or not reading.cut.has_opening]
        for group in (own, readings):
            tried.append(max(group, key=lambda reading: reading.share_tied))
            if tried[-1].share_tied > 0.5:
                return tried[-1]
    return max(tried, key=lambda reading: reading.share_tied)


def _readings(listed: _Listed, figure: Figure, cut: Cut) -> Iterator[_Reading]:
    balances = f"the ledger's balances{cut.when}"
    if not cut.has_opening:
        balances = f"the sum of the ledger's lines{cut.when}, as it has no opening balances"
        if any(cut.opening.values()):
            balances = f"the ledger's movements{cut.when}, plus those of its earlier entries"
    closing = cut.closing
    for sign in (1, -1) if figure.signed else (1,):
        theirs = listed.added(figure.values, sign)
        title = f'"{figure.title}"' + (", credits positive," if sign < 0 else "")
        plain = _Reading(cut=cut, ours=closing, theirs=theirs, our_words=balances, their_words=title)
        yield plain
        if any(cut.opening.values()):
            yield replace(plain, ours=cut.movement, our_words=f"the ledger's movements{cut.when}")
            if reset := _earlier_result_closed(cut, theirs):
                yield replace(
                    plain, ours=reset, our_words=f"{balances}, with earlier years' results in equity"
                )
        for words, opening in _openings(listed, figure, sign):
            total = {a: opening.get(a, _ZERO) + cut.movement.get(a, _ZERO) for a in {*opening, *cut.movement}}
            our_words = f"{words} plus the ledger's movements{cut.when}"
            yield replace(plain, ours=total, our_words=our_words, borrowed=opening)
    if figure.signed:
        yield from _unsigned_readings(listed, figure, cut, balances)


def _openings(listed: _Listed, figure: Figure, sign: int) -> Iterator[tuple[str, Amounts]]:
    """The opening balances that the table gives, or else those that follow from its other figures."""
    figures = listed.table.figures
    given = [other for other in figures if other.opening]
    movements = [other for other in figures if other.debits and not other.opening and other is not figure]
    for opening in given:
        values = [value * (sign if opening.signed else 1) for value in opening.values]
        if opening.signed and movements:
            # Where one column gives the side of both balances, an account may have opened on the other.
            rows = zip(values, movements[0].values, figure.values, strict=True)
            values = [-start if net - start == sign * end else start for start, net, end in rows]
        yield f'"{opening.title}"', listed.added(values)
    for moved in () if given else movements:
        implied = listed.added(sign * end - net for end, net in zip(figure.values, moved.values, strict=True))
        if any(implied.values()) and not sum(implied.values()):
            yield "the opening balances that its movements imply", implied


def _unsigned_readings(listed: _Listed, figure: Figure, cut: Cut, balances: str) -> Iterator[_Reading]:
    """Balances that are positive on each account's usual side. The ledger then tells the side."""
    sizes, closing = listed.added(figure.values), cut.closing
    title = f'"{figure.title}", which gives no sides,'

    def lacks_sides(ours: Amounts) -> bool:
        """Else it is a signed table, in which a wrong sign is a difference."""
        agreeing = [
            (ours[a] > 0, size > 0)
            for a, size in sizes.items()
            if size and abs(size) == abs(ours.get(a, _ZERO))
        ]
        sides = (
            [positive for is_debit, positive in agreeing if is_debit == debit] for debit in (True, False)
        )
        return all(2 * sum(side) > len(side) for side in sides)

    if lacks_sides(closing):
        theirs = {account: size.copy_sign(closing.get(account) or size) for account, size in sizes.items()}
        yield _Reading(cut=cut, ours=closing, theirs=theirs, our_words=balances, their_words=title)
    for given in (other for other in listed.table.figures if other.opening):
        start = listed.added(given.values)
        opening, theirs = {}, {}
        for account, size in sizes.items():
            moved = cut.movement.get(account, _ZERO)
            if given.signed:
                first, last = signs_by_movement(start[account], moved, size)
            else:
                first, last = 1, (-1 if (start[account] + moved) * size < 0 else 1)
            opening[account], theirs[account] = first * start[account], last * size
        ours = {a: opening.get(a, _ZERO) + cut.movement.get(a, _ZERO) for a in {*opening, *cut.movement}}
        if lacks_sides({a: balance for a, balance in ours.items() if cut.movement.get(a)}):
            yield _Reading(
                cut=cut,
                ours=ours,
                theirs=theirs,
                our_words=f'"{given.title}" plus the ledger\'s movements{cut.when}',
                their_words=title,
                borrowed=opening,
                unsure=[a for a in opening if given.signed and opening[a] and not cut.movement.get(a)],
            )


def _earlier_result_closed(cut: Cut, theirs: Amounts) -> Amounts | None:
    """Many programs post no closing entry, and yet start income and expenses from nil in a trial balance.

    That is taken to have happened if what those accounts brought forward has gone, exactly, to one other.
    """
    closing = cut.closing
    gaps = {a: theirs.get(a, _ZERO) - closing.get(a, _ZERO) for a in {*closing, *theirs}}
    reset = {a for a, brought in cut.opening.items() if brought and gaps[a] == -brought}
    others = sorted(account for account, gap in gaps.items() if gap and account not in reset)
    if not reset:
        return None
    result = sum((cut.opening[account] for account in reset), _ZERO)
    # An income account that really differs is not among those, though its earlier balance went to equity too.
    for also in (None, *others[:_MOST_RESETS_TRIED]):
        carried = result + (cut.opening.get(also, _ZERO) if also else _ZERO)
        if equity := next((a for a in others if a != also and gaps[a] == carried), None):
            anew = {account: cut.movement[account] for account in (*reset, also) if account in cut.movement}
            return closing | anew | {equity: closing.get(equity, _ZERO) + carried}
    return None


def _gross_differences(listed: _Listed, cut: Cut) -> tuple[dict[str, tuple[Decimal, Decimal]], str]:
    """The ledger's debits and credits less those of the table, by the figure that most accounts agree with.

    Entries that are missing on both sides of an account leave its balance as it should be.
    """
    best: tuple[float, dict[str, tuple[Decimal, Decimal]], str] = (0.5, {}, "")
    for figure in listed.table.figures:
        if figure.debits is None or figure.opening:
            continue
        debit, net = listed.added(figure.debits), listed.added(figure.values)
        for our_debit, our_net in _gross_readings(cut):
            gaps = {}
            for account in (a for a in debit if debit[a] or net[a] or our_debit.get(a) or our_net.get(a)):
                gap = our_debit.get(account, _ZERO) - debit[account]
                gaps[account] = gap, gap - (our_net.get(account, _ZERO) - net[account])
            share = sum(not any(gap) for gap in gaps.values()) / max(len(gaps), 1)
            if share > best[0]:
                best = share, gaps, figure.title
    return best[1], best[2]


def _gross_readings(cut: Cut) -> Iterator[tuple[Amounts, Amounts]]:
    """Debits and net movements: alone, with the opening balances, and with the opening entries."""
    nothing = dict.fromkeys(cut.movement, _ZERO)
    by_side = {account: max(balance, _ZERO) for account, balance in cut.opening.items()}
    starts = [(nothing, nothing), (by_side, cut.opening), (cut.opening_debit, cut.opening)]
    for start_debit, start_net in starts:
        yield (
            {a: debit + start_debit[a] + cut.closing_debit[a] for a, debit in cut.debit.items()},
            {a: moved + start_net[a] for a, moved in cut.movement.items()},
        )
