"""The seven checks between the highest gain and a winner. Each runs only when the verdict depends on it."""

import math
from dataclasses import dataclass

from coa_eval.evaluation.contest import KEPT_SHARE, LEVEL, Contender, Contest
from coa_eval.options import SHUFFLES
from coa_eval.result.scores import Check, Reason
from coa_eval.wording import counted, listed, number, percent, quoted

MIN_ACCOUNTS = 30
MIN_ENTRIES = 200
MIN_SCORED = 0.5  # of the entries, and of their money
FINER_RATIO = 1.5
MIN_LEAD = 0.01
SAFE_LEAD = 0.03
HALVES = 10
HALVES_TO_HOLD = 9

DATA, CHANCE, NEEDLESS, REAL, LEAD, ACTIVITY, STEADY = range(1, 8)
CHECK_NAMES = {
    DATA: "Enough data",
    CHANCE: "Better than chance",
    NEEDLESS: "No needless labels",
    REAL: "Better than activity alone",
    LEAD: "Clear lead",
    ACTIVITY: "Lead is not from activity",
    STEADY: "Steady lead",
}

_OTHER_GROUNDS = "Choose between them on other grounds, such as reporting needs or the cost of a change."


@dataclass(frozen=True, slots=True)
class _Finding:
    reason: Reason
    text: str
    next_step: str
    winner: Contender | None = None
    to_review: Contender | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Ruling:
    """What the checks decide. It becomes the Verdict once the labelings have been reviewed."""

    winner: str | None
    reason: Reason
    text: str
    next_step: str  # empty where the review is all that there is to do
    to_review: str | None  # the labeling whose findings the reader should then go through
    checks: list[Check]


class _Checks:
    """The checks, each of which writes down its outcome and returns whether it passed."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self.made: dict[int, Check] = {}

    def _note(self, check: int, passed: bool, text: str, figure: float) -> bool:
        self.made[check] = Check(
            number=check,
            name=CHECK_NAMES[check],
            outcome="passed" if passed else "failed",
            text=text,
            figure=figure,
        )
        return passed

    def skip(self, check: int, why: str) -> None:
        self.made.setdefault(
            check, Check(number=check, name=CHECK_NAMES[check], outcome="not needed", text=why)
        )

    def enough_data(self) -> bool:
        accounts, entries = self.contest.graph.n_nodes, self.contest.books.entry_count
        text = (
            f"{counted(accounts, 'account')} and {counted(entries, 'entry', 'entries')} were scored. "
            f"A verdict needs {MIN_ACCOUNTS} accounts and {MIN_ENTRIES} entries."
        )
        return self._note(DATA, accounts >= MIN_ACCOUNTS and entries >= MIN_ENTRIES, text, accounts)

    def enough_scored(self) -> bool:
        """Part of the check for enough data. It is written down only when it fails."""
        scored = self.contest.books.coverage
        text = (
            f"Only {percent(scored.entries)} of the entries and {percent(scored.money)} of their money were "
            "scored. A verdict needs half of each."
        )
        return min(scored) >= MIN_SCORED or self._note(DATA, False, text, min(scored))

    def beats_chance(self, contender: Contender) -> bool:
        reach = contender.measure.chance_gain(self.contest.chance_level)
        text = f"{contender} gains {percent(contender.gain)}. " + (
            f"The same labels dealt out at random could reach {percent(reach)} by luck."
            if math.isfinite(reach)
            else "One shuffle cannot show how much of that is luck."
        )
        return self._note(CHANCE, self.contest.beats_chance(contender), text, contender.gain)

    def beats_activity(self, contender: Contender) -> bool:
        contest = self.contest
        gain, needed = contest.banded(contender).gain, contest.banded_gain_needed(contender)
        text = f"Shuffled only among equally busy accounts, {contender} gains {percent(gain)}"
        if gain > needed:
            other = contest.partner_banded(contender).gain
            text += f", and among accounts with equally many counter-accounts {percent(other)}"
            if other <= KEPT_SHARE * contender.gain:
                gain, needed = other, KEPT_SHARE * contender.gain
        text += f". To keep half of its gain and to rule out luck, it needs more than {percent(needed)}."
        return self._note(REAL, contest.is_real(contender), text, gain)

    def leaner(self, leader: Contender, second: Contender) -> Contender | None:
        """The one with far fewer labels, if the other's extra labels add nothing to it."""
        coarser, finer = sorted((leader, second), key=lambda contender: contender.label_count)
        sizes = f"{finer} has {finer.label_count} labels and {coarser} has {coarser.label_count}"
        if finer.label_count < FINER_RATIO * coarser.label_count:
            self.skip(NEEDLESS, f"{sizes}, so neither is much more detailed.")
            return None
        if not self.contest.is_real(coarser):
            self.skip(NEEDLESS, f"{sizes}, but {coarser} does no better than chance or activity alone.")
            return None
        beyond = self.contest.beyond(finer, coarser)
        adds = beyond.beats_shuffles(LEVEL)
        text = (
            f"{sizes}. Inside the classes of {coarser}, the extra detail gains {percent(beyond.gain)}, "
            f"where luck could reach {percent(beyond.chance_gain(LEVEL))}: "
            + ("it reflects how the accounts are used." if adds else "it adds nothing that can be measured.")
        )
        self._note(NEEDLESS, adds or coarser is leader, text, beyond.gain)
        return None if adds else coarser

    def clear_lead(self, leader: Contender, second: Contender) -> bool:
        lead = leader.gain - second.gain
        needed = max(MIN_LEAD, 2 * leader.measure.lead_error(second.measure))
        text = (
            f"{leader} leads {second} by {number(100 * lead)} points. A clear lead is at least "
            f"{number(100 * needed)}: one point, or twice the standard error if that is more."
        )
        return self._note(LEAD, lead >= needed, text, lead)

    def lead_without_activity(self, leader: Contender, second: Contender) -> bool:
        ours, theirs = self.contest.banded(leader).gain, self.contest.banded(second).gain
        text = (
            f"Among equally busy accounts, {leader} gains {percent(ours)} "
            f"and {second} gains {percent(theirs)}."
        )
        return self._note(ACTIVITY, ours > theirs, text, ours - theirs)

    def steady(self, leader: Contender, second: Contender) -> bool:
        if leader.gain - second.gain >= SAFE_LEAD:
            points = number(100 * SAFE_LEAD, 0)
            self.skip(STEADY, f"Only a lead under {points} points is tested on parts of the ledger.")
            return True
        tried = held = 0
        while tried < HALVES and tried - held <= HALVES - HALVES_TO_HOLD:
            leads = self.contest.leads_on_halves(leader, second, (tried, tried + 1))
            tried, held = tried + len(leads), held + sum(lead > 0 for lead in leads)
        text = (
            f"{leader} stayed ahead on {held} of {tried} random halves of the entries. "
            f"A steady lead holds on {HALVES_TO_HOLD} of {HALVES}."
        )
        return self._note(STEADY, held >= HALVES_TO_HOLD, text, held / tried)


