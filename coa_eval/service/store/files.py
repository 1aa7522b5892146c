"""Uploads and reports, kept in the database in chunks.

A file is first staged, a chunk to a transaction so that a large one holds nobody up. It counts only once
it is attached to a ledger, which happens in the transaction that accepts the upload or finishes the job.
"""

import contextlib
import datetime as dt
import hashlib
import re
import time
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO

import sqlalchemy as sa

from coa_eval.service.errors import NotFound
from coa_eval.service.records import File
from coa_eval.service.store import audit
from coa_eval.service.store.database import Actor, Store, new_id, now
from coa_eval.service.store.schema import chunks, files

CHUNK = 1 << 20
ABANDONED_AFTER = dt.timedelta(hours=1)
_CHUNKS_AT_ONCE = 8
_TURN = 0.005  # seconds
_NAME_BYTES = 120
_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Upload:
    role: str
    name: str
    content: IO[bytes]


def plain_name(name: str) -> str:
    """What remains of a file's name when it can name nothing but a file in one folder, on any system."""
    name = re.split(r"[/\\]", name)[-1]
    name = "".join("_" if c in '<>:"|?*' or unicodedata.category(c)[0] == "C" else c for c in name)
    if len(encoded := name.encode()) > _NAME_BYTES:  # the end stays: it tells the format
        name = (encoded[: _NAME_BYTES - 21] + b"_" + encoded[-20:]).decode(errors="ignore")
    name = name.strip(". ")
    return f"_{name}" if _DEVICE.match(name) else name or "upload"


@contextlib.contextmanager
def staged(store: Store, uploads: Iterable[Upload]) -> Iterator[list[str]]:
    """Store the files and yield their ids. Those that the block does not attach are removed."""
    ids: list[str] = []
    try:
        for position, upload in enumerate(uploads):
            ids.append(new_id())
            _stage(store, ids[-1], position, upload)
        yield ids
    finally:
        with contextlib.suppress(sa.exc.DBAPIError):  # else `sweep` will
            _erase(store, files.c.id.in_(ids))


def _stage(store: Store, file_id: str, position: int, upload: Upload) -> None:
    described = {"id": file_id, "role": upload.role, "position": position, "name": plain_name(upload.name)}
    checksum, size = hashlib.sha256(), 0
    with store.write() as db:
        db.execute(files.insert(), {**described, "size": 0, "sha256": checksum.hexdigest(), "touched": now()})
    while content := upload.content.read(CHUNK):
        checksum.update(content)
        with store.write() as db:
            db.execute(chunks.insert(), {"file_id": file_id, "position": size // CHUNK, "content": content})
            size += len(content)
            so_far = {"size": size, "sha256": checksum.hexdigest(), "touched": now()}
            db.execute(files.update().where(files.c.id == file_id).values(so_far))


def attach(db: sa.Connection, ids: Sequence[str], ledger_id: str, job_id: str | None = None) -> None:
    change = files.update().where(files.c.id.in_(ids)).values(ledger_id=ledger_id, job_id=job_id)
    if db.execute(change).rowcount != len(ids):
        raise NotFound("file")


def attached(db: sa.Connection, ledger_id: str, job_id: str | None = None) -> list[File]:
    """A job's files or, without a job, the ledger's own."""
    query = files.select().where(files.c.ledger_id == ledger_id, files.c.job_id == job_id)
    return _found(db, query.where(files.c.removed.is_(None)))


def with_ids(db: sa.Connection, ids: Sequence[str]) -> list[File]:
    """In the order of the ids."""
    return sorted(_found(db, files.select().where(files.c.id.in_(ids))), key=lambda file: ids.index(file.id))


def _found(db: sa.Connection, query: sa.Select) -> list[File]:
    return [File.model_validate(dict(row)) for row in db.execute(query.order_by(files.c.position)).mappings()]


def hand_out(store: Store, actor: Actor, ledger_id: str, job_id: str, role: str) -> File:
    """Find a job's file for a download, and log that. The caller has checked the workspace."""
    with store.write() as db:
        for file in attached(db, ledger_id, job_id):
            if file.role == role:
                audit.record(db, actor, f"{role}.downloaded", ledger_id, job_id)
                return file
    raise NotFound(role)


def content(store: Store, file: File) -> Iterator[bytes]:
    for position in range(-(-file.size // CHUNK)):
        query = sa.select(chunks.c.content).where(chunks.c.file_id == file.id, chunks.c.position == position)
        with store.read() as db:
            chunk = db.scalar(query)
        if chunk is None:
            raise NotFound("file")
        yield chunk


def whole(store: Store, file: File) -> bytes:
    return b"".join(content(store, file))


def abandon(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> None:
    """Take files from their ledger, so that nothing reaches them, and leave them to the next `sweep`."""
    unowned = {"ledger_id": None, "job_id": None, "touched": now() - 2 * ABANDONED_AFTER}
    db.execute(files.update().where(*conditions).values(unowned))


def sweep(store: Store) -> None:
    """Remove what was abandoned, and what a killed process left half staged."""
    if _erase(store, files.c.touched < now() - ABANDONED_AFTER):
        store.erase_deleted()


def _erase(store: Store, condition: sa.ColumnElement[bool]) -> bool:
    """Erase files of no ledger, a few chunks to a transaction so that a large one holds nobody up."""
    with store.read() as db:
        found = db.execute(
            sa.select(files.c.id, files.c.size).where(files.c.ledger_id.is_(None), condition)
        ).all()
    for file_id, size in found:
        for end in range(_CHUNKS_AT_ONCE, size // CHUNK, _CHUNKS_AT_ONCE):
            with store.write() as db:
                db.execute(chunks.delete().where(chunks.c.file_id == file_id, chunks.c.position < end))
            time.sleep(_TURN)  # The lock is not fair: without a pause, this thread would take it again.
        with store.write() as db:
            db.execute(files.delete().filter_by(id=file_id))
    return bool(found)
