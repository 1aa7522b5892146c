"""Redesigns of a ledger's chart. Each is a job that proposes anew, and then applies the users' amendments."""

from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from coa_eval.language.text import tidy
from coa_eval.result.redesign import Redesign
from coa_eval.service.deciding.describing import named
from coa_eval.service.deciding.records import Amendment, Amendments, RedesignRequest, RedesignRun
from coa_eval.service.deciding.results import file_of_job
from coa_eval.service.errors import Conflict, NotFound, Refusal
from coa_eval.service.records import File, Page, Paging, RunLabeling
from coa_eval.service.store import accounts, audit, files, jobs, labelings, ledgers, schema
from coa_eval.service.store.database import Actor, Store, new_id, now, one, owned_by, paged, require_ledger
from coa_eval.wording import plain, quoted, some

RECORD = "redesign.json"
_ALL = schema.jobs.select().filter_by(kind="redesign").order_by(schema.jobs.c.created.desc())


def start(store: Store, actor: Actor, ledger_id: str, request: RedesignRequest) -> RedesignRun:
    """Queue a proposal. The amendments that were made to the last one stand."""
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        last = current(db, ledger_id, "queued", "running", "done")
        asked = {
            "labelings": [each.model_dump() for each in _choose(db, ledger_id, request.labelings)],
            "settings": request.model_dump(mode="json", exclude={"labelings"}),
        }
        return _enqueue(db, actor, ledger_id, asked, last.amendments if last else [])


def amend(store: Store, actor: Actor, redesign_id: str, asked: Amendments) -> RedesignRun:
    seen = get(store, actor, redesign_id)
    record = opened(store, seen)
    names = {each.account: each.name for each in record.decisions}
    added = {each.key: each for each in _amendments(asked, record, actor)}
    earlier = {each.key: each for each in seen.amendments}
    if not earlier.keys() >= set(asked.withdrawn):
        raise NotFound("amendment")
    if not added and not asked.withdrawn:
        return seen
    standing = {key: each for key, each in earlier.items() if key not in asked.withdrawn} | added
    told = [in_words(each, names) for each in added.values()]
    told += [f"taken back: {in_words(earlier[key], names)}" for key in asked.withdrawn]
    with store.write() as db:
        require_ledger(db, actor, seen.ledger_id, lock=True)
        last = current(db, seen.ledger_id, "queued", "running", "done")
        if last and last.id != seen.id:
            if _same(last.amendments, [*standing.values()]) and last.settings == seen.settings:
                return last
            raise Conflict("The redesign has changed since.", "Open it again, and make your changes there.")
        same = seen.model_dump(mode="json", include={"labelings", "settings"})
        return _enqueue(db, actor, seen.ledger_id, same, [*standing.values()], some(told, 10))


def in_words(amendment: Amendment, names: dict[str, str]) -> str:
    account = named(amendment.account, names)
    if amendment.kind == "name":
        return f"{account} is named {quoted(str(amendment.value))}"
    if amendment.value is None:
        return f"{account} is retired"
    is_apart = amendment.value == amendment.account
    return f"{account} is kept apart" if is_apart else f"{account} goes to {named(amendment.value, names)}"


def _same(first: Sequence[Amendment], second: Sequence[Amendment]) -> bool:
    return {each.key: each.value for each in first} == {each.key: each.value for each in second}


def _amendments(asked: Amendments, record: Redesign, actor: Actor) -> Iterator[Amendment]:
    targets = {account: tidy(plain(target or "")) or None for account, target in asked.targets.items()}
    if strangers := targets.keys() - {each.account for each in record.decisions}:
        raise Refusal(f"The chart has no account {some(sorted(strangers))}.")
    if strangers := asked.names.keys() - {*(each.account for each in record.chart), *targets.values()}:
        raise Refusal(f"The new chart has no account {some(sorted(strangers))}.")
    names = {account: tidy(plain(name)) for account, name in asked.names.items()}
    if not all(names.values()):
        raise Refusal("A new account's name cannot be blank.")
    signed = {"created": now(), "created_by": actor.user}
    for kind, values in (("target", targets), ("name", names)):
        for account, value in values.items():
            what = {"key": f"{kind}:{account}", "kind": kind, "account": account, "value": value}
            yield Amendment.model_validate(what | signed)


