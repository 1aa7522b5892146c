"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _table(name: str, key: list[str], /, *constraints: Any, optional: str = "", **columns: Any) -> None:
    op.create_table(
        name,
        *(sa.Column(column, kind, nullable=column in optional.split()) for column, kind in columns.items()),
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        *constraints,
    )


def _part_of(column: str, whole: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [whole], ondelete="CASCADE")


def upgrade() -> None:
    text, time, number, big, json = sa.Text, sa.DateTime, sa.Integer, sa.BigInteger, sa.JSON
    made: dict[str, Any] = {"created": time, "created_by": text}
    _table("users", ["name"], name=text, workspace=text, created=time)
    _table(
        "access_keys", ["id"], _part_of("user_name", "users.name"), sa.UniqueConstraint("digest"),
        id=text, user_name=text, digest=text, created=time, revoked=time, optional="revoked",
    )  # fmt: skip
    _table("sessions", ["digest"], digest=text, key_digest=text, expires=time)
    _table(
        "ledgers", ["id"],
        id=text, workspace=text, name=text, options=json, job_id=text, reading=json, **made,
        optional="reading",
    )  # fmt: skip
    _table(
        "jobs", ["id"], _part_of("ledger_id", "ledgers.id"),
        id=text, ledger_id=text, kind=text, request=json, state=text, attempts=number, worker=text,
        fence=text, due=time, stage=text, done=big, total=big, error=text, notes=json, **made, finished=time,
        optional="worker fence stage error finished",
    )  # fmt: skip
    _table(
        "files", ["id"], _part_of("ledger_id", "ledgers.id"), _part_of("job_id", "jobs.id"),
        id=text, ledger_id=text, job_id=text, role=text, position=number, name=text, size=big, sha256=text,
        touched=time, optional="ledger_id job_id",
    )  # fmt: skip
    _table(
        "chunks", ["file_id", "position"], _part_of("file_id", "files.id"),
        file_id=text, position=number, content=sa.LargeBinary,
    )  # fmt: skip
    _table(
        "labelings", ["id"], _part_of("ledger_id", "ledgers.id"),
        sa.UniqueConstraint("ledger_id", "name", "version"),
        id=text, ledger_id=text, name=text, version=number, origin=text, note=text, label_count=number,
        account_count=number, **made, content=json,
    )  # fmt: skip
    _table(
        "runs", ["id"], _part_of("id", "jobs.id"), _part_of("ledger_id", "ledgers.id"),
        sa.UniqueConstraint("ledger_id", "number"),
        id=text, ledger_id=text, number=number, summary=json, advice=json, optional="summary advice",
    )  # fmt: skip
    _table(
        "decisions", ["ledger_id", "key"], _part_of("ledger_id", "ledgers.id"),
        ledger_id=text, key=text, choice=text, **made,
    )  # fmt: skip
    _table(
        "events", ["id"],
        id=number, time=time, workspace=text, user_name=text, action=text, ledger_id=text, subject_id=text,
        optional="ledger_id subject_id",
    )  # fmt: skip
    for table, columns in {
        "ledgers": ["workspace"],
        "jobs": ["ledger_id", "state"],
        "files": ["ledger_id", "job_id"],
        "events": ["workspace", "ledger_id"],
    }.items():
        for column in columns:
            op.create_index(f"ix_{table}_{column}", table, [column])
