"""The Result: all that a report needs."""

import datetime as dt
from typing import Literal

from pydantic import JsonValue

from coa_eval.result.findings import Dormant, Duplicate, Proposal, Unusual
from coa_eval.result.ledger import Account, DataChecks, LedgerCounts
from coa_eval.result.record import Record
from coa_eval.result.scores import Crossing, Drift, LabelingResult, Score, Slice, Verdict
from coa_eval.result.views import Views


class Input(Record):
    role: Literal["ledger", "labels", "trial balance", "locks"]
    name: str
    path: str | None
    """None for data that came from memory. A database address never holds its password."""
    sha256: str
    size: int | None = None


class RunRecord(Record):
    """What it takes to get the same numbers again."""

    created: dt.datetime
    seconds: float
    summarizer_runs: int
    inputs: list[Input]
    settings: dict[str, JsonValue]
    versions: dict[str, str]


class Result(Views, Record):
    """One evaluation. `labelings` are in the order in which they were given."""

    format: Literal[1] = 1
    title: str
    ledger: LedgerCounts
    labelings: list[LabelingResult]
    verdict: Verdict
    baselines: list[Score] = []
    shuffle_within: str | None = None
    crossing: Crossing | None = None
    robustness: list[Slice] | None = None
    drift: Drift | None = None
    accounts: list[Account]
    duplicates: list[Duplicate] = []
    dormant: list[Dormant] = []
    unusual: Unusual | None = None
    proposal: Proposal | None = None
    data_checks: DataChecks
    run: RunRecord
