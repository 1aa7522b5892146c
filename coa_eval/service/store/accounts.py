"""The description of a ledger's accounts, and what users have stated about them.

A reading leaves a description. The job "describe" makes it anew while the ledger stays ready: for a ledger
that release 0.1.0 read, and when names, natures or types have changed.
"""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from coa_eval.service.errors import Refusal
from coa_eval.service.records import Accounts, File, Job, Stated, Statement
from coa_eval.service.store import audit, files, jobs, ledgers, schema
from coa_eval.service.store.database import Actor, Store, new_id, require_ledger
from coa_eval.wording import some

# The roles of its files: `Accounts` as JSON, and all that the editor shows.
ROLES = ("accounts", "editor")


def described(store: Store, actor: Actor, ledger_id: str) -> dict[str, File] | Job:
    """The description's files by role or, while there is none, the job that makes it or failed to.

    A file never changes, so what is made of it can be cached under its id.
    """
    ledgers.require_ready(ledgers.overview(store, actor, ledger_id))
    with store.read() as db:
        if found := _files(db, ledger_id):
            return found
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        last = jobs.last(db, actor, ledger_id, "describe")
        is_current = last and last.created > ledgers.find(db, actor, ledger_id).job.created
        if last and is_current and last.state != "cancelled":
            return _files(db, ledger_id) or last
        return describe_again(db, actor, ledger_id)


def describe_again(db: sa.Connection, actor: Actor, ledger_id: str) -> Job:
    """The caller holds the ledger's lock. The earlier description serves until the job has ended."""
    job_id, options = new_id(), ledgers.find(db, actor, ledger_id).options.model_dump(mode="json")
    jobs.withdraw_all(db, ledger_id, "describe")
    jobs.enqueue(db, actor, job_id, ledger_id, "describe", {"options": options})
    return jobs.find(db, actor, job_id)


def forget_earlier(db: sa.Connection, ledger_id: str, job_id: str) -> None:
    table = schema.files
    db.execute(
        table.delete().where(
            table.c.ledger_id == ledger_id, table.c.role.in_(ROLES), table.c.job_id != job_id
        )
    )


def listed(store: Store, ledger_id: str) -> Accounts | None:
    """The caller has checked the workspace."""
    with store.read() as db:
        file = _files(db, ledger_id).get("accounts")
    return Accounts.model_validate_json(files.whole(store, file)) if file else None


def known(store: Store, ledger_id: str) -> set[str]:
    """The accounts of the ledger and of its labelings. The caller has checked the workspace."""
    description = listed(store, ledger_id)
    found = set(description.names) if description else set()
    with store.read() as db:
        for content in db.scalars(sa.select(schema.labelings.c.content).filter_by(ledger_id=ledger_id)):
            found.update(content["labels"], content["dormant"])
    return found


def require_known(store: Store, ledger_id: str, named: set[str]) -> None:
    if named and (unknown := named - known(store, ledger_id)):
        raise Refusal(f"The ledger has no such account: {some(sorted(unknown))}.")


def stated(db: sa.Connection, ledger_id: str) -> Stated:
    return Stated(**db.scalar(sa.select(schema.ledgers.c.stated).filter_by(id=ledger_id)) or {})


def state(store: Store, actor: Actor, ledger_id: str, statement: Statement) -> Stated:
    ledgers.require_ready(ledgers.overview(store, actor, ledger_id))
    require_known(store, ledger_id, {*statement.natures, *statement.basic_types})
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        return keep_stated(db, actor, ledger_id, statement)


def keep_stated(db: sa.Connection, actor: Actor, ledger_id: str, statement: Statement) -> Stated:
    """The caller holds the ledger's lock."""
    before = stated(db, ledger_id)
    # A nature settles the type, so an earlier nature would overrule a type that is stated now.
    overruled = dict.fromkeys(account for account, kind in statement.basic_types.items() if kind)
    after = Stated(
        natures=_changed(before.natures, {**overruled, **statement.natures}),
        basic_types=_changed(before.basic_types, statement.basic_types),
    )
    if after != before:
        db.execute(schema.ledgers.update().filter_by(id=ledger_id).values(stated=after.model_dump()))
        pairs = [*statement.natures.items(), *statement.basic_types.items()]
        detail = some((f"{account}: {value or 'no longer stated'}" for account, value in pairs), 10)
        audit.record(db, actor, "natures.stated", ledger_id, detail=detail)
        describe_again(db, actor, ledger_id)
    return after


def _changed(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {account: value for account, value in {**values, **changes}.items() if value}


def _files(db: sa.Connection, ledger_id: str) -> dict[str, File]:
    query = schema.files.select().where(schema.files.c.ledger_id == ledger_id, schema.files.c.role.in_(ROLES))
    return {row["role"]: File.model_validate(dict(row)) for row in db.execute(query).mappings()}
