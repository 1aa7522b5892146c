"""Versions of labelings."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from coa_eval.result.record import BasicType
from coa_eval.service.errors import Refusal
from coa_eval.service.records import Job, Labeling, LabelingDetail, Page, Paging
from coa_eval.service.store import audit, files, jobs, ledgers
from coa_eval.service.store.database import Actor, Store, new_id, now, one, owned_by, paged, require_ledger
from coa_eval.service.store.files import Upload
from coa_eval.service.store.schema import labelings, runs

_NAME_LENGTH = 200
_OVERVIEW = sa.select(*(column for column in labelings.c if column.name != "content"))


@dataclass(frozen=True, slots=True)
class Content:
    labels: dict[str, str]
    names: dict[str, str]
    basic_types: dict[str, BasicType]
    dormant: list[str]
    partial: bool


def upload(store: Store, actor: Actor, ledger_id: str, uploads: Sequence[Upload], unlabeled: str) -> Job:
    """Keep the files, and queue the job that turns them into labelings."""
    ledgers.require_ready(ledgers.overview(store, actor, ledger_id))
    if not 1 <= len(uploads) <= ledgers.MAX_FILES:
        raise Refusal(f"Choose a file of labelings, or up to {ledgers.MAX_FILES} of them.")
    job_id = new_id()
    with files.staged(store, uploads) as ids, store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        options = ledgers.find(db, actor, ledger_id).options.model_dump(mode="json")
        jobs.enqueue(db, actor, job_id, ledger_id, "labels", {"options": options, "unlabeled": unlabeled})
        files.attach(db, ids, ledger_id, job_id)
        audit.record(db, actor, "labels.queued", ledger_id, job_id)
        return jobs.find(db, actor, job_id)


def add_version(
    db: sa.Connection, actor: Actor, ledger_id: str, name: str, content: Content, *, origin: str, note: str
) -> Labeling:
    """Add the next version, unless the newest says the same. The caller holds the ledger's lock."""
    name = name[:_NAME_LENGTH]
    same_name = labelings.select().where(labelings.c.ledger_id == ledger_id, labelings.c.name == name)
    last = db.execute(same_name.order_by(labelings.c.version.desc()).limit(1)).mappings().first()
    if last is not None:
        own, last_is_own = origin == "ledger", last["origin"] == "ledger"
        # Reading the ledger again must not bury a version of the user's under the ledger's own.
        if (own and not last_is_own) or (own == last_is_own and last["content"] == asdict(content)):
            return Labeling.model_validate(dict(last))
    added = Labeling.model_validate(
        {"id": new_id(), "ledger_id": ledger_id, "name": name, "version": last["version"] + 1 if last else 1}
        | {"label_count": len(set(content.labels.values())), "account_count": len(content.labels)}
        | {"origin": origin, "note": note, "created": now(), "created_by": actor.user}
    )
    db.execute(labelings.insert(), {**added.model_dump(), "content": asdict(content)})
    audit.record(db, actor, "labeling.added", ledger_id, added.id)
    return added


def forget_own(db: sa.Connection, ledger_id: str) -> None:
    """Drop the labelings that an earlier, perhaps wrong, reading gave, unless a run may have used them."""
    no_run = ~sa.exists().where(runs.c.ledger_id == ledger_id)
    db.execute(
        labelings.delete().where(labelings.c.ledger_id == ledger_id, labelings.c.origin == "ledger", no_run)
    )


def listing(store: Store, actor: Actor, ledger_id: str, paging: Paging) -> Page[Labeling]:
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        return paged(db, _of(ledger_id), paging, lambda row: Labeling.model_validate(dict(row)))


def versions_of(db: sa.Connection, ledger_id: str) -> list[Labeling]:
    return [Labeling.model_validate(dict(row)) for row in db.execute(_of(ledger_id)).mappings()]


def newest(versions: Sequence[Labeling]) -> list[Labeling]:
    """The newest version of each labeling, from versions in the order of `versions_of`."""
    return list({version.name: version for version in reversed(versions)}.values())[::-1]


def usual_choice(versions: Sequence[Labeling]) -> list[Labeling]:
    """What a run compares unless told otherwise: the user's labelings, or else the ledger's own."""
    uploaded = {version.name for version in versions if version.origin == "upload"}
    return [version for version in newest(versions) if version.name in uploaded or not uploaded]


def find(db: sa.Connection, actor: Actor, labeling_id: str) -> LabelingDetail:
    query = labelings.select().where(labelings.c.id == labeling_id, owned_by(actor, labelings.c.ledger_id))
    row = one(db, query, "labeling")
    return LabelingDetail.model_validate({**row, **row["content"]})


def hand_out(store: Store, actor: Actor, labeling_id: str) -> LabelingDetail:
    with store.write() as db:
        labeling = find(db, actor, labeling_id)
        audit.record(db, actor, "labeling.downloaded", labeling.ledger_id, labeling.id)
    return labeling


def _of(ledger_id: str) -> sa.Select:
    return _OVERVIEW.where(labelings.c.ledger_id == ledger_id).order_by(
        labelings.c.name, labelings.c.version.desc()
    )
