"""The service's codes in an accountant's words."""

from typing import Any

from coa_eval import options
from coa_eval.notes import Mention
from coa_eval.options import Option
from coa_eval.service.records import Run
from coa_eval.service.settings import READING, RUNNING, UNLABELED, elsewhere
from coa_eval.wording import some

ROLES = {
    "entry": "Entry number",
    "date": "Date",
    "account": "Account",
    "name": "Account name",
    "debit": "Debit",
    "credit": "Credit",
    "amount": "Amount",
    "side": "Side (debit or credit)",
    "debit_account": "Debit account",
    "credit_account": "Credit account",
    "counter_account": "Counter-account",
    "description": "Description",
    "journal": "Journal",
    "company": "Company",
    "year": "Fiscal year",
    "period": "Period",
    "currency": "Currency",
    "subledger": "Sub-ledger account",
    "status": "Posting status",
    "user": "Entered by",
}
NO_COLUMN = options.NO_COLUMN
BALANCE_ROLES = {
    "account": "Account",
    "name": "Account name",
    "side": "Side (debit or credit)",
    "opening": "Opening balance",
    "debit": "Debit movement",
    "credit": "Credit movement",
    "closing": "Closing balance",
    "opening_debit": "Opening debit",
    "opening_credit": "Opening credit",
    "closing_debit": "Closing debit",
    "closing_credit": "Closing credit",
}

# What the page offers for an option that takes more values than a list could hold.
USUAL_VALUES = {
    "node": {"account": "Accounts", "subledger": "Sub-ledger accounts"}
    | {f"segment:{number}": f"Segment {number} of the code" for number in range(1, 7)}
}
# The options that no field of their own stands for.
_PLACES = {
    "trial_balance": "the “Trial balance” field under “Add, replace or remove files”",
    "labels": "“Upload labelings”",
    "labeling": "the list of labelings to score",
}
_MAIN_SETTINGS = ("shuffles", "seed", "search", "effort")
_FIELDS = READING | RUNNING | {"unlabeled": UNLABELED}

# Each with its tone.
STATES = {
    "reading": ("Being read", "neutral"),
    "ready": ("Ready", "good"),
    "queued": ("Waiting", "neutral"),
    "running": ("Running", "neutral"),
    "done": ("Finished", "good"),
    "failed": ("Failed", "bad"),
    "cancelled": ("Cancelled", "neutral"),
}

ACTIONS = {
    "ledger.added": "Added the ledger",
    "ledger.deleted": "Deleted the ledger",
    "ledger.renamed": "Renamed the ledger",
    "files.changed": "Changed the ledger's files",
    "read.queued": "Changed how the ledger is read",
    "read.done": "The ledger was read",
    "read.failed": "The ledger could not be read",
    "read.cancelled": "Cancelled the reading",
    "template.downloaded": "Downloaded the labeling template",
    "labels.queued": "Uploaded labelings",
    "labels.done": "The labelings were read",
    "labels.failed": "The labelings could not be read",
    "labels.cancelled": "Cancelled the upload of labelings",
    "labels.discarded": "Discarded an upload of labelings",
    "labeling.added": "Added a version of a labeling",
    "labeling.downloaded": "Downloaded a labeling",
    "natures.stated": "Stated what accounts are",
    "describe.done": "The accounts were described anew",
    "describe.failed": "The accounts could not be described",
    "describe.cancelled": "Cancelled the description of the accounts",
    "evaluate.queued": "Started a run",
    "evaluate.done": "The run finished",
    "evaluate.failed": "The run failed",
    "evaluate.cancelled": "Cancelled a run",
    "report.downloaded": "Opened a report",
    "workbook.downloaded": "Downloaded a workbook",
    "bundle.downloaded": "Downloaded a result with its inputs",
    "result.downloaded": "Opened a result",
    "move.accepted": "Accepted a move",
    "move.rejected": "Rejected a move",
    "move.open": "Reopened a move",
    "finding.accepted": "Accepted a finding",
    "finding.rejected": "Rejected a finding",
    "finding.open": "Reopened a finding",
    "brief.downloaded": "Opened a brief",
    "redesign.queued": "Started a redesign",
    "redesign.amended": "Changed the redesign",
    "redesign.done": "The redesign finished",
    "redesign.failed": "The redesign failed",
    "redesign.cancelled": "Cancelled a redesign",
    "redesign.downloaded": "Downloaded from a redesign",
    "session.opened": "Signed in",
    "session.closed": "Signed out",
    "user.added": "Added a user",
    "key.issued": "Issued an access key",
    "key.revoked": "Revoked an access key",
}


def chosen_values(run: Run) -> list[tuple[str, str]]:
    """The title and value of a run's main settings, and of each other option that is not at its default."""
    shown = []
    for name, value in (*run.settings, *run.options):
        option = _FIELDS[name]
        if name in _MAIN_SETTINGS or (value and value != option.default):
            shown.append((option.title, _in_words(option, value)))
    return shown


def _in_words(option: Option, value: Any) -> str:
    if isinstance(value, dict):
        titles = {"columns": ROLES, "trial_balance_columns": BALANCE_ROLES}.get(option.name, {})
        return "; ".join(f"{titles.get(key, key)}: {text}" for key, text in value.items())
    if isinstance(value, list):
        return some(value, 20)
    return "Yes" if value is True else USUAL_VALUES.get(option.name, option.choices).get(value, str(value))


def in_fields(mention: Mention) -> str:
    """The voice of the pages."""
    if mention.option in _PLACES:
        return {"give": "use ", "drop": "clear ", None: ""}[mention.verb] + _PLACES[mention.option]
    if (option := _FIELDS.get(mention.option)) is None:
        return elsewhere(mention)
    value, choices = mention.value, USUAL_VALUES.get(option.name, option.choices)
    give, drop, words = "set ", "clear ", f"the “{option.title}” field"
    if option.kind is bool:
        give, drop, words = "tick ", "untick ", f"“{option.title}”"
    elif option.name == "columns":
        words = f"the “{ROLES.get(value, value)}” field" if value else f"a field under “{option.title}”"
    elif option.name == "trial_balance_columns":
        words = (
            f"“{BALANCE_ROLES.get(value, value)}” under “{option.title}”" if value else f"“{option.title}”"
        )
    elif value and value in choices:
        give, words = "choose ", f"“{choices[value]}”"
    elif value:
        words += f" to “{value}”" if mention.verb else f" with “{value}”"
    return {"give": give, "drop": drop, None: ""}[mention.verb] + words
