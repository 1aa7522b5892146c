"""The portfolio, added up one entity at a time so that no Result has to be kept."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from pydantic import JsonValue

from coa_eval.batch.manifest import Entity
from coa_eval.result import Result
from coa_eval.result.chart import DRAFTED_FROM, is_draft
from coa_eval.result.portfolio import (
    EntityOutcome,
    EntityScore,
    LabelingTally,
    Portfolio,
    RecurringMove,
    RecurringShift,
)
from coa_eval.version import __version__
from coa_eval.wording import counted, listed, quoted

_Move = tuple[str, str, str, str | None]  # labeling, account, from, to


class Digest(NamedTuple):
    """What the portfolio needs of one Result."""

    entity: EntityOutcome
    labels: dict[str, dict[str, str]]  # by labeling
    moves: dict[_Move, str | None]  # each with its account's name


def digest(entity: Entity, result: Result) -> Digest:
    names = {account.account: account.name for account in result.accounts}
    moves = {
        (labeling.name, move.account, move.from_label, move.to_label): names.get(move.account)
        for labeling in result.labelings
        for move in labeling.moves
    }
    return Digest(_outcome(entity, result), {each.name: each.labels for each in result.labelings}, moves)


class Tally:
    def __init__(self) -> None:
        self._outcomes: list[EntityOutcome] = []
        self._moves: dict[_Move, list[str]] = defaultdict(list)
        self._shifts: dict[tuple[str, str, str | None], list[str]] = defaultdict(list)
        self._labeled: Counter[tuple[str, str, str]] = Counter()
        self._names: dict[_Move, str | None] = {}

    def add_failure(self, entity: Entity, error: str) -> None:
        self._outcomes.append(EntityOutcome(entity=entity.name, folder=entity.folder, error=error))

    def add(self, done: Digest) -> None:
        self._outcomes.append(done.entity)
        for name, labels in done.labels.items():
            self._labeled.update((name, account, label) for account, label in labels.items())
        for move, account_name in done.moves.items():
            labeling, _, old, new = move
            self._moves[move].append(done.entity.entity)
            self._names[move] = self._names.get(move) or account_name
            self._shifts[labeling, old, new].append(done.entity.entity)

    def portfolio(self, title: str, settings: Mapping[str, JsonValue]) -> Portfolio:
        labelings = _labeling_tallies(self._outcomes)
        undecided = Counter(o.reason or "no verdict" for o in self._outcomes if not o.error and not o.winner)
        moves = [
            RecurringMove(
                labeling=key[0],
                account=key[1],
                name=self._names[key],
                from_label=key[2],
                to_label=key[3],
                entities=entities,
                out_of=self._labeled[key[:3]],
            )
            for key, entities in self._moves.items()
            if len(entities) > 1
        ]
        shifts = [
            RecurringShift(
                labeling=labeling,
                from_label=old,
                to_label=new,
                moves=len(each),
                entities=[*dict.fromkeys(each)],
            )
            for (labeling, old, new), each in self._shifts.items()
            if len(set(each)) > 1
        ]
        return Portfolio(
            title=title,
            text=_in_words(self._outcomes, labelings, undecided.total()),
            entities=self._outcomes,
            labelings=labelings,
            undecided=dict(undecided.most_common()),
            moves=sorted(moves, key=lambda m: (-len(m.entities), m.out_of, m.labeling, m.account)),
            shifts=sorted(shifts, key=lambda s: (-len(s.entities), -s.moves, s.labeling, s.from_label)),
            created=dt.datetime.now(dt.UTC).replace(microsecond=0),
            version=__version__,
            settings=dict(settings),
        )


def _outcome(entity: Entity, result: Result) -> EntityOutcome:
    scores = [
        EntityScore(
            labeling=scored.name,
            label_count=scored.label_count,
            normalized_gain=scored.normalized_gain,
            p_value=scored.p_value,
            real=scored.real,
        )
        for scored in result.labelings
    ]
    return EntityOutcome(
        entity=entity.name,
        folder=entity.folder,
        winner=result.verdict.winner,
        reason=result.verdict.reason,
        verdict=result.verdict.text,
        accounts=result.ledger.accounts,
        entries=result.ledger.entries,
        ties=result.data_checks.totals_tie,
        scores=scores,
        warnings=[
            *(check.text for check in result.data_checks.failed),
            *result.verdict.warnings,
            *result.data_checks.warnings,
        ],
    )


def _labeling_tallies(outcomes: list[EntityOutcome]) -> list[LabelingTally]:
    scored = Counter(score.labeling for outcome in outcomes for score in outcome.scores)
    wins = Counter(outcome.winner for outcome in outcomes)
    leads = Counter(map(_leader, outcomes))
    tallies = [
        LabelingTally(labeling=name, scored=count, wins=wins[name], leads=leads[name])
        for name, count in scored.items()
    ]
    return sorted(tallies, key=lambda tally: (-tally.wins, -tally.leads))


def _leader(outcome: EntityOutcome) -> str | None:
    ranked = sorted(outcome.scores, key=lambda score: -score.normalized_gain)
    ahead = len(ranked) > 1 and ranked[0].normalized_gain > ranked[1].normalized_gain
    return ranked[0].labeling if ahead else None


def _in_words(outcomes: list[EntityOutcome], labelings: list[LabelingTally], undecided: int) -> str:
    failed = sum(outcome.error is not None for outcome in outcomes)
    if failed == len(outcomes):
        return "No entity could be evaluated."
    evaluated = counted(len(outcomes) - failed, "entity", "entities")
    winners = [tally for tally in labelings if tally.wins]
    if winners:
        others = "".join(f", {quoted(tally.labeling)} in {tally.wins:,}" for tally in winners[1:])
        sentences = [f"{quoted(winners[0].labeling)} wins in {winners[0].wins:,} of {evaluated}{others}."]
        if undecided:
            sentences.append(f"In {undecided:,} there is no winner.")
    else:
        sentences = [f"No labeling wins in the {evaluated} evaluated."]
    if failed:
        sentences.append(f"A further {counted(failed, 'entity', 'entities')} could not be evaluated.")
    if drafts := [quoted(tally.labeling) for tally in labelings if is_draft(tally.labeling)]:
        sentences.append(
            f"{listed(drafts)} {'are drafts' if drafts[1:] else 'is a draft'}, made by this program from "
            f"{DRAFTED_FROM}. Each entity's Mapping sheet is the place to review that."
        )
    return " ".join(sentences)
