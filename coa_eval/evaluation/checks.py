"""The seven checks between the highest gain and a winner. Each writes down its outcome in plain words."""

import math
import statistics
from collections.abc import Sequence

from scipy.special import ndtri

from coa_eval.evaluation.contest import KEPT_SHARE, MERE_ACTIVITY, SUSPECT, Contender, Contest
from coa_eval.evaluation.margins import FAR, SETTLED, Margin, lead_of
from coa_eval.result.scores import Check
from coa_eval.wording import counted, number, percent

MIN_ACCOUNTS = 30
MIN_ENTRIES = 200
MIN_SCORED = 0.5  # of the entries, and of their money
FINER_RATIO = 1.5
MIN_LEAD = 0.01
SAFE_LEAD = 0.03
HELD_SHARE = 0.9
FEW_HALVES, HALVES, MOST_HALVES = 4, 10, 20
_MOST_LOST = round(MOST_HALVES * (1 - HELD_SHARE))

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


def _points(lead: float) -> str:
    return number(100 * lead)


def _plainly_steady(leads: Sequence[float]) -> bool:
    """Whether the leads are so large and so alike that far more than HELD_SHARE of all halves would agree."""
    count, reach, spread = len(leads), float(ndtri(HELD_SHARE)), statistics.stdev(leads)
    error = spread * math.sqrt(1 / count + reach**2 / (2 * (count - 1)))
    return statistics.mean(leads) > reach * spread + SETTLED * error


def _enough_halves(leads: Sequence[float]) -> bool:
    tried, lost = len(leads), sum(lead <= 0 for lead in leads)
    if lost:
        return lost > _MOST_LOST or tried >= MOST_HALVES
    return tried >= HALVES or (tried >= FEW_HALVES and _plainly_steady(leads))


class Checks:
    """Each check returns whether it passed. One that is made again replaces its earlier record."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self.made: dict[int, Check] = {}

    def _note(self, check: int, passed: bool, text: str, figure: float, borderline: bool = False) -> bool:
        self.made[check] = Check(
            number=check,
            name=CHECK_NAMES[check],
            outcome="passed" if passed else "failed",
            text=f"Borderline. {text}" if borderline else text,
            figure=figure,
            borderline=borderline,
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
        margin = self.contest.over_chance(contender)
        text = f"{contender} gains {percent(contender.gain)}"
        if margin.figure != contender.gain:
            text += f", and {percent(margin.figure)} on a closer look with {margin.shuffles} shuffles"
        text += (
            f". The same labels dealt out at random could reach {percent(margin.needed)} by luck."
            if math.isfinite(margin.needed)
            else ". One shuffle cannot show how much of that is luck."
        )
        passed = self.contest.beats_chance(contender)
        return self._note(CHANCE, passed, text, contender.gain, margin.borderline)

    def beats_activity(self, contender: Contender) -> bool:
        contest = self.contest
        predicted, gain = contest.predicted(contender), contest.banded(contender).gain
        text = (
            f"Activity alone predicts {percent(max(predicted, 0), 0)} of the labels of {contender}, beyond "
            "what a guess would. "
            f"At {percent(MERE_ACTIVITY, 0)}, labels count as mere activity. "
        )
        if SUSPECT <= predicted < MERE_ACTIVITY:
            text += (
                f"From {percent(SUSPECT, 0)}, a labeling must keep {percent(KEPT_SHARE, 0)} of its gain "
                "among equally busy accounts. "
                f"It keeps {percent(max(contest.kept_share(contender), 0), 0)}."
            )
        else:
            text += f"Shuffled only among equally busy accounts, it gains {percent(gain)}."
        return self._note(REAL, not contest.is_mere_activity(contender), text, gain)

    def leaner(self, leader: Contender, second: Contender) -> Contender | None:
        """The one with far fewer labels, if the other's extra labels are seen to add nothing to it."""
        coarser, finer = sorted((leader, second), key=lambda contender: contender.label_count)
        sizes = f"{finer} has {finer.label_count} labels and {coarser} has {coarser.label_count}"
        if finer.label_count < FINER_RATIO * coarser.label_count:
            self.skip(NEEDLESS, f"{sizes}, so neither is much more detailed.")
            return None
        if not self.contest.is_real(coarser):
            self.skip(NEEDLESS, f"{sizes}, but {coarser} does no better than chance.")
            return None
        beyond = self.contest.beyond(finer, coarser)
        needless = not beyond.passes and not beyond.borderline
        lesson = (
            "it adds nothing that can be measured" if needless else "it reflects how the accounts are used"
        )
        if beyond.borderline:
            lesson = f"even {beyond.shuffles} shuffles cannot tell whether it adds anything"
        text = (
            f"{sizes}. Inside the classes of {coarser}, the extra detail gains {percent(beyond.figure)}, "
            f"where luck could reach {percent(beyond.needed)}: {lesson}."
        )
        self._note(NEEDLESS, not needless or coarser is leader, text, beyond.figure, beyond.borderline)
        return coarser if needless else None

    def clear_leader(self, first: Contender, second: Contender) -> Contender | None:
        """The one that has a clear lead, if either has. `first` has the higher score."""
        margin = self.contest.lead(first, second, MIN_LEAD)
        ahead = first if margin.figure >= 0 else second
        lead, needed = abs(margin.figure), max(MIN_LEAD, 2 * margin.error)
        text = f"{first} leads {second} by {_points(first.gain - second.gain)} points. "
        if margin.figure != first.gain - second.gain:
            text += f"On a closer look with {margin.shuffles} shuffles, {ahead} leads by {_points(lead)}. "
        text += f"A clear lead is at least {_points(needed)}: "
        text += "one point, or twice the standard error if that is more."
        borderline = Margin(lead, needed, margin.error, margin.shuffles).borderline
        return ahead if self._note(LEAD, lead >= needed, text, lead, borderline) else None

    def lead_without_activity(self, leader: Contender, second: Contender) -> bool:
        margin = self.contest.banded_lead(leader, second)
        ours, theirs = self.contest.banded(leader).gain, self.contest.banded(second).gain
        self.beats_activity(leader)  # Its text must give the same gain, which now rests on more shuffles.
        text = (
            f"Among equally busy accounts, {leader} gains {percent(ours)} "
            f"and {second} gains {percent(theirs)}."
        )
        return self._note(ACTIVITY, margin.passes, text, margin.figure, margin.borderline)

    def steady(self, leader: Contender, second: Contender) -> bool:
        """Where the lead may or may not be safe, the halves come first: they take fewer runs to tell."""
        shown = lead_of(leader.measure, second.measure, SAFE_LEAD)
        if not (shown.passes and shown.is_beyond(FAR)):
            leads: list[float] = []
            while not _enough_halves(leads):
                leads += self.contest.leads_on_halves(leader, second, (len(leads), len(leads) + 1))
            tried, held = len(leads), sum(lead > 0 for lead in leads)
            passed = tried - held <= _MOST_LOST
            borderline = tried == MOST_HALVES and tried - held in (_MOST_LOST, _MOST_LOST + 1)
            in_doubt = borderline or not passed
            if not (in_doubt and self.contest.lead(leader, second, SAFE_LEAD).figure >= SAFE_LEAD):
                text = (
                    f"{leader} stayed ahead on {held} of {tried} random halves of the entries, by "
                    f"{_points(statistics.mean(leads))} points on average. A steady lead holds on 9 in 10."
                )
                return self._note(STEADY, passed, text, held / tried, borderline)
        points = number(100 * SAFE_LEAD, 0)
        self.skip(STEADY, f"Only a lead under {points} points has to hold on parts of the ledger.")
        return True
