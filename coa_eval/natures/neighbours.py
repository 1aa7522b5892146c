"""What the accounts with nearby numbers say of an account.

The chart, sorted by number, is taken as a hidden Markov chain of natures. From one account to the next the
nature stays, or the type, or the statement, or nothing does. How often each happens depends on how many
digits the two share, and is learnt from the chart itself.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coa_eval.natures.odds import IN_TYPE, IS_FLOW, PRIOR, TYPES, Table, shares

_NUMBERED = re.compile(r"[A-Za-z]{0,4}[-. _]?\d[\d.\-/ _]*")
_KEEPS = (
    np.eye(PRIOR.size),
    IN_TYPE @ IN_TYPE.T,
    np.equal.outer(IS_FLOW, IS_FLOW).astype(float),
    np.ones((PRIOR.size, PRIOR.size)),
)
# The chances of those four steps, set by judgment, when 0, 1, 2 and more digits are shared.
_USUAL = np.array(
    [
        [0.02, 0.18, 0.45, 0.35],
        [0.20, 0.62, 0.15, 0.03],
        [0.50, 0.44, 0.05, 0.01],
        [0.68, 0.29, 0.025, 0.005],
    ]
)
_USUAL_COUNTS_AS = 30  # pairs of accounts, against what the chart shows
_MISREAD = 0.05  # the share of accounts whose own evidence misleads their neighbours
_OUT_OF_GROUP = 0.1  # the share of accounts that have only their class in common with their neighbours
_OUT_OF_TURN = 0.15  # the share of accounts that have only their type in common with their neighbours
_OUT_OF_PLACE = 0.04  # the share of accounts that have nothing to do with their neighbours
_FEWEST_CLASSES, _PURE = 4, 0.75  # from which a chart's classes are taken to keep the statements apart
_CLEAR = 3.2  # the weight by which an account's own evidence must prefer one statement
_VOTES_OF_CUSTOM = 3  # for the balance sheet, in the classes 0 and 1
_FEWEST_VOTES = 8
_FLOW_COMING_FIRST = 0.1
_STRANGER = 0.01  # the odds of an expense in a class that is all balance sheet
_BETTER_ORDER = 1.1
_LEAST_ORDER = 2.0  # the weight with which the accounts must speak for order, and against chance


class _Order(NamedTuple):
    rows: list[int]
    classes: NDArray[np.int64]  # by first digit
    comes_first: list[bool]  # whether that digit is 0 or 1
    depth: NDArray[np.int64]  # the digits that each account shares with the next, as a row of _USUAL
    steps: Table  # the likelihood of each pair of accounts under each step, against chance
    weight: float


def neighbours(accounts: Sequence[str], odds: Table) -> Table:
    """Each account's chances by nature, from the others' odds alone. The prior if numbers say nothing."""
    numbers = {at: _number(found[0]) for at, text in enumerate(accounts) if (found := _NUMBERED.match(text))}
    chances = np.tile(PRIOR, (len(accounts), 1))
    if len(numbers) < 3:
        return chances
    own = (1 - _MISREAD) * odds / (odds @ PRIOR)[:, None] + _MISREAD
    order = _ordered(numbers, own, by_length=False)
    # Most charts put 4201 under 420. But a spreadsheet turns 0420 into 420, and 42010 may be a customer.
    if len(set(map(len, numbers.values()))) > 1:
        by_length = _ordered(numbers, own, by_length=True)
        if by_length.weight > _BETTER_ORDER * max(order.weight, _LEAST_ORDER):
            order = by_length
    if order.weight < _LEAST_ORDER:
        return chances
    own = own[order.rows]
    belongs = _belonging(order, odds[order.rows])
    own = _discounted(own) * belongs
    mixes = np.array([_mix(own[order.classes == each]) for each in range(order.classes[-1] + 1)])
    along = (1 - _OUT_OF_GROUP) * _along(order, own, mixes) + _OUT_OF_GROUP * mixes[order.classes]
    # Within a type, charts mix natures more freely than a chain does.
    in_type = PRIOR * (IN_TYPE @ (along @ IN_TYPE / (PRIOR @ IN_TYPE)).T).T
    along = (1 - _OUT_OF_PLACE - _OUT_OF_TURN) * along + _OUT_OF_TURN * in_type + _OUT_OF_PLACE * PRIOR
    chances[order.rows] = shares(along * belongs)
    return chances


def share_in_class(accounts: Sequence[str], kinds: Sequence[int]) -> Table:
    """For each account the share of its type under its first digit. 1 where no other type prevails there."""
    # Equity often shares a class with the liabilities, and is not out of place there.
    sides = ["liability" if TYPES[kind] == "equity" else TYPES[kind] for kind in kinds]
    classes: dict[str, Counter[str]] = defaultdict(Counter)
    for account, side in zip(accounts, sides, strict=True):
        classes[account[:1]][side] += 1
    prevailing = {
        digit: {side: count / found.total() for side, count in found.items()}
        for digit, found in classes.items()
        if digit.isdigit() and max(found.values()) >= _PURE * found.total()
    }
    if len(prevailing) < _FEWEST_CLASSES:
        return np.ones(len(accounts))
    return np.array(
        [prevailing.get(a[:1], {}).get(side, 1.0) for a, side in zip(accounts, sides, strict=True)]
    )


def _number(code: str) -> str:
    return re.sub(r"[\W_]", "", code)


def _shared(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _ordered(numbers: dict[int, str], own: Table, *, by_length: bool) -> _Order:
    rows = sorted(numbers, key=numbers.__getitem__)
    # Padding, or a company segment that nearly every code shares, says nothing.
    few = len(rows) // 50
    skipped = _shared(numbers[rows[few]], numbers[rows[-1 - few]])
    if by_length:
        rows.sort(key=lambda row: len(numbers[row]))
    pairs = pairwise(numbers[row] for row in rows)
    shared = [0 if by_length and len(one) != len(other) else _shared(one, other) for one, other in pairs]
    depth = np.clip(np.array(shared) - skipped, 0, len(_USUAL) - 1)
    # Chance is judged by this chart's own mix, or a chart of expenses alone would look ordered.
    mix = _mix(own[rows])
    odds = own[rows] / (own[rows] @ mix)[:, None]
    steps = np.stack([((odds[:-1] * mix) @ _step(keeps, mix) * odds[1:]).sum(axis=1) for keeps in _KEEPS], 1)
    weight = np.log((steps * (0.8 * _USUAL[depth] + [0, 0, 0, 0.2])).sum(axis=1)).sum()
    comes_first = [numbers[row][skipped : skipped + 1] in ("0", "1") for row in rows]
    return _Order(rows, np.r_[0, np.cumsum(depth == 0)], comes_first, depth, steps, float(weight))


def _mix(own: Table) -> Table:
    """The shares of the natures among some accounts."""
    mix = PRIOR
    for _ in range(4):
        found = shares(own * mix).sum(axis=0)
        # The natures that were not seen are expected in the types that were.
        in_types = PRIOR * (IN_TYPE @ (shares(found) @ IN_TYPE / (PRIOR @ IN_TYPE)))
        mix = shares(found + (4 + len(own) / 2) * in_types + 2 * PRIOR)
    return mix


def _step(keeps: Table, mix: Table) -> Table:
    return shares(keeps * mix)


def _belonging(order: _Order, odds: Table) -> Table:
    """The odds of each nature in each account's class.

    Nearly all charts keep the balance sheet and the income statement in classes of their own, and many
    keep income from expenses. Where this one does, the few accounts that seem to differ are mostly misread.
    """
    classes = order.classes
    # "Buildings" may be an asset or its depreciation, so only the accounts that leave no doubt have a vote.
    is_clear = np.abs(np.log(odds[:, IS_FLOW].max(axis=1) / odds[:, ~IS_FLOW].max(axis=1))) > _CLEAR
    found = np.full((classes[-1] + 1, 1), 2.0) * PRIOR
    found[classes[order.comes_first]] += _VOTES_OF_CUSTOM * shares(PRIOR * ~IS_FLOW)
    np.add.at(found, classes[is_clear], shares(odds[is_clear] * PRIOR))
    in_statement, in_type = found @ _KEEPS[2], found @ _KEEPS[1]
    purity = (in_statement.max(axis=1).sum() / found.sum()).item()
    if len(found) < _FEWEST_CLASSES:
        return np.ones_like(odds)
    if purity < _PURE:
        # Without names, all that is known is that nearly every chart begins with the balance sheet.
        return np.where(np.outer(order.comes_first, IS_FLOW), _FLOW_COMING_FIRST, 1.0)
    statement = (in_statement / in_statement.max(axis=1, keepdims=True)) ** 3
    is_large = (found @ IS_FLOW >= _FEWEST_VOTES)[:, None]
    flow = np.where(IS_FLOW & is_large, in_type / (in_type * IS_FLOW).max(axis=1, keepdims=True), 1)
    return np.maximum(statement * flow, _STRANGER)[classes]


def _discounted(own: Table) -> Table:
    """Ten accounts in a row that are read alike are one witness, rather than ten: they are misread alike."""
    best = own.argmax(axis=1)
    run = np.cumsum(np.diff(best, prepend=-1) != 0) - 1
    return own ** (np.bincount(run)[run, None] ** -0.4)


def _learnt(order: _Order) -> Table:
    """The chances of the four steps in this chart, by expectation and maximization."""
    chances, at_depth = _USUAL, np.eye(len(_USUAL))[order.depth].T
    for _ in range(5):
        chances = shares(at_depth @ shares(order.steps * chances[order.depth]) + _USUAL_COUNTS_AS * _USUAL)
    return chances


def _along(order: _Order, own: Table, mixes: Table) -> Table:
    """The forward and backward pass, leaving out each account's own evidence."""
    chances, classes = _learnt(order), order.classes.tolist()
    by_class = [np.tensordot(chances, [_step(keeps, mix) for keeps in _KEEPS], 1) for mix in mixes]
    moves = [by_class[each][depth] for each, depth in zip(classes[1:], order.depth.tolist(), strict=True)]
    before, after = np.empty_like(own), np.ones_like(own)
    before[0] = mixes[0]
    for at, move in enumerate(moves):
        message = (before[at] * own[at]) @ move
        before[at + 1] = message / message.sum()
    for at in reversed(range(len(moves))):
        message = moves[at] @ (after[at + 1] * own[at + 1])
        after[at] = message / message.sum()
    return shares(before * after)
