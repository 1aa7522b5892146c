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

# In the order of the workbook's sheets: what to work through, the money, the data, and last the statistics.
_TABLES = {
    **head_to_head.TABLES,
    "accounts_to_review": findings.accounts_to_review,
    "labels_to_review": findings.labels_to_review,
    "split_parts": findings.split_parts,
    "observations": findings.observations,
    "proposal": findings.proposal,
    "unusual_entries": unusual.unusual_entries,
    "unusual_lines": unusual.unusual_lines,
    "decisions": decisions.decisions,
    "mapping": mapping.mapping,
    "new_accounts": mapping.new_accounts,
    **statements.TABLES,
    "checks": ledger.checks,
    "trial_balance": ledger.trial_balance,
    "other_currencies": ledger.other_currencies,
    "listed_entries": ledger.listed_entries,
    "accounts": ledger.accounts,
    "foreign_balances": ledger.foreign_balances,
    "comparison": scores.comparison,
    "robustness": scores.robustness,
    "drift": scores.drift,
    "changed_accounts": findings.changed_accounts,
    "classes": scores.classes,
    "flows": scores.flows,
    "groups": scores.groups,
    "group_flows": scores.group_flows,
    "crossing": scores.crossing,
    "lead_by_class": scores.lead_by_class,
    "shuffles": scores.shuffles,
}
TABLES = {name: decisions.with_decisions(build) for name, build in _TABLES.items()}
