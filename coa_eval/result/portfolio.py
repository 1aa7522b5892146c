"""A batch of entities. Gains grow with a ledger's volume, so they are only ever compared within an entity."""

import datetime as dt
from typing import Literal

from pydantic import JsonValue

from coa_eval.result.record import Record


class EntityScore(Record):
    labeling: str
    label_count: int
    normalized_gain: float
    p_value: float
    real: bool | None = None
    """Whether it beats both chance and activity alone. None where the verdict did not need to test it."""


class EntityOutcome(Record):
    """An entity's verdict, or the error that kept it from having one."""

    entity: str
    folder: str
    """Where its reports are, inside the batch's folder."""
    error: str | None = None
    winner: str | None = None
    reason: str | None = None
    verdict: str | None = None
    accounts: int | None = None
    entries: int | None = None
    ties: bool | None = None
    """Whether every check on the data holds."""
    scores: list[EntityScore] = []
    warnings: list[str] = []


class LabelingTally(Record):
    """Counts of entities."""

    labeling: str
    scored: int
    wins: int
    leads: int
    """Where it had the highest gain of two or more labelings, whether or not that made a verdict."""


class RecurringMove(Record):
    """The same account, suggested for the same move in several entities."""

    labeling: str
    account: str
    name: str | None = None
    from_label: str
    to_label: str | None
    entities: list[str]
    out_of: int
    """The entities that have this account under this label."""


class RecurringShift(Record):
    """Moves between the same two labels in several entities, whatever the accounts are called there."""

    labeling: str
    from_label: str
    to_label: str | None
    moves: int
    entities: list[str]


class Portfolio(Record):
    """`entities` are in the manifest's order. The lists of moves have the most widespread first."""

    format: Literal[1] = 1
    title: str
    text: str
    entities: list[EntityOutcome]
    labelings: list[LabelingTally]
    undecided: dict[str, int]
    """The number of entities without a winner, by the reason."""
    moves: list[RecurringMove]
    shifts: list[RecurringShift]
    created: dt.datetime
    version: str
    settings: dict[str, JsonValue]

    @property
    def failed(self) -> list[EntityOutcome]:
        return [outcome for outcome in self.entities if outcome.error is not None]
