"""Two labelings side by side: where they differ, and which of them the evidence favours there."""

from typing import Literal

from coa_eval.result.findings import Finding
from coa_eval.result.record import Money, Record
from coa_eval.result.shape import Edit, Found, Scope, Subject

Outcome = Literal["favours one", "each in part", "undecided", "same accounts", "different schemes"]


class Dispute(Finding):
    """An account that the two labelings file differently. Its `evidence` says why one is favoured."""

    kind = "dispute"
    heading = "Accounts on which two labelings differ"

    account: str
    first_label: str
    second_label: str
    favours: str | None
    """The name of a labeling, or None for neither."""
    balance: Money
    """At the end of the books, debit positive."""
    lead: float = 0.0
    """How far the evidence leans to the first (above 0) or to the second, as a natural logarithm of odds."""
    edits: list[Edit] = []
    """For each labeling that has a label for it, the change that makes it follow the other."""

    def shaped(self, scope: Scope) -> Found:
        edit = next((edit for edit in self.edits if self.favours not in (None, edit.labeling)), None)
        if edit is None:
            subject = Subject(accounts=[self.account], labels=[self.first_label, self.second_label])
            advice = f"check it against {self.favours}" if self.favours else "choose either label"
            return self._found(subject, "Filed differently", advice=advice)
        given_up = self.second_label if self.lead > 0 else self.first_label
        subject = Subject(labeling=edit.labeling, accounts=[self.account], labels=[given_up])
        brief = f"{self.account} to {edit.labels[self.account]}, as in {self.favours}"
        return self._found(subject, "Filed differently", brief, edit=edit)


class ClassChange(Record):
    """Classes that hold the same accounts under other names or borders, going from first to second."""

    kind: Literal["renamed", "merged", "split", "regrouped"]
    first_labels: list[str]
    second_labels: list[str]
    accounts: int
    favours: str | None = None
    """Only where a merger puts accounts under a label that is named for something else."""
    misplaced: list[str] = []
    """Those accounts."""
    evidence: str = ""


class Side(Record):
    """The accounts on which the evidence favours one labeling, or neither."""

    favours: str | None
    accounts: int
    money: Money
    """Their balances, added up without their signs."""


class BestOfBoth(Record):
    """One of the two labelings, with the other's label wherever the evidence favours that."""

    name: str
    based_on: str
    labels: dict[str, str]
    changed: list[str]
    """The accounts whose label is not that of `based_on`."""


class HeadToHead(Record):
    first: str
    second: str
    favours: str | None
    """The labeling that the evidence favours on the whole, or None."""
    outcome: Outcome
    text: str
    accounts: list[Dispute] = []
    """The largest balance first."""
    class_changes: list[ClassChange] = []
    sides: list[Side] = []
    """For the first, for the second, and for neither."""
    unlisted: int = 0
    """Accounts that two different schemes cut differently, and that look misfiled in neither."""
    best_of_both: BestOfBoth | None = None
    """None where it would only repeat one of the two."""

    def speaks_against(self, labeling: str) -> bool:
        return labeling in (self.first, self.second) and self.favours not in (None, labeling)
