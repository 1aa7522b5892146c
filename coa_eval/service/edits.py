"""Several edits of one labeling. Each was made for the labeling as it was scored, so they can overlap."""

from collections.abc import Collection, Mapping

from coa_eval.result.record import Record
from coa_eval.result.shape import Edit
from coa_eval.service.errors import Conflict
from coa_eval.wording import quoted, some


def edited(labels: Mapping[str, str], edits: Collection[Edit], earlier: Collection[Edit]) -> dict[str, str]:
    """The labels after `edits`, given those that were applied `earlier`.

    Where two edits name an account, the narrower wins: a move counts for more than a split of its label.
    Labels are renamed last, so an account that moves to a merged label ends in the merged one.
    """
    renamed = {old: new for edit in earlier for old, new in edit.renamed.items()}
    for old, new in (pair for edit in edits for pair in edit.renamed.items()):
        if old in renamed or old not in labels.values():
            raise Conflict(f"Another change has replaced the label {quoted(old)}.", "Run again first.")
        renamed[old] = new
    changed = dict(labels)
    for edit in sorted([*earlier, *edits], key=lambda edit: -len(edit.labels)):
        moved = _moved(edit)
        if edit not in edits:  # It only keeps what it still holds.
            moved = {a: label for a, label in moved.items() if labels.get(a) in (label, renamed.get(label))}
        changed |= moved
    return {account: renamed.get(label, label) for account, label in changed.items()}


def followed(labels: Mapping[str, str], edits: Mapping[str, Edit], accepted: Collection[str]) -> list[str]:
    """The keys of the edits that `labels` follow. An accepted one may have lost accounts to another."""
    used = set(labels.values())
    standing = {
        key: edit
        for key, edit in edits.items()
        if used.isdisjoint(edit.renamed) and used.issuperset(edit.renamed.values())
    }
    renamed = {old: new for edit in standing.values() for old, new in edit.renamed.items()}
    keys = []
    for key, edit in standing.items():
        agrees = [labels.get(account) == renamed.get(label, label) for account, label in _moved(edit).items()]
        if all(agrees) or (key in accepted and any(agrees)):
            keys.append(key)
    return keys


def _moved(edit: Edit) -> dict[str, str]:
    """What the edit does besides renaming labels."""
    return {account: label for account, label in edit.labels.items() if label not in edit.renamed.values()}


def overtaken(
    edit: Edit, scored: Mapping[str, str], earlier: Collection[Edit], labels: Mapping[str, str]
) -> str | None:
    """Why an edit that was made for `scored` no longer suits `labels`, or None if it does.

    `earlier` are the edits of the same run that `labels` follow. Any other difference is later work.
    """
    renamed = {old: new for each in earlier for old, new in each.renamed.items()}
    expected = dict(scored)
    for each in sorted(earlier, key=lambda each: -len(each.labels)):
        expected |= _moved(each)
    expected = {account: renamed.get(label, label) for account, label in expected.items()}
    moved = {account: renamed.get(label, label) for account, label in _moved(edit).items()}
    settled = {account for each in earlier if len(each.labels) == 1 for account in each.labels}
    for account, label in moved.items():
        now = labels.get(account)
        is_contested = len(edit.labels) == 1 and account in settled
        if now != label and (is_contested or now != expected.get(account)):
            return f"Account {account} has been given {quoted(now) if now else 'no label'} since this run."
    needed = {*edit.renamed, *set(expected.values()).intersection(moved.values())}
    if gone := needed - set(labels.values()):
        return f"The label {quoted(min(gone))} has been removed since this run."
    return None


def require_compatible(edits: Collection[Edit]) -> None:
    """Two edits of one account alone are equally narrow, so neither can win."""
    wanted: dict[str, str] = {}
    for account, label in (pair for edit in edits if len(edit.labels) == 1 for pair in edit.labels.items()):
        if wanted.setdefault(account, label) != label:
            both = f"{quoted(wanted[account])} and {quoted(label)}"
            raise Conflict(f"Account {account} cannot go to both {both}.", "Accept only one of the two.")


class Effect(Record):
    """What one edit did, so that it can be undone."""

    before: dict[str, str]
    after: dict[str, str]
    emptied: list[str]
    """The labels that no account kept."""
    merged: list[str]


def effect_of(
    edit: Edit, together: Collection[Edit], before: Mapping[str, str], after: Mapping[str, str]
) -> Effect:
    """Of the differences between two versions, those that are due to `edit`."""
    renamed = {old: new for each in together for old, new in each.renamed.items()}
    asked = edit.applied_to(before)
    own = [a for a, old in before.items() if old != asked[a] and after[a] == renamed.get(asked[a], asked[a])]
    given_up = {account: before[account] for account in own}
    if not edit.renamed:
        given_up = {account: renamed.get(label, label) for account, label in given_up.items()}
    return Effect(
        before=given_up,
        after={account: after[account] for account in own},
        emptied=sorted(set(given_up.values()) - set(after.values())),
        merged=sorted(set(edit.renamed.values())),
    )


def undone(labels: Mapping[str, str], effect: Effect) -> dict[str, str]:
    """The labels without the effect. An account that was relabeled since keeps its label."""
    restored = {a: label for a, label in effect.before.items() if labels.get(a) == effect.after[a]}
    cure = "Relabel the accounts in the editor."
    if gone := set(restored.values()) - {*labels.values(), *effect.emptied}:
        raise Conflict(f"The earlier label {quoted(min(gone))} has been removed since.", cure)
    if joined := [a for a, label in labels.items() if label in effect.merged and a not in restored]:
        raise Conflict(f"The merged label has since been given to {some(joined)} too.", cure)
    return {**labels, **restored}
