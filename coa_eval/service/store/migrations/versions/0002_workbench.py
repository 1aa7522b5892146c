"""Edits of labelings, a ledger's own history, stated natures, and files that were replaced."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    added: dict[str, dict[str, Any]] = {
        "ledgers": {"stated": sa.JSON},
        "jobs": {"outcome": sa.JSON},
        "files": {"removed": sa.DateTime},
        "labelings": {"base_id": sa.Text, "changed": sa.Integer},
        "decisions": {"run_id": sa.Text, "about": sa.JSON},
    }
    for table, columns in added.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_table(
        "event_details",
        sa.Column("event_id", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("ledger_id", sa.Text, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("event_id", name="pk_event_details"),
        sa.ForeignKeyConstraint(["ledger_id"], ["ledgers.id"], ondelete="CASCADE"),
    )
    op.create_index("ix_event_details_ledger_id", "event_details", ["ledger_id"])
