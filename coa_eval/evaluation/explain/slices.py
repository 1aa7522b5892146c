"""The comparison repeated on other sets of entries, each with the accounts and money that it covers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Mask
from coa_eval.evaluation.books import Books
from coa_eval.evaluation.checks import MIN_ACCOUNTS, MIN_ENTRIES, MIN_LEAD
from coa_eval.evaluation.explain.periods import Calendar, fiscal_periods
from coa_eval.evaluation.scorer import Scorer, side_plan
from coa_eval.labelings.model import Labeling
from coa_eval.ledger import account_graph, ledger_counts
from coa_eval.result.scores import Slice
from coa_eval.wording import counted, listed, quoted

FEWEST_TO_SCORE = 20  # entries
MOST_OPENING_PAIRS = 1_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """Entries to score. With none, `note` says why."""

    name: str
    entries: Mask | None
    note: str = ""


def _leader(gains: dict[str, float]) -> tuple[str | None, str]:
    ranked = sorted(gains, key=lambda name: -gains[name])
    if len(ranked) < 2 or gains[ranked[0]] == gains[ranked[1]]:
        return None, ""
    close = gains[ranked[0]] - gains[ranked[1]] < MIN_LEAD
    return ranked[0], "The lead is under one point." if close else ""


def score_parts(
    books: Books, parts: Sequence[Part], labelings: Sequence[Labeling], scorer: Scorer, stage: str
) -> list[Slice]:
    """Score each labeling on each part. Shares are of the main comparison, so added entries can pass 100%."""
    ledger = books.ledger
    whole = ledger_counts(ledger, books.whole)
    unlabeled = {a for a in ledger.accounts if any(a not in labeling.labels for labeling in labelings)}
    graphs = [
        account_graph(ledger, part.entries, exclude=books.excluded | unlabeled)
        if part.entries is not None and part.entries.any()
        else None
        for part in parts
    ]
    scored = [graph for graph in graphs if graph and graph.entries.sum() >= FEWEST_TO_SCORE]
    plans = [
        side_plan(graph.graph, labeling.codes(graph.accounts)) for graph in scored for labeling in labelings
    ]
    measures = iter(scorer.measure(stage, plans))
    slices = []
    for part, graph in zip(parts, graphs, strict=True):
        counts = ledger_counts(ledger, graph) if graph else None
        entries, accounts, money = (
            (counts.entries, counts.accounts, counts.money) if counts else (0, 0, ledger.money(0))
        )
        gains = {labeling.name: next(measures).gain for labeling in labelings} if graph in scored else {}
        leader, closeness = _leader(gains)
        notes = [part.note, closeness]
        if part.entries is not None:
            if not gains:
                notes.append("Too few entries to score.")
            elif entries < MIN_ENTRIES or accounts < MIN_ACCOUNTS:
                notes.append("Little data: take it as a rough guide.")
            posted = np.unique(ledger.postings.account[part.entries[ledger.postings.entry]])
            if left_out := sum(ledger.accounts[account] in unlabeled for account in posted):
                notes.append(f"Leaves out {counted(left_out, 'account')} without a label.")
        slices.append(
            Slice(
                name=part.name,
                entries=entries,
                accounts=accounts,
                account_share=accounts / whole.accounts,
                money=money,
                money_share=float(money / whole.money) if whole.money else 0.0,
                gains={labeling.name: gains.get(labeling.name) for labeling in labelings},
                leader=leader,
                note=" ".join(filter(None, notes)) or None,
            )
        )
    return slices


def reversals(slices: Sequence[Slice], front_runner: str) -> list[str]:
    """A warning, if another labeling leads the front runner by a point or more on any line."""
    lines = []
    for line in slices:
        own, best = line.gains[front_runner], line.gains[line.leader or front_runner]
        if own is not None and best is not None and best - own >= MIN_LEAD:
            lines.append(f"{quoted(line.leader or front_runner)} on {quoted(line.name)}")
    if not lines:
        return []
    return [
        f"{quoted(front_runner)} is not ahead on every part of the ledger. "
        f"The higher gain goes to {listed(lines)}."
    ]


def robustness_parts(books: Books, calendar: Calendar) -> list[Part]:
    """Each period, the entries whose pairs are certain, and the ledger with or without opening entries."""
    periods = fiscal_periods(books, calendar)
    parts = [Part(period.name, period.entries) for period in periods]
    if len(periods) < 2:
        why = f"All dated entries fall in {periods[0].name}." if periods else "The entries have no dates."
        parts = [Part("By period", None, why)]
    debited, credited = books.ledger.sides.debits, books.ledger.sides.credits
    entries = books.ledger.entries
    parts.append(
        Part("Entries with one debit or one credit", entries.used & ((debited == 1) | (credited == 1)))
    )
    name = "Opening and closing entries kept"
    addable = entries.opening & ~entries.used & (debited * credited <= MOST_OPENING_PAIRS)
    if (entries.opening & entries.used).any():
        parts.append(Part("Opening and closing entries set aside", entries.used & ~entries.opening))
    elif addable.any():
        too_large = int((entries.opening & ~addable).sum())
        note = f"Without {counted(too_large, 'entry', 'entries')} too large to pair." if too_large else ""
        parts.append(Part(name, entries.used | addable, note))
    else:
        parts.append(
            Part(name, None, "They are too large to pair." if entries.opening.any() else "None was found.")
        )
    return parts