def _unreal(checks: _Checks, leader: Contender) -> _Finding | None:
    """Why the labeling's gain means nothing, if that is so."""
    contest = checks.contest
    subject = f"{leader} has the highest gain, {percent(leader.gain)}, but it is"
    if len(contest.ranked) == 1:
        subject = f"{leader} gains {percent(leader.gain)}, which is"
    if not checks.beats_chance(leader):
        leader.real = False
        step = "Check that the labels belong to this ledger, or try a labeling by economic nature."
        text = f"No winner: {subject} no better than chance."
        if contest.shuffles < SHUFFLES:
            made = counted(contest.shuffles, "shuffle")
            text = f"No winner: {subject} not shown to beat chance, with only {made}."
            step = f"Run again with {SHUFFLES} shuffles: with {contest.shuffles}, luck is hard to rule out."
        return _Finding("no better than chance", text, step)
    if not checks.beats_activity(leader):
        return _Finding(
            "no better than activity",
            f"No winner: {subject} no better than activity alone. "
            "Its labels mostly say how busy an account is, not which accounts it posts with.",
            "Do not rest a decision on this gain. Compare labelings that class accounts by their nature.",
        )
    return None


def _between(checks: _Checks, leader: Contender, second: Contender) -> _Finding:
    if leaner := checks.leaner(leader, second):
        checks.beats_chance(leaner)
        checks.beats_activity(leaner)
        other = second if leaner is leader else leader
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
    if unreal := _unreal(checks, leader):
        return unreal
    gains = f"{leader} gains {percent(leader.gain)} and {second} gains {percent(second.gain)}"
    if not checks.clear_lead(leader, second):
        return _Finding("too close to call", f"No winner: it is too close to call. {gains}.", _OTHER_GROUNDS)
    if not checks.lead_without_activity(leader, second):
        return _Finding(
            "lead from activity",
            f"No winner: {gains}, but the lead comes from activity. "
            f"Among equally busy accounts, {second} does at least as well.",
            _OTHER_GROUNDS,
        )
    if not checks.steady(leader, second):
        return _Finding(
            "too close to call",
            f"No winner: it is too close to call. {gains}, but the lead depends on which entries count.",
            f"{_OTHER_GROUNDS} More periods of the ledger may also settle it.",
        )
    return _Finding(
        "clear lead",
        f"{leader} fits the books best. It gains {percent(leader.gain)} against {percent(second.gain)} "
        f"for {second}, and the lead passes every check.",
        "",
        winner=leader,
        to_review=leader,
    )


def _decide(checks: _Checks) -> _Finding:
    leader, *others = checks.contest.ranked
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
    if others:
        return _between(checks, leader, others[0])
    finding = _unreal(checks, leader) or _Finding(
        "nothing to compare",
        f"{leader} gains {percent(leader.gain)}, which is better than chance and than activity alone. "
        "With no other grouping to compare, there is no winner.",
        "Add a labeling that groups the accounts differently.",
        to_review=leader,
    )
    for check in (NEEDLESS, LEAD, ACTIVITY, STEADY):
        checks.skip(check, "There is no second grouping to compare.")
    return finding


def _alike(twins: Contender) -> str:
    return f"{listed([*map(quoted, twins.names)])} group the accounts in exactly the same way"


def judge(contest: Contest) -> Ruling:
    """Put the top two groupings through the checks."""
    checks = _Checks(contest)
    finding = _decide(checks)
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
    return Ruling(
        winner=winner.name if winner else None,
        reason=reason,
        text=text,
        next_step=finding.next_step,
        to_review=finding.to_review.name if finding.to_review else None,
        checks=[checks.made[check] for check in CHECK_NAMES],
    )
