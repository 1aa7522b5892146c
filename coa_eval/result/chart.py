"""What a run knew of the whole chart, and what a reviewer decided: all that the next run needs again."""

from typing import Literal

from coa_eval.result.record import BasicType, Record

# The headers that our tables of accounts share with the reader of labels.
NATURE, SURE, REASON = "nature", "sure", "reason"
DRAFTED_NATURE, DRAFTED_TYPE = "drafted nature", "drafted type"
UNSURE_MARK = "?"  # after a nature

DRAFT_MARK = "(draft)"
EB_DRAFT, FS_DRAFT = f"EB {DRAFT_MARK}", f"FS {DRAFT_MARK}"
DRAFTED_FROM = (
    "the accounts' names and numbers, and any types or natures that were stated. Postings served only to "
    "recognize the number plan, since they would flatter the gain"
)


def is_draft(labeling: str) -> bool:
    """A draft keeps the mark in its name, through any workbook, until the user takes it off."""
    return DRAFT_MARK in labeling.casefold()


class ChartAccount(Record):
    """An account of the ledger or of its labels files, scored or not."""

    account: str
    name: str | None = None
    basic_type: BasicType | None = None
    type_stated: bool = False
    """False where the type follows from a nature that was worked out."""
    nature: str | None = None
    nature_stated: bool = False
    nature_sure: bool | None = None
    nature_reason: str | None = None
    new_account: str | None = None
    """Where a mapping among the labels files sends it."""
    new_name: str | None = None
    labels: dict[str, str] = {}
    """By labeling, for an account that was not scored. Those of the others are in `labelings`."""


class Decision(Record):
    """What a reviewer wrote beside a finding, in a workbook that was given back."""

    ids: list[str]
    """The findings of that row."""
    entry: str | None = None
    """The entry, where the rows of one finding are decided one by one."""
    finding: str = ""
    labeling: str = ""
    accounts: list[str] = []
    labels: list[str] = []
    decision: str = ""
    """As it was written."""
    comment: str = ""
    outcome: Literal["rejected", "open", "gone"] = "open"
    """A rejected finding is left out of the lists. One that is gone was not found again."""
