"""Ledgers: their uploads, how they are read, and their deletion."""

import zlib
from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from coa_eval.service.errors import Conflict, NotFound, Refusal
from coa_eval.service.records import File, Ledger, LedgerDetail, Page, Paging, Reading
from coa_eval.service.settings import READING, ReadSettings
from coa_eval.service.store import audit, files, jobs, schema
from coa_eval.service.store.database import Actor, Store, new_id, now, one, paged, require_ledger, take_turn
from coa_eval.service.store.files import Upload
from coa_eval.service.store.schema import ledgers, runs
from coa_eval.wording import some

MAX_FILES = 100
_DEMO, _BALANCE = "Demo company (simulated)", "trial balance"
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


def add_demo(store: Store, actor: Actor, *, once: bool = False) -> LedgerDetail:
    """A ledger without files: the worker that reads it first writes the demo company.

    With `once`, a demo company of this user's that is still being read is given again.
    """
    return _create(store, actor, _DEMO, (), once=once)


def _create(
    store: Store, actor: Actor, name: str, uploads: Sequence[Upload], *, once: bool = False
) -> LedgerDetail:
    ledger_id, job_id = new_id(), new_id()
    described = {"name": name, "options": {}, "job_id": job_id}
    owner = {"workspace": actor.workspace, "created": now(), "created_by": actor.user}
    with files.staged(store, uploads) as ids, store.write() as db:
        if once and (twin := _being_read(db, actor, name)):
            return find(db, actor, twin)
        db.execute(ledgers.insert(), {"id": ledger_id, **described, **owner})
        files.attach(db, ids, ledger_id)
        jobs.enqueue(db, actor, job_id, ledger_id, "read", {"options": {}})
        audit.record(db, actor, "ledger.added", ledger_id, detail=_named(uploads))
        return find(db, actor, ledger_id)


def _being_read(db: sa.Connection, actor: Actor, name: str) -> str | None:
    # There is no row to lock yet, and two requests must not both find none.
    take_turn(db, zlib.crc32(actor.workspace.encode()))
    same = ledgers.c.workspace == actor.workspace, ledgers.c.created_by == actor.user, ledgers.c.name == name
    return db.scalar(_OVERVIEW.where(*same, schema.jobs.c.state.in_(["queued", "running"])))


def _named(uploads: Sequence[Upload]) -> str:
    return some(files.plain_name(upload.name) for upload in uploads)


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


def rename(store: Store, actor: Actor, ledger_id: str, name: str) -> LedgerDetail:
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        if (before := find(db, actor, ledger_id).name) != (name := name.strip()):
            db.execute(ledgers.update().filter_by(id=ledger_id).values(name=name))
            audit.record(db, actor, "ledger.renamed", ledger_id, detail=f"From “{before}” to “{name}”")
        return find(db, actor, ledger_id)


def read_again(
    store: Store, actor: Actor, ledger_id: str, options: ReadSettings, base: str | None = None
) -> LedgerDetail:
    """Read the same files with other options. Earlier runs keep the options that they were made with.

    `base` is the id of the reading whose options the caller saw.
    """
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        ledger = find(db, actor, ledger_id)
        if base not in (None, ledger.job.id):
            if options == ledger.options:
                return ledger
            if _options_of(db, base) != ledger.options:
                raise Conflict(
                    "How this ledger is read was changed after you opened the form, so nothing was saved.",
                    "Load the page again, and repeat your change.",
                )
        changed = [READING[name].title for name, value in options if value != getattr(ledger.options, name)]
        job_id = _queue_reading(db, actor, ledger_id, options)
        audit.record(db, actor, "read.queued", ledger_id, job_id, detail="; ".join(changed))
        return find(db, actor, ledger_id)


def _options_of(db: sa.Connection, job_id: str) -> ReadSettings:
    return ReadSettings(**jobs.request_of(db, job_id).get("options", {}))


def add_files(
    store: Store, actor: Actor, ledger_id: str, uploads: Sequence[Upload], replaced: str | None = None
) -> LedgerDetail:
    """Add files, or put them in the place of one, and read again. A trial balance replaces the last one."""
    overview(store, actor, ledger_id)
    if not uploads:
        raise Refusal("Choose a file of journal lines, or a trial balance.")
    with files.staged(store, uploads) as ids, store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        ledger = find(db, actor, ledger_id)
        brings_balance = any(upload.role == _BALANCE for upload in uploads)
        gone = [_own(ledger, replaced)] if replaced else []
        gone += [
            file for file in ledger.files if brings_balance and file.role == _BALANCE and file not in gone
        ]
        _change_files(db, actor, ledger, files.with_ids(db, ids), gone)
    files.sweep(store)
    return get(store, actor, ledger_id)


