"""Versions of labelings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Self

import sqlalchemy as sa

from coa_eval.language.text import squeeze, tidy
from coa_eval.result.chart import is_draft
from coa_eval.result.record import BasicType
from coa_eval.service.errors import Conflict, Refusal
from coa_eval.service.records import Change, Edits, Labeling, LabelingDetail, Page, Paging, page_of
from coa_eval.service.store import accounts, audit
from coa_eval.service.store.database import Actor, Store, new_id, now, one, owned_by, require_ledger
from coa_eval.service.store.schema import labelings, runs
from coa_eval.wording import counted, plain, quoted, shorten, some

NAME_LENGTH = 200
_OVERVIEW = sa.select(*(column for column in labelings.c if column.name != "content"))


@dataclass(frozen=True, slots=True)
class Content:
    labels: dict[str, str]
    names: dict[str, str]
    basic_types: dict[str, BasicType]
    dormant: list[str]
    partial: bool

    @classmethod
    def of(cls, version: LabelingDetail) -> Self:
        return cls(version.labels, version.names, version.basic_types, version.dormant, version.partial)


def add_version(
    db: sa.Connection,
    actor: Actor,
    ledger_id: str,
    name: str,
    content: Content,
    *,
    origin: str,
    note: str,
    base: LabelingDetail | None = None,
) -> Labeling:
    """Add the next version, unless the newest says the same. The caller holds the ledger's lock.

    `base` is what the first version of a new labeling was made from.
    """
    name = name[:NAME_LENGTH]
    if last := newest_of(db, ledger_id, name):
        own, last_is_own = origin == "ledger", last.origin == "ledger"
        # Reading the ledger again must not bury a version of the user's under the ledger's own.
        if (own and not last_is_own) or (own == last_is_own and Content.of(last) == content):
            return Labeling.model_validate(dict(last))
    base = last or base
    changed = changes(base.labels, content.labels, content.names) if base else []
    added = Labeling.model_validate(
        {"id": new_id(), "ledger_id": ledger_id, "name": name, "version": last.version + 1 if last else 1}
        | {"label_count": len(set(content.labels.values())), "account_count": len(content.labels)}
        | {"origin": origin, "note": note, "created": now(), "created_by": actor.user}
        | ({"base_id": base.id, "changed": len(changed)} if base else {})
    )
    db.execute(labelings.insert(), {**added.model_dump(), "content": asdict(content)})
    detail = some(map(_in_words, changed), 3) if changed else note
    audit.record(db, actor, "labeling.added", ledger_id, added.id, detail=detail)
    return added


def edit(store: Store, actor: Actor, labeling_id: str, edits: Edits) -> Labeling:
    """Save edits that were made on one version. Edits that change nothing give the newest version back."""
    with store.read() as db:
        seen = find(db, actor, labeling_id)
    accounts.require_known(store, seen.ledger_id, edits.labels.keys() - seen.labels.keys())
    with store.write() as db:
        require_ledger(db, actor, seen.ledger_id, lock=True)
        return keep_edits(db, actor, seen, edits)


def keep_edits(db: sa.Connection, actor: Actor, seen: LabelingDetail, edits: Edits) -> Labeling:
    """The caller holds the ledger's lock, and has checked that the accounts exist."""
    name = tidy(edits.name or "") or seen.name
    if name == seen.name:
        base = newest_of(db, seen.ledger_id, name) or seen
    elif any(name.casefold() == each.name.casefold() for each in versions_of(db, seen.ledger_id)):
        raise Conflict(f"There is already a labeling named {quoted(name)}.", "Choose another name.")
    else:
        base = seen
    wanted = _spelled_alike(edits.labels, base.labels)
    if name == seen.name:
        _require_fresh(seen, base, wanted, edits.base)
    labels = {account: label for account, label in (base.labels | wanted).items() if label}
    if name == seen.name and labels == base.labels:
        return Labeling.model_validate(dict(base))
    if not labels:
        raise Refusal("A labeling needs a label for at least one account.")
    relabeled = counted(len(changes(base.labels, labels, {})), "account")
    start = f"Version {base.version}" if name == seen.name else f"{base.name}, version {base.version},"
    note = f"{start} with {relabeled} relabeled" + (f": {edits.note.strip()}" if edits.note.strip() else "")
    content = replace(Content.of(base), labels=labels)
    return add_version(db, actor, seen.ledger_id, name, content, origin="edit", note=note, base=base)


def _spelled_alike(wanted: Mapping[str, str | None], labels: Mapping[str, str]) -> dict[str, str]:
    """A run takes "cash" and "Cash" for one label, so a new label follows the spelling that stays in use."""
    spelling = {squeeze(label): label for account, label in labels.items() if account not in wanted}
    tidied = {account: tidy(plain(label or "")) for account, label in wanted.items()}
    return {a: label and spelling.setdefault(squeeze(label), label) for a, label in tidied.items()}


def _require_fresh(
    seen: LabelingDetail, last: LabelingDetail, wanted: Mapping[str, str], base: int | None
) -> None:
    newer = f"{quoted(last.name)} is at version {last.version}, which {last.created_by} saved."
    if base not in (None, last.version):
        raise Conflict(newer, "Make the edits on that version.")
    clashes = [
        account
        for account, label in wanted.items()
        if last.labels.get(account, "") not in (label, seen.labels.get(account, ""))
    ]
    if clashes and base is None:
        raise Conflict(f"{newer} It relabels {some(clashes)} too.", "Make the edits on that version.")


