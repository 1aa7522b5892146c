"""Evaluations of a ledger."""

from collections import Counter
from collections.abc import Sequence

import sqlalchemy as sa

from coa_eval.result import Result
from coa_eval.result.chart import EB_DRAFT, FS_DRAFT
from coa_eval.result.views.summary import ranked
from coa_eval.service.errors import Conflict, NotFound, Refusal
from coa_eval.service.records import (
    File,
    Page,
    Paging,
    Run,
    RunFinding,
    RunLabeling,
    RunRequest,
    RunScore,
    RunSummary,
)
from coa_eval.service.store import accounts, audit, files, jobs, labelings, ledgers, schema
from coa_eval.service.store.database import Actor, Store, new_id, one, owned_by, paged, require_ledger
from coa_eval.service.store.schema import runs
from coa_eval.wording import some

_OVERVIEW = sa.select(schema.jobs, runs.c.number, runs.c.summary).join_from(runs, schema.jobs)


def start(store: Store, actor: Actor, ledger_id: str, request: RunRequest, *, once: bool = False) -> Run:
    """Queue a run. It is fixed now which versions it scores, and how it reads the ledger.

    With `once`, the same request gives the same run for as long as that has not ended.
    """
    run_id = new_id()
    if request.lock:
        _check_locks(store, actor, ledger_id, request)
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        ledger = ledgers.find(db, actor, ledger_id)
        ledgers.require_ready(ledger)
        asked = {
            "labelings": [chosen.model_dump() for chosen in _choose(db, ledger_id, request)],
            "settings": request.model_dump(mode="json", exclude={"labelings"}),
            "options": ledger.options.model_dump(mode="json"),
            "stated": accounts.stated(db, ledger_id).model_dump(),
        }
        if once and (twin := jobs.twin(db, actor, ledger_id, "evaluate", asked)):
            return find(db, actor, twin)
        jobs.enqueue(db, actor, run_id, ledger_id, "evaluate", asked)
        db.execute(runs.insert().values(id=run_id, ledger_id=ledger_id, number=ledger.run_count + 1))
        run = find(db, actor, run_id)
        scored = "; ".join(f"{each.name}, version {each.version}" for each in run.labelings)
        audit.record(db, actor, "evaluate.queued", ledger_id, run_id, detail=scored)
        return run


def _check_locks(store: Store, actor: Actor, ledger_id: str, request: RunRequest) -> None:
    """The run would find the same fault, but only after its wait in the queue."""
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        chosen = [labelings.find(db, actor, each.id) for each in _choose(db, ledger_id, request)]
    known = accounts.known(store, ledger_id).union(*(version.labels.values() for version in chosen))
    if unknown := [f"“{lock}”" for lock in request.lock if lock not in known]:
        raise Refusal(
            f"These locks are neither an account nor a label of the chosen labelings: {some(unknown)}.",
            "Give one account or label for each lock, as the ledger or the labeling writes it.",
        )


def repeat(store: Store, actor: Actor, run_id: str, *, once: bool = False) -> Run:
    """Queue a run like an earlier one, on the newest versions. Of two versions of a name, the older stays."""
    with store.read() as db:
        earlier = find(db, actor, run_id)
        newest = {v.name: v.id for v in labelings.newest(labelings.versions_of(db, earlier.ledger_id))}
    highest = {v.name: v.id for v in sorted(earlier.labelings, key=lambda v: v.version)}
    ids = [newest[v.name] if highest[v.name] == v.id else v.id for v in earlier.labelings if v.name in newest]
    request = RunRequest(labelings=ids, **earlier.settings.model_dump())
    return start(store, actor, earlier.ledger_id, request, once=once)


def find(db: sa.Connection, actor: Actor, run_id: str) -> Run:
    return _run(one(db, _OVERVIEW.where(runs.c.id == run_id, owned_by(actor, runs.c.ledger_id)), "run"))


def get(store: Store, actor: Actor, run_id: str) -> Run:
    with store.read() as db:
        return find(db, actor, run_id)


def listing(store: Store, actor: Actor, ledger_id: str, paging: Paging) -> Page[Run]:
    query = _OVERVIEW.where(runs.c.ledger_id == ledger_id).order_by(runs.c.number.desc())
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        return paged(db, query, paging, _run)


def numbers(db: sa.Connection, ledger_id: str, *conditions: sa.ColumnElement[bool]) -> dict[str, int]:
    """Each run's number by its id, newest first."""
    query = sa.select(runs.c.id, runs.c.number).where(runs.c.ledger_id == ledger_id, *conditions)
    return {row.id: row.number for row in db.execute(query.order_by(runs.c.number.desc()))}


def finished(store: Store, actor: Actor, ledger_id: str) -> list[tuple[str, int]]:
    with store.read() as db:
        return list(
            numbers(db, ledger_id, runs.c.summary.is_not(None), owned_by(actor, runs.c.ledger_id)).items()
        )


def keep_outcome(db: sa.Connection, run_id: str, result: Result, findings: Sequence[RunFinding]) -> None:
    """Keep what the pages show of a result, so that they need not open it."""
    scores = [RunScore.model_validate(score, from_attributes=True) for score in ranked(result)]
    summary = RunSummary(scores=scores, scope=result.scope, **result.verdict.model_dump(exclude={"checks"}))
    kept = [each.model_dump(mode="json") for each in findings]
    db.execute(
        runs.update().where(runs.c.id == run_id).values(summary=summary.model_dump(mode="json"), advice=kept)
    )


def require_done(run: Run) -> None:
    if run.job.state != "done":
        raise Conflict(f"Run {run.number} has no result: its state is {run.job.state}.")


def output(store: Store, actor: Actor, run_id: str, role: str) -> File:
    run = get(store, actor, run_id)
    require_done(run)
    return files.hand_out(store, actor, run.ledger_id, run.id, role)


def result(store: Store, actor: Actor, run_id: str) -> Result:
    return Result.model_validate_json(files.whole(store, output(store, actor, run_id, "result")))


def _choose(db: sa.Connection, ledger_id: str, request: RunRequest) -> list[RunLabeling]:
    versions, ids = labelings.versions_of(db, ledger_id), request.labelings
    by_id = {version.id: version for version in versions}
    if not by_id.keys() >= set(ids):
        raise NotFound("labeling of this ledger")
    chosen = [by_id[each] for each in dict.fromkeys(ids)] or labelings.default_choice(versions)
    if request.draft:
        names = {version.name for version in chosen}
        chosen += [
            v for v in labelings.newest(versions) if v.name in (EB_DRAFT, FS_DRAFT) and v.name not in names
        ]
    if not chosen:
        raise Conflict("This ledger has no labeling yet. Upload one first.")
    uses = Counter(version.name.casefold() for version in chosen)
    shown = [v.name if uses[v.name.casefold()] == 1 else f"{v.name} (version {v.version})" for v in chosen]
    if len(set(map(str.casefold, shown))) < len(shown):
        raise Refusal("Two of these labelings would have the same name in the report. Leave one out.")
    return [
        RunLabeling(id=version.id, name=version.name, version=version.version, shown_as=name)
        for version, name in zip(chosen, shown, strict=True)
    ]


def _run(row: sa.RowMapping) -> Run:
    return Run.model_validate({**row, **row["request"], "job": jobs.from_row(row)})
