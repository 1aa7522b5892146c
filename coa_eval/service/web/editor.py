"""The labeling editor, and the list of what a version changed."""

from collections.abc import Sequence

from fastapi import Request, Response

from coa_eval.natures.catalogue import NATURES
from coa_eval.service.editor.records import Draft, Preview
from coa_eval.service.errors import NotFound
from coa_eval.service.records import Job, Labeling, LabelingDetail, page_of
from coa_eval.service.store import accounts, jobs, labelings, ledgers
from coa_eval.service.web.rendering import page
from coa_eval.service.web.routing import Offset, routers
from coa_eval.service.web.site import Caller, TheStore

api, pages = routers()

# The scripts share one scope, in this order.
_SCRIPTS = ("dom", "draft", "grid", "panel", "dialogs", "saving", "main")
_ASSETS = ("editor/editor.css", *(f"editor/{name}.js" for name in _SCRIPTS))


@api.post("/labelings/{labeling_id}/preview")
def preview_edits(store: TheStore, actor: Caller, labeling_id: str, draft: Draft) -> Preview:
    """What edits would move in the statements, and what the evidence says of them. Nothing is kept."""
    from coa_eval.service.editor import answers  # It loads the findings, which the server starts without.

    return answers.preview(store, actor, labeling_id, draft)


@pages.get("/ledgers/{ledger_id}/editor")
def editor_page(
    request: Request,
    store: TheStore,
    actor: Caller,
    ledger_id: str,
    labeling: str = "",
    against: str = "",
    saved: str = "",
) -> Response:
    from coa_eval.service.editor import answers

    ledger = ledgers.overview(store, actor, ledger_id)
    renewal = jobs.latest(store, actor, ledger_id, "describe")
    described = accounts.described(store, actor, ledger_id) if ledger.state == "ready" else None
    # Natures that were guessed before an upload brought the names would only mislead.
    if described and renewal and renewal.active:
        described = renewal
    with store.read() as db:
        versions = labelings.versions_of(db, ledger_id)
    if not (isinstance(described, dict) and versions):
        job = described if isinstance(described, Job) else None
        return page(request, "editor/waiting.html", ledger=ledger, job=job)
    usual = labelings.usual_choice(versions)
    offered = usual + [version for version in labelings.newest(versions) if version not in usual]
    edited = _newest(versions, labeling)
    other = _newest(versions, against) if against else None
    others = sorted((version for version in offered if version != edited), key=lambda each: each != other)
    return page(
        request,
        "editor/editor.html",
        assets=_ASSETS,
        ledger=ledger,
        offered_labelings=offered,
        edited=edited,
        others=others,
        natures=NATURES.values(),
        saved=edited if edited.id == saved else None,
        data=answers.table(store, actor, described["editor"], offered),
    )


@pages.get("/ledgers/{ledger_id}/editor/newest")
def newest_version(store: TheStore, actor: Caller, ledger_id: str, labeling: str = "") -> LabelingDetail:
    """The script compares it with the version that it opened, before it saves."""
    ledgers.overview(store, actor, ledger_id)
    with store.read() as db:
        return labelings.find(db, actor, _newest(labelings.versions_of(db, ledger_id), labeling).id)


@pages.get("/labelings/{labeling_id}/changes")
def changes_page(
    request: Request, store: TheStore, actor: Caller, labeling_id: str, paging: Offset
) -> Response:
    with store.read() as db:
        version = labelings.find(db, actor, labeling_id)
        changes = page_of(labelings.changes_of(db, version), paging)
    ledger = ledgers.overview(store, actor, version.ledger_id)
    return page(request, "editor/changes.html", ledger=ledger, labeling=version, changes=changes)


def _newest(versions: Sequence[Labeling], wanted: str) -> Labeling:
    """`wanted` is a labeling's name, or the id of any of its versions. Without it, the first on offer."""
    if versions and not wanted:
        return labelings.usual_choice(versions)[0]
    names = {version.name for version in versions if wanted in (version.id, version.name)}
    for version in labelings.newest(versions):
        if version.name in names:
            return version
    raise NotFound("labeling")
