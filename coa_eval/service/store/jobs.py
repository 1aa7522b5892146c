"""The job queue.

A worker claims a job for the length of a lease, and gets a fence that is new for each attempt. When the
lease runs out, anyone may claim the job again. Every write of an attempt is conditional on its fence, so an
attempt that was overtaken, cancelled or deleted can change nothing, however late it wakes.
"""

import contextlib
import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter

from coa_eval.errors import Cancelled
from coa_eval.notes import Note
from coa_eval.service.errors import Conflict
from coa_eval.service.records import Job, JobKind
from coa_eval.service.settings import in_keys
from coa_eval.service.store import audit
from coa_eval.service.store.database import Actor, Store, new_id, now, one, owned_by, require_ledger
from coa_eval.service.store.schema import jobs, ledgers

MAX_ATTEMPTS = 4
RETRY_PAUSE = dt.timedelta(seconds=1)  # for each attempt so far
_VANISHED = "The worker stopped without notice: it was killed, or its machine went down."
_ACTIVE = jobs.c.state.in_(["queued", "running"])
NOTES = TypeAdapter(list[Note])


@dataclass(frozen=True, slots=True)
class Claim:
    """One attempt at a job."""

    job_id: str
    fence: str
    kind: JobKind
    request: dict[str, Any]
    ledger_id: str
    actor: Actor  # who asked for the job


def enqueue(
    db: sa.Connection, actor: Actor, job_id: str, ledger_id: str, kind: JobKind, request: dict[str, Any]
) -> None:
    fresh = {"state": "queued", "attempts": 0, "done": 0, "total": 0, "notes": [], "due": now()}
    asked = {"kind": kind, "request": request, "created": now(), "created_by": actor.user}
    db.execute(jobs.insert(), {"id": job_id, "ledger_id": ledger_id, **asked, **fresh})


def from_row(row: Mapping[Any, Any]) -> Job:
    """The column `notes` holds a job's warnings or, if the input was at fault, that fault.

    Release 0.1.0 kept warnings as text. It kept a fault only in `error`, where outages still go.
    """
    notes = NOTES.validate_python([Note(each) if isinstance(each, str) else each for each in row["notes"]])
    failure = Note(row["error"]) if row["error"] else None
    if notes and row["state"] == "failed":
        failure, notes = notes[0], []
    worded = {"error": failure and failure.worded(in_keys), "notes": [each.worded(in_keys) for each in notes]}
    return Job.model_validate({**row, **worded, "failure": failure, "warnings": notes})


def find(db: sa.Connection, actor: Actor, job_id: str) -> Job:
    query = jobs.select().where(jobs.c.id == job_id, owned_by(actor, jobs.c.ledger_id))
    return from_row(one(db, query, "job"))


def get(store: Store, actor: Actor, job_id: str) -> Job:
    with store.read() as db:
        return find(db, actor, job_id)


def last(db: sa.Connection, actor: Actor, ledger_id: str, kind: JobKind) -> Job | None:
    mine = jobs.c.ledger_id == ledger_id, jobs.c.kind == kind, owned_by(actor, jobs.c.ledger_id)
    row = db.execute(jobs.select().where(*mine).order_by(jobs.c.created.desc()).limit(1)).mappings().first()
    return from_row(row) if row else None


def latest(store: Store, actor: Actor, ledger_id: str, kind: JobKind) -> Job | None:
    with store.read() as db:
        return last(db, actor, ledger_id, kind)


def twin(
    db: sa.Connection, actor: Actor, ledger_id: str, kind: JobKind, request: dict[str, Any]
) -> str | None:
    """The id of an unfinished job for which the same user asked the same, as a double click does."""
    query = jobs.select().filter_by(ledger_id=ledger_id, kind=kind, created_by=actor.user).where(_ACTIVE)
    return next((job.id for job in db.execute(query) if job.request == request), None)


def is_active(db: sa.Connection, ledger_id: str, kind: JobKind) -> bool:
    return bool(
        db.scalar(sa.select(jobs.c.id).filter_by(ledger_id=ledger_id, kind=kind).where(_ACTIVE).limit(1))
    )


def request_of(db: sa.Connection, job_id: str) -> dict[str, Any]:
    return db.scalar(sa.select(jobs.c.request).filter_by(id=job_id)) or {}


def outcome(db: sa.Connection, job_id: str) -> Any:
    return db.scalar(sa.select(jobs.c.outcome).filter_by(id=job_id))


def keep_outcome(db: sa.Connection, job_id: str, value: Any) -> None:
    db.execute(jobs.update().filter_by(id=job_id).values(outcome=value))


def add_notes(db: sa.Connection, job: Job, notes: Sequence[Note]) -> None:
    kept = NOTES.dump_python([*job.warnings, *notes], mode="json")
    db.execute(jobs.update().filter_by(id=job.id).values(notes=kept))


def pin_files(db: sa.Connection, ledger_id: str, ids: Sequence[str]) -> None:
    """The ledger's files are about to change. Jobs that were asked for until now keep reading these."""
    for job in db.execute(jobs.select().filter_by(ledger_id=ledger_id).where(_ACTIVE)).all():
        db.execute(jobs.update().filter_by(id=job.id).values(request={"files": list(ids), **job.request}))


def withdraw(db: sa.Connection, job_id: str) -> bool:
    change = jobs.update().where(jobs.c.id == job_id, _ACTIVE)
    return db.execute(change.values(state="cancelled", fence=None, error=None, finished=now())).rowcount == 1


def withdraw_all(db: sa.Connection, ledger_id: str, kind: JobKind) -> None:
    for job_id in db.scalars(
        sa.select(jobs.c.id).filter_by(ledger_id=ledger_id, kind=kind).where(_ACTIVE)
    ).all():
        withdraw(db, job_id)


