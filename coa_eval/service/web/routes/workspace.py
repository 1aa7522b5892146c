"""Signing in, the audit log, and jobs of any kind."""

import contextlib

from fastapi import APIRouter, Request, Response

from coa_eval.service import records
from coa_eval.service.errors import Conflict
from coa_eval.service.records import Page
from coa_eval.service.store import audit, jobs, ledgers, users
from coa_eval.service.web import guard
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import (
    FAULTS,
    Offset,
    Paged,
    routers,
    see,
)
from coa_eval.service.web.site import API, Caller, TheSite, TheStore

api, pages = routers()
public = APIRouter(prefix=API, responses={status: FAULTS[status] for status in (403, 503)})


@public.get("/health")
def health(store: TheStore) -> records.Health:
    """Answers, without a key, when the service and its database are up."""
    with store.read() as db:
        db.exec_driver_sql("SELECT 1")
    return records.Health()


@api.get("/jobs/{job_id}")
def get_job(store: TheStore, actor: Caller, job_id: str) -> records.Job:
    """The state and progress of a reading, an upload of labelings, or a run."""
    return jobs.get(store, actor, job_id)


@api.post("/jobs/{job_id}/cancel")
def cancel_job(store: TheStore, actor: Caller, job_id: str) -> records.Job:
    """Cancel a job that is waiting or running."""
    return jobs.cancel(store, actor, job_id)


@api.get("/audit")
def audit_log(store: TheStore, actor: Caller, paging: Paged) -> Page[records.Event]:
    """Who did what in the workspace, newest first."""
    return audit.history(store, actor, paging)


@pages.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    return page(request, "sign_in.html", problem=None, asked="")


@pages.post("/sign-in")
def sign_in(request: Request, site: TheSite, form: Submitted) -> Response:
    return guard.sign_in(site, request, str(form.get("key", "")), request.query_params.get("next", ""))


@pages.post("/sign-out")
def sign_out(request: Request, site: TheSite, actor: Caller) -> Response:
    users.close_session(site.store, actor, request.cookies.get(site.cookie, ""))
    response = see("/sign-in")
    response.delete_cookie(site.cookie)
    return response


@pages.get("/activity")
def activity(request: Request, store: TheStore, actor: Caller, paging: Offset) -> Response:
    events = audit.history(store, actor, paging)
    names = ledgers.names(store, actor, {event.ledger_id for event in events.items})
    return page(request, "activity.html", events=events, names=names)


@pages.post("/jobs/{job_id}/cancel")
def cancel_job_form(store: TheStore, actor: Caller, job_id: str) -> Response:
    job = jobs.get(store, actor, job_id)
    with contextlib.suppress(Conflict):  # it ended first, as the page will show
        jobs.cancel(store, actor, job_id)
    if job.kind == "evaluate":
        return see(f"/runs/{job.id}")
    tab = {"labels": "/labelings", "describe": "/labelings", "redesign": "/redesign"}.get(job.kind, "")
    return see(f"/ledgers/{job.ledger_id}{tab}")
