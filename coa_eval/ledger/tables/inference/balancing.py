"""Weigh a reading of the amounts by how many entries balance under it."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coa_eval.arrays.grouping import Codes, Ints, Mask, group_count, sums
from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import POSTING_KEYS, SIDES
from coa_eval.ledger.entries.identity import TOLERATED_SHARE
from coa_eval.tabular.column import Column

BALANCED = 1 - TOLERATED_SHARE
MOST_CODES = 40  # SAP has about as many posting keys in use
_ENTRIES_PER_CODE = 3  # with fewer, some choice of sides would balance by chance
_ENTRIES_SOLVED = 3000


def off(groups: Codes, amount: Ints) -> Mask:
    """For each group, whether it does not balance."""
    return sums(groups, amount, group_count(groups)) != 0


def balanced_share(groups: Codes, amount: Ints) -> float:
    """The share of the groups that balance, among those with money."""
    count = np.count_nonzero(np.bincount(groups[amount != 0]))
    return float(1 - np.count_nonzero(off(groups, amount)) / count) if count else 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Coding:
    """What the codes of a side column mean."""

    signs: NDArray[np.int8]  # for each row: 1 for a debit, -1 for a credit, 0 if unknown
    assumed: bool = False  # the codes fall into two sides, but nothing says which is the debit


def known_signs(column: Column) -> NDArray[np.int8]:
    """For each row the side that its word or posting key stands for, or 0."""
    column = column.distinct()
    words = [unaccented(word).removesuffix(".0").rstrip(".") for word in column.values.to_pylist()]
    sides = SIDES | {"c": 1} if {"c", "a"} <= set(words) and "d" not in words else SIDES  # cargo and abono
    keys = [POSTING_KEYS.get(word.zfill(2), 0) for word in words]
    if {1, -1} <= set(keys) and all(key or not word for key, word in zip(keys, words, strict=True)):
        return np.array(keys, np.int8)[column.codes]
    return np.array([sides.get(word, 0) for word in words], np.int8)[column.codes]


def decode(column: Column, groups: Codes, amount: Ints) -> Coding | None:
    """The sides under which the entries balance. Of unknown codes, the first is taken for a debit."""
    column = column.distinct()
    if not 2 <= len(column.values) <= MOST_CODES:
        return None
    known = known_signs(column)
    readings: tuple[Ints, ...] = (amount, np.abs(amount)) if amount.min() < 0 else (amount,)
    if known[amount != 0].all():
        fits = any(balanced_share(groups, np.multiply(each, known)) >= BALANCED for each in readings)
        return Coding(known) if fits else None
    codes = np.unique(column.codes[amount != 0]).size
    if codes > 2 and group_count(groups) < _ENTRIES_PER_CODE * codes:
        return None
    for each in readings:
        signs = _solve(column, groups, each)[column.codes]
        if signs[amount != 0].all() and balanced_share(groups, np.multiply(each, signs)) >= BALANCED:
            # A 1 beside 0 or 2 is no more the debit than they are.
            words = known * column.matches(r"[^-+\d.]")
            agreed = int(np.sign(np.sum(words * signs, dtype=np.int64)))
            return Coding(signs * np.int8(agreed or 1), assumed=not agreed)
    return None


def _solve(column: Column, groups: Codes, amount: Ints) -> NDArray[np.int8]:
    """Settle one code after another, by the entries in which it is the only one left open."""
    rows = np.flatnonzero((amount != 0) & (groups < _ENTRIES_SOLVED))
    entries: dict[int, Counter[int]] = defaultdict(Counter)
    for group, code, money in zip(
        *(part[rows].tolist() for part in (groups, column.codes, amount)), strict=True
    ):
        entries[group][code] += money
    signs = {int(column.codes[row]): 1 for row in rows[:1]}
    while True:
        votes: Counter[int] = Counter()
        for entry in entries.values():
            if len(left := entry.keys() - signs.keys()) == 1:
                code = left.pop()
                rest = sum(signs.get(other, 0) * money for other, money in entry.items())
                if rest and abs(rest) == abs(entry[code]):
                    votes[code] += 1 if rest == -entry[code] else -1
        if not any(votes.values()):
            return np.array([signs.get(code, 0) for code in range(len(column.values))], np.int8)
        signs |= {code: 1 if vote > 0 else -1 for code, vote in votes.items() if vote}
