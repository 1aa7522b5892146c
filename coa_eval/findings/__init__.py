"""What to change in a chart of accounts, and which entries look unusual."""

from coa_eval.findings.dormant import find_dormant
from coa_eval.findings.duplicates import find_duplicates
from coa_eval.findings.locks import Locks, read_locks
from coa_eval.findings.proposal import propose
from coa_eval.findings.review import Review, review_labeling
from coa_eval.findings.study.accounts import Study, study_accounts
from coa_eval.findings.unusual import find_unusual, money_threshold

__all__ = [
    "Locks",
    "Review",
    "Study",
    "find_dormant",
    "find_duplicates",
    "find_unusual",
    "money_threshold",
    "propose",
    "read_locks",
    "review_labeling",
    "study_accounts",
]
