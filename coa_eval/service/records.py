"""What the API takes and gives. The pages show the same records."""

import datetime as dt
from typing import Annotated, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from coa_eval.natures.catalogue import NATURES
from coa_eval.notes import Note
from coa_eval.result.chart import is_draft
from coa_eval.result.findings import Move
from coa_eval.result.ledger import DataChecks, LedgerCounts, Scope
from coa_eval.result.record import BasicType, Noted, Record
from coa_eval.result.shape import Found
from coa_eval.service.settings import ReadSettings, Request, RunSettings, Short, in_keys

Item = TypeVar("Item")
JobKind = Literal["read", "labels", "describe", "evaluate", "redesign"]
JobState = Literal["queued", "running", "done", "failed", "cancelled"]
Choice = Literal["accepted", "rejected", "open"]


class Paging(Request):
    limit: Annotated[int, Field(ge=1, le=200)] = 50
    offset: Annotated[int, Field(ge=0, le=10**9)] = 0


class LabelingsQuery(Paging):
    drafts: bool | None = None
    """Whether to list drafts that nobody has changed. By default they are, until a labeling is uploaded."""


class RunRequest(RunSettings):
    labelings: Annotated[list[Short], Field(max_length=20)] = Field([])
    """Ids of labeling versions. Without any: the newest version of each uploaded labeling or, if none was
    uploaded, of each that the ledger carries, or else of its drafts. Labelings that were edited count too."""


class Edits(Request):
    labels: Annotated[dict[Short, Short | None], Field(max_length=100_000)]
    """The new label of each account that changes. Null takes its label away."""
    base: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The number of the version that the edits were made on. They are refused if there is a newer one.
    Without it they go into the newest version, unless that has relabeled one of the same accounts."""
    name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """Makes a new labeling of this name, and leaves the edited one as it is."""
    note: Annotated[str, Field(max_length=500)] = ""


class Statement(Request):
    """What some accounts are. Null takes an earlier statement back."""

    natures: Annotated[dict[Short, Literal[tuple(NATURES)] | None], Field(max_length=100_000)] = Field({})  # type: ignore[valid-type]
    basic_types: Annotated[dict[Short, BasicType | None], Field(max_length=100_000)] = Field({})


class Stated(Record):
    """The natures and types that users have set. Runs take them over those that are worked out."""

    natures: dict[str, str] = Field({})
    basic_types: dict[str, BasicType] = Field({})


def _in_keys(record: Noted) -> Noted:
    return record.model_copy(update={"warnings": [note.worded(in_keys) for note in record.notes]})


class Renaming(Request):
    name: Annotated[str, Field(max_length=200, pattern=r"\S")]


class Keeping(Request):
    spare_decided: bool = True
    """Leave the labels that were accepted or edited here, where the file has an earlier one."""
    bases: Annotated[list[Short], Field(max_length=1000)] | None = None
    """The `base_id`s that the preview gave. The upload is refused if there is a newer version by now."""


class Decision(Request):
    move: Short
    """The `key` of one of the run's moves, or of any other of its findings."""
    choice: Choice


class Decisions(Request):
    decisions: Annotated[list[Decision], Field(max_length=10_000)]

    @model_validator(mode="after")
    def _one_for_each_move(self) -> Self:
        if len({decision.move for decision in self.decisions}) < len(self.decisions):
            raise ValueError("a finding is decided twice")
        return self


class Page(Record, Generic[Item]):
    items: list[Item]
    total: int
    limit: int
    offset: int


def page_of(items: list[Item], paging: Paging) -> Page[Item]:
    return Page(items=items[paging.offset :][: paging.limit], total=len(items), **paging.model_dump())


class Fault(Record):
    code: str
    message: str


class Error(Record):
    """The body of every answer with a status of 400 or more."""

    error: Fault


class Health(Record):
    status: Literal["ok"] = "ok"


class Job(Record):
    id: str
    ledger_id: str
    kind: JobKind
    state: JobState
    attempts: int
    stage: str | None
    done: int
    total: int
    """With `done`, the progress within the stage; 0 when it is not known."""
    error: str | None
    """Why the job failed, or why its last attempt ended."""
    failure: Note | None
    """The same as data: its place, its cause, its cure, and the options that they mention."""
    notes: list[str]
    warnings: list[Note]
    """The notes as data."""
    created: dt.datetime
    finished: dt.datetime | None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class File(Record):
    id: str
    role: str
    name: str
    size: int
    sha256: str


class Head(Record):
    """The top of a table, as it stands in its file."""

    name: str
    sheet: str | None
    rows: dict[int, list[str]]
    """By their numbers in the file. Blank rows are left out."""
    header_row: int
    """The one that was, or looks most like, the header."""

    @property
    def headers(self) -> list[str]:
        return self.rows.get(self.header_row, [])


