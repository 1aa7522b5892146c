"""Several edits of one labeling. Each was made for the labeling as it was scored, so they can overlap."""

from collections.abc import Collection, Mapping

from coa_eval.result.shape import Edit
from coa_eval.service.errors import Conflict
from coa_eval.wording import quoted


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
