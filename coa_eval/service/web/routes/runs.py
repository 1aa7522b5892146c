"""Starting runs, and their files."""

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from coa_eval.result import Result
from coa_eval.service import records
from coa_eval.service.records import Page
from coa_eval.service.store import ledgers, runs
from coa_eval.service.web import forms
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import SANDBOX, XLSX, Offset, Paged, file_of, routers, saved_as, see, send
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()


@api.get("/ledgers/{ledger_id}/runs")
def list_runs(store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Page[records.Run]:
    """The ledger's runs, newest first."""
    return runs.listing(store, actor, ledger_id, paging)


@api.post("/ledgers/{ledger_id}/runs", status_code=202)
def start_run(store: TheStore, actor: Caller, ledger_id: str, request: records.RunRequest) -> records.Run:
    """Queue an evaluation. An empty object asks for the defaults."""
    return runs.start(store, actor, ledger_id, request)


@api.get("/runs/{run_id}")
def get_run(store: TheStore, actor: Caller, run_id: str) -> records.Run:
    """A run: its progress and, at the end, its verdict and scores."""
    return runs.get(store, actor, run_id)


@api.post("/runs/{run_id}/repeat", status_code=202)
def repeat_run(store: TheStore, actor: Caller, run_id: str) -> records.Run:
    """Queue a run with the same settings, on the newest versions of the same labelings."""
    return runs.repeat(store, actor, run_id)


@api.get("/runs/{run_id}/result", response_model=Result)
def get_result(store: TheStore, actor: Caller, run_id: str) -> Response:
    """The run's result.json."""
    file = runs.output(store, actor, run_id, "result")
    return send(store, file, "application/json", saved_as(file.name))


@api.get("/runs/{run_id}/report", **file_of("text/html"))
def get_report(store: TheStore, actor: Caller, run_id: str, download: bool = False) -> Response:
    """The report, as one page that needs no network."""
    file = runs.output(store, actor, run_id, "report")
    headers = SANDBOX | (saved_as(file.name) if download else {})
    return send(store, file, "text/html", headers)


@api.get("/runs/{run_id}/workbook", **file_of(XLSX))
def get_workbook(store: TheStore, actor: Caller, run_id: str) -> Response:
    """The report as an Excel workbook."""
    file = runs.output(store, actor, run_id, "workbook")
    return send(store, file, XLSX, saved_as(file.name))


@api.get("/runs/{run_id}/bundle", **file_of("application/zip"))
def get_bundle(store: TheStore, actor: Caller, run_id: str) -> Response:
    """The result with the ledger and labelings that went into it, for `coa-eval verify`."""
    run = runs.get(store, actor, run_id)
    name = saved_as(f"run {run.number} with its inputs.zip")
    from coa_eval.service import bundles  # It loads the pipeline, which the server starts without.

    return StreamingResponse(bundles.hand_out(store, actor, run), media_type="application/zip", headers=name)


@pages.get("/ledgers/{ledger_id}/runs")
def runs_page(request: Request, store: TheStore, actor: Caller, ledger_id: str, paging: Offset) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    listed = runs.listing(store, actor, ledger_id, paging)
    return page(
        request, "runs.html", ledger=ledger, runs=listed, finished=runs.finished(store, actor, ledger_id)
    )


@pages.post("/ledgers/{ledger_id}/runs")
def start_run_form(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    ledgers.overview(store, actor, ledger_id)
    return see(f"/runs/{runs.start(store, actor, ledger_id, forms.run_request(form), once=True).id}")


@pages.post("/runs/{run_id}/repeat")
def repeat_run_form(store: TheStore, actor: Caller, run_id: str) -> Response:
    return see(f"/runs/{runs.repeat(store, actor, run_id, once=True).id}")
