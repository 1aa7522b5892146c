"""The log of who did what. An event is written in the transaction of the change that it records."""

from collections.abc import Iterator

import sqlalchemy as sa

from coa_eval.service.records import Event, Page, Paging
from coa_eval.service.store.database import Actor, Store, now, paged, require_ledger
from coa_eval.service.store.schema import events


def record(
    db: sa.Connection, actor: Actor, action: str, ledger_id: str | None = None, subject_id: str | None = None
) -> None:
    who = {"workspace": actor.workspace, "user_name": actor.user}
    db.execute(
        events.insert(),
        {"time": now(), **who, "action": action, "ledger_id": ledger_id, "subject_id": subject_id},
    )


def history(store: Store, actor: Actor, paging: Paging, ledger_id: str | None = None) -> Page[Event]:
    """The events of the workspace or of one ledger, newest first."""
    query = events.select().where(events.c.workspace == actor.workspace).order_by(events.c.id.desc())
    with store.read() as db:
        if ledger_id is not None:
            require_ledger(db, actor, ledger_id)
            query = query.where(events.c.ledger_id == ledger_id)
        return paged(db, query, paging, _event)


def everything(store: Store) -> Iterator[Event]:
    with store.read() as db:
        yield from map(_event, db.execute(events.select().order_by(events.c.id)).mappings())


def _event(row: sa.RowMapping) -> Event:
    return Event.model_validate({**row, "user": row["user_name"]})
