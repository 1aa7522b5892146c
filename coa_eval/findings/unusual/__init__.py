"""Unusual entries: ranked one by one, and grouped by their rare pairs of accounts."""

from decimal import Decimal, InvalidOperation

from coa_eval.errors import CoaEvalError
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.unusual.entries import list_entries
from coa_eval.findings.unusual.patterns import find_patterns
from coa_eval.labelings.model import Labeling
from coa_eval.ledger.balances import Balances, find_balances
from coa_eval.result.unusual import Unusual
from lmgsum_core.records import Grouping


def find_unusual(
    study: Study,
    labeling: Labeling,
    grouping: Grouping,
    threshold: Decimal | float | str = 0,
    *,
    balances: Balances | None = None,
) -> Unusual:
    """List the unusual entries of at least `threshold`. At 0, leave out what is trivial for these books.

    `grouping` is a summary of the study's graph under this labeling.
    """
    threshold = money_threshold(threshold)
    entries, selection = list_entries(study, labeling, balances or find_balances(study.ledger), threshold)
    patterns = find_patterns(study, labeling, grouping, threshold)
    return patterns.model_copy(update={"entries": entries, "selection": selection})


def money_threshold(given: Decimal | float | str) -> Decimal:
    try:
        threshold = Decimal(str(given))
    except InvalidOperation:
        threshold = Decimal("NaN")
    if not threshold.is_finite() or not 0 <= threshold < 10**19 or threshold.adjusted() < -18:
        raise CoaEvalError(f"The money threshold must be an amount of 0 or more, such as 2500, not {given}.")
    return threshold
