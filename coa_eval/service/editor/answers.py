"""The editor's table and previews, from the store.

Files and versions never change, so what is made of them stays in memory under their ids. Every call checks
the caller's workspace first.
"""

import functools
from collections.abc import Sequence
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from coa_eval.result.findings import Move
from coa_eval.result.shape import Scope
from coa_eval.result.statements import UNLABELED
from coa_eval.service.editor.effects import Trial
from coa_eval.service.editor.packing import Packed
from coa_eval.service.editor.records import Draft, Preview, Row
from coa_eval.service.errors import Conflict, NotFound
from coa_eval.service.records import File, Job, Labeling, LabelingDetail
from coa_eval.service.store import Actor, Store, accounts, files, jobs, labelings, reviews


def table(store: Store, actor: Actor, file: File, versions: Sequence[Labeling]) -> Markup:
    """JSON for a page: the rows, and for each version its labels and every row's index among them."""
    return _table(store, actor, file, tuple(version.id for version in versions))


def preview(store: Store, actor: Actor, labeling_id: str, draft: Draft) -> Preview:
    version = _version(store, actor, labeling_id)
    renewal = jobs.latest(store, actor, version.ledger_id, "describe")
    described = accounts.described(store, actor, version.ledger_id)
    if isinstance(described, Job):
        raise Conflict("The ledger's accounts are not described yet.", "Try again in a moment.")
    with store.read() as db:
        versions = labelings.versions_of(db, version.ledger_id)
        rejected = reviews.chosen(db, version.ledger_id, "rejected")
    if not {labeling_id, draft.against or labeling_id} <= {each.id for each in versions}:
        raise NotFound("labeling")
    trial = _trial(store, actor, described["editor"], labeling_id, frozenset(draft.labels.items()))
    quick = Preview(
        period=trial.packed.sheets.periods[-1].name,
        lines=trial.lines,
        detail=trial.packed.detail(draft.account) if draft.account else None,
        outdated=renewal is not None and renewal.active,
        newest=max(each.version for each in versions if each.name == version.name),
    )
    if not draft.evidence:
        return quick
    other = _version(store, actor, draft.against).labels if draft.against else None
    flagged = {
        a: to for a, to in trial.flagged.items() if not (rejected and _key(version, a, to) in rejected)
    }
    opinion = trial.opinion(draft.account) if draft.account else None
    if opinion and opinion.finding == "misfiled" and draft.account not in flagged:
        opinion = opinion.model_copy(update={"finding": "rejected"})
    evidence = {
        "flagged": flagged,
        "differing": None if other is None else trial.differing(other),
        "opinion": opinion,
    }
    return quick.model_copy(update=evidence)


def _key(version: Labeling, account: str, label: str | None) -> str:
    """Under which a decision on this move is stored."""
    unbacked: dict[str, Any] = {"id": "", "evidence": "", "postings": 0, "money": 0, "samples": []}
    move = Move(account=account, from_label="", to_label=label, strength=0, **unbacked)
    return reviews.key_of(version.name, move.shaped(Scope(version.name, {})))


@functools.lru_cache(maxsize=4)
def _packed(store: Store, file: File) -> Packed:
    return Packed(files.whole(store, file))


@functools.lru_cache(maxsize=16)
def _version(store: Store, actor: Actor, labeling_id: str) -> LabelingDetail:
    with store.read() as db:
        return labelings.find(db, actor, labeling_id)


@functools.lru_cache(maxsize=4)
def _trial(
    store: Store, actor: Actor, file: File, labeling_id: str, changes: frozenset[tuple[str, str | None]]
) -> Trial:
    return Trial(_packed(store, file), _version(store, actor, labeling_id).labels, dict(changes))


@functools.lru_cache(maxsize=8)
def _table(store: Store, actor: Actor, file: File, ids: tuple[str, ...]) -> Markup:
    versions = [_version(store, actor, labeling_id) for labeling_id in ids]
    known = {row.account: row for row in _packed(store, file).rows}
    names = {account: name for version in versions for account, name in version.names.items()}
    # A renamed label must not live on in an account that has no postings.
    for version in versions:
        known |= {account: Row(account, "") for account in version.labels.keys() - known.keys()}
    rows = [row._replace(name=row.name or names.get(row.account, "")) for row in sorted(known.values())]
    columns = {}
    for version in versions:
        index: dict[str, int] = {UNLABELED: 0}
        codes = [index.setdefault(version.labels.get(row.account, UNLABELED), len(index)) for row in rows]
        columns[version.id] = {"labels": ["", *list(index)[1:]], "codes": codes}
    return htmlsafe_json_dumps({"rows": rows, "columns": columns}, separators=(",", ":"))
