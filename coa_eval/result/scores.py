"""Scores, the verdict, and what explains them."""

from typing import Literal

from coa_eval.notes import Note
from coa_eval.result.findings import LabelingFindings
from coa_eval.result.record import BasicType, Money, Noted, Record

Glyph = Literal["single", "disconnected", "clique", "in-star", "out-star"]
Reason = Literal[
    "clear lead",
    "fewer labels",
    "too little data",
    "too little scored",
    "no better than chance",
    "no better than activity",
    "too close to call",
    "lead from activity",
    "same grouping",
    "nothing to compare",
]


class Score(Record):
    """One labeling against shuffles of itself. `actual` and `shuffled` are compression ratios."""

    name: str
    label_count: int
    bits_before: float
    """The size of the graph with no accounts grouped. It depends on the number of labels."""
    actual: float
    actual_runs: list[float]
    shuffled: float
    shuffled_runs: list[float]
    normalized_gain: float
    gain_low: float | None
    gain_high: float | None
    """With `gain_low`, the 95% interval. It covers computation noise alone."""
    p_value: float


class CounterLabel(Record):
    label: str
    share: float


class LabelProfile(Record):
    label: str
    accounts: int
    postings: int
    money: Money
    """Debits plus credits."""
    likeness: float | None
    """How alike its accounts behave, from 0 to 1."""
    glyphs: dict[Glyph, int]
    """Accounts by the shape of their group."""
    counter_labels: list[CounterLabel]
    basic_types: list[BasicType]


class Flow(Record):
    """A cell of the debit-by-credit matrix."""

    debit_label: str
    credit_label: str
    edges: int


class Group(Record):
    """Accounts of one label that the summary treats as one."""

    label: str
    accounts: list[str]
    glyph: Glyph
    hub: str | None
    multiplicity: int


class Link(Record):
    """All edges from one group (debit) to another (credit). Equal ends stand for self-loops."""

    source: int
    target: int
    edges: int
    regular: bool
    """True for a super-edge: the summary expects the groups to be fully joined."""
    multiplicity: int | None


class LabelingResult(LabelingFindings, Score):
    source: str
    """Where the labeling came from, in words."""
    labels: dict[str, str]
    """The label of every scored account."""
    real: bool | None = None
    """Whether it beats both chance and activity alone."""
    banded_gain: float | None = None
    yardstick_gain: float | None = None
    """The gain of a grouping by posting behaviour alone, with as many classes."""
    yardstick_share: float | None = None
    """The gain as a share of `yardstick_gain`. None where that is too small to divide by."""
    within: Score | None = None
    """The score against shuffles inside the classes of the labeling named in `shuffle_within`."""
    profiles: list[LabelProfile] = []
    flows: list[Flow] = []
    groups: list[Group] = []
    links: list[Link] = []


class YardstickPoint(Record):
    classes: int
    gain: float


class Yardstick(Record):
    """The gains of groupings made from posting behaviour alone, by their number of classes."""

    points: list[YardstickPoint]
    text: str
    """How much of it the top two labelings get."""
    caveat: str


class Check(Record):
    number: int
    name: str
    outcome: Literal["passed", "failed", "not needed"]
    text: str
    """In plain words, with the figure."""
    figure: float | None = None
    borderline: bool = False
    """Whether the figure stayed too near its threshold to tell, after all the runs that a check may make."""


class Verdict(Noted):
    winner: str | None
    reason: Reason | None = None
    """Why there is a winner, or none, in a few fixed words."""
    text: str
    next_step: str
    checks: list[Check]
    borderline: bool = False
    """Whether any of the checks is borderline."""
    rewired_share: float | None = None
    """How much of the highest gain is left when counter-accounts are drawn at random."""


class Overlap(Record):
    first_label: str
    second_label: str
    accounts: int


class GapPart(Record):
    """A class's part in the lead of the first labeling over the second, as a gain."""

    labeling: str
    label: str
    contribution: float


class Crossing(Record):
    """How the top two labelings differ."""

    first: str
    second: str
    overlaps: list[Overlap]
    gap: list[GapPart]
    differing_accounts: int
    differing_gains: dict[str, float] | None
    """Each labeling's gain on the accounts where the two differ."""
    text: str


class Slice(Record):
    """The comparison repeated on a part of the ledger."""

    name: str
    entries: int
    accounts: int
    account_share: float
    money: Money
    money_share: float
    gains: dict[str, float | None]
    leader: str | None
    note: str | None = None


class PartnerChange(Record):
    account: str
    change: float
    evidence: str


class Drift(Record):
    sample_entries: int
    periods: list[Slice]
    changed_accounts: list[PartnerChange]
    text: str
    note: Note | None = None
    """Why there is no drift to show, as data."""
