"""The short tasks: reading a ledger, and reading labelings for it."""

import contextlib
import io
import logging
from dataclasses import replace
from pathlib import Path

import sqlalchemy as sa

from coa_eval.errors import CoaEvalError
from coa_eval.labelings import LabelingSet, LabelsError
from coa_eval.labelings.chart import read_chart
from coa_eval.labelings.load import choose_labelings, widened
from coa_eval.labelings.template import template_table
from coa_eval.ledger import AccountGraph, Ledger, ReadOptions, account_graph, ledger_counts, read_ledger
from coa_eval.ledger.checks.balance_table import without_unreadable
from coa_eval.natures.economic import ECONOMIC_CLASSES
from coa_eval.notes import Note
from coa_eval.report.template import render_template
from coa_eval.result import Result
from coa_eval.service.records import Reading
from coa_eval.service.store import accounts, files, labelings, ledgers
from coa_eval.service.store.files import Upload
from coa_eval.service.work import describing
from coa_eval.service.work.attempt import Attempt
from coa_eval.tabular.sources import open_tables

_NO_EDGES = (
    "No entry has both a debit and a credit, so nothing can be scored. Check the columns of the entry number "
    "and the amounts, and the filters."
)
_PREVIEW_BYTES, _PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_LETTERS = 5 << 20, 8, 100, 200

_log = logging.getLogger(__name__)


def usable_options(attempt: Attempt) -> tuple[ReadOptions, Note | None]:
    """A trial balance that cannot be read is left out, and the note says why. The ledger can do without."""
    balances = attempt.unpack("trial balance")
    asked = ReadOptions(**attempt.claim.request["options"], trial_balance=balances[0] if balances else None)
    return without_unreadable(asked)


def with_unread(result: Result, why: Note | None) -> Result:
    """The result, saying that its trial balance could not be read."""
    checks = result.data_checks.with_unread_trial_balance(why)
    outcome = {"totals_tie": checks.totals_tie, "failed_checks": checks.failed}
    scope = result.scope and result.scope.model_copy(update=outcome)
    return result.model_copy(update={"data_checks": checks, "scope": scope})


def read(attempt: Attempt) -> None:
    """Read the ledger; keep its checks, its labeling template, and the labelings that it carries."""
    attempt.begin("Reading the ledger")
    ledger_id = attempt.claim.ledger_id
    paths, demo_labels, new_files = attempt.unpack("ledger"), None, []
    if not paths:
        lines, demo_labels = attempt.settings.write_demo(attempt.folder)
        paths, new_files = [lines], [Upload("ledger", lines.name, io.BytesIO(lines.read_bytes()))]
    options, unread = usable_options(attempt)
    preview = _preview(paths[0], options.encoding)
    try:
        ledger = read_ledger(paths, options)
        graph = account_graph(ledger)
        if not graph.accounts:
            raise CoaEvalError(_NO_EDGES)
    except CoaEvalError as error:
        with attempt.finishing(error=error.note) as db:
            ledgers.keep_reading(db, ledger_id, Reading(preview=preview))
        return
    attempt.begin("Preparing the labeling template")
    checks = ledger.checks.with_unread_trial_balance(unread)
    shown = Reading(counts=ledger_counts(ledger, graph), checks=checks, preview=preview)
    workbook = render_template(template_table(ledger), ECONOMIC_CLASSES)
    template = Upload("template", "labeling template.xlsx", io.BytesIO(workbook))
    try:
        own = _load(ledger, graph, [])
    except LabelsError:  # it carries none
        own = None
    demo = _load(ledger, graph, [demo_labels]) if demo_labels else None
    attempt.begin("Describing the accounts")
    try:
        description = describing.describe(attempt, ledger, graph)
    except Exception:  # The ledger can be scored without it, and the editor asks for it again.
        _log.exception("The accounts could not be described.")
        description = describing.Description([], [])
    outputs = [template, *description.files]
    with files.staged(attempt.store, new_files) as ids, attempt.finishing(outputs) as db:
        files.attach(db, ids, ledger_id)
        ledgers.keep_reading(
            db, ledger_id, Reading.model_validate_json(attempt.clean(shown.model_dump_json()))
        )
        labelings.forget_own(db, ledger_id)
        _keep(db, attempt, own, "ledger")
        _keep(db, attempt, demo, "upload")
        _keep_description(db, attempt, description)


