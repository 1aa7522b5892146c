"""What changed from one run to another, and what became of the first one's findings."""

from dataclasses import dataclass, field, fields
from typing import Any

from coa_eval.report import diff
from coa_eval.result import Result
from coa_eval.result.views.summary import account_names
from coa_eval.service.deciding.describing import in_a_line
from coa_eval.service.deciding.results import result_of
from coa_eval.service.edits import followed
from coa_eval.service.records import Run, RunLabeling
from coa_eval.service.store import Actor, Store, labelings, reviews


@dataclass(frozen=True, slots=True)
class Comparison(diff.Difference):
    findings_made: list[str] = field(default_factory=list)
    """The IDs of those that are gone because the later run's labels follow them."""
    findings_rejected: list[str] = field(default_factory=list)
    """The IDs of those that are gone because they were rejected."""
    names: dict[str, str] = field(default_factory=dict)
    """Of the accounts."""


def compare(store: Store, actor: Actor, before: Run, after: Run) -> Comparison:
    old, new = (_by_own_names(result_of(store, run), run) for run in (before, after))
    with store.read() as db:
        earlier, later = ({e.key: e for e in reviews.stored_findings(db, run.id)} for run in (before, after))
        accepted, rejected = (reviews.chosen(db, after.ledger_id, each) for each in ("accepted", "rejected"))
        made: set[str] = set()
        for name, version in _latest(after).items():
            labels = labelings.find(db, actor, version.id).labels
            made.update(followed(labels, reviews.edits_of(name, earlier.values()), accepted))
    gone = [each for key, each in earlier.items() if key not in later]
    difference = diff.compare(old, new)
    # A finding's ID names its labeling as the run showed it, version and all. Its key does not.
    by_key: dict[str, Any] = {
        "findings_gone": {each.finding.id: in_a_line(each) for each in gone},
        "findings_new": {
            each.finding.id: in_a_line(each) for key, each in later.items() if key not in earlier
        },
        "findings_kept": len(earlier.keys() & later.keys()),
    }
    return Comparison(
        **{each.name: getattr(difference, each.name) for each in fields(difference)} | by_key,
        findings_made=[each.finding.id for each in gone if each.key in made],
        findings_rejected=[each.finding.id for each in gone if each.key in rejected - made],
        names=account_names(old) | account_names(new),
    )


def _latest(run: Run) -> dict[str, RunLabeling]:
    return {each.name: each for each in sorted(run.labelings, key=lambda each: each.version)}


def _by_own_names(result: Result, run: Run) -> Result:
    """Of two versions of a labeling in one run, the later one stands for it."""
    own = {each.shown_as: name for name, each in _latest(run).items()}
    scored = [each.model_copy(update={"name": own.get(each.name, each.name)}) for each in result.labelings]
    stated = [s.model_copy(update={"labeling": own.get(s.labeling, s.labeling)}) for s in result.statements]
    return result.model_copy(update={"labelings": scored, "statements": stated})
