"""All that a Result holds, as plain records."""

import datetime as dt
from typing import Literal

from pydantic import JsonValue

from coa_eval.result.chart import ChartAccount, Decision
from coa_eval.result.findings import LedgerFindings, Proposal
from coa_eval.result.head_to_head import HeadToHead
from coa_eval.result.ledger import Account, Balance, BalanceBasis, DataChecks, LedgerCounts, Scope
from coa_eval.result.record import Record
from coa_eval.result.scores import Crossing, Drift, LabelingResult, Score, Slice, Verdict, Yardstick
from coa_eval.result.statements import Financials
from coa_eval.result.unusual import Unusual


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


class _Scored(Record):
    """Apart from Contents only so that these keys come before the findings in the file."""

    format: Literal[1] = 1
    title: str
    ledger: LedgerCounts
    labelings: list[LabelingResult]
    verdict: Verdict
    baselines: list[Score] = []
    yardstick: Yardstick | None = None
    shuffle_within: str | None = None
    crossing: Crossing | None = None
    head_to_head: HeadToHead | None = None
    robustness: list[Slice] | None = None
    drift: Drift | None = None
    accounts: list[Account]


class Contents(Financials, LedgerFindings, _Scored):
    unusual: Unusual | None = None
    proposal: Proposal | None = None
    number_plan: str | None = None
    """The national plan by which the account numbers were read."""
    chart: list[ChartAccount] = []
    decisions: list[Decision] = []
    balances: list[Balance] = []
    balance_basis: BalanceBasis | None = None
    scope: Scope | None = None
    data_checks: DataChecks
    run: RunRecord
