"""The scored entries of a ledger, and parts of them that do not depend on the order of its rows."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coa_eval.arrays.grouping import Mask
from coa_eval.evaluation.shuffles import stream
from coa_eval.ledger import account_graph
from coa_eval.ledger.model import AccountGraph, Ledger
from lmgsum_core.graph import Ints


class Coverage(NamedTuple):
    """Shares from 0 to 1."""

    entries: float
    money: float


class Books:
    """A ledger with its scored graph. `excluded` are the accounts that were left out of that graph."""

    def __init__(self, ledger: Ledger, whole: AccountGraph, excluded: Collection[str] = ()) -> None:
        self.ledger = ledger
        self.whole = whole
        self.excluded = frozenset(excluded)

    @property
    def entry_count(self) -> int:
        return int(self.whole.entries.sum())

    @cached_property
    def coverage(self) -> Coverage:
        """How much of the ordinary entries is in the graph. An excluded account takes its lines with it."""
        ledger = self.ledger
        postings, money = ledger.postings, np.abs(ledger.postings.money)
        offered = ledger.entries.used[postings.entry]
        scored = self.whole.entries[postings.entry] & (self.whole.node_of >= 0)[postings.account]
        offered_money = int(money.sum(where=offered))
        return Coverage(
            entries=self.entry_count / int(ledger.entries.used.sum()),
            money=int(money.sum(where=scored)) / offered_money if offered_money else 1.0,
        )

    def part(self, entries: Mask) -> AccountGraph:
        return account_graph(self.ledger, entries, exclude=self.excluded)

    def nodes_of(self, part: AccountGraph) -> Ints:
        """For each node of a part of the scored entries, its node in the whole graph."""
        return self.whole.node_of[part.node_of >= 0]

    def sample(self, pool: Mask, size: int, random: np.random.Generator) -> Mask:
        """Draw `size` of the scored entries in `pool`."""
        ordered = self._by_content[pool[self._by_content]]
        chosen = np.zeros_like(pool)
        chosen[random.permutation(ordered)[:size]] = True
        return chosen

    def half(self, seed: int, number: int) -> Mask:
        return self.sample(self.whole.entries, self.entry_count // 2, stream(seed, "half", number))

    @cached_property
    def _by_content(self) -> Ints:
        """The scored entries, ordered by their accounts and sides, then by money.

        Entries that tie give the same edges and the same totals, so it does not matter which is drawn.
        """
        postings = self.ledger.postings
        count = self.whole.entries.size
        node = self.whole.node_of[postings.account]
        scored = node >= 0
        entry, debit = postings.entry[scored], postings.amount[scored] > 0
        marks = stream(0, "entry marks").integers(2**64, size=2 * len(self.whole.accounts), dtype=np.uint64)
        pattern = np.zeros(count, dtype=np.uint64)
        np.add.at(pattern, entry, marks[2 * node[scored] + debit])
        money = np.zeros(count, dtype=np.int64)
        np.add.at(money, entry[debit], postings.money[scored][debit])
        entries = np.flatnonzero(self.whole.entries)
        return entries[np.lexsort((money[entries], pattern[entries]))]