class Reading(Record):
    """How a ledger was read. After a failure only the preview and the heads are there."""

    counts: LedgerCounts | None = None
    checks: Annotated[DataChecks, AfterValidator(_in_keys)] | None = None
    preview: list[list[str]]
    """The first rows of the first of `heads`."""
    heads: list[Head] = Field([])
    """The tables of the file at fault, or else of the first file."""


class Accounts(Record):
    names: dict[str, str]
    """Every account that has a posting, a balance or a name. The name may be empty."""
    scored: frozenset[str]
    """Those that a run needs a label for."""


class Ledger(Record):
    id: str
    name: str
    state: Literal["reading", "ready", "failed"]
    cancelled: bool = False
    """The state is "failed" only because a user cancelled the reading."""
    created: dt.datetime
    created_by: str
    run_count: int


class LedgerDetail(Ledger):
    files: list[File]
    options: ReadSettings
    job: Job
    """The latest reading."""
    reading: Reading | None


class Labeling(Record):
    """One version of a labeling. Versions never change."""

    id: str
    ledger_id: str
    name: str
    version: int
    origin: Literal["ledger", "upload", "review", "edit"]
    """A draft is made from the ledger, and so has the origin "ledger"."""
    note: str
    label_count: int
    account_count: int
    created: dt.datetime
    created_by: str
    base_id: str | None = None
    """The version that it was made from."""
    changed: int | None = None
    """How many accounts have another label than in that version."""

    @property
    def untouched_draft(self) -> bool:
        return self.origin == "ledger" and is_draft(self.name)


class Change(Record):
    """An account whose label differs between two versions. Null is no label."""

    account: str
    name: str | None
    before: str | None
    after: str | None


class LabelingDetail(Labeling):
    labels: dict[str, str]
    names: dict[str, str]
    basic_types: dict[str, BasicType]
    dormant: list[str]
    """Accounts that its table lists, but that have no postings."""
    partial: bool
    """True if accounts without a label are to be left out of its runs."""


class OfferedLabeling(Record):
    name: str
    version: int
    """The version that it would become."""
    base_id: str | None
    changes: list[Change]
    undone: list[str]
    """Accounts whose label was accepted or edited here, and for which the file has an earlier one."""
    unlabeled: list[str]


class UploadPreview(Record):
    """What an upload of labelings would change. Once it is kept or discarded, only the state remains."""

    state: Literal["waiting", "kept", "discarded"]
    labelings: list[OfferedLabeling]
    natures: dict[str, str]
    accepted: int
    rejected: int
    """With `accepted`, the findings that a run's workbook decides."""


class RunLabeling(Record):
    id: str
    name: str
    version: int
    shown_as: str
    """Its name in the result: with the version, if the run holds two versions of it."""


class RunScore(Record):
    name: str
    label_count: int
    actual: float
    shuffled: float
    normalized_gain: float
    gain_low: float | None
    gain_high: float | None
    p_value: float


class RunSummary(Noted):
    winner: str | None
    text: str
    next_step: str
    scores: list[RunScore]
    scope: Scope | None = None


class Run(Record):
    """An evaluation. Its id is also its job's."""

    id: str
    ledger_id: str
    number: int
    created_by: str
    labelings: list[RunLabeling]
    settings: RunSettings
    options: ReadSettings
    job: Job
    summary: Annotated[RunSummary, AfterValidator(_in_keys)] | None


class Advice(Record):
    """A suggested move, and what was decided about it."""

    key: str
    labeling: RunLabeling
    account_name: str | None
    move: Move
    choice: Choice = "open"


class RunFinding(Record):
    """A finding of any kind, and what was decided about it."""

    key: str
    labeling: RunLabeling | None
    names: dict[str, str]
    """Of the accounts that it is about."""
    finding: Found
    choice: Choice = "open"
    """Where no label changes, "accepted" means acknowledged."""
    outdated: str | None = None
    """Why it can no longer be accepted: later work on its labeling stands in the way."""

    @property
    def changes_labels(self) -> bool:
        return bool(self.labeling and self.finding.edit)


class Review(Record):
    labelings: list[Labeling]
    """The versions that the accepted findings formed."""


class Event(Record):
    """A line of the audit log. It holds ids, and never a name or figure from a ledger."""

    time: dt.datetime
    workspace: str
    user: str
    action: str
    ledger_id: str | None
    subject_id: str | None


class LedgerEvent(Event):
    """A line of a ledger's own history."""

    detail: str | None
    """What changed, with its accounts and labels."""
