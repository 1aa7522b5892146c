"""What the findings know about a ledger's accounts before they look at any labeling."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import TypedDict

import numpy as np

from coa_eval.arrays.grouping import Ints, Mask
from coa_eval.findings.locks import Locks
from coa_eval.findings.study.activity import Activity, Floats, measure_activity
from coa_eval.findings.study.kinds import Kinds, find_kinds
from coa_eval.findings.study.likeness import Traits, cosines, find_traits
from coa_eval.findings.study.neighbours import Neighbours, find_neighbours, numbered, qualifier
from coa_eval.labelings.identities import identify
from coa_eval.language.text import fold
from coa_eval.ledger.balances import Balances, find_balances
from coa_eval.ledger.model import AccountGraph, Ledger
from coa_eval.natures.model import Classification
from coa_eval.result.record import BasicType, SourceRow
from coa_eval.wording import shorten

SAMPLES = 3
_NAME = 3.6  # what one name adds to the likeness, as in release 0.1.0


class Involved(TypedDict):
    postings: int
    money: Decimal
    samples: list[SourceRow]


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Arrays have one value for each node of the graph."""

    ledger: Ledger
    graph: AccountGraph
    names: Mapping[str, str]
    basic_types: Mapping[str, BasicType]
    locks: Locks
    activity: Activity
    traits: Traits
    given_natures: Classification | None = None
    given_balances: Balances | None = None

    @cached_property
    def natures(self) -> Classification:
        described = replace(self.ledger, names=self.names, basic_types=self.basic_types)
        return self.given_natures or identify(described)

    @property
    def types(self) -> Ints:
        """Each node's basic type, as an index from asset to expense, or -1."""
        return self.kinds.types

    @cached_property
    def kinds(self) -> Kinds:
        return find_kinds(self.graph.accounts, self.natures, self.basic_types)

    @cached_property
    def neighbours(self) -> Neighbours:
        return find_neighbours(self.traits, self.graph.accounts)

    @cached_property
    def kin(self) -> dict[str, Ints]:
        """Ways to group the nodes, each with a number for every node's group, or -1."""
        topics = self.kinds.topics
        return {
            "topic": numbered([topic and topic.key for topic in topics]),
            "nature": numbered([topic and topic.nature.name for topic in topics]),
            "caption": numbered([topic and topic.caption for topic in topics]),
            "economic": numbered([topic and topic.nature.economic for topic in topics]),
            "plan group": numbered([each and each.plan_group for each in self.kinds.identities]),
            "qualifier": numbered([fold(qualifier(self.names.get(a, ""))) for a in self.graph.accounts]),
        }

    @cached_property
    def locked(self) -> Mask:
        return np.array([account in self.locks.accounts for account in self.graph.accounts], dtype=np.bool_)

    def behaviour(self, rows: Ints, columns: Ints | None = None) -> Floats:
        """How alike these nodes post, from 0 to FULL. The columns default to all nodes."""
        return self.traits.behaviour(rows, columns)

    def likeness(self, rows: Ints) -> Floats:
        """Of these nodes to all nodes, in behaviour and in name."""
        return self.behaviour(rows) + _NAME * np.sqrt(cosines(self.traits.names, rows))

    @cached_property
    def balances(self) -> Balances:
        return self.given_balances or find_balances(self.ledger)

    def balance(self, *accounts: str) -> Decimal:
        """Of these accounts together at the end of the books, debit positive."""
        return self.balances.money(sum(self._closing.get(account, 0) for account in accounts))

    @cached_property
    def _closing(self) -> dict[str, int]:
        return dict(zip(self.balances.accounts, self.balances.years[-1].closing.tolist(), strict=True))

    def title(self, node: int) -> str:
        """The account as a sentence names it."""
        return account_title(self.graph.accounts[node], self.names)

    def involved(self, nodes: Ints) -> Involved:
        """The postings, money and sample rows of a finding. Samples come from the first nodes in turn."""
        turns = self._largest[nodes[:SAMPLES]].T.ravel()
        return {
            "postings": int(self.activity.postings[nodes].sum()),
            "money": self.ledger.money(sum(self.activity.money[nodes].tolist())),
            "samples": [self.ledger.source_row(posting) for posting in turns[turns >= 0][:SAMPLES]],
        }

    @cached_property
    def _largest(self) -> Ints:
        """For each node its largest postings, filled up with -1."""
        lines, count = self.activity.lines, len(self.graph.accounts)
        largest = np.full((count, SAMPLES), -1, dtype=np.int64)
        size = lines.size.copy()
        for turn in range(SAMPLES):
            most = np.ones(count, dtype=np.int64)
            np.maximum.at(most, lines.node, size)
            tied = np.flatnonzero(size == most[lines.node])
            nodes, first = np.unique(lines.node[tied], return_index=True)
            largest[nodes, turn] = lines.posting[tied[first]]
            size[tied[first]] = 0
        return largest


def study_accounts(
    ledger: Ledger,
    graph: AccountGraph,
    *,
    names: Mapping[str, str] | None = None,
    basic_types: Mapping[str, BasicType] | None = None,
    locks: Locks | None = None,
    natures: Classification | None = None,
    balances: Balances | None = None,
) -> Study:
    """Describe how each account of the graph posts. Names, types and natures default to the ledger's."""
    # A name that only repeats the account is no evidence.
    names = {a: name for a, name in (ledger.names if names is None else names).items() if name and name != a}
    basic_types = ledger.basic_types if basic_types is None else basic_types
    activity = measure_activity(ledger, graph)
    return Study(
        ledger=ledger,
        graph=graph,
        names=names,
        basic_types=basic_types,
        given_natures=natures,
        locks=locks or Locks(),
        activity=activity,
        given_balances=balances,
        traits=find_traits(ledger, graph, activity, [names.get(account, "") for account in graph.accounts]),
    )


def account_title(account: str, names: Mapping[str, str]) -> str:
    return f"{account} ({shorten(names[account], 60)})" if account in names else account


def finding_id(kind: str, *subject: str) -> str:
    """It depends only on what the finding says to do, so it lasts from run to run."""
    return f"{kind}-{hashlib.sha256(json.dumps(subject).encode()).hexdigest()[:10]}"


def heads_first(groups: Sequence[Ints]) -> Ints:
    """All the nodes, starting with the first of each group, so that each group gives a sample."""
    return np.concatenate([*(group[:1] for group in groups), *(group[1:] for group in groups)])
