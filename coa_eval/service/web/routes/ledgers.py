"""Ledgers: their files, how they are read, and their history."""

from typing import Annotated

from fastapi import Depends, Form, Query, Request, Response, UploadFile

from coa_eval.service import records
from coa_eval.service.records import Head, LedgerDetail, Page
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
    store: TheStore, actor: Caller, ledger_id: str, options: ReadSettings, base: str | None = None
) -> records.LedgerDetail:
    """Read the ledger again with other options.

    `base` is the id of the ledger's job as you saw it. The call is refused if its options have changed since.
    """
    return ledgers.read_again(store, actor, ledger_id, options, base)


@api.put("/ledgers/{ledger_id}/name")
def rename_ledger(
    store: TheStore, actor: Caller, ledger_id: str, renaming: records.Renaming
) -> records.LedgerDetail:
    """Rename a ledger. The reports of earlier runs keep their title."""
    return ledgers.rename(store, actor, ledger_id, renaming.name)


@api.post("/ledgers/{ledger_id}/files", status_code=202)
def add_files(
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    file: list[UploadFile] | None = None,
    trial_balance: UploadFile | None = None,
    replace: Annotated[str | None, Form(max_length=200)] = None,
) -> records.LedgerDetail:
    """Add files, or `replace` the one with that id, and read again. A trial balance replaces the last one."""
    lines = uploads("ledger", [*(file or ())])
    given = lines + uploads("trial balance", [trial_balance])
    return ledgers.add_files(store, actor, ledger_id, given, replace if lines else None)


@api.delete("/ledgers/{ledger_id}/files/{file_id}", status_code=202)
def remove_file(store: TheStore, actor: Caller, ledger_id: str, file_id: str) -> records.LedgerDetail:
    """Take a file out of the ledger, and read again. If the ledger has runs, the file is kept for them."""
    return ledgers.remove_file(store, actor, ledger_id, file_id)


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
    return see(f"/ledgers/{ledgers.add_demo(store, actor, once=True).id}")


@pages.get("/ledgers/{ledger_id}")
def reading(
    request: Request,
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    table: Annotated[int | None, Query(ge=0)] = None,
    row: int | None = None,
    typed: bool = False,
) -> Response:
    """`table` and `row` choose the header whose names the form offers."""
    ledger = ledgers.get(store, actor, ledger_id)
    sources = ledger.reading.checks.sources if ledger.reading and ledger.reading.checks else []
    heads = _heads(ledger)
    number = table if table is not None and table < len(heads) else 0
    head = heads[number] if heads else None
    header_row = head and (row if row in head.rows else head.header_row)
    cells = head.rows.get(header_row or 0, []) if head else []
    # The reader takes "#3" for the third column.
    headers = [cell or f"#{at}" for at, cell in enumerate(cells, 1)]
    if table is None:
        headers = [header for source in sources for header in source.headers] or headers
    with store.read() as db:
        usual = labelings.usual_choice(labelings.versions_of(db, ledger_id))
    return page(
        request,
        "reading.html",
        ledger=ledger,
        usual=usual,
        heads=heads,
        head=head,
        table_number=number,
        header_row=header_row,
        picked=table is not None,
        headers=[] if typed else [*dict.fromkeys(filter(None, headers))],
        found={role: header for source in reversed(sources) for role, header in source.columns.items()},
    )


def _heads(ledger: LedgerDetail) -> list[Head]:
    if not (ledger.reading and ledger.reading.preview):
        return []
    # Release 0.1.0 kept only a preview.
    rows = dict(enumerate(ledger.reading.preview, 1))
    fullest = max(rows, key=lambda number: sum(map(bool, rows[number])))
    return ledger.reading.heads or [
        Head(name=ledger.files[0].name, sheet=None, rows=rows, header_row=fullest)
    ]


@pages.post("/ledgers/{ledger_id}/options")
def set_options_form(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    ledgers.read_again(store, actor, ledger_id, forms.read_settings(form), str(form.get("base", "")) or None)
    return see(f"/ledgers/{ledger_id}")


@pages.post("/ledgers/{ledger_id}/name")
def rename_ledger_form(store: TheStore, actor: Caller, ledger_id: str, form: Submitted) -> Response:
    ledgers.overview(store, actor, ledger_id)
    return see(f"/ledgers/{ledgers.rename(store, actor, ledger_id, forms.ledger_name(form)).id}")


@pages.post("/ledgers/{ledger_id}/files")
def add_files_form(ledger: Annotated[LedgerDetail, Depends(add_files)]) -> Response:
    return see(f"/ledgers/{ledger.id}")


@pages.post("/ledgers/{ledger_id}/files/{file_id}/remove")
def remove_file_form(ledger: Annotated[LedgerDetail, Depends(remove_file)]) -> Response:
    return see(f"/ledgers/{ledger.id}")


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
