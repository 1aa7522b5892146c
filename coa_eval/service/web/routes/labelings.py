"""Labelings: their versions, uploads and edits."""

from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, Form, Query, Request, Response, UploadFile

from coa_eval.report.cells import Book, Column, Table
from coa_eval.service import offers, records
from coa_eval.service.records import Job, Page
from coa_eval.service.settings import UNLABELED, annotation_of
from coa_eval.service.store import accounts, jobs, labelings, ledgers
from coa_eval.service.web import forms
from coa_eval.service.web.forms import Submitted
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import XLSX, Paged, file_of, routers, saved_as, see, send, uploads
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()


@api.get("/ledgers/{ledger_id}/template", **file_of(XLSX))
def get_template(store: TheStore, actor: Caller, ledger_id: str) -> Response:
    """A workbook of the ledger's accounts, ready for labeling columns."""
    file = ledgers.template(store, actor, ledger_id)
    return send(store, file, XLSX, saved_as(file.name))


@api.get("/ledgers/{ledger_id}/labelings")
def list_labelings(
    store: TheStore, actor: Caller, ledger_id: str, query: Annotated[records.LabelingsQuery, Query()]
) -> Page[records.Labeling]:
    """Every version of the ledger's labelings, by name and then newest first."""
    paging = records.Paging(limit=query.limit, offset=query.offset)
    return labelings.listing(store, actor, ledger_id, paging, query.drafts)


@api.post("/ledgers/{ledger_id}/labelings", status_code=202)
def upload_labelings(
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    file: list[UploadFile],
    unlabeled: Annotated[annotation_of(UNLABELED), Form()] = UNLABELED.default,  # type: ignore[valid-type]
    preview: Annotated[bool, Form()] = False,
) -> records.Job:
    """Queue labels tables. Each labeling in them becomes the next version under its name.

    With `preview`, an upload that changes a labeling, has gaps, states natures or decides findings waits to
    be kept. The job's id is also the upload's.
    """
    return offers.queue(store, actor, ledger_id, uploads("labels", [*file]), unlabeled, preview=preview)


@api.get("/uploads/{upload_id}")
def get_upload(store: TheStore, actor: Caller, upload_id: str) -> records.UploadPreview:
    """What an upload of labelings would change."""
    return offers.preview(store, actor, upload_id)


@api.post("/uploads/{upload_id}/keep")
def keep_upload(
    store: TheStore, actor: Caller, upload_id: str, keeping: records.Keeping
) -> records.UploadPreview:
    """Keep an upload that waits."""
    return offers.settle(store, actor, upload_id, keeping)


@api.post("/uploads/{upload_id}/discard")
def discard_upload(store: TheStore, actor: Caller, upload_id: str) -> records.UploadPreview:
    """Discard an upload that waits."""
    return offers.settle(store, actor, upload_id, None)


@api.get("/labelings/{labeling_id}")
def get_labeling(store: TheStore, actor: Caller, labeling_id: str) -> records.LabelingDetail:
    """One version, with the label of each account."""
    return labelings.hand_out(store, actor, labeling_id)


@api.post("/labelings/{labeling_id}/edits", status_code=201)
def edit_labeling(
    store: TheStore, actor: Caller, labeling_id: str, edits: records.Edits
) -> records.LabelingDetail:
    """Change some labels, and answer with the new version."""
    saved = labelings.edit(store, actor, labeling_id, edits)
    with store.read() as db:
        return labelings.find(db, actor, saved.id)


@api.get("/labelings/{labeling_id}/changes")
def list_changes(store: TheStore, actor: Caller, labeling_id: str, paging: Paged) -> Page[records.Change]:
    """The accounts whose label differs from that in the version which this one was made from."""
    with store.read() as db:
        return records.page_of(labelings.changes_of(db, labelings.find(db, actor, labeling_id)), paging)


@api.get("/ledgers/{ledger_id}/natures")
def get_natures(store: TheStore, actor: Caller, ledger_id: str) -> records.Stated:
    """The natures and types that users have stated."""
    ledgers.overview(store, actor, ledger_id)
    with store.read() as db:
        return accounts.stated(db, ledger_id)


@api.post("/ledgers/{ledger_id}/natures")
def state_natures(
    store: TheStore, actor: Caller, ledger_id: str, statement: records.Statement
) -> records.Stated:
    """State what some accounts are, for all later runs. Drafts that nobody has changed follow."""
    return accounts.state(store, actor, ledger_id, statement)


@api.get("/labelings/{labeling_id}/workbook", **file_of(XLSX))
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
    return Response(book.finish(), media_type=XLSX, headers=saved_as(f"{book.title}.xlsx"))


@pages.get("/ledgers/{ledger_id}/labelings")
def labelings_page(
    request: Request, store: TheStore, actor: Caller, ledger_id: str, uploaded: bool = False
) -> Response:
    ledger = ledgers.overview(store, actor, ledger_id)
    job = jobs.latest(store, actor, ledger_id, "labels")
    offer = offers.preview(store, actor, job.id) if job and job.state == "done" else None
    with store.read() as db:
        versions = labelings.versions_of(db, ledger_id)
    usual, newest = labelings.usual_choice(versions), labelings.newest(versions)
    current = usual + [version for version in newest if version not in usual]
    earlier = [version for version in versions if version not in newest]
    listed: dict[str, Any] = {"current": current, "earlier": earlier, "usual": usual}
    listed["gaps"] = labelings.unlabeled(store, actor, current)
    listed["described"] = bool(accounts.listed(store, ledger_id))
    return page(request, "labelings.html", ledger=ledger, job=job, offer=offer, uploaded=uploaded, **listed)


@pages.post("/ledgers/{ledger_id}/labelings")
def upload_labelings_form(job: Annotated[Job, Depends(upload_labelings)]) -> Response:
    return see(f"/ledgers/{job.ledger_id}/labelings?uploaded=1")


@pages.post("/uploads/{upload_id}")
def settle_upload(store: TheStore, actor: Caller, upload_id: str, form: Submitted) -> Response:
    ledger = f"/ledgers/{jobs.get(store, actor, upload_id).ledger_id}"
    if form.get("then") == "discard":
        offers.settle(store, actor, upload_id, None)
        return see(f"{ledger}/labelings")
    kept = offers.settle(store, actor, upload_id, forms.keeping(form))
    if with_gaps := [each.name for each in kept.labelings if each.unlabeled]:
        return see(f"{ledger}/editor?{urlencode({'labeling': with_gaps[0], 'filter': 'unlabeled'})}")
    return see(f"{ledger}/labelings?uploaded=1")
