"""What the API takes and gives. The pages show the same records."""

import datetime as dt
from typing import Annotated, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

from coa_eval.result.findings import Move
from coa_eval.result.ledger import DataChecks, LedgerCounts
from coa_eval.result.record import Record
from lmgsum_core.settings import DEFAULT_EFFORT, MAX_EFFORT

Item = TypeVar("Item")
Short = Annotated[str, Field(min_length=1, max_length=500)]
Several = Annotated[list[Short], Field(max_length=50)]
JobKind = Literal["read", "labels", "evaluate"]
JobState = Literal["queued", "running", "done", "failed", "cancelled"]
Unlabeled = Literal["error", "exclude", "own-label"]
Choice = Literal["accepted", "rejected", "open"]


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class Paging(Request):
    limit: Annotated[int, Field(ge=1, le=200)] = 50
    offset: Annotated[int, Field(ge=0, le=10**9)] = 0


class ReadSettings(Request):
    """How to read a ledger. These are the reading options that name no path, query or database."""

    columns: Annotated[dict[Short, Short], Field(max_length=50)] = {}
    """The header that plays each role, where the reader's own choice is wrong."""
    keep_all_entries: bool = False
    entry_key: Several = []
    """The headers that together identify an entry."""
    encoding: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,30}$")] | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheets: Several = []
    date_from: dt.date | None = None
    date_to: dt.date | None = None
    journals: Several = []
    companies: Several = []
    currency: Short | None = None
    node: Annotated[str, Field(pattern=r"^(account|subledger|segment:[1-9][0-9]?)$")] = "account"


class RunSettings(Request):
    shuffles: Annotated[int, Field(ge=2, le=1000)] = 20
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    search: Literal["best", "paper"] = "best"
    effort: Annotated[int, Field(ge=1, le=MAX_EFFORT)] = DEFAULT_EFFORT
    robustness: bool = False
    drift: bool = False
    unusual: bool = False


class RunRequest(RunSettings):
    labelings: Annotated[list[Short], Field(max_length=20)] = []
    """Ids of labeling versions. Without any: the newest version of each uploaded labeling or, if none was
    uploaded, of each that the ledger carries."""


class Decision(Request):
    move: Short
    """The `key` of one of the run's moves."""
    choice: Choice


class Decisions(Request):
    decisions: Annotated[list[Decision], Field(max_length=10_000)]

    @model_validator(mode="after")
    def _one_for_each_move(self) -> Self:
        if len({decision.move for decision in self.decisions}) < len(self.decisions):
            raise ValueError("a move is decided twice")
        return self


class Page(Record, Generic[Item]):
    items: list[Item]
    total: int
    limit: int
    offset: int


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
    notes: list[str]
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


class Reading(Record):
    """How a ledger was read. After a failure only the preview is there."""

    counts: LedgerCounts | None = None
    checks: DataChecks | None = None
    preview: list[list[str]]
    """The first rows of the first file, if it is a small table."""


class Ledger(Record):
    id: str
    name: str
    state: Literal["reading", "ready", "failed"]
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
    origin: Literal["ledger", "upload", "review"]
    note: str
    label_count: int
    account_count: int
    created: dt.datetime
    created_by: str


class LabelingDetail(Labeling):
    labels: dict[str, str]
    names: dict[str, str]
    basic_types: dict[str, str]
    dormant: list[str]
    """Accounts that its table lists, but that have no postings."""
    partial: bool
    """True if accounts without a label are to be left out of its runs."""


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


class RunSummary(Record):
    winner: str | None
    text: str
    next_step: str
    warnings: list[str]
    scores: list[RunScore]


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
    summary: RunSummary | None


class Advice(Record):
    """A suggested move, and what was decided about it."""

    key: str
    labeling: RunLabeling
    account_name: str | None
    move: Move
    choice: Choice = "open"


class Review(Record):
    labelings: list[Labeling]
    """The versions that the accepted moves formed."""


class Event(Record):
    """A line of the audit log. It holds ids, and never a name or figure from a ledger."""

    time: dt.datetime
    workspace: str
    user: str
    action: str
    ledger_id: str | None
    subject_id: str | None
