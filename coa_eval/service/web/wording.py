"""The service's codes in an accountant's words."""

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
}

# The label of each field, by the option of the command line that does the same.
FIELDS = {
    "column": "Which column holds what",
    "decimal-mark": "Decimal mark",
    "date-order": "Order of dates",
    "encoding": "Text encoding",
    "entry-key": "Columns that identify an entry",
    "from": "From",
    "to": "To",
    "currency": "Currency",
    "node": "What counts as an account",
    "sheet": "Sheets",
    "journal": "Journals",
    "company": "Companies",
    "keep-all-entries": "Keep opening, closing and batch entries",
    "trial-balance": "Trial balance",
}

UNLABELED = {
    "error": "Stop and list those accounts",
    "exclude": "Exclude it from the scores",
    "own-label": "Put it in a class of its own",
}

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
    "read.queued": "Changed how the ledger is read",
    "read.done": "The ledger was read",
    "read.failed": "The ledger could not be read",
    "read.cancelled": "Cancelled the reading",
    "template.downloaded": "Downloaded the labeling template",
    "labels.queued": "Uploaded labelings",
    "labels.done": "The labelings were read",
    "labels.failed": "The labelings could not be read",
    "labels.cancelled": "Cancelled the upload of labelings",
    "labeling.added": "Added a version of a labeling",
    "labeling.downloaded": "Downloaded a labeling",
    "evaluate.queued": "Started a run",
    "evaluate.done": "The run finished",
    "evaluate.failed": "The run failed",
    "evaluate.cancelled": "Cancelled a run",
    "report.downloaded": "Opened a report",
    "workbook.downloaded": "Downloaded a workbook",
    "result.downloaded": "Opened a result",
    "move.accepted": "Accepted a move",
    "move.rejected": "Rejected a move",
    "move.open": "Reopened a move",
    "session.opened": "Signed in",
    "session.closed": "Signed out",
    "user.added": "Added a user",
    "key.issued": "Issued an access key",
    "key.revoked": "Revoked an access key",
}
