"""The labelings in order, and the comparison as text."""

from coa_eval import wording
from coa_eval.result.contents import Contents
from coa_eval.result.scores import LabelingResult, Score

COMPARISON_HEADERS = ("Labeling", "Labels", "Gain", "95% interval", "Shuffled", "Actual", "p")


def ranked(result: Contents) -> list[LabelingResult]:
    """The user's labelings, highest gain first."""
    return sorted(result.labelings, key=lambda labeling: -labeling.normalized_gain)


def winner_first(result: Contents) -> list[LabelingResult]:
    """Ranked, but for a winner that has not the highest gain."""
    return sorted(ranked(result), key=lambda labeling: labeling.name != result.verdict.winner)


def named_scores(result: Contents) -> list[tuple[str, Score]]:
    """The ranked labelings, then the baselines, each under the name to show."""
    labelings: list[tuple[str, Score]] = [(labeling.name, labeling) for labeling in ranked(result)]
    return labelings + [(f"{baseline.name} (baseline)", baseline) for baseline in result.baselines]


def comparison_row(name: str, score: Score) -> tuple[str, ...]:
    return (
        name,
        wording.count(score.label_count),
        wording.percent(score.normalized_gain),
        wording.interval(score.gain_low, score.gain_high),
        wording.percent(score.shuffled),
        wording.percent(score.actual),
        wording.p_value(score.p_value),
    )


def ledger_line(result: Contents) -> str:
    ledger = result.ledger
    entries = wording.counted(ledger.entries, "entry", "entries")
    period = f", {ledger.first_date} to {ledger.last_date}" if ledger.first_date else ""
    return f"{entries} on {wording.counted(ledger.accounts, 'account')}{period}"


def account_names(result: Contents) -> dict[str, str]:
    """The name of each account that has one besides its code."""
    pairs = [(found.account, found.name) for found in result.dormant]
    pairs += [(account.account, account.name) for account in result.accounts]
    return {code: name for code, name in pairs if name and name != code}
