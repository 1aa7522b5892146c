"""Decisions on findings, of whatever kind.

Accepting one applies its edit to the labeling, as a new version; one without an edit is only acknowledged. A
decision is remembered under a key that names no version, so it holds for every later version and run.
"""

import functools
import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from coa_eval.result.findings import Move
from coa_eval.result.shape import Edit, Found, Scope
from coa_eval.result.unusual import RankedEntry
from coa_eval.service.deciding.describing import in_a_line
from coa_eval.service.edits import Effect, edited, effect_of, followed, overtaken, require_compatible
from coa_eval.service.errors import Conflict, NotFound
from coa_eval.service.records import Advice, Decision, Labeling, LabelingDetail, Review, Run, RunFinding
from coa_eval.service.store import audit, labelings, runs, schema
from coa_eval.service.store.database import Actor, Store, now, require_ledger
from coa_eval.service.store.schema import decisions
from coa_eval.wording import counted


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
    if found.kind == RankedEntry.kind:  # Several entries can join the same two accounts.
        about.append(found.id)
    return hashlib.sha256(json.dumps([labeling, *about]).encode()).hexdigest()[:24]


def chosen(db: sa.Connection, ledger_id: str, choice: str) -> set[str]:
    """The keys of the findings that were last decided in this way."""
    return set(db.scalars(sa.select(decisions.c.key).filter_by(ledger_id=ledger_id, choice=choice)))


def findings(store: Store, actor: Actor, run_id: str) -> list[RunFinding]:
    with store.read() as db:
        return findings_of(db, actor, runs.find(db, actor, run_id))


def moves(store: Store, actor: Actor, run_id: str) -> list[Advice]:
    """The moves among the findings, in a form of their own."""
    return [
        Advice(
            key=each.key,
            labeling=each.labeling,
            account_name=each.names.get(move.account),
            move=move,
            choice=each.choice,
        )
        for each in findings(store, actor, run_id)
        if each.labeling and (move := _as_move(each.finding))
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


def keep_decisions(
    db: sa.Connection, actor: Actor, run: Run, choices: Sequence[Decision], more: Sequence[RunFinding] = ()
) -> Review:
    """The caller holds the ledger's lock. `more` can be decided besides the findings that the run lists."""
    known = {each.key: each for each in findings_of(db, actor, run, more)}
    changed, accepted = [], defaultdict(list)
    for decision in choices:
        if (each := known.get(decision.move)) is None:
            raise NotFound("finding")
        if decision.choice == each.choice:
            continue
        if each.choice == "accepted" and each.changes_labels:
            raise Conflict(f"{in_a_line(each)} is already applied.", "Take it back under Decisions.")
        if decision.choice == "accepted" and each.outdated:
            raise Conflict(f"{in_a_line(each)} cannot be applied. {each.outdated}", "Run again first.")
        changed.append(each.model_copy(update={"choice": decision.choice, "outdated": None}))
        if decision.choice == "accepted" and each.labeling and each.finding.edit:
            accepted[each.labeling.name].append(each)
    made: list[Labeling] = []
    effects: dict[str, Effect] = {}
    for name, base in _newest(db, actor, run).items():
        if name in accepted:
            version, its_effects = _apply(db, actor, run, base, accepted[name], known.values())
            made.append(version)
            effects |= its_effects
    for each in changed:
        record(db, actor, run.ledger_id, run.id, each, effects.get(each.key))
    return Review(labelings=made)


def record(
    db: sa.Connection,
    actor: Actor,
    ledger_id: str,
    run_id: str,
    each: RunFinding,
    effect: Effect | None = None,
) -> None:
    """Keep a finding's `choice`, with what is needed to list it and to take it back."""
    its = {"ledger_id": ledger_id, "key": each.key}
    about = each.model_dump(mode="json") | {"effect": effect and effect.model_dump()}
    decided = {"choice": each.choice, "run_id": run_id, "about": about}
    db.execute(decisions.delete().filter_by(**its))
    db.execute(decisions.insert().values(**its, **decided, created=now(), created_by=actor.user))
    thing = "move" if each.finding.kind == Move.kind else "finding"
    audit.record(db, actor, f"{thing}.{each.choice}", ledger_id, run_id, detail=in_a_line(each))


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


def stored_findings(db: sa.Connection, run_id: str) -> list[RunFinding]:
    """Each once: where two versions of one labeling have the same finding, that of the later one."""
    listed = [*map(_opened, db.scalar(sa.select(schema.runs.c.advice).filter_by(id=run_id)) or [])]
    latest = {
        each.key: each for each in sorted(listed, key=lambda e: e.labeling.version if e.labeling else 0)
    }
    return [each for each in listed if latest[each.key] is each]


def findings_of(
    db: sa.Connection, actor: Actor, run: Run, more: Sequence[RunFinding] = ()
) -> list[RunFinding]:
    """The winner's come first. One with an edit counts as accepted while the newest version follows it."""
    runs.require_done(run)
    listed = list({each.key: each for each in [*stored_findings(db, run.id), *more]}.values())
    taken = chosen(db, run.ledger_id, "accepted")
    choices = dict.fromkeys(chosen(db, run.ledger_id, "rejected"), "rejected")
    choices |= {each.key: "accepted" for each in listed if each.key in taken and not each.changes_labels}
    scored = functools.cache(lambda labeling_id: labelings.find(db, actor, labeling_id).labels)
    outdated = {}
    for name, version in _newest(db, actor, run).items():
        edits = edits_of(name, listed)
        applied = {key: edits[key] for key in followed(version.labels, edits, taken)}
        choices |= dict.fromkeys(applied, "accepted")
        for each in listed:
            is_waiting = each.key in edits and each.key not in applied
            if is_waiting and each.labeling and each.labeling.id != version.id:
                before = scored(each.labeling.id)
                outdated[each.key] = overtaken(edits[each.key], before, applied.values(), version.labels)
    ranks = _ranks(run)
    return [
        each.model_copy(update={"choice": choices.get(each.key, "open"), "outdated": outdated.get(each.key)})
        for each in sorted(listed, key=lambda each: ranks.get(each.finding.subject.labeling, len(ranks)))
    ]


def _ranks(run: Run) -> dict[str | None, int]:
    names = [score.name for score in run.summary.scores] if run.summary else []
    winner = run.summary and run.summary.winner
    return {name: rank for rank, name in enumerate(sorted(names, key=lambda name: name != winner))}


def edits_of(name: str, listed: Iterable[RunFinding]) -> dict[str, Edit]:
    return {
        e.key: e.finding.edit for e in listed if e.finding.edit and e.labeling and e.labeling.name == name
    }


def _apply(
    db: sa.Connection,
    actor: Actor,
    run: Run,
    base: LabelingDetail,
    accepted: list[RunFinding],
    listed: Iterable[RunFinding],
) -> tuple[Labeling, dict[str, Effect]]:
    edits = edits_of(base.name, accepted)
    earlier = edits_of(base.name, (each for each in listed if each.choice == "accepted"))
    require_compatible(edits.values())
    labels = edited(base.labels, edits.values(), earlier.values())
    together = [*earlier.values(), *edits.values()]
    effects = {key: effect_of(edit, together, base.labels, labels) for key, edit in edits.items()}
    content = replace(labelings.Content.of(base), labels=labels)
    note = f"Version {base.version} with {counted(len(edits), 'finding')} accepted from run {run.number}"
    version = labelings.add_version(db, actor, run.ledger_id, base.name, content, origin="review", note=note)
    return version, effects