def _choose(db: sa.Connection, ledger_id: str, ids: Sequence[str]) -> list[RunLabeling]:
    versions = labelings.versions_of(db, ledger_id)
    if not {version.id for version in versions} >= set(ids):
        raise NotFound("labeling of this ledger")
    chosen = [version for version in versions if version.id in ids] or labelings.default_choice(versions)
    if len({version.name.casefold() for version in chosen}) < len(chosen):
        raise Refusal("Choose one version of each labeling.")
    return [RunLabeling(id=v.id, name=v.name, version=v.version, shown_as=v.name) for v in chosen]


def _enqueue(
    db: sa.Connection,
    actor: Actor,
    ledger_id: str,
    asked: dict[str, Any],
    amendments: Sequence[Amendment],
    detail: str = "",
) -> RedesignRun:
    ledger = ledgers.find(db, actor, ledger_id)
    ledgers.require_ready(ledger)
    request = asked | {
        "amendments": [each.model_dump(mode="json") for each in amendments],
        "options": ledger.options.model_dump(mode="json"),
        "stated": accounts.stated(db, ledger_id).model_dump(),
    }
    if not (job_id := jobs.twin(db, actor, ledger_id, "redesign", request)):
        jobs.enqueue(db, actor, job_id := new_id(), ledger_id, "redesign", request)
        action = "redesign.amended" if detail else "redesign.queued"
        audit.record(db, actor, action, ledger_id, job_id, detail=detail)
    return find(db, actor, job_id)


def current(db: sa.Connection, ledger_id: str, *states: str) -> RedesignRun | None:
    """The latest in one of these states. The caller has checked the workspace."""
    query = _ALL.filter_by(ledger_id=ledger_id).where(schema.jobs.c.state.in_(states)).limit(1)
    row = db.execute(query).mappings().first()
    return _redesign(row) if row else None


def find(db: sa.Connection, actor: Actor, redesign_id: str) -> RedesignRun:
    query = _ALL.filter_by(id=redesign_id).where(owned_by(actor, schema.jobs.c.ledger_id))
    return _redesign(one(db, query, "redesign"))


def get(store: Store, actor: Actor, redesign_id: str) -> RedesignRun:
    with store.read() as db:
        return find(db, actor, redesign_id)


def listing(store: Store, actor: Actor, ledger_id: str, paging: Paging) -> Page[RedesignRun]:
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        return paged(db, _ALL.filter_by(ledger_id=ledger_id), paging, _redesign)


def opened(store: Store, redesign: RedesignRun) -> Redesign:
    return Redesign.model_validate_json(files.whole(store, _file(store, redesign, RECORD)))


def hand_out(store: Store, actor: Actor, redesign_id: str, name: str) -> File:
    redesign = get(store, actor, redesign_id)
    file = _file(store, redesign, name)
    with store.write() as db:
        require_ledger(db, actor, redesign.ledger_id, lock=True)
        audit.record(db, actor, "redesign.downloaded", redesign.ledger_id, redesign.id, detail=name)
    return file


def _file(store: Store, redesign: RedesignRun, name: str) -> File:
    if redesign.job.state != "done":
        raise Conflict(f"The redesign has no result: its state is {redesign.job.state}.")
    return file_of_job(store, redesign.ledger_id, redesign.id, name)


def _redesign(row: sa.RowMapping) -> RedesignRun:
    asked = {name: row["request"][name] for name in ("labelings", "settings", "amendments")}
    return RedesignRun(id=row["id"], ledger_id=row["ledger_id"], job=jobs.from_row(row), **asked)
