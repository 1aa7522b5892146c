"""Decisions on findings, of whatever kind.

Accepting one applies its edit to the labeling, as a new version. Rejecting one is remembered under a key that
names no version, so it holds for every later version and run.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from coa_eval.result.findings import Move
from coa_eval.result.shape import Edit, Found, Scope
from coa_eval.service.edits import edited, followed
from coa_eval.service.errors import Conflict, NotFound
from coa_eval.service.records import Advice, Decision, Labeling, LabelingDetail, Review, Run, RunFinding
from coa_eval.service.store import audit, labelings, runs, schema
from coa_eval.service.store.database import Actor, Store, now, require_ledger
from coa_eval.service.store.schema import decisions
from coa_eval.wording import counted, quoted


def key_of(labeling: str | None, found: Found) -> str:
    subject = found.subject
    about: list[Any] = [
        found.kind,
        subject.accounts,
        sorted(subject.labels),
        sorted(map(sorted, subject.parts)),
    ]
    if found.kind == Move.kind:  # Release 0.1.0 stored its decisions under these keys.
        about = [*subject.accounts, found.suggested]
    return hashlib.sha256(json.dumps([labeling, *about]).encode()).hexdigest()[:24]


def chosen(db: sa.Connection, ledger_id: str, choice: str) -> set[str]:
    """The keys of the findings that were last decided in this way."""
    return set(db.scalars(sa.select(decisions.c.key).filter_by(ledger_id=ledger_id, choice=choice)))


def findings(store: Store, actor: Actor, run_id: str) -> list[RunFinding]:
    with store.read() as db:
        return _findings(db, actor, runs.find(db, actor, run_id))


def moves(store: Store, actor: Actor, run_id: str) -> list[Advice]:
    """The moves among the findings, in a form of their own and in the order of the run's labelings."""
    listed = findings(store, actor, run_id)
    return [
        Advice(
            key=each.key,
            labeling=version,
            account_name=each.names.get(move.account),
            move=move,
            choice=each.choice,
        )
        for version in runs.get(store, actor, run_id).labelings
        for each in listed
        if each.labeling == version and (move := _as_move(each.finding))
    ]


def _as_move(found: Found) -> Move | None:
    if found.kind != Move.kind:
        return None
    account, label = found.subject.accounts[0], found.subject.labels[0]
    return Move(**dict(found), account=account, from_label=label, to_label=found.suggested)


def decide(store: Store, actor: Actor, run_id: str, choices: Sequence[Decision]) -> Review:
    """Record the decisions, and apply the newly accepted edits to the newest version of their labeling."""
    with store.write() as db:
        run = runs.find(db, actor, run_id)
        require_ledger(db, actor, run.ledger_id, lock=True)
        return keep_decisions(db, actor, run, choices)


def keep_decisions(db: sa.Connection, actor: Actor, run: Run, choices: Sequence[Decision]) -> Review:
    """The caller holds the ledger's lock."""
    known = {each.key: each for each in _findings(db, actor, run)}
    accepted = defaultdict(list)
    for decision in choices:
        if (each := known.get(decision.move)) is None:
            raise NotFound("finding")
        if decision.choice == each.choice:
            continue
        summary = quoted(each.finding.summary)
        if each.choice == "accepted":
            raise Conflict(f"{summary} is already applied.", "To undo it, upload a new version.")
        if decision.choice == "accepted":
            if not (each.labeling and each.finding.edit):
                raise Conflict(f"{summary} suggests no label.", "To change one, upload a new version.")
            accepted[each.labeling.name].append(each.finding.edit)
        its = {"ledger_id": run.ledger_id, "key": each.key}
        db.execute(decisions.delete().filter_by(**its))
        db.execute(
            decisions.insert().values(**its, choice=decision.choice, created=now(), created_by=actor.user)
        )
        thing = "move" if each.finding.kind == Move.kind else "finding"
        audit.record(db, actor, f"{thing}.{decision.choice}", run.ledger_id, run.id)
    newest = _newest(db, actor, run)
    made = [_apply(db, actor, run, newest[name], edits, known.values()) for name, edits in accepted.items()]
    return Review(labelings=made)


def _newest(db: sa.Connection, actor: Actor, run: Run) -> dict[str, LabelingDetail]:
    names = {labeling.name for labeling in run.labelings}
    versions = labelings.newest(labelings.versions_of(db, run.ledger_id))
    return {v.name: labelings.find(db, actor, v.id) for v in versions if v.name in names}


def _opened(stored: dict[str, Any]) -> RunFinding:
    if "move" not in stored:
        return RunFinding.model_validate(stored)
    old = Advice.model_validate(stored)  # as release 0.1.0 stored it
    found = old.move.shaped(Scope(old.labeling.shown_as, {}))
    names = {old.move.account: old.account_name} if old.account_name else {}
    return RunFinding(key=old.key, labeling=old.labeling, names=names, finding=found)


def _findings(db: sa.Connection, actor: Actor, run: Run) -> list[RunFinding]:
    """One counts as accepted for as long as the newest version follows it."""
    runs.require_done(run)
    listed = [*map(_opened, db.scalar(sa.select(schema.runs.c.advice).filter_by(id=run.id)) or [])]
    choices = dict.fromkeys(chosen(db, run.ledger_id, "rejected"), "rejected")
    taken = chosen(db, run.ledger_id, "accepted")
    for name, version in _newest(db, actor, run).items():
        choices |= dict.fromkeys(followed(version.labels, _edits(name, listed), taken), "accepted")
    return [each.model_copy(update={"choice": choices.get(each.key, "open")}) for each in listed]


def _edits(name: str, listed: Iterable[RunFinding]) -> dict[str, Edit]:
    return {
        e.key: e.finding.edit for e in listed if e.finding.edit and e.labeling and e.labeling.name == name
    }


def _apply(
    db: sa.Connection,
    actor: Actor,
    run: Run,
    base: LabelingDetail,
    edits: list[Edit],
    listed: Iterable[RunFinding],
) -> Labeling:
    earlier = _edits(base.name, (each for each in listed if each.choice == "accepted"))
    labels = edited(base.labels, edits, earlier.values())
    content = labelings.Content(labels, base.names, base.basic_types, base.dormant, base.partial)
    note = f"Version {base.version} with {counted(len(edits), 'finding')} accepted from run {run.number}"
    return labelings.add_version(db, actor, run.ledger_id, base.name, content, origin="review", note=note)
