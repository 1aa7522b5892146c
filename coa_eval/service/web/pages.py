"""The pages. A form does what its call in the API does, and then leads to the page that shows the outcome."""

import contextlib
from collections import defaultdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from coa_eval.service.errors import Conflict
from coa_eval.service.records import Job, LedgerDetail, Paging, Run
from coa_eval.service.store import Store, audit, jobs, labelings, ledgers, reviews, runs, users
from coa_eval.service.web import api, forms, guard
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.site import Caller, TheSite, TheStore

router = APIRouter(include_in_schema=False)


async def _paging(offset: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Paging:
    return Paging(offset=offset)


Paged = Annotated[Paging, Depends(_paging)]


def _see(path: str) -> Response:
    return RedirectResponse(path, status_code=303)


@router.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    return page(request, "sign_in.html", problem=None)


@router.post("/sign-in")
def sign_in(request: Request, site: TheSite, form: Submitted) -> Response:
    return guard.sign_in(site, request, str(form.get("key", "")))


@router.post("/sign-out")
def sign_out(request: Request, site: TheSite, actor: Caller) -> Response:
    users.close_session(site.store, actor, request.cookies.get(site.cookie, ""))
    response = _see("/sign-in")
    response.delete_cookie(site.cookie)
    return response


@router.get("/")
def home(request: Request, store: TheStore, actor: Caller, paging: Paged, deleted: bool = False) -> Response:
    return page(request, "home.html", ledgers=ledgers.listing(store, actor, paging), deleted=deleted)


@router.get("/activity")
def activity(request: Request, store: TheStore, actor: Caller, paging: Paged) -> Response:
    events = audit.history(store, actor, paging)
    names = ledgers.names(store, actor, {event.ledger_id for event in events.items})
    return page(request, "activity.html", events=events, names=names)


@router.post("/ledgers")
def upload_ledger(ledger: Annotated[LedgerDetail, Depends(api.upload_ledger)]) -> Response:
    return _see(f"/ledgers/{ledger.id}")


@router.post("/demo")
def add_demo(store: TheStore, actor: Caller) -> Response:
    return _see(f"/ledgers/{ledgers.add_demo(store, actor).id}")


@router.get("/ledgers/{ledger_id}")
def reading(request: Request, store: TheStore, actor: Caller, ledger_id: str) -> Response:
    ledger = ledgers.get(store, actor, ledger_id)
    sources = ledger.reading.checks.sources if ledger.reading and ledger.reading.checks else []
    preview = ledger.reading.preview if ledger.reading else []
    # After a failure, the header is taken to be the first of the fullest rows: titles above it are shorter.
    headers = [header for source in sources for header in source.headers] or max(
        preview, key=lambda row: sum(map(bool, row)), default=[]
    )
    found = {role: header for source in reversed(sources) for role, header in source.columns.items()}
    offered = [*dict.fromkeys(filter(None, [*headers, *ledger.options.columns.values()]))] if headers else []
    return page(request, "reading.html", ledger=ledger, headers=offered, found=found, preview=preview)


@router.post("/ledgers/{ledger_id}/options")
def set_options(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    return _see(f"/ledgers/{ledgers.read_again(store, actor, ledger_id, forms.read_settings(form)).id}")


@router.get("/ledgers/{ledger_id}/labelings")
def labelings_page(
    request: Request, store: TheStore, actor: Caller, ledger_id: str, uploaded: bool = False
) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    job = jobs.latest(store, actor, ledger_id, "labels")
    with store.read() as db:
        versions = labelings.versions_of(db, ledger_id)
    usual, newest = labelings.usual_choice(versions), labelings.newest(versions)
    current = usual + [version for version in newest if version not in usual]
    earlier = [version for version in versions if version not in newest]
    listed: dict[str, Any] = {"current": current, "earlier": earlier, "usual": usual}
    return page(request, "labelings.html", ledger=ledger, job=job, uploaded=uploaded, **listed)


@router.post("/ledgers/{ledger_id}/labelings")
def upload_labelings(job: Annotated[Job, Depends(api.upload_labelings)]) -> Response:
    return _see(f"/ledgers/{job.ledger_id}/labelings?uploaded=1")


@router.get("/ledgers/{ledger_id}/runs")
def runs_page(request: Request, store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    listed = runs.listing(store, actor, ledger_id, paging)
    return page(
        request, "runs.html", ledger=ledger, runs=listed, finished=runs.finished(store, actor, ledger_id)
    )


@router.post("/ledgers/{ledger_id}/runs")
def start_run(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    ledgers.overview(store, actor, ledger_id)
    return _see(f"/runs/{runs.start(store, actor, ledger_id, forms.run_request(form)).id}")


@router.get("/ledgers/{ledger_id}/history")
def history(request: Request, store: TheStore, actor: Caller, ledger_id: str, paging: Paged) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    events = audit.history(store, actor, paging, ledger_id)
    return page(request, "history.html", ledger=ledger, events=events, subjects=_subjects(store, ledger_id))


def _subjects(store: Store, ledger_id: str) -> dict[str, str]:
    """Names for the ids in a ledger's events."""
    with store.read() as db:
        named = {v.id: f"{v.name}, version {v.version}" for v in labelings.versions_of(db, ledger_id)}
        return named | {run_id: f"Run {number}" for run_id, number in runs.numbers(db, ledger_id).items()}


@router.get("/ledgers/{ledger_id}/delete")
def confirm_deletion(request: Request, store: TheStore, actor: Caller, ledger_id: str) -> Response:
    return page(request, "delete.html", ledger=ledgers.get(store, actor, ledger_id))


@router.post("/ledgers/{ledger_id}/delete")
def delete_ledger(store: TheStore, actor: Caller, ledger_id: str) -> Response:
    ledgers.delete(store, actor, ledger_id)
    return _see("/?deleted=1")


@router.get("/runs/{run_id}")
def run_page(
    request: Request, store: TheStore, actor: Caller, run_id: str, paging: Paged, saved: bool = False
) -> Response:
    run = runs.get(store, actor, run_id)
    ledger = ledgers.overview(store, actor, run.ledger_id)
    if run.summary is None:
        return page(request, "run.html", ledger=ledger, run=run)
    earlier = next((each for each in runs.finished(store, actor, ledger.id) if each[1] < run.number), None)
    findings = api.list_findings(store, actor, run_id, paging)
    lists = defaultdict(list)
    for each in findings.items:
        lists[each.finding.subject.labeling, each.finding.heading].append(each)
    outcome: dict[str, Any] = {
        "findings": findings,
        "lists": lists,
        "newer": _newer(store, run),
        "earlier": earlier,
    }
    return page(request, "result.html", ledger=ledger, run=run, saved=saved, **outcome)


def _newer(store: Store, run: Run) -> list[str]:
    """The versions of the run's labelings that came after it."""
    with store.read() as db:
        newest = labelings.newest(labelings.versions_of(db, run.ledger_id))
    names, ids = {each.name for each in run.labelings}, {each.id for each in run.labelings}
    return [f"{v.name}, version {v.version}" for v in newest if v.name in names and v.id not in ids]


@router.post("/runs/{run_id}/decisions")
def decide(store: TheStore, actor: Caller, run_id: str, form: Submitted, paging: Paged) -> Response:
    reviews.decide(store, actor, run_id, forms.decisions(form).decisions)
    if form.get("then") == "run":
        return repeat_run(store, actor, run_id)
    return _see(f"/runs/{run_id}?saved=1&offset={paging.offset}#findings")


@router.post("/runs/{run_id}/repeat")
def repeat_run(store: TheStore, actor: Caller, run_id: str) -> Response:
    return _see(f"/runs/{runs.repeat(store, actor, run_id).id}")


@router.get("/comparison")
def comparison(request: Request, store: TheStore, actor: Caller, old: str, new: str) -> Response:
    before, after = runs.get(store, actor, old), runs.get(store, actor, new)
    changes = api.compare_runs(store, actor, old, new)
    ledger = ledgers.overview(store, actor, after.ledger_id)
    return page(request, "comparison.html", ledger=ledger, before=before, after=after, changes=changes)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(store: TheStore, actor: Caller, job_id: str) -> Response:
    job = jobs.get(store, actor, job_id)
    with contextlib.suppress(Conflict):  # it ended first, as the page will show
        jobs.cancel(store, actor, job_id)
    ledger = f"/ledgers/{job.ledger_id}"
    return _see({"read": ledger, "labels": f"{ledger}/labelings", "evaluate": f"/runs/{job.id}"}[job.kind])
