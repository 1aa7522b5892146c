"""The JSON API. A handler's docstring is its description in the OpenAPI document."""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Form, Query, Response, UploadFile
from fastapi.responses import StreamingResponse
from fastapi.security import HTTPBearer

from coa_eval.report import diff
from coa_eval.report.cells import Book, Column, Table
from coa_eval.result import Result
from coa_eval.service import records
from coa_eval.service.records import Page, Paging
from coa_eval.service.settings import UNLABELED, ReadSettings, annotation_of
from coa_eval.service.store import Store, audit, files, jobs, labelings, ledgers, reviews, runs
from coa_eval.service.store.files import Upload
from coa_eval.service.web.site import API, Caller, TheStore

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# The report has a policy of its own. The sandbox keeps it away from the session, whatever a ledger holds.
_REPORT_POLICY = "sandbox allow-scripts allow-modals; frame-ancestors 'none'"
_FAULTS: dict[int | str, dict[str, Any]] = {
    status: {"model": records.Error, "description": description}
    for status, description in {
        400: "The body cannot be parsed.",
        401: "There is no valid key.",
        403: "The Host or Origin is not the service's.",
        404: "There is no such thing in the caller's workspace.",
        409: "The thing is not in a state that allows this.",
        413: "The body is too large.",
        422: "A value is not valid.",
        503: "The database is out of reach.",
    }.items()
}
Paged = Annotated[Paging, Query()]

public = APIRouter(prefix=API, responses={status: _FAULTS[status] for status in (403, 503)})
# The guard checks the key. This only declares it in the OpenAPI document.
router = APIRouter(prefix=API, responses=_FAULTS, dependencies=[Depends(HTTPBearer(auto_error=False))])


def uploads(role: str, given: list[UploadFile | None]) -> list[Upload]:
    """A browser sends a nameless, empty part for a file field that was left blank."""
    return [Upload(role, f.filename or "", f.file) for f in given if f is not None and (f.filename or f.size)]


def _file_of(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}}}


def _saved_as(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(files.plain_name(name), safe='')}"}


def _send(store: Store, file: records.File, media_type: str, headers: dict[str, str]) -> Response:
    sized = {**headers, "Content-Length": str(file.size)}
    return StreamingResponse(files.content(store, file), media_type=media_type, headers=sized)


@public.get("/health")
def health(store: TheStore) -> records.Health:
    """Answers, without a key, when the service and its database are up."""
    with store.read() as db:
        db.exec_driver_sql("SELECT 1")
    return records.Health()


@router.get("/ledgers")
def list_ledgers(store: TheStore, actor: Caller, paging: Paged) -> Page[records.Ledger]:
    """The workspace's ledgers, newest first."""
    return ledgers.listing(store, actor, paging)


@router.post("/ledgers", status_code=201)
def upload_ledger(
    store: TheStore,
    actor: Caller,
    file: list[UploadFile],
    name: Annotated[str | None, Form(max_length=200)] = None,
    trial_balance: UploadFile | None = None,
) -> records.LedgerDetail:
    """Keep one or several files as a ledger, and queue its reading."""
    given = uploads("ledger", [*file]) + uploads("trial balance", [trial_balance])
    return ledgers.upload(store, actor, given, name)


@router.post("/demo", status_code=201)
def add_demo(store: TheStore, actor: Caller) -> records.LedgerDetail:
    """Add a simulated company, with two labelings."""
    return ledgers.add_demo(store, actor)


@router.get("/ledgers/{ledger_id}")
def get_ledger(store: TheStore, actor: Caller, ledger_id: str) -> records.LedgerDetail:
    """A ledger, how it was read, and whether it ties."""
    return ledgers.get(store, actor, ledger_id)


@router.delete("/ledgers/{ledger_id}", status_code=204)
def delete_ledger(store: TheStore, actor: Caller, ledger_id: str) -> None:
    """Delete a ledger with all that came from it. Its jobs stop."""
    ledgers.delete(store, actor, ledger_id)


@router.put("/ledgers/{ledger_id}/options", status_code=202)
def set_options(
    store: TheStore, actor: Caller, ledger_id: str, options: ReadSettings
) -> records.LedgerDetail:
    """Read the ledger again with other options."""
    return ledgers.read_again(store, actor, ledger_id, options)


@router.get("/ledgers/{ledger_id}/template", **_file_of(_XLSX))
def get_template(store: TheStore, actor: Caller, ledger_id: str) -> Response:
    """A workbook of the ledger's accounts, ready for labeling columns."""
    file = ledgers.template(store, actor, ledger_id)
    return _send(store, file, _XLSX, _saved_as(file.name))


