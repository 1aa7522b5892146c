"""Uploads of labelings: what a file would change, and keeping it.

A job reads the files into an `Offer`. With a preview, the offer waits until a user keeps or discards it. What
it changes is worked out when it is shown and when it is kept, since versions may be added in between.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import sqlalchemy as sa

from coa_eval.notes import Note
from coa_eval.result.record import Record
from coa_eval.service.errors import Conflict, NotFound, Refusal
from coa_eval.service.records import (
    Decision,
    Job,
    Keeping,
    LabelingDetail,
    OfferedLabeling,
    Statement,
    UploadPreview,
)
from coa_eval.service.store import accounts, audit, files, jobs, labelings, ledgers, reviews, runs, schema
from coa_eval.service.store.database import Actor, Store, new_id, require_ledger
from coa_eval.service.store.files import Upload
from coa_eval.service.store.labelings import Content
from coa_eval.wording import counted, quoted, some


class Offered(Record):
    name: str
    note: str
    content: Content


class Offer(Record):
    state: Literal["waiting", "kept", "discarded"] = "waiting"
    labelings: tuple[Offered, ...] = ()
    scored: tuple[str, ...] = ()
    """The accounts that a run needs a label for."""
    natures: dict[str, str] | None = None
    choices: dict[str, Literal["accepted", "rejected"]] | None = None
    """By a finding's id, from a run's workbook."""


def queue(
    store: Store, actor: Actor, ledger_id: str, uploads: Sequence[Upload], unlabeled: str, *, preview: bool
) -> Job:
    """Keep the files, and queue the job that turns them into labelings."""
    ledgers.require_ready(ledgers.overview(store, actor, ledger_id))
    if not 1 <= len(uploads) <= ledgers.MAX_FILES:
        raise Refusal(f"Choose a file of labelings, or up to {ledgers.MAX_FILES} of them.")
    job_id = new_id()
    with files.staged(store, uploads) as ids, store.write() as db:
        require_ledger(db, actor, ledger_id, lock=True)
        options = ledgers.find(db, actor, ledger_id).options.model_dump(mode="json")
        asked = {"options": options, "unlabeled": unlabeled, "preview": preview}
        jobs.enqueue(db, actor, job_id, ledger_id, "labels", asked)
        files.attach(db, ids, ledger_id, job_id)
        named = some(files.plain_name(each.name) for each in uploads)
        audit.record(db, actor, "labels.queued", ledger_id, job_id, detail=named)
        return jobs.find(db, actor, job_id)


def arrive(db: sa.Connection, actor: Actor, job_id: str, offer: Offer, *, preview: bool) -> None:
    """In the transaction that ends the job. An offer that only adds whole labelings has nothing to show."""
    job = jobs.find(db, actor, job_id)
    shown = _preview(db, job, offer)
    relabels = any(each.changes or each.unlabeled for each in shown.labelings)
    if preview and (relabels or shown.natures or offer.choices):
        jobs.keep_outcome(db, job_id, offer.model_dump(mode="json"))
    else:
        _keep(db, actor, job, offer, shown, spare=False)


def preview(store: Store, actor: Actor, job_id: str) -> UploadPreview:
    with store.read() as db:
        return _preview(db, *_find(db, actor, job_id))


def settle(store: Store, actor: Actor, job_id: str, keeping: Keeping | None) -> UploadPreview:
    """Keep a waiting upload or, given None, discard it. Doing the same twice changes nothing."""
    with store.write() as db:
        require_ledger(db, actor, jobs.find(db, actor, job_id).ledger_id, lock=True)
        job, offer = _find(db, actor, job_id)
        shown, state = _preview(db, job, offer), "kept" if keeping else "discarded"
        if offer.state == state:
            return shown
        if offer.state != "waiting":
            raise Conflict(f"This upload was already {offer.state}.")
        if keeping is None:
            jobs.keep_outcome(db, job_id, {"state": state})
            audit.record(db, actor, "labels.discarded", job.ledger_id, job_id)
        elif keeping.bases not in (None, [each.base_id for each in shown.labelings if each.base_id]):
            raise Conflict("One of these labelings has a newer version by now.", "Look at the changes again.")
        else:
            _keep(db, actor, job, offer, shown, spare=keeping.spare_decided)
        return shown.model_copy(update={"state": state})


def _find(db: sa.Connection, actor: Actor, job_id: str) -> tuple[Job, Offer]:
    job = jobs.find(db, actor, job_id)
    if job.kind != "labels":
        raise NotFound("upload of labelings")
    if job.state != "done":
        raise Conflict(f"The upload has nothing to show: its state is {job.state}.")
    return job, Offer.model_validate(jobs.outcome(db, job_id) or {"state": "kept"})


def _preview(db: sa.Connection, job: Job, offer: Offer) -> UploadPreview:
    shown = []
    for each in offer.labelings:
        last = labelings.newest_of(db, job.ledger_id, each.name)
        content = _completed(each.content, last, offer.scored)
        changes = labelings.changes(last.labels, content.labels, content.names) if last else []
        replaced = _replaced_here(db, job.ledger_id, each.name) if changes else {}
        shown.append(
            OfferedLabeling(
                name=each.name,
                base_id=last.id if last else None,
                version=last.version + 1 if last else 1,
                changes=changes,
                undone=[c.account for c in changes if c.after in replaced.get(c.account, ())],
                unlabeled=[] if content.partial else [a for a in offer.scored if a not in content.labels],
            )
        )
    stated, choices = accounts.stated(db, job.ledger_id).natures, list((offer.choices or {}).values())
    return UploadPreview(
        state=offer.state,
        labelings=shown,
        natures={a: nature for a, nature in (offer.natures or {}).items() if stated.get(a) != nature},
        accepted=choices.count("accepted"),
        rejected=choices.count("rejected"),
    )


def _completed(content: Content, last: LabelingDetail | None, scored: Sequence[str]) -> Content:
    """What a file is silent on stays: names, types, and the labels of accounts that are not scored."""
    if last is None:
        return content
    needed = set(scored)
    unscored = {account: label for account, label in last.labels.items() if account not in needed}
    return replace(
        content,
        labels=unscored | content.labels,
        names=last.names | content.names,
        basic_types=last.basic_types | content.basic_types,
    )


def _replaced_here(db: sa.Connection, ledger_id: str, name: str) -> dict[str, set[str | None]]:
    """For each account, the labels that decisions and edits replaced since a file last changed its label."""
    table = schema.labelings
    query = sa.select(table.c.origin, table.c.content).filter_by(ledger_id=ledger_id, name=name)
    replaced: dict[str, set[str | None]] = defaultdict(set)
    before: dict[str, str] = {}
    for origin, content in db.execute(query.order_by(table.c.version)):
        for change in labelings.changes(before, content["labels"], {}):
            if origin in ("review", "edit"):
                replaced[change.account].add(change.before)
            else:
                replaced.pop(change.account, None)
        before = content["labels"]
    return replaced


def _keep(
    db: sa.Connection, actor: Actor, job: Job, offer: Offer, shown: UploadPreview, *, spare: bool
) -> None:
    notes, describes = [], False
    for each, effect in zip(offer.labelings, shown.labelings, strict=True):
        last = labelings.newest_of(db, job.ledger_id, each.name)
        content = _completed(each.content, last, offer.scored)
        if last and spare:
            spared = content.labels | {account: last.labels.get(account, "") for account in effect.undone}
            content = replace(content, labels={account: label for account, label in spared.items() if label})
        elif effect.undone:
            cause = f"The file takes back labels of {quoted(each.name)} that were accepted or edited here"
            notes.append(Note(f"{cause} ({len(effect.undone):,}): {some(effect.undone)}."))
        describes |= not last or (content.names, content.basic_types) != (last.names, last.basic_types)
        labelings.add_version(db, actor, job.ledger_id, each.name, content, origin="upload", note=each.note)
    notes += _decide(db, actor, job.ledger_id, dict(offer.choices or {}))
    if shown.natures:
        accounts.keep_stated(db, actor, job.ledger_id, Statement.model_validate({"natures": shown.natures}))
    elif describes and ledgers.find(db, actor, job.ledger_id).state == "ready":
        accounts.describe_again(db, actor, job.ledger_id)
    jobs.keep_outcome(db, job.id, {"state": "kept"})
    jobs.add_notes(db, job, notes)


def _decide(
    db: sa.Connection, actor: Actor, ledger_id: str, choices: dict[str, Literal["accepted", "rejected"]]
) -> list[Note]:
    """Decide each finding on the newest run that lists it, and say what became of them."""
    if not choices:
        return []
    total = len(choices)
    refused: list[Note] = []
    for run_id in runs.numbers(db, ledger_id):
        stored = db.scalar(sa.select(schema.runs.c.advice).filter_by(id=run_id)) or []
        keys = {(each.get("finding") or each["move"])["id"]: each["key"] for each in stored}
        its = {keys[found]: choices.pop(found) for found in list(choices) if found in keys}
        decisions = [Decision(move=key, choice=choice) for key, choice in its.items()]
        # Those accepted together form one version. Where that fails, each gets its own chance.
        if decisions and _refusal(db, actor, run_id, decisions):
            refused += filter(None, (_refusal(db, actor, run_id, [each]) for each in decisions))
    taken = total - len(choices) - len(refused)
    notes = [Note(f"Decisions in the workbook that were taken over: {taken:,} of {total:,}.")]
    if choices:
        notes.append(Note(f"No run of this ledger lists {counted(len(choices), 'finding')} that it decides."))
    return notes + refused


def _refusal(db: sa.Connection, actor: Actor, run_id: str, decisions: Sequence[Decision]) -> Note | None:
    try:
        with db.begin_nested():
            reviews.keep_decisions(db, actor, runs.find(db, actor, run_id), decisions)
    except Refusal as refusal:
        return refusal.note
    return None
