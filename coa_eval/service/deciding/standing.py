"""The decisions that stand for a ledger, and taking them back."""

import functools
from collections.abc import Collection, Iterator
from dataclasses import replace

import sqlalchemy as sa

from coa_eval.service.deciding.describing import in_a_line
from coa_eval.service.deciding.records import StandingDecision
from coa_eval.service.edits import Effect, followed, undone
from coa_eval.service.errors import Conflict, NotFound
from coa_eval.service.records import Review, RunFinding
from coa_eval.service.store import labelings, reviews, runs
from coa_eval.service.store.database import Actor, Store, require_ledger
from coa_eval.service.store.schema import decisions


def listing(store: Store, actor: Actor, ledger_id: str) -> list[StandingDecision]:
    """The newest first."""
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        return [decision for decision, _ in _standing(db, ledger_id)]


def take_back(store: Store, actor: Actor, ledger_id: str, keys: Collection[str]) -> Review:
    """Reopen the findings. Labels that were changed by accepting one are restored, in a new version."""
    with store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        wanted = set(keys)
        chosen = [
            (decision, effect) for decision, effect in _standing(db, ledger_id) if decision.key in wanted
        ]
        if wanted - set(db.scalars(sa.select(decisions.c.key).filter_by(ledger_id=ledger_id))):
            raise NotFound("decision")
        to_undo: dict[str, list[tuple[RunFinding, Effect]]] = {}
        for decision, effect in chosen:
            reopened = decision.about.model_copy(update={"choice": "open"})
            reviews.record(db, actor, ledger_id, decision.run_id, reopened)
            if effect and reopened.labeling:
                to_undo.setdefault(reopened.labeling.name, []).append((reopened, effect))
        made = []
        for name, effects in to_undo.items():
            if (base := labelings.newest_of(db, ledger_id, name)) is None:
                continue
            if (labels := _without(base.labels, effects)) != base.labels:
                content = replace(labelings.Content.of(base), labels=labels)
                note = f"Version {base.version} with accepted findings taken back"
                made.append(
                    labelings.add_version(db, actor, ledger_id, name, content, origin="review", note=note)
                )
        return Review(labelings=made)


def _without(labels: dict[str, str], effects: list[tuple[RunFinding, Effect]]) -> dict[str, str]:
    # A merge can be undone only once the accounts that moved into it have left.
    for each, effect in sorted(effects, key=lambda pair: bool(pair[1].merged)):
        try:
            labels = undone(labels, effect)
        except Conflict as error:
            raise Conflict(f"{in_a_line(each)} cannot be taken back. {error}") from None
    return labels


def _standing(db: sa.Connection, ledger_id: str) -> Iterator[tuple[StandingDecision, Effect | None]]:
    query = decisions.select().filter_by(ledger_id=ledger_id).where(decisions.c.choice != "open")
    rows = db.execute(query.order_by(decisions.c.created.desc(), decisions.c.key)).mappings().all()
    newest = functools.cache(lambda name: labelings.newest_of(db, ledger_id, name))
    in_runs = _in_runs(db, ledger_id) if any(not row["about"] for row in rows) else {}
    for row in rows:
        if row["about"]:
            stored = dict(row["about"])
            kept = stored.pop("effect")
            run_id, about, effect = row["run_id"], RunFinding(**stored), kept and Effect(**kept)
        else:
            run_id, about = in_runs[row["key"]]
            effect = _effect_of_move(about) if row["choice"] == "accepted" else None
        in_force, edit = True, about.finding.edit
        if row["choice"] == "accepted" and about.labeling and edit:
            labels = version.labels if (version := newest(about.labeling.name)) else {}
            holds = effect and any(labels.get(account) == label for account, label in effect.after.items())
            in_force = bool(holds or followed(labels, {about.key: edit}, [about.key]))
        about = about.model_copy(update={"choice": row["choice"]})
        who = {name: row[name] for name in ("key", "choice", "created", "created_by")}
        yield StandingDecision(**who, about=about, run_id=run_id, in_force=in_force), effect


def _in_runs(db: sa.Connection, ledger_id: str) -> dict[str, tuple[str, RunFinding]]:
    """Release 0.1.0 kept only a decision's key. Its move is in the first run that listed it."""
    return {
        each.key: (run_id, each)
        for run_id in runs.numbers(db, ledger_id)
        for each in reviews.stored_findings(db, run_id)
    }


def _effect_of_move(each: RunFinding) -> Effect | None:
    subject, edit = each.finding.subject, each.finding.edit
    if edit is None:
        return None
    return Effect(
        before=dict.fromkeys(edit.labels, subject.labels[0]), after=edit.labels, emptied=[], merged=[]
    )
