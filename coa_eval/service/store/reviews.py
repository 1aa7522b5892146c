"""Decisions on suggested moves.

Accepting a move changes the labeling, as a new version. Rejecting one is remembered for the labeling's
name, the account and the suggested label, so it holds for every later version and run.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence

import sqlalchemy as sa

from coa_eval.result.findings import Move
from coa_eval.service.errors import Conflict, NotFound
from coa_eval.service.records import Advice, Decision, Labeling, Page, Paging, Review, Run
from coa_eval.service.store import audit, labelings, runs, schema
from coa_eval.service.store.database import Actor, Store, now, require_ledger
from coa_eval.service.store.schema import decisions


def advice_key(labeling: str, move: Move) -> str:
    return hashlib.sha256(json.dumps([labeling, move.account, move.to_label]).encode()).hexdigest()[:24]


def rejected(db: sa.Connection, ledger_id: str) -> set[str]:
    query = sa.select(decisions.c.key).where(
        decisions.c.ledger_id == ledger_id, decisions.c.choice == "rejected"
    )
    return set(db.scalars(query))


def listing(store: Store, actor: Actor, run_id: str, paging: Paging) -> Page[Advice]:
    with store.read() as db:
        advice = _advice(db, actor, runs.find(db, actor, run_id))
    return Page(items=advice[paging.offset :][: paging.limit], total=len(advice), **paging.model_dump())


def decide(store: Store, actor: Actor, run_id: str, choices: Sequence[Decision]) -> Review:
    """Record the decisions, and apply the newly accepted moves to the newest version of their labeling."""
    with store.write() as db:
        run = runs.find(db, actor, run_id)
        require_ledger(db, actor, run.ledger_id, lock=True)
        known = {advice.key: advice for advice in _advice(db, actor, run)}
        accepted = defaultdict(list)
        for decision in choices:
            if (advice := known.get(decision.move)) is None:
                raise NotFound("suggested move")
            if decision.choice == advice.choice:
                continue
            _check(advice, decision)
            its = {"ledger_id": run.ledger_id, "key": advice.key}
            db.execute(decisions.delete().filter_by(**its))
            db.execute(
                decisions.insert().values(**its, choice=decision.choice, created=now(), created_by=actor.user)
            )
            audit.record(db, actor, f"move.{decision.choice}", run.ledger_id, run.id)
            if decision.choice == "accepted":
                accepted[advice.labeling.name].append(advice.move)
        return Review(labelings=[_apply(db, actor, run, name, moves) for name, moves in accepted.items()])


def _check(advice: Advice, decision: Decision) -> None:
    account = advice.move.account
    if advice.choice == "accepted":
        raise Conflict(f"The move of account {account} is already made. To undo it, upload a new version.")
    if decision.choice == "accepted" and advice.move.to_label is None:
        raise Conflict(f"No label is suggested for account {account}. To move it, upload a new version.")


def _newest(db: sa.Connection, actor: Actor, run: Run) -> dict[str, labelings.LabelingDetail]:
    names = {labeling.name for labeling in run.labelings}
    versions = labelings.newest(labelings.versions_of(db, run.ledger_id))
    return {v.name: labelings.find(db, actor, v.id) for v in versions if v.name in names}


def _advice(db: sa.Connection, actor: Actor, run: Run) -> list[Advice]:
    """The run's moves. One counts as accepted for as long as the newest version follows it."""
    runs.require_done(run)
    refused, newest = rejected(db, run.ledger_id), _newest(db, actor, run)
    found = []
    for stored in db.scalar(sa.select(schema.runs.c.advice).where(schema.runs.c.id == run.id)) or []:
        move = stored["move"]
        current = newest[stored["labeling"]["name"]].labels.get(move["account"])
        made = move["to_label"] is not None and current == move["to_label"]
        choice = "accepted" if made else "rejected" if stored["key"] in refused else "open"
        found.append(Advice.model_validate({**stored, "choice": choice}))
    return found


def _apply(db: sa.Connection, actor: Actor, run: Run, name: str, moves: list[Move]) -> Labeling:
    base = _newest(db, actor, run)[name]
    labels = base.labels | {move.account: str(move.to_label) for move in moves}
    content = labelings.Content(labels, base.names, base.basic_types, base.dormant, base.partial)
    count = f"{len(moves)} move" + "s" * (len(moves) != 1)
    note = f"Version {base.version} with {count} accepted from run {run.number}"
    return labelings.add_version(db, actor, run.ledger_id, name, content, origin="review", note=note)
