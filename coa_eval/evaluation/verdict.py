"""From the checks to a winner, or to the reason why there is none. A check runs only when it is needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from coa_eval.evaluation.activity import has_clearing_account
from coa_eval.evaluation.checks import (
    ACTIVITY,
    CHANCE,
    CHECK_NAMES,
    DATA,
    LEAD,
    MIN_LEAD,
    NEEDLESS,
    STEADY,
    Checks,
)
from coa_eval.evaluation.contest import Contender, Contest
from coa_eval.options import SHUFFLES
from coa_eval.result.head_to_head import HeadToHead
from coa_eval.result.scores import Check, Reason
from coa_eval.wording import counted, listed, percent, quoted

# Given the names of the two labelings that the verdict is between, the head to heads that it must respect.
# The first of them is the one that the report shows.
Hearing = Callable[[str, str], Sequence[HeadToHead]]

_OTHER_GROUNDS = "Choose between them on other grounds, such as reporting needs or the cost of a change."


@dataclass(frozen=True, slots=True)
class _Finding:
    reason: Reason
    text: str
    next_step: str
    winner: Contender | None = None
    to_review: Contender | None = None
    pair: Sequence[Contender] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Ruling:
    """What the checks decide. It becomes the Verdict once the labelings have been reviewed."""

    winner: str | None
    reason: Reason
    text: str
    next_step: str  # empty where the review is all that there is to do
    to_review: str | None  # the labeling whose findings the reader should then go through
    checks: list[Check]
    head_to_head: HeadToHead | None = None


def _unreal(checks: Checks, leader: Contender) -> _Finding:
    """Why the labeling's gain means nothing."""
    contest = checks.contest
    subject = f"{leader} has the highest gain, {percent(leader.gain)}, but it is"
    if len(contest.ranked) == 1:
        subject = f"{leader} gains {percent(leader.gain)}, which is"
    if checks.beats_chance(leader):
        checks.beats_activity(leader)
        return _Finding(
            "no better than activity",
            f"No winner: {subject} no better than activity alone. "
            "Its labels mostly say how busy an account is, not which accounts it posts with.",
            "Do not rest a decision on this gain. Compare labelings that class accounts by their nature.",
        )
    step = "Check that the labels belong to this ledger, or try a labeling by economic nature."
    text = f"No winner: {subject} no better than chance."
    if checks.made[CHANCE].borderline:
        text = f"No winner: {subject} not clearly better than chance."
    if has_clearing_account(contest.graph):
        text += " Nearly every entry runs through one account, which hides who posts with whom."
        step = "If you can, export each entry with its own debit and credit, without that account."
    elif contest.shuffles < SHUFFLES:
        made = counted(contest.shuffles, "shuffle")
        text = f"No winner: {subject} not shown to beat chance, with only {made}."
        step = f"Run again with {SHUFFLES} shuffles: with {contest.shuffles}, luck is hard to rule out."
    return _Finding("no better than chance", text, step)


def _fewer_labels(leaner: Contender, other: Contender) -> _Finding:
    ahead = leaner.gain - other.gain >= MIN_LEAD
    job = "fits the books better" if ahead else "does the same job"
    return _Finding(
        "fewer labels",
        f"{leaner} wins: it {job} with fewer labels "
        f"({leaner.label_count} against {other.label_count}). "
        f"It gains {percent(leaner.gain)} and {other} gains {percent(other.gain)}"
        f"{'; ' if ahead else ', but '}the extra labels of {other} follow no difference in how the "
        "accounts are used.",
        f"Keep the extra labels of {other} only where reporting needs them.",
        winner=leaner,
        to_review=leaner,
    )


def _between(checks: Checks, first: Contender, second: Contender) -> _Finding:
    """`first` has the higher score, and one of the two at least beats chance."""
    contest = checks.contest
    leaner = checks.leaner(first, second)
    described = leaner or (first if contest.is_real(first) else second)
    checks.beats_chance(described)
    checks.beats_activity(described)
    if leaner:
        return _fewer_labels(leaner, second if leaner is first else first)
    gains = f"{first} gains {percent(first.gain)} and {second} gains {percent(second.gain)}"
    leader = checks.clear_leader(first, second)
    if leader is None or not contest.is_real(leader):
        if leader is None and first.gain - second.gain >= MIN_LEAD:
            gains += ", but some of that lead is the luck of the shuffles"
        return _Finding("too close to call", f"No winner: it is too close to call. {gains}.", _OTHER_GROUNDS)
    other = second if leader is first else first
    checks.beats_chance(leader)
    if not checks.lead_without_activity(leader, other):
        return _Finding(
            "lead from activity",
            f"No winner: {gains}, but the lead comes from activity. "
            f"Among equally busy accounts, {other} does at least as well.",
            _OTHER_GROUNDS,
        )
    if not checks.steady(leader, other):
        return _Finding(
            "too close to call",
            f"No winner: it is too close to call. {gains}, but the lead depends on which entries count.",
            f"{_OTHER_GROUNDS} More periods of the ledger may also settle it.",
        )
    lead = "and the lead" if leader is first else "but with more shuffles it is ahead, and that lead"
    return _Finding(
        "clear lead",
        f"{leader} fits the books best. It gains {percent(leader.gain)} against {percent(other.gain)} "
        f"for {other}, {lead} passes every check.",
        "",
        winner=leader,
        to_review=leader,
    )


