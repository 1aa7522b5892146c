"""Users, their access keys, and browser sessions.

Keys and session cookies are 256 random bits, so a plain SHA-256 is as safe to store as a slow hash, and
there is no password to guess. A session stands for the key that opened it, and ends when that is revoked.
"""

import datetime as dt
import hashlib
import re
import secrets
from collections.abc import Sequence

import sqlalchemy as sa

from coa_eval.errors import CoaEvalError
from coa_eval.service.store import audit
from coa_eval.service.store.database import Actor, Store, now
from coa_eval.service.store.schema import keys, sessions, users

LOCAL = Actor("local", "local")  # whoever holds the start-up link
SESSION_LENGTH = dt.timedelta(hours=12)
_ADMINISTRATOR = "(command line)"
_NAME = re.compile(r"\w[\w.@+' -]{0,99}")


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def add(store: Store, name: str, workspace: str) -> str:
    """Add a user, and return their first key."""
    for text in (name, workspace):
        if not _NAME.fullmatch(text):
            raise CoaEvalError(f"{text!r} cannot be a name. Use up to 100 letters, digits and . @ + - _")
    with store.write() as db:
        if name == LOCAL.user or db.scalar(sa.select(users.c.name).where(users.c.name == name)):
            raise CoaEvalError(f"The name {name} is taken. `coa-eval users key` gives a user another key.")
        db.execute(users.insert().values(name=name, workspace=workspace, created=now()))
        audit.record(db, Actor(_ADMINISTRATOR, workspace), "user.added", subject_id=name)
        return _issue(db, name)


def issue_key(store: Store, name: str) -> str:
    with store.write() as db:
        return _issue(db, name)


def revoke(store: Store, name: str, key_id: str | None = None) -> int:
    """Revoke one of a user's keys, or all of them, and return how many that was."""
    with store.write() as db:
        administrator = _administrator(db, name)
        live = [keys.c.user_name == name, keys.c.revoked.is_(None)]
        if key_id is not None:
            live.append(keys.c.id == key_id)
        ids = db.scalars(sa.select(keys.c.id).where(*live)).all()
        if key_id is not None and not ids:
            raise CoaEvalError(f"{name} has no working key {key_id}. `coa-eval users list` shows the keys.")
        db.execute(keys.update().where(*live).values(revoked=now()))
        for revoked in ids:
            audit.record(db, administrator, "key.revoked", subject_id=f"{name}/{revoked}")
        return len(ids)


def all_keys(store: Store) -> Sequence[sa.Row]:
    columns = users.c.name, users.c.workspace, keys.c.id, keys.c.created, keys.c.revoked
    with store.read() as db:
        return db.execute(sa.select(*columns).join(keys).order_by(users.c.name, keys.c.created)).all()


def holder(store: Store, key_digest: str) -> Actor | None:
    query = sa.select(users.c.name, users.c.workspace).join(keys)
    with store.read() as db:
        row = db.execute(query.where(keys.c.digest == key_digest, keys.c.revoked.is_(None))).first()
    return Actor(*row) if row else None


def open_session(store: Store, actor: Actor, key_digest: str) -> str:
    cookie = secrets.token_urlsafe(32)
    with store.write() as db:
        db.execute(sessions.delete().where(sessions.c.expires < now()))
        expires = now() + SESSION_LENGTH
        db.execute(sessions.insert().values(digest=digest(cookie), key_digest=key_digest, expires=expires))
        audit.record(db, actor, "session.opened")
    return cookie


def session_key(store: Store, cookie: str) -> str | None:
    """The digest of the key behind a session that has not ended."""
    live = sessions.c.digest == digest(cookie), sessions.c.expires > now()
    with store.read() as db:
        return db.scalar(sa.select(sessions.c.key_digest).where(*live))


def close_session(store: Store, actor: Actor, cookie: str) -> None:
    with store.write() as db:
        db.execute(sessions.delete().where(sessions.c.digest == digest(cookie)))
        audit.record(db, actor, "session.closed")


def _administrator(db: sa.Connection, name: str) -> Actor:
    workspace = db.scalar(sa.select(users.c.workspace).where(users.c.name == name))
    if workspace is None:
        raise CoaEvalError(f"There is no user {name}. `coa-eval users list` shows the users.")
    return Actor(_ADMINISTRATOR, workspace)


def _issue(db: sa.Connection, name: str) -> str:
    key_id = secrets.token_hex(4)
    key = f"coa_{key_id}_{secrets.token_urlsafe(32)}"
    audit.record(db, _administrator(db, name), "key.issued", subject_id=f"{name}/{key_id}")
    db.execute(keys.insert().values(id=key_id, user_name=name, digest=digest(key), created=now()))
    return key