def changes(before: Mapping[str, str], after: Mapping[str, str], names: Mapping[str, str]) -> list[Change]:
    return [
        Change(account=account, name=names.get(account), before=before.get(account), after=after.get(account))
        for account in sorted({*before, *after})
        if before.get(account) != after.get(account)
    ]


def changes_of(db: sa.Connection, version: LabelingDetail) -> list[Change]:
    """From the version that it was made from. Release 0.1.0 made each from the one before it."""
    its = labelings.c.name == version.name, labelings.c.version == version.version - 1
    made_from = [labelings.c.id == version.base_id] if version.base_id else its
    base = db.scalar(sa.select(labelings.c.content).filter_by(ledger_id=version.ledger_id).where(*made_from))
    return changes(base["labels"], version.labels, base["names"] | version.names) if base else []


def _in_words(change: Change) -> str:
    account = f"{change.account} {shorten(change.name or '', 40)}".strip()
    before, after = (quoted(label) if label else "no label" for label in (change.before, change.after))
    return f"{account} from {before} to {after}"


def newest_of(db: sa.Connection, ledger_id: str, name: str) -> LabelingDetail | None:
    same_name = labelings.select().where(labelings.c.ledger_id == ledger_id, labelings.c.name == name)
    row = db.execute(same_name.order_by(labelings.c.version.desc()).limit(1)).mappings().first()
    return LabelingDetail.model_validate({**row, **row["content"]}) if row else None


def forget_own(db: sa.Connection, ledger_id: str, fresh: Mapping[str, Mapping[str, str]]) -> None:
    """Drop the labelings that an earlier, perhaps wrong, reading gave, unless a run or an edit used them.

    One with the same labels as in `fresh` stays, since somebody may have it open.
    """
    has_run = db.scalar(sa.select(runs.c.id).filter_by(ledger_id=ledger_id).limit(1))
    versions = db.execute(labelings.select().filter_by(ledger_id=ledger_id)).all()
    used = {version.base_id for version in versions if version.origin != "ledger"}
    for version in () if has_run else versions:
        is_outdated = version.origin == "ledger" and version.content["labels"] != fresh.get(version.name)
        if is_outdated and version.id not in used:
            db.execute(labelings.delete().filter_by(id=version.id))


def unlabeled(store: Store, actor: Actor, versions: Sequence[Labeling]) -> dict[str, int]:
    """By version, how many accounts lack a label without which a run would stop."""
    listed = accounts.listed(store, versions[0].ledger_id) if versions else None
    if listed is None:
        return {}
    with store.read() as db:
        whole = [version for each in versions if not (version := find(db, actor, each.id)).partial]
    return {version.id: len(listed.scored - version.labels.keys()) for version in whole}


def listing(
    store: Store, actor: Actor, ledger_id: str, paging: Paging, drafts: bool | None = None
) -> Page[Labeling]:
    """Untouched drafts are listed if asked for, and otherwise until a labeling has been uploaded."""
    with store.read() as db:
        require_ledger(db, actor, ledger_id)
        versions = versions_of(db, ledger_id)
    if drafts is None:
        drafts = all(version.origin != "upload" for version in versions)
    untouched = {version.name for version in newest(versions) if version.untouched_draft}
    return page_of([version for version in versions if drafts or version.name not in untouched], paging)


def versions_of(db: sa.Connection, ledger_id: str) -> list[Labeling]:
    return [Labeling.model_validate(dict(row)) for row in db.execute(_of(ledger_id)).mappings()]


def newest(versions: Sequence[Labeling]) -> list[Labeling]:
    """The newest version of each labeling, from versions in the order of `versions_of`."""
    return list({version.name: version for version in reversed(versions)}.values())[::-1]


def usual_choice(versions: Sequence[Labeling]) -> list[Labeling]:
    """What the pages offer to compare: the user's labelings, or else the drafts, or else the ledger's own."""
    names = {version.name for version in versions if version.origin in ("upload", "edit")}
    if all(version.origin != "upload" for version in versions):
        drafts = {version.name for version in versions if is_draft(version.name)}
        names |= drafts or {version.name for version in versions}
    return [version for version in newest(versions) if version.name in names]


def default_choice(versions: Sequence[Labeling]) -> list[Labeling]:
    """What the API compares unasked. As on the command line, the ledger's own classes come before drafts."""
    if any(version.origin in ("upload", "edit") for version in versions):
        return usual_choice(versions)
    return [version for version in newest(versions) if not is_draft(version.name)] or usual_choice(versions)


def find(db: sa.Connection, actor: Actor, labeling_id: str) -> LabelingDetail:
    query = labelings.select().where(labelings.c.id == labeling_id, owned_by(actor, labelings.c.ledger_id))
    row = one(db, query, "labeling")
    return LabelingDetail.model_validate({**row, **row["content"]})


def hand_out(store: Store, actor: Actor, labeling_id: str) -> LabelingDetail:
    with store.write() as db:
        labeling = find(db, actor, labeling_id)
        audit.record(db, actor, "labeling.downloaded", labeling.ledger_id, labeling.id)
    return labeling


def _of(ledger_id: str) -> sa.Select:
    return _OVERVIEW.where(labelings.c.ledger_id == ledger_id).order_by(
        labelings.c.name, labelings.c.version.desc()
    )