def remove_file(store: Store, actor: Actor, ledger_id: str, file_id: str) -> LedgerDetail:
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        ledger = find(db, actor, ledger_id)
        _change_files(db, actor, ledger, [], [_own(ledger, file_id)])
    files.sweep(store)
    return get(store, actor, ledger_id)


def _own(ledger: LedgerDetail, file_id: str | None) -> File:
    for file in ledger.files:
        if file.id == file_id:
            return file
    raise NotFound("file")


def _change_files(
    db: sa.Connection, actor: Actor, ledger: LedgerDetail, new: list[File], gone: list[File]
) -> None:
    """New files take the place of the first that goes, or else come last."""
    place = ledger.files.index(gone[0]) if gone else len(ledger.files)
    after = [file for file in (*ledger.files[:place], *new, *ledger.files[place:]) if file not in gone]
    roles = [file.role for file in after]
    if "ledger" not in roles:
        raise Conflict("A ledger needs a file of journal lines.", "Replace this one, or delete the ledger.")
    if roles.count("ledger") > MAX_FILES:
        raise Refusal(f"A ledger can have up to {MAX_FILES} files.")
    jobs.pin_files(db, ledger.id, [file.id for file in ledger.files])
    files.attach(db, [file.id for file in new], ledger.id)
    for position, file in enumerate(after):
        db.execute(schema.files.update().filter_by(id=file.id).values(position=position))
    going = schema.files.c.id.in_([file.id for file in gone])
    # Runs keep what they read, so that they can be verified, and so does a job that has not ended.
    if ledger.run_count or any(jobs.is_active(db, ledger.id, kind) for kind in ("labels", "redesign")):
        db.execute(schema.files.update().where(going).values(removed=now()))
    else:
        files.abandon(db, going)
    unused: dict[str, Any] = {} if _BALANCE in roles else {"trial_balance_columns": {}}
    job_id = _queue_reading(db, actor, ledger.id, ledger.options.model_copy(update=unused))
    done = [f"{verb} {some(f.name for f in its)}" for verb, its in (("Added", new), ("Removed", gone)) if its]
    audit.record(db, actor, "files.changed", ledger.id, job_id, detail=". ".join(done))


def _queue_reading(db: sa.Connection, actor: Actor, ledger_id: str, options: ReadSettings) -> str:
    job_id, stored = new_id(), options.model_dump(mode="json")
    for kind in ("read", "describe"):
        jobs.withdraw_all(db, ledger_id, kind)
    jobs.enqueue(db, actor, job_id, ledger_id, "read", {"options": stored})
    db.execute(ledgers.update().filter_by(id=ledger_id).values(options=stored, job_id=job_id, reading=None))
    return job_id


def keep_reading(db: sa.Connection, ledger_id: str, reading: Reading) -> None:
    db.execute(
        ledgers.update().where(ledgers.c.id == ledger_id).values(reading=reading.model_dump(mode="json"))
    )


def require_ready(ledger: Ledger) -> None:
    if ledger.state == "reading":
        raise Conflict("The ledger is still being read. Try again when that has finished.")
    if ledger.cancelled:
        raise Conflict("The reading of the ledger was cancelled. Read it again first.")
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
        files.abandon(db, schema.files.c.ledger_id == ledger_id)
        db.execute(ledgers.delete().where(ledgers.c.id == ledger_id))
        audit.record(db, actor, "ledger.deleted", ledger_id)
    files.sweep(store)
    store.erase_deleted()


def _mine(actor: Actor, ledger_id: str) -> tuple[sa.ColumnElement[bool], ...]:
    return ledgers.c.id == ledger_id, ledgers.c.workspace == actor.workspace


def _fields(row: sa.RowMapping) -> dict[str, Any]:
    return {**row, "state": _STATES.get(row["state"], "failed"), "cancelled": row["state"] == "cancelled"}


def _ledger(row: sa.RowMapping) -> Ledger:
    return Ledger.model_validate(_fields(row))
