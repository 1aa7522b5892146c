"""Ledgers: their uploads, how they are read, and their deletion."""

from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from coa_eval.service.errors import Conflict, Refusal
from coa_eval.service.records import File, Ledger, LedgerDetail, Page, Paging, Reading
from coa_eval.service.settings import ReadSettings
from coa_eval.service.store import audit, files, jobs, schema
from coa_eval.service.store.database import Actor, Store, new_id, now, one, paged, require_ledger
from coa_eval.service.store.files import Upload
from coa_eval.service.store.schema import ledgers, runs

MAX_FILES = 100
_STATES = {"queued": "reading", "running": "reading", "done": "ready"}
_OVERVIEW = sa.select(
    *ledgers.c["id", "name", "created", "created_by"],
    schema.jobs.c.state,
    sa.select(sa.func.count()).where(runs.c.ledger_id == ledgers.c.id).scalar_subquery().label("run_count"),
).join_from(ledgers, schema.jobs, schema.jobs.c.id == ledgers.c.job_id)


def upload(store: Store, actor: Actor, uploads: Sequence[Upload], name: str | None = None) -> LedgerDetail:
    """Keep the files as one ledger, and queue its reading. Once this returns, nothing can lose them."""
    if not 1 <= sum(upload.role == "ledger" for upload in uploads) <= MAX_FILES:
        raise Refusal(f"Choose the ledger's file, or up to {MAX_FILES} files that make one ledger.")
    return _create(store, actor, (name or "").strip() or files.plain_name(uploads[0].name), uploads)


def add_demo(store: Store, actor: Actor) -> LedgerDetail:
    """A ledger without files: the worker that reads it first writes the demo company."""
    return _create(store, actor, "Demo company (simulated)", ())


def _create(store: Store, actor: Actor, name: str, uploads: Sequence[Upload]) -> LedgerDetail:
    ledger_id, job_id = new_id(), new_id()
    described = {"name": name, "options": {}, "job_id": job_id}
    owner = {"workspace": actor.workspace, "created": now(), "created_by": actor.user}
    with files.staged(store, uploads) as ids, store.write() as db:
        db.execute(ledgers.insert(), {"id": ledger_id, **described, **owner})
        files.attach(db, ids, ledger_id)
        jobs.enqueue(db, actor, job_id, ledger_id, "read", {"options": {}})
        audit.record(db, actor, "ledger.added", ledger_id)
        return find(db, actor, ledger_id)


def listing(store: Store, actor: Actor, paging: Paging) -> Page[Ledger]:
    query = _OVERVIEW.where(ledgers.c.workspace == actor.workspace)
    with store.read() as db:
        return paged(db, query.order_by(ledgers.c.created.desc(), ledgers.c.id), paging, _ledger)


def overview(store: Store, actor: Actor, ledger_id: str) -> Ledger:
    with store.read() as db:
        return _ledger(one(db, _OVERVIEW.where(*_mine(actor, ledger_id)), "ledger"))


def names(store: Store, actor: Actor, ids: Collection[str | None]) -> dict[str, str]:
    """The names of those of the ledgers that still exist."""
    mine = ledgers.c.id.in_(ids), ledgers.c.workspace == actor.workspace
    with store.read() as db:
        return {row.id: row.name for row in db.execute(sa.select(*ledgers.c["id", "name"]).where(*mine))}


def find(db: sa.Connection, actor: Actor, ledger_id: str) -> LedgerDetail:
    query = _OVERVIEW.add_columns(*ledgers.c["options", "reading", "job_id"])
    # The reading and the job's state come from one statement, so that they agree.
    job_columns = (column.label(f"job.{column.name}") for column in schema.jobs.c)
    row = one(db, query.add_columns(*job_columns).where(*_mine(actor, ledger_id)), "ledger")
    job = jobs.from_row({column.name: row[f"job.{column.name}"] for column in schema.jobs.c})
    return LedgerDetail.model_validate({**_fields(row), "job": job, "files": files.attached(db, ledger_id)})


def get(store: Store, actor: Actor, ledger_id: str) -> LedgerDetail:
    with store.read() as db:
        return find(db, actor, ledger_id)


def read_again(store: Store, actor: Actor, ledger_id: str, options: ReadSettings) -> LedgerDetail:
    """Read the same files with other options. Earlier runs keep the options that they were made with."""
    job_id, stored = new_id(), options.model_dump(mode="json")
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        for kind in ("read", "describe"):
            jobs.withdraw_all(db, ledger_id, kind)
        jobs.enqueue(db, actor, job_id, ledger_id, "read", {"options": stored})
        db.execute(
            ledgers.update()
            .where(ledgers.c.id == ledger_id)
            .values(options=stored, job_id=job_id, reading=None)
        )
        audit.record(db, actor, "read.queued", ledger_id, job_id)
        return find(db, actor, ledger_id)


def keep_reading(db: sa.Connection, ledger_id: str, reading: Reading) -> None:
    db.execute(
        ledgers.update().where(ledgers.c.id == ledger_id).values(reading=reading.model_dump(mode="json"))
    )


def require_ready(ledger: Ledger) -> None:
    if ledger.state == "reading":
        raise Conflict("The ledger is still being read. Try again when that has finished.")
    if ledger.state == "failed":
        raise Conflict("The ledger could not be read. Correct how it is read first.")


def template(store: Store, actor: Actor, ledger_id: str) -> File:
    ledger = get(store, actor, ledger_id)
    require_ready(ledger)
    return files.hand_out(store, actor, ledger_id, ledger.job.id, "template")


def delete(store: Store, actor: Actor, ledger_id: str) -> None:
    """Delete the ledger with its files, labelings, decisions, jobs and results. The log stays."""
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        db.execute(ledgers.delete().where(ledgers.c.id == ledger_id))
        audit.record(db, actor, "ledger.deleted", ledger_id)
    store.erase_deleted()


def _mine(actor: Actor, ledger_id: str) -> tuple[sa.ColumnElement[bool], ...]:
    return ledgers.c.id == ledger_id, ledgers.c.workspace == actor.workspace


def _fields(row: sa.RowMapping) -> dict[str, Any]:
    return {**row, "state": _STATES.get(row["state"], "failed")}


def _ledger(row: sa.RowMapping) -> Ledger:
    return Ledger.model_validate(_fields(row))