def cancel(store: Store, actor: Actor, job_id: str) -> Job:
    with store.write() as db:
        job = find(db, actor, job_id)
        require_ledger(db, actor, job.ledger_id, lock=True)
        if withdraw(db, job_id):
            audit.record(db, actor, f"{job.kind}.cancelled", job.ledger_id, job_id)
        job = find(db, actor, job_id)
    if job.state != "cancelled":
        raise Conflict("The job had already ended, so there was nothing to cancel.")
    return job


def claim(store: Store, worker: str, kinds: Collection[JobKind], lease: float) -> Claim | None:
    """Take the oldest job that is due. A workspace with a job running waits for those without one."""
    while True:
        due = _ACTIVE, jobs.c.due <= now()
        other, its_ledger = jobs.alias(), ledgers.alias()
        busy = (
            sa.select(sa.func.count())
            .select_from(other.join(its_ledger))
            .where(other.c.state == "running", other.c.due > now())
            .where(its_ledger.c.workspace == ledgers.c.workspace)
            .scalar_subquery()
        )
        query = sa.select(jobs, ledgers.c.workspace).join(ledgers).where(*due, jobs.c.kind.in_(kinds))
        with store.read() as db:
            job = db.execute(query.order_by(busy, jobs.c.created).limit(1)).first()
        if job is None:
            return None
        attempt = _claim_of(job, new_id())
        unchanged = jobs.c.id == job.id, jobs.c.state == job.state, jobs.c.attempts == job.attempts, *due
        taken = {"state": "running", "worker": worker, "fence": attempt.fence, "attempts": job.attempts + 1}
        with store.write() as db:
            if job.state == "running":
                _end_attempt(db, _claim_of(job, job.fence), _VANISHED, *unchanged, pause=False)
                continue
            fresh = {"due": now() + dt.timedelta(seconds=lease), "stage": None, "done": 0, "total": 0}
            if db.execute(jobs.update().where(*unchanged).values(**taken, **fresh)).rowcount:
                return attempt


def renew(store: Store, workers: Collection[str], lease: float) -> None:
    """Extend the leases of workers that are known to be alive."""
    change = jobs.update().where(jobs.c.state == "running", jobs.c.worker.in_(workers))
    with store.write() as db:
        db.execute(change.values(due=now() + dt.timedelta(seconds=lease)))


def report(store: Store, attempt: Claim, stage: str, done: int, total: int) -> bool:
    """Record progress. False means that the attempt no longer holds the job, and should stop."""
    change = jobs.update().where(*_held(attempt)).values(stage=stage, done=done, total=total)
    with store.write() as db:
        return db.execute(change).rowcount == 1


@contextlib.contextmanager
def finishing(
    store: Store, attempt: Claim, *, error: Note | None = None, notes: Sequence[Note] = ()
) -> Iterator[sa.Connection]:
    """End the job, in one transaction with what the block writes. Raises Cancelled if it is not ours."""
    state = "done" if error is None else "failed"
    kept = NOTES.dump_python([error] if error else list(notes), mode="json")
    ended = {"state": state, "error": error and str(error), "notes": kept, "fence": None, "finished": now()}
    with store.write() as db:
        db.execute(sa.select(ledgers.c.id).where(ledgers.c.id == attempt.ledger_id).with_for_update())
        if not db.execute(jobs.update().where(*_held(attempt)).values(ended)).rowcount:
            raise Cancelled
        audit.record(db, attempt.actor, f"{attempt.kind}.{state}", attempt.ledger_id, attempt.job_id)
        yield db


def retry(store: Store, attempt: Claim, cause: str) -> None:
    """Queue the job again or, if that was its last attempt, end it as failed."""
    with store.write() as db:
        _end_attempt(db, attempt, cause)


def release(store: Store, worker: str, cause: str | None = None) -> None:
    """Free the job of a worker that has ended. Without a cause, the attempt is not held against the job."""
    its = jobs.c.state == "running", jobs.c.worker == worker
    with store.write() as db:
        if cause is None:
            refund = {"state": "queued", "fence": None, "due": now(), "attempts": jobs.c.attempts - 1}
            db.execute(jobs.update().where(*its).values(refund))
            return
        for job in db.execute(sa.select(jobs, ledgers.c.workspace).join(ledgers).where(*its)).all():
            _end_attempt(db, _claim_of(job, job.fence), cause)


def live_fences(store: Store) -> set[str]:
    with store.read() as db:
        return set(db.scalars(sa.select(jobs.c.fence).where(jobs.c.state == "running")))


def _claim_of(job: sa.Row, fence: str) -> Claim:
    return Claim(job.id, fence, job.kind, job.request, job.ledger_id, Actor(job.created_by, job.workspace))


def _held(attempt: Claim) -> tuple[sa.ColumnElement[bool], ...]:
    return jobs.c.id == attempt.job_id, jobs.c.fence == attempt.fence, jobs.c.state == "running"


def _end_attempt(
    db: sa.Connection, attempt: Claim, cause: str, *conditions: sa.ColumnElement[bool], pause: bool = True
) -> None:
    held = (*_held(attempt), *conditions)
    attempts = db.scalar(sa.select(jobs.c.attempts).where(*held).with_for_update())
    if attempts is None:
        return
    change = jobs.update().where(*held).values(fence=None)
    if attempts < MAX_ATTEMPTS:
        due = now() + RETRY_PAUSE * (attempts if pause else 0)
        db.execute(change.values(state="queued", error=cause, due=due))
    else:
        db.execute(change.values(state="failed", error=f"Tried {attempts} times. {cause}", finished=now()))
        audit.record(db, attempt.actor, f"{attempt.kind}.failed", attempt.ledger_id, attempt.job_id)
