"""The long task: an evaluation and its reports."""

import contextlib
import io
import logging
from collections.abc import Iterator, Sequence

import pandas as pd

from coa_eval.errors import CoaEvalError
from coa_eval.labelings import LabelSource, UnlabeledAccountsError
from coa_eval.notes import Note
from coa_eval.pipeline import evaluate
from coa_eval.report import render_html, render_workbook
from coa_eval.result import Result
from coa_eval.result.model import RunRecord
from coa_eval.service.records import Advice, LabelingDetail, Run
from coa_eval.service.store import labelings, ledgers, reviews, runs
from coa_eval.service.store.files import Upload
from coa_eval.service.work import cluster
from coa_eval.service.work.attempt import Attempt
from coa_eval.service.work.reading import read_options

_log = logging.getLogger(__name__)


def run(attempt: Attempt) -> None:
    attempt.begin("Reading the ledger")
    actor = attempt.claim.actor
    with attempt.store.read() as db:
        asked = runs.find(db, actor, attempt.claim.job_id)
        title = ledgers.find(db, actor, asked.ledger_id).name
        versions = {each.shown_as: labelings.find(db, actor, each.id) for each in asked.labelings}
    labels = {name: version.labels for name, version in versions.items()}
    with cluster.executor(attempt.settings.scheduler) as executor, _cured_by_upload():
        result = evaluate(
            attempt.unpack("ledger"),
            [labels, *_chart(list(versions.values()))],
            labeling=list(labels),
            read=read_options(attempt),
            unlabeled="exclude" if any(version.partial for version in versions.values()) else "error",
            title=title,
            jobs=attempt.settings.cores,
            executor=executor,
            progress=attempt.advance,
            cancel=attempt.stop,
            **asked.settings.model_dump(),
        )
    attempt.begin("Writing the reports")
    with attempt.store.read() as db:
        rejected = reviews.rejected(db, asked.ledger_id)
    result = Result.model_validate_json(attempt.clean(result.model_dump_json()))
    result, advice = reviewed(result, asked, [version.note for version in versions.values()], rejected)
    outputs, notes = _documents(result, asked.number)
    with attempt.finishing(outputs, notes=notes) as db:
        runs.keep_outcome(db, asked.id, result, advice)


@contextlib.contextmanager
def _cured_by_upload() -> Iterator[None]:
    """A version was whole when it was uploaded, but another reading of the ledger can bring new accounts."""
    try:
        yield
    except UnlabeledAccountsError as error:
        raise CoaEvalError(
            f"{str(error).splitlines()[0]}\nThe ledger is now read differently than when that labeling was "
            "made. Download the template again, label these accounts and upload it."
        ) from error


def _chart(versions: Sequence[LabelingDetail]) -> list[LabelSource]:
    """What the labels tables gave besides labels: names, basic types, and accounts without postings."""
    names = {account: name for version in versions for account, name in version.names.items()}
    types = {account: kind for version in versions for account, kind in version.basic_types.items()}
    # A row counts as an account only if it has a label, so the dormant ones get one that is never scored.
    dormant = {account: "yes" for version in versions for account in version.dormant}
    rows = [
        (account, *(column.get(account, "") for column in (names, types, dormant)))
        for account in sorted(names | types | dormant)
    ]
    return (
        [pd.DataFrame(rows, columns=["account", "name", "basic type", "only in the chart"])] if rows else []
    )


def reviewed(
    result: Result, run: Run, notes: Sequence[str], rejected: set[str]
) -> tuple[Result, list[Advice]]:
    """The result with each labeling's version named and the rejected moves left out, and the other moves."""
    names = {account.account: account.name for account in result.accounts}
    scored, advice, left_out = [], [], 0
    for labeling, version, note in zip(result.labelings, run.labelings, notes, strict=True):
        keyed = [(reviews.advice_key(version.name, move), move) for move in labeling.moves]
        kept = [
            Advice(key=key, labeling=version, account_name=names.get(move.account), move=move)
            for key, move in keyed
            if key not in rejected
        ]
        source = f"version {version.version} ({note[:1].lower()}{note[1:]})"
        scored.append(labeling.model_copy(update={"source": source, "moves": [each.move for each in kept]}))
        advice += kept
        left_out += len(keyed) - len(kept)
    verdict = result.verdict
    if left_out:
        cause = (
            f"Suggested moves that were rejected earlier are not listed again ({left_out:,}). "
            "Their accounts still count as flagged."
        )
        verdict = verdict.with_notes([Note(cause)])
    changes = {"labelings": scored, "verdict": verdict, "run": _with_versions_named(result.run, run)}
    return result.model_copy(update=changes), advice


def _with_versions_named(record: RunRecord, run: Run) -> RunRecord:
    """The labels reached the evaluation from memory, under names that mean nothing to a reader."""
    versions = ", ".join(f"{each.name} (version {each.version})" for each in run.labelings)
    names = iter([versions, "Account names and types from the labelings"])
    inputs = [
        given.model_copy(update={"name": next(names)}) if given.role == "labels" else given
        for given in record.inputs
    ]
    return record.model_copy(update={"inputs": inputs})


def _documents(result: Result, number: int) -> tuple[list[Upload], list[Note]]:
    """The result and its reports. A report that cannot be rendered must not cost the result."""
    outputs = [Upload("result", "result.json", io.BytesIO(result.model_dump_json(indent=1).encode() + b"\n"))]
    notes = []
    renderers = {
        "report": ("html", lambda: render_html(result).encode()),
        "workbook": ("xlsx", lambda: render_workbook(result)),
    }
    for role, (suffix, render) in renderers.items():
        try:
            outputs.append(Upload(role, f"report, run {number}.{suffix}", io.BytesIO(render())))
        except Exception as error:
            _log.exception("The %s could not be rendered.", role)
            notes.append(
                Note(f"The {role} could not be made ({type(error).__name__}).", "The result is kept.")
            )
    return outputs, notes