@router.get("/ledgers/{ledger_id}/history")
def ledger_history(store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Page[records.Event]:
    """Who did what with a ledger, newest first."""
    return audit.history(store, actor, paging, ledger_id)


@router.get("/ledgers/{ledger_id}/labelings")
def list_labelings(store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Page[records.Labeling]:
    """Every version of the ledger's labelings, by name and then newest first."""
    return labelings.listing(store, actor, ledger_id, paging)


@router.post("/ledgers/{ledger_id}/labelings", status_code=202)
def upload_labelings(
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    file: list[UploadFile],
    unlabeled: Annotated[annotation_of(UNLABELED), Form()] = UNLABELED.default,  # type: ignore[valid-type]
) -> records.Job:
    """Queue labels tables. Each labeling in them becomes the next version under its name."""
    return labelings.upload(store, actor, ledger_id, uploads("labels", [*file]), unlabeled)


@router.get("/labelings/{labeling_id}")
def get_labeling(store: TheStore, actor: Caller, labeling_id: str) -> records.LabelingDetail:
    """One version, with the label of each account."""
    return labelings.hand_out(store, actor, labeling_id)


@router.get("/labelings/{labeling_id}/workbook", **_file_of(_XLSX))
def get_labeling_workbook(store: TheStore, actor: Caller, labeling_id: str) -> Response:
    """One version as a labels table, which can be edited and uploaded again."""
    version = labelings.hand_out(store, actor, labeling_id)
    columns = [Column("account", "code"), Column("name"), Column("basic type"), Column(version.name, "code")]
    rows = [
        (account, version.names.get(account), version.basic_types.get(account), label)
        for account, label in sorted(version.labels.items())
    ]
    book = Book(f"{version.name}, version {version.version}")
    book.add_table(Table("Labels", columns, rows))
    return Response(book.finish(), media_type=_XLSX, headers=_saved_as(f"{book.title}.xlsx"))


@router.get("/ledgers/{ledger_id}/runs")
def list_runs(store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Page[records.Run]:
    """The ledger's runs, newest first."""
    return runs.listing(store, actor, ledger_id, paging)


@router.post("/ledgers/{ledger_id}/runs", status_code=202)
def start_run(store: TheStore, actor: Caller, ledger_id: str, request: records.RunRequest) -> records.Run:
    """Queue an evaluation. An empty object asks for the defaults."""
    return runs.start(store, actor, ledger_id, request)


@router.get("/runs/{run_id}")
def get_run(store: TheStore, actor: Caller, run_id: str) -> records.Run:
    """A run: its progress and, at the end, its verdict and scores."""
    return runs.get(store, actor, run_id)


@router.post("/runs/{run_id}/repeat", status_code=202)
def repeat_run(store: TheStore, actor: Caller, run_id: str) -> records.Run:
    """Queue a run with the same settings, on the newest versions of the same labelings."""
    return runs.repeat(store, actor, run_id)


@router.get("/runs/{run_id}/result", response_model=Result)
def get_result(store: TheStore, actor: Caller, run_id: str) -> Response:
    """The run's result.json."""
    file = runs.output(store, actor, run_id, "result")
    return _send(store, file, "application/json", _saved_as(file.name))


@router.get("/runs/{run_id}/report", **_file_of("text/html"))
def get_report(store: TheStore, actor: Caller, run_id: str, download: bool = False) -> Response:
    """The report, as one page that needs no network."""
    file = runs.output(store, actor, run_id, "report")
    headers = {"Content-Security-Policy": _REPORT_POLICY} | (_saved_as(file.name) if download else {})
    return _send(store, file, "text/html", headers)


@router.get("/runs/{run_id}/workbook", **_file_of(_XLSX))
def get_workbook(store: TheStore, actor: Caller, run_id: str) -> Response:
    """The report as an Excel workbook."""
    file = runs.output(store, actor, run_id, "workbook")
    return _send(store, file, _XLSX, _saved_as(file.name))


@router.get("/runs/{run_id}/moves")
def list_moves(store: TheStore, actor: Caller, run_id: str, paging: Paged) -> Page[records.Advice]:
    """The moves that the run suggests, with what was decided about each."""
    return records.page_of(reviews.moves(store, actor, run_id), paging)


@router.get("/runs/{run_id}/findings")
def list_findings(store: TheStore, actor: Caller, run_id: str, paging: Paged) -> Page[records.RunFinding]:
    """The run's findings of every kind, with what was decided about each."""
    return records.page_of(reviews.findings(store, actor, run_id), paging)


@router.post("/runs/{run_id}/decisions")
def decide(store: TheStore, actor: Caller, run_id: str, request: records.Decisions) -> records.Review:
    """Accept, reject or reopen findings. Those accepted together form one new version of their labeling."""
    return reviews.decide(store, actor, run_id, request.decisions)


@router.get("/runs/{run_id}/comparison/{later_id}")
def compare_runs(store: TheStore, actor: Caller, run_id: str, later_id: str) -> diff.Difference:
    """What changed from one run to another."""
    return diff.compare(runs.result(store, actor, run_id), runs.result(store, actor, later_id))


@router.get("/jobs/{job_id}")
def get_job(store: TheStore, actor: Caller, job_id: str) -> records.Job:
    """The state and progress of a reading, an upload of labelings, or a run."""
    return jobs.get(store, actor, job_id)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(store: TheStore, actor: Caller, job_id: str) -> records.Job:
    """Cancel a job that is waiting or running."""
    return jobs.cancel(store, actor, job_id)


@router.get("/audit")
def audit_log(store: TheStore, actor: Caller, paging: Paged) -> Page[records.Event]:
    """Who did what in the workspace, newest first."""
    return audit.history(store, actor, paging)
