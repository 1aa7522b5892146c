"""The tables. A change here needs a migration under migrations/versions; a test compares the two."""

import datetime as dt
import re
from typing import Any

import sqlalchemy as sa

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Text(sa.TypeDecorator[str]):
    """Text without the characters that PostgreSQL or UTF-8 cannot hold."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        return value and _UNSTORABLE.sub("\ufffd", value)


class Time(sa.TypeDecorator[dt.datetime]):
    """A moment in UTC, whatever the database's own time zone."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and value.astimezone(dt.UTC).replace(tzinfo=None)

    def process_result_value(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and value.replace(tzinfo=dt.UTC)


def _required(name: str, kind: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, **options)


def _part_of(name: str, whole: str, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, Text, sa.ForeignKey(whole, ondelete="CASCADE"), **options)


def _id() -> sa.Column[Any]:
    return sa.Column("id", Text, primary_key=True)


# Without rules for names, a later migration could not alter a constraint on SQLite.
metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

users = sa.Table(
    "users",
    metadata,
    sa.Column("name", Text, primary_key=True),
    _required("workspace", Text),
    _required("created", Time),
)

keys = sa.Table(
    "access_keys",
    metadata,
    _id(),
    _part_of("user_name", "users.name", nullable=False),
    _required("digest", Text, unique=True),
    _required("created", Time),
    sa.Column("revoked", Time),
)

sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("digest", Text, primary_key=True),
    _required("key_digest", Text),
    _required("expires", Time),
)

ledgers = sa.Table(
    "ledgers",
    metadata,
    _id(),
    _required("workspace", Text, index=True),
    _required("name", Text),
    _required("options", sa.JSON),
    _required("job_id", Text),  # the latest reading
    sa.Column("reading", sa.JSON),
    sa.Column("stated", sa.JSON),  # the natures and types that users have set
    _required("created", Time),
    _required("created_by", Text),
)

jobs = sa.Table(
    "jobs",
    metadata,
    _id(),
    _part_of("ledger_id", "ledgers.id", nullable=False, index=True),
    _required("kind", Text),
    _required("request", sa.JSON),
    _required("state", Text, index=True),
    _required("attempts", sa.Integer),
    sa.Column("worker", Text),
    sa.Column("fence", Text),  # new for each attempt; only its holder may write
    _required("due", Time),  # queued: not before then. Running: the lease ends then
    sa.Column("stage", Text),
    _required("done", sa.BigInteger),
    _required("total", sa.BigInteger),
    sa.Column("error", Text),
    _required("notes", sa.JSON),
    _required("created", Time),
    _required("created_by", Text),
    sa.Column("finished", Time),
    sa.Column("outcome", sa.JSON),  # what a finished job leaves besides its files
)

files = sa.Table(
    "files",
    metadata,
    _id(),
    _part_of("ledger_id", "ledgers.id", index=True),  # null until the upload is accepted
    _part_of("job_id", "jobs.id", index=True),
    _required("role", Text),
    _required("position", sa.Integer),
    _required("name", Text),
    _required("size", sa.BigInteger),
    _required("sha256", Text),
    _required("touched", Time),
    sa.Column("removed", Time),  # taken out of the ledger, and kept for the runs that read it
)

chunks = sa.Table(
    "chunks",
    metadata,
    _part_of("file_id", "files.id", primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    _required("content", sa.LargeBinary),
)

labelings = sa.Table(
    "labelings",
    metadata,
    _id(),
    _part_of("ledger_id", "ledgers.id", nullable=False),
    _required("name", Text),
    _required("version", sa.Integer),
    _required("origin", Text),
    _required("note", Text),
    _required("label_count", sa.Integer),
    _required("account_count", sa.Integer),
    _required("created", Time),
    _required("created_by", Text),
    _required("content", sa.JSON),
    sa.Column("base_id", Text),  # the version that it was made from
    sa.Column("changed", sa.Integer),  # how many accounts have another label than there
    sa.UniqueConstraint("ledger_id", "name", "version"),
)

runs = sa.Table(
    "runs",
    metadata,
    _part_of("id", "jobs.id", primary_key=True),
    _part_of("ledger_id", "ledgers.id", nullable=False),
    _required("number", sa.Integer),
    sa.Column("summary", sa.JSON),
    sa.Column("advice", sa.JSON),
    sa.UniqueConstraint("ledger_id", "number"),
)

decisions = sa.Table(
    "decisions",
    metadata,
    _part_of("ledger_id", "ledgers.id", primary_key=True),
    sa.Column("key", Text, primary_key=True),
    _required("choice", Text),
    sa.Column("run_id", Text),  # where it was decided. Release 0.1.0 kept neither this nor `about`
    sa.Column("about", sa.JSON),  # the finding, as it stood then
    _required("created", Time),
    _required("created_by", Text),
)

# No foreign keys: the log outlives what it speaks of.
events = sa.Table(
    "events",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _required("time", Time),
    _required("workspace", Text, index=True),
    _required("user_name", Text),
    _required("action", Text),
    sa.Column("ledger_id", Text, index=True),
    sa.Column("subject_id", Text),
)

# What an event changed, with accounts and labels. Unlike the event, it goes with its ledger.
event_details = sa.Table(
    "event_details",
    metadata,
    sa.Column("event_id", sa.Integer, primary_key=True, autoincrement=False),
    _part_of("ledger_id", "ledgers.id", nullable=False, index=True),
    _required("detail", Text),
)
