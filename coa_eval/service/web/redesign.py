"""The redesign of a ledger's chart: proposing, amending and downloading it."""

from typing import Annotated, Any, Literal

from fastapi import Query, Request, Response
from starlette.datastructures import FormData

from coa_eval.language.text import fold, tidy
from coa_eval.result.redesign import AccountDecision, Redesign
from coa_eval.result.views import redesign as views
from coa_eval.service import records
from coa_eval.service.deciding import redesigns
from coa_eval.service.deciding.records import REDESIGNING, Amendments, RedesignRequest, RedesignRun
from coa_eval.service.errors import Refusal
from coa_eval.service.store import Actor, Store, jobs, labelings, ledgers, runs
from coa_eval.service.web import forms
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.result import ASSETS
from coa_eval.service.web.routing import SANDBOX, XLSX, Offset, Paged, routers, saved_as, see, send
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()
FileName = Literal["mapping.csv", "new-chart.csv", "redesign.xlsx", "redesign.html", "redesign.json"]
_MEDIA = {"csv": "text/csv", "xlsx": XLSX, "html": "text/html", "json": "application/json"}


@api.get("/ledgers/{ledger_id}/redesigns")
def list_redesigns(
    store: TheStore, actor: Caller, ledger_id: str, paging: Paged
) -> records.Page[RedesignRun]:
    """The ledger's redesigns, newest first."""
    return redesigns.listing(store, actor, ledger_id, paging)


@api.post("/ledgers/{ledger_id}/redesigns", status_code=202)
def start_redesign(store: TheStore, actor: Caller, ledger_id: str, request: RedesignRequest) -> RedesignRun:
    """Queue the proposal of a smaller chart. Amendments to the last one are kept."""
    return redesigns.start(store, actor, ledger_id, request)


@api.get("/redesigns/{redesign_id}")
def get_redesign(store: TheStore, actor: Caller, redesign_id: str) -> RedesignRun:
    """A redesign's settings, amendments and progress."""
    return redesigns.get(store, actor, redesign_id)


@api.post("/redesigns/{redesign_id}/amendments", status_code=202)
def amend_redesign(store: TheStore, actor: Caller, redesign_id: str, request: Amendments) -> RedesignRun:
    """Change targets or names of the latest redesign. That queues a new one, with its checks."""
    return redesigns.amend(store, actor, redesign_id, request)


@api.get(
    "/redesigns/{redesign_id}/files/{file_name}",
    response_class=Response,
    responses={200: {"content": {media: {} for media in _MEDIA.values()}}},
)
def get_redesign_file(store: TheStore, actor: Caller, redesign_id: str, file_name: FileName) -> Response:
    """The mapping or the new chart to load, the workbook, the report, or all of it as data."""
    file, suffix = redesigns.hand_out(store, actor, redesign_id, file_name), file_name.rpartition(".")[2]
    return send(store, file, _MEDIA[suffix], SANDBOX if suffix == "html" else saved_as(file.name))


@pages.get("/ledgers/{ledger_id}/redesign")
def redesign_page(
    request: Request,
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    paging: Offset,
    find: Annotated[str, Query(max_length=200)] = "",
) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    job = jobs.latest(store, actor, ledger_id, "redesign")
    with store.read() as db:
        done = redesigns.current(db, ledger_id, "done")
    shown: dict[str, Any] = {"record": None}
    if done and not (job and job.active):
        record = redesigns.opened(store, done)
        names = {each.account: each.name for each in record.decisions}
        shown = {
            "record": record,
            "rows": records.page_of(_rows(record, done, find), paging),
            "chart": {each.account: each for each in record.chart},
            "amendments": [(each, redesigns.in_words(each, names)) for each in done.amendments],
        }
    shown |= {"ledger": ledger, "job": job, "done": done, "find": find, "views": views}
    return page(request, "redesign.html", assets=ASSETS, **shown, **_offer(store, actor, ledger_id, done))


def _rows(record: Redesign, done: RedesignRun, find: str) -> list[AccountDecision]:
    """The accounts that were searched for, or else those that change. A merger's accounts stand together."""
    if find.strip():
        rows = [each for each in record.decisions if fold(find) in fold(f"{each.account} {each.name}")]
    else:
        touched = {code for new in record.chart if new.members[1:] for code in new.members}
        touched |= {each.account for each in done.amendments}
        rows = [each for each in record.decisions if each.action != "keep" or each.account in touched]
    return sorted(rows, key=lambda each: (each.target is None, each.target or "", each.action != "keep"))


def _offer(store: Store, actor: Actor, ledger_id: str, done: RedesignRun | None) -> dict[str, Any]:
    """The form for a proposal. It starts from the last one, or else from the last run and its winner."""
    with store.read() as db:
        versions = labelings.versions_of(db, ledger_id)
    ticked = {each.name for each in labelings.default_choice(versions)}
    values = RedesignRequest.model_validate({"skip_gains": True}).model_dump()
    if done:
        ticked, values = {each.name for each in done.labelings}, done.settings.model_dump()
    elif finished := runs.finished(store, actor, ledger_id):
        run = runs.get(store, actor, finished[0][0])
        winner = run.summary and run.summary.winner
        ticked = {each.name for each in run.labelings if winner in (None, each.shown_as)} or ticked
        values |= run.settings.model_dump(include=set(REDESIGNING))
    return {"newest": labelings.newest(versions), "ticked": ticked, "options": REDESIGNING, "values": values}


@pages.post("/ledgers/{ledger_id}/redesign")
def start_redesign_form(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    ledgers.overview(store, actor, ledger_id)
    if not form.getlist("labeling"):
        raise Refusal("Tick at least one labeling whose lines are to stay as they are.")
    asked = {**forms.values_of(REDESIGNING, form), "labelings": form.getlist("labeling")}
    redesigns.start(store, actor, ledger_id, forms.checked(RedesignRequest, asked))
    return see(f"/ledgers/{ledger_id}/redesign")


@pages.post("/redesigns/{redesign_id}/amendments")
def amend_redesign_form(store: TheStore, actor: Caller, redesign_id: str, form: Submitted) -> Response:
    seen = redesigns.get(store, actor, redesign_id)
    redesigns.amend(store, actor, redesign_id, _changed(form, redesigns.opened(store, seen)))
    return see(f"/ledgers/{seen.ledger_id}/redesign")


def _changed(form: FormData, record: Redesign) -> Amendments:
    """The fields that no longer say what the redesign does."""

    def differing(prefix: str, shown: dict[str, str]) -> dict[str, str]:
        typed = {code: tidy(str(form.get(f"{prefix}.{code}", text))) for code, text in shown.items()}
        return {code: text for code, text in typed.items() if text != tidy(shown[code])}

    targets = differing("target", {each.account: each.target or "" for each in record.decisions})
    targets |= {str(account): str(account) for account in form.getlist("apart")}
    asked = {
        "targets": {account: target or None for account, target in targets.items()},
        "names": {a: n for a, n in differing("name", {e.account: e.name for e in record.chart}).items() if n},
        "withdrawn": form.getlist("withdrawn"),
    }
    return forms.checked(Amendments, asked)
