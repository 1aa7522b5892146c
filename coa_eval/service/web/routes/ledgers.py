"""Ledgers: their files, how they are read, and their history."""

from typing import Annotated

from fastapi import Depends, Form, Request, Response, UploadFile

from coa_eval.service import records
from coa_eval.service.records import LedgerDetail, Page
from coa_eval.service.settings import ReadSettings
from coa_eval.service.store import Store, audit, labelings, ledgers, runs
from coa_eval.service.web import forms
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import Offset, Paged, routers, see, uploads
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()


@api.get("/ledgers")
def list_ledgers(store: TheStore, actor: Caller, paging: Paged) -> Page[records.Ledger]:
    """The workspace's ledgers, newest first."""
    return ledgers.listing(store, actor, paging)


@api.post("/ledgers", status_code=201)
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


@api.post("/demo", status_code=201)
def add_demo(store: TheStore, actor: Caller) -> records.LedgerDetail:
    """Add a simulated company, with two labelings."""
    return ledgers.add_demo(store, actor)


@api.get("/ledgers/{ledger_id}")
def get_ledger(store: TheStore, actor: Caller, ledger_id: str) -> records.LedgerDetail:
    """A ledger, how it was read, and whether it ties."""
    return ledgers.get(store, actor, ledger_id)


@api.delete("/ledgers/{ledger_id}", status_code=204)
def delete_ledger(store: TheStore, actor: Caller, ledger_id: str) -> None:
    """Delete a ledger with all that came from it. Its jobs stop."""
    ledgers.delete(store, actor, ledger_id)


@api.put("/ledgers/{ledger_id}/options", status_code=202)
def set_options(
    store: TheStore, actor: Caller, ledger_id: str, options: ReadSettings
) -> records.LedgerDetail:
    """Read the ledger again with other options."""
    return ledgers.read_again(store, actor, ledger_id, options)


@api.get("/ledgers/{ledger_id}/history")
def ledger_history(
    store: TheStore, actor: Caller, ledger_id: str, paging: Paged
) -> Page[records.LedgerEvent]:
    """Who did what with a ledger, newest first."""
    return audit.ledger_history(store, actor, ledger_id, paging)


@pages.get("/")
def home(request: Request, store: TheStore, actor: Caller, paging: Offset, deleted: bool = False) -> Response:
    return page(request, "home.html", ledgers=ledgers.listing(store, actor, paging), deleted=deleted)


@pages.post("/ledgers")
def upload_ledger_form(ledger: Annotated[LedgerDetail, Depends(upload_ledger)]) -> Response:
    return see(f"/ledgers/{ledger.id}")


@pages.post("/demo")
def add_demo_form(store: TheStore, actor: Caller) -> Response:
    return see(f"/ledgers/{ledgers.add_demo(store, actor).id}")


@pages.get("/ledgers/{ledger_id}")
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


@pages.post("/ledgers/{ledger_id}/options")
def set_options_form(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    return see(f"/ledgers/{ledgers.read_again(store, actor, ledger_id, forms.read_settings(form)).id}")


@pages.get("/ledgers/{ledger_id}/history")
def history(request: Request, store: TheStore, actor: Caller, ledger_id: str, paging: Offset) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    events = audit.ledger_history(store, actor, ledger_id, paging)
    return page(request, "history.html", ledger=ledger, events=events, subjects=_subjects(store, ledger_id))


def _subjects(store: Store, ledger_id: str) -> dict[str, str]:
    """Names for the ids in a ledger's events."""
    with store.read() as db:
        named = {v.id: f"{v.name}, version {v.version}" for v in labelings.versions_of(db, ledger_id)}
        return named | {run_id: f"Run {number}" for run_id, number in runs.numbers(db, ledger_id).items()}


@pages.get("/ledgers/{ledger_id}/delete")
def confirm_deletion(request: Request, store: TheStore, actor: Caller, ledger_id: str) -> Response:
    return page(request, "delete.html", ledger=ledgers.get(store, actor, ledger_id))


@pages.post("/ledgers/{ledger_id}/delete")
def delete_ledger_form(store: TheStore, actor: Caller, ledger_id: str) -> Response:
    ledgers.delete(store, actor, ledger_id)
    return see("/?deleted=1")