def describe(attempt: Attempt) -> None:
    """Describe the accounts anew, and bring the drafts up to date that nobody has touched."""
    attempt.begin("Reading the ledger")
    ledger = read_ledger(attempt.unpack("ledger"), usable_options(attempt)[0])
    attempt.begin("Describing the accounts")
    description = describing.describe(attempt, ledger, account_graph(ledger))
    with attempt.finishing(description.files) as db:
        _keep_description(db, attempt, description)


def _keep_description(db: sa.Connection, attempt: Attempt, description: describing.Description) -> None:
    claim = attempt.claim
    accounts.forget_earlier(db, claim.ledger_id, claim.job_id)
    for draft in description.drafts:
        content = labelings.Content(dict(draft.labels), dict(draft.names), {}, [], partial=False)
        labelings.add_version(
            db,
            claim.actor,
            claim.ledger_id,
            draft.name,
            content,
            origin="ledger",
            note=f"From {draft.source}",
        )


def labels(attempt: Attempt) -> None:
    """Turn uploaded tables into versions of labelings."""
    attempt.begin("Reading the ledger")
    ledger = read_ledger(attempt.unpack("ledger"), usable_options(attempt)[0])
    attempt.begin("Matching the labels to its accounts")
    tables = attempt.unpack("labels", of_job=True)
    policy = attempt.claim.request["unlabeled"]
    loaded = _load(ledger, account_graph(ledger), tables, policy)
    with attempt.finishing(notes=loaded.notes) as db:
        _keep(db, attempt, loaded, "upload")


def _load(ledger: Ledger, graph: AccountGraph, tables: list[Path], unlabeled: str = "error") -> LabelingSet:
    """The labelings, checked on the scored accounts, and with what labels there are for the other accounts.

    Those are needed by a run that keeps opening entries, and after a change in how the ledger is read.
    """
    chart = read_chart(ledger, tables, encoding=ledger.options.encoding)
    loaded = choose_labelings(chart, graph.accounts, unlabeled=unlabeled)
    return replace(loaded, labelings=widened(chart, loaded.labelings))


def _keep(db: sa.Connection, attempt: Attempt, loaded: LabelingSet | None, origin: str) -> None:
    if loaded is None:
        return
    for labeling in loaded.labelings:
        listed = {*labeling.labels, *loaded.dormant}
        content = labelings.Content(
            labels=dict(labeling.labels),
            names={account: name for account, name in loaded.names.items() if account in listed},
            basic_types={a: kind for a, kind in loaded.basic_types.items() if a in labeling.labels},
            dormant=list(loaded.dormant),
            partial=bool(loaded.excluded),
        )
        claim, note = attempt.claim, f"From {attempt.clean(labeling.source)}"
        labelings.add_version(
            db, claim.actor, claim.ledger_id, labeling.name, content, origin=origin, note=note
        )


def _preview(path: Path, encoding: str | None) -> list[list[str]]:
    """The first rows as they stand in the file, to help the user choose columns."""
    rows: list[list[str]] = []
    with path.open("rb") as file:
        structured = file.read(64).lstrip(b"\xef\xbb\xbf \r\n")[:1] in (b"<", b"#")  # XML, SIE
    if not structured and path.stat().st_size <= _PREVIEW_BYTES:
        with contextlib.suppress(CoaEvalError):
            heads = (table.head for table in open_tables(path, encoding))
            rows = next(filter(None, ([row for row in head if any(row)] for head in heads)), [])
    return [[cell[:_PREVIEW_LETTERS] for cell in row[:_PREVIEW_COLUMNS]] for row in rows[:_PREVIEW_ROWS]]
