"""A run's page, the decisions on its findings, and the comparison of two runs."""

from collections import defaultdict
from typing import Any

from fastapi import Request, Response

from coa_eval.report import diff
from coa_eval.service import records
from coa_eval.service.records import Page, Run
from coa_eval.service.store import Store, labelings, ledgers, reviews, runs
from coa_eval.service.web import forms
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import Offset, Paged, routers, see
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()


@api.get("/runs/{run_id}/moves")
def list_moves(store: TheStore, actor: Caller, run_id: str, paging: Paged) -> Page[records.Advice]:
    """The moves that the run suggests, with what was decided about each."""
    return records.page_of(reviews.moves(store, actor, run_id), paging)


@api.get("/runs/{run_id}/findings")
def list_findings(store: TheStore, actor: Caller, run_id: str, paging: Paged) -> Page[records.RunFinding]:
    """The run's findings of every kind, with what was decided about each."""
    return records.page_of(reviews.findings(store, actor, run_id), paging)


@api.post("/runs/{run_id}/decisions")
def decide(store: TheStore, actor: Caller, run_id: str, request: records.Decisions) -> records.Review:
    """Accept, reject or reopen findings. Those accepted together form one new version of their labeling."""
    return reviews.decide(store, actor, run_id, request.decisions)


@api.get("/runs/{run_id}/comparison/{later_id}")
def compare_runs(store: TheStore, actor: Caller, run_id: str, later_id: str) -> diff.Difference:
    """What changed from one run to another."""
    return diff.compare(runs.result(store, actor, run_id), runs.result(store, actor, later_id))


@pages.get("/runs/{run_id}")
def run_page(
    request: Request, store: TheStore, actor: Caller, run_id: str, paging: Offset, saved: bool = False
) -> Response:
    run = runs.get(store, actor, run_id)
    ledger = ledgers.overview(store, actor, run.ledger_id)
    if run.summary is None:
        return page(request, "run.html", ledger=ledger, run=run)
    earlier = next((each for each in runs.finished(store, actor, ledger.id) if each[1] < run.number), None)
    findings = list_findings(store, actor, run_id, paging)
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


@pages.post("/runs/{run_id}/decisions")
def decide_form(store: TheStore, actor: Caller, run_id: str, form: Submitted, paging: Offset) -> Response:
    reviews.decide(store, actor, run_id, forms.decisions(form).decisions)
    if form.get("then") == "run":
        return see(f"/runs/{runs.repeat(store, actor, run_id, once=True).id}")
    return see(f"/runs/{run_id}?saved=1&offset={paging.offset}#findings")


@pages.get("/comparison")
def comparison(request: Request, store: TheStore, actor: Caller, old: str, new: str) -> Response:
    before, after = runs.get(store, actor, old), runs.get(store, actor, new)
    changes = compare_runs(store, actor, old, new)
    ledger = ledgers.overview(store, actor, after.ledger_id)
    return page(request, "comparison.html", ledger=ledger, before=before, after=after, changes=changes)
