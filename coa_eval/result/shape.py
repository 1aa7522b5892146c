"""The one shape in which every kind of finding is shown and decided."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from coa_eval.result.record import Money, Record, SourceRow


class Backed(Record):
    """What stands behind a finding."""

    id: str
    """The same in every run that makes the same finding."""
    evidence: str
    postings: int
    money: Money
    """Debits plus credits."""
    balance: Money | None = None
    """At the end of the books, debit positive. None for a finding that is not about accounts."""
    samples: list[SourceRow] = []


class Subject(Record):
    """What a finding is about: its accounts or, if it names none, its labels."""

    labeling: str | None = None
    """None where the finding holds under any labeling."""
    accounts: list[str] = []
    labels: list[str] = []
    """As they stand now."""
    parts: list[list[str]] = []
    """The sets of accounts into which the labels fall."""
    part_names: list[str] = []
    """What each of those holds."""


class Edit(Record):
    """The change to a labeling that follows a finding."""

    labeling: str
    labels: dict[str, str]
    """The new label of each scored account that changes."""
    renamed: dict[str, str] = {}
    """Labels that give way altogether, in accounts that were not scored too."""

    def applied_to(self, labels: Mapping[str, str]) -> dict[str, str]:
        return {code: self.labels.get(code, self.renamed.get(old, old)) for code, old in labels.items()}


class Found(Backed):
    """A finding of any kind."""

    kind: str
    """Such as "move", for programs."""
    title: str
    """Such as "Move", for readers."""
    heading: str
    """What a list of this kind is called."""
    subject: Subject
    edit: Edit | None = None
    """None where no change of labels follows from it."""
    advice: str | None = None
    """What to do in place of an edit."""
    strength: float | None = None
    facts: dict[str, str] = {}
    """What else a list of this kind shows, by column."""
    summary: str
    """One line, such as "Move: 6410 to Payroll (FS)"."""

    @property
    def suggested(self) -> str | None:
        """The label that the edit gives, if it gives only one."""
        labels = set(self.edit.labels.values()) if self.edit else set()
        return labels.pop() if len(labels) == 1 else None


class Scope(NamedTuple):
    """The labeling under which a finding was made."""

    name: str
    labels: Mapping[str, str]


ANY_LABELING = Scope("", {})


def unused_label(name: str, taken: Collection[str]) -> str:
    """`name`, or else the first of "name (2)", "name (3)" and so on that is free."""
    options = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 3)))
    return next(option for option in options if option not in taken)


def merged_label(names: list[str], taken: Collection[str]) -> str:
    return unused_label(" + ".join(names), taken)


def part_label(name: str, holds: str | None, taken: Collection[str]) -> str:
    """The label for a part that is split off."""
    return unused_label(f"{name}: {holds}" if holds else name, taken)