def _alone(checks: Checks, last: Contender) -> _Finding:
    """The one grouping that was given, or the one that is left."""
    checks.beats_chance(last)
    checks.beats_activity(last)
    for check in (NEEDLESS, LEAD, ACTIVITY, STEADY):
        checks.skip(check, "There is no second grouping to compare.")
    gains = f"gains {percent(last.gain)}, which is better than chance and than activity alone."
    if len(checks.contest.ranked) > 1:
        return _Finding("clear lead", f"{last} fits the books best. It {gains}", "", last, last)
    return _Finding(
        "nothing to compare",
        f"{last} {gains} With no other grouping to compare, there is no winner.",
        "Add a labeling that groups the accounts differently.",
        to_review=last,
    )


def _finalists(contest: Contest) -> tuple[list[Contender], list[Contender]]:
    """The best two that count, or fewer, and those that were passed over on the way to them."""
    field, passed_over = list(contest.ranked), []
    while top := contest.top_two(field):
        out = [contender for contender in top if contest.is_mere_activity(contender)]
        # A rival that is no better than chance stays in while it is behind: the lead must still be clear.
        if not out and not all(map(contest.is_real, top)):
            out = [contender for contender in contest.in_order(top)[:1] if not contest.is_real(contender)]
        if not out:
            break
        for contender in out:
            contender.real = False
        passed_over += out
        field = [contender for contender in field if contender not in out]
    return top, passed_over


def _why_not(contest: Contest, contender: Contender) -> str:
    fault = "it is no better than chance"
    if contest.is_mere_activity(contender):
        fault = "its labels mostly say how busy an account is"
    return f"{contender} gains {percent(contender.gain)} but does not count: {fault}."


def _decide(checks: Checks) -> _Finding:
    contest = checks.contest
    if not checks.enough_scored():
        excluded = len(checks.contest.books.excluded)
        return _Finding(
            "too little scored",
            f"No winner: too much of the ledger was left out. {checks.made[DATA].text}",
            f"Label the {counted(excluded, 'account')} that had no label, and run again."
            if excluded
            else "Export the lines of all accounts, so that each entry has a debit and a credit.",
        )
    if not checks.enough_data():
        return _Finding(
            "too little data",
            f"No winner: there is too little data. {checks.made[DATA].text}",
            "Run again on a longer period or a fuller ledger. Until then, take the gains as a rough guide.",
        )
    top, passed_over = _finalists(contest)
    if not top:
        return _unreal(checks, contest.ranked[0])
    finding = _between(checks, *top) if top[1:] else _alone(checks, *top)
    text = " ".join([finding.text, *(_why_not(contest, contender) for contender in passed_over)])
    return replace(finding, text=text, pair=[*top, *passed_over][:2])


def _heard(finding: _Finding, heard: Sequence[HeadToHead]) -> _Finding:
    """No head to head may speak against the winner, and a tie leads to the one that is shown."""
    go_through = "Go through the head to head, which lists the accounts on which the two differ."
    winner = finding.winner
    for duel in heard:
        if winner and duel.favours not in winner.names and any(map(duel.speaks_against, winner.names)):
            text = (
                f"No winner: the evidence is divided. {winner} gains {percent(winner.gain)} and comes "
                "out ahead on the score, but the accounts on which the two differ speak for "
                f"{quoted(duel.favours or '')}."
            )
            return _Finding("too close to call", text, go_through)
    tied = finding.reason in ("too close to call", "lead from activity")
    names = {name for contender in finding.pair for name in contender.names}
    if not (tied and heard and {heard[0].first, heard[0].second} <= names):
        return finding
    shown = heard[0]
    if shown.favours:
        text = f"{finding.text} The accounts on which they differ speak for {quoted(shown.favours)}."
        return replace(finding, text=text, next_step=go_through)
    if shown.accounts:
        return replace(finding, next_step=go_through)
    return replace(
        finding, next_step=f"See in the head to head how their classes differ. {finding.next_step}"
    )


def _alike(twins: Contender) -> str:
    return f"{listed([*map(quoted, twins.names)])} group the accounts in exactly the same way"


def judge(contest: Contest, hearing: Hearing | None = None) -> Ruling:
    """Put the best two groupings that count through the checks."""
    checks = Checks(contest)
    finding = _decide(checks)
    pair = [contender.name for contender in finding.pair or contest.ranked[:2]]
    if len(contest.ranked) == 1:
        pair = contest.ranked[0].names[:2]
    heard = hearing(*pair) if hearing and pair[1:] else ()
    finding = _heard(finding, heard)
    for check in CHECK_NAMES:
        checks.skip(check, "An earlier check settled the verdict.")
    winner, reason, text = finding.winner, finding.reason, finding.text
    twins = [_alike(c) for c in contest.ranked if c.names[1:]]
    if winner and winner.names[1:]:
        text = (
            f"No single winner: {_alike(winner)}. "
            f"That grouping gains {percent(winner.gain)} and comes out ahead of the others."
        )
        winner, reason = None, "same grouping"
    elif twins and len(contest.ranked) == 1:
        text = f"{twins[0]}, so their scores are equal. {text}"
    if near := [quoted(check.name) for _, check in sorted(checks.made.items()) if check.borderline]:
        text += f" The result is borderline on the {'checks' if near[1:] else 'check'} {listed(near)}."
    return Ruling(
        winner=winner.name if winner else None,
        reason=reason,
        text=text,
        next_step=finding.next_step,
        to_review=finding.to_review.name if finding.to_review else None,
        checks=[checks.made[check] for check in CHECK_NAMES],
        head_to_head=heard[0] if heard else None,
    )
