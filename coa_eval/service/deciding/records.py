"""What the API takes and gives for decisions, statements and redesigns."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from coa_eval.options import options_of
from coa_eval.redesign.options import SHARED, RedesignOptions
from coa_eval.result.head_to_head import Dispute
from coa_eval.result.record import Record
from coa_eval.result.statements import Bridge, Ifrs18, LeadSheets, Statement
from coa_eval.service.records import Job, RunFinding, RunLabeling
from coa_eval.service.settings import RUNNING, Request, Short, record_of

REDESIGNING = {**options_of(RedesignOptions), **{name: RUNNING[name] for name in SHARED if name in RUNNING}}


class StandingDecision(Record):
    key: str
    choice: Literal["accepted", "rejected"]
    about: RunFinding
    run_id: str
    """The run on which it was decided."""
    created: dt.datetime
    created_by: str
    in_force: bool
    """False for an accepted change of labels that a later version has undone."""


class Withdrawal(Request):
    keys: Annotated[list[Short], Field(max_length=10_000)] = Field([])


class Difference(Record):
    """An account that two labelings file differently."""

    dispute: Dispute
    name: str | None
    options: dict[str, RunFinding]
    """By the labeling whose label is taken: the change that makes the other follow it."""
    taken: str | None
    """The labeling whose label the other now follows."""


class Takes(Request):
    take: Annotated[dict[Short, Short], Field(max_length=10_000)] = Field({})
    """For each account, the labeling whose label it is to have in both."""


class Statements(Record):
    """A run of release 0.1.0 has none of these."""

    lead_sheets: LeadSheets | None
    statements: list[Statement]
    bridge: Bridge | None
    ifrs18: Ifrs18 | None


class RedesignSettings(record_of(REDESIGNING)):  # type: ignore[misc]
    """What steers a proposal."""


class RedesignRequest(RedesignSettings):
    labelings: Annotated[list[Short], Field(max_length=20)] = Field([])
    """Ids of the labeling versions whose labels no merge may cross. Without any, as for a run."""


class Amendments(Request):
    """Changes to a proposal. They add to the earlier ones."""

    targets: Annotated[dict[Short, Short | None], Field(max_length=10_000)] = Field({})
    """The new account of an old one. Its own code keeps it apart, and null retires it."""
    names: Annotated[dict[Short, Short], Field(max_length=10_000)] = Field({})
    """The name of a new account."""
    withdrawn: Annotated[list[Short], Field(max_length=10_000)] = Field([])
    """The `key` of each earlier amendment to take back."""


class Amendment(Record):
    key: str
    kind: Literal["target", "name"]
    account: str
    value: str | None
    created: dt.datetime
    created_by: str


class RedesignRun(Record):
    """A proposal with the users' amendments. Its id is also its job's."""

    id: str
    ledger_id: str
    labelings: list[RunLabeling]
    settings: RedesignSettings
    amendments: list[Amendment]
    job: Job
