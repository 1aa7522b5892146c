"""A Result's contents as tables. The workbook's sheets are these same tables."""

from coa_eval.result.views import (
    decisions,
    findings,
    head_to_head,
    ledger,
    mapping,
    scores,
    statements,
    unusual,
)

# In the order of the workbook's sheets.
_TABLES = {
    "checks": ledger.checks,
    "comparison": scores.comparison,
    "shuffles": scores.shuffles,
    "robustness": scores.robustness,
    "drift": scores.drift,
    **head_to_head.TABLES,
    "accounts_to_review": findings.accounts_to_review,
    "labels_to_review": findings.labels_to_review,
    "split_parts": findings.split_parts,
    "proposal": findings.proposal,
    "changed_accounts": findings.changed_accounts,
    **statements.TABLES,
    "classes": scores.classes,
    "flows": scores.flows,
    "groups": scores.groups,
    "group_flows": scores.group_flows,
    "crossing": scores.crossing,
    "lead_by_class": scores.lead_by_class,
    "unusual_entries": unusual.unusual_entries,
    "unusual_lines": unusual.unusual_lines,
    "listed_entries": ledger.listed_entries,
    "other_currencies": ledger.other_currencies,
    "trial_balance": ledger.trial_balance,
    "accounts": ledger.accounts,
    "foreign_balances": ledger.foreign_balances,
    "decisions": decisions.decisions,
    "mapping": mapping.mapping,
}
TABLES = {name: decisions.with_decisions(build) for name, build in _TABLES.items()}
