"""The log of who did what. An event is written in the transaction of the change that it records."""

from collections.abc import Iterator

import sqlalchemy as sa

from coa_eval.service.records import Event, LedgerEvent, Page, Paging
from coa_eval.service.store.database import Actor, Store, now, paged, require_ledger
from coa_eval.service.store.schema import event_details, events


def record(
    db: sa.Connection,
    actor: Actor,
    action: str,
    ledger_id: str | None = None,
    subject_id: str | None = None,
    *,
    detail: str = "",
) -> None:
    """`detail` may name accounts and labels: it shows only in the ledger's own history, and goes with it."""
    who = {"workspace": actor.workspace, "user_name": actor.user}
    what = {"action": action, "ledger_id": ledger_id, "subject_id": subject_id}
    event_id = db.scalar(events.insert().values(time=now(), **who, **what).returning(events.c.id))
    if detail:
        db.execute(event_details.insert().values(event_id=event_id, ledger_id=ledger_id, detail=detail))


def history(store: Store, actor: Actor, paging: Paging) -> Page[Event]:
    """The workspace's events, newest first."""
    with store.read() as db:
        return paged(db, _of(actor), paging, _event)


def ledger_history(store: Store, actor: Actor, ledger_id: str, paging: Paging) -> Page[LedgerEvent]:
    query = _of(actor).where(events.c.ledger_id == ledger_id).add_columns(event_details.c.detail)
    query = query.outerjoin(event_details, event_details.c.event_id == events.c.id)
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        return paged(db, query, paging, lambda row: LedgerEvent(**dict(_event(row)), detail=row["detail"]))


def _of(actor: Actor) -> sa.Select:
    return events.select().where(events.c.workspace == actor.workspace).order_by(events.c.id.desc())


def everything(store: Store) -> Iterator[Event]:
    with store.read() as db:
        yield from map(_event, db.execute(events.select().order_by(events.c.id)).mappings())


def _event(row: sa.RowMapping) -> Event:
    return Event.model_validate({**row, "user": row["user_name"]})
