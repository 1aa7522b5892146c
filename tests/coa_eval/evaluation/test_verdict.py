"""Every way through the checks, on scripted measurements. Real ones are tried in the pipeline's tests."""

from types import SimpleNamespace

import numpy as np
import pytest

from coa_eval.evaluation.comparison import Comparison
from coa_eval.evaluation.contest import Contest
from coa_eval.evaluation.measure import Measure
from coa_eval.evaluation.verdict import Ruling, judge
from tests.support.evaluation import planted


class Script:
    """A scorer that knows labelings by their number of labels, and gives each the gains that it is told."""

    seed = 0

    def __init__(self, gains, banded=None, partners=None, beyond=0.05, halves=(), noise=1.0):
        self.gains, self.beyond, self.noise = gains, beyond, noise
        self.by_stage = {
            "labelings": gains,
            "activity": banded or gains,
            "counter-accounts": partners or gains,
        }
        self.halves = iter(gain for lead in halves for gain in (lead, 0.0))
        self.stages = []

    def measure(self, stage, plans):
        self.stages.append(stage.split()[-1])
        return [self.one(self.stages[-1], plan) for plan in plans]

    def one(self, stage, plan):
        count = np.unique(plan.labels).size
        if stage in self.by_stage:
            gain = self.by_stage[stage][count]
        else:
            gain = next(self.halves) if stage == "halves" else self.beyond
        wobble = self.noise * (-1.0) ** (np.arange(plan.shuffles) + count)
        return Measure(
            label_count=count,
            bits_before=2000.0,
            actual=(1000 * (1 - gain),) * plan.seeds,
            shuffled=tuple(1000 + wobble - wobble.mean()),
        )


def verdict_of(script, books=None, twins=()):
    books = books or planted()[0]
    nodes = np.arange(len(books.whole.accounts))
    labelings = {f"L{count}": nodes % count for count in script.gains}
    labelings |= {f"twin of L{count}": -(nodes % count) for count in twins}
    return judge(Contest(books, labelings, script))


def outcomes(verdict):
    assert [check.number for check in verdict.checks] == [1, 2, 3, 4, 5, 6, 7]
    assert all((check.figure is None) == (check.outcome == "not needed") for check in verdict.checks)
    return "".join(
        {"passed": "+", "failed": "x", "not needed": "."}[check.outcome] for check in verdict.checks
    )


CLOSE = {6: 0.12, 5: 0.10}


@pytest.mark.parametrize(
    ("script", "winner", "reason", "checks", "stages"),
    [
        (Script({6: 0.2, 5: 0.1}), "L6", "clear lead", "++.+++.", ["activity"] * 2),
        (Script({6: 0.002, 5: 0.001}), None, "no better than chance", "+x.....", []),
        (Script({6: 0.2, 5: 0.1}, {6: 0.001}), None, "no better than activity", "++.x...", ["activity"]),
        (Script({6: 0.2, 5: 0.1}, {6: 0.09}), None, "no better than activity", "++.x...", ["activity"]),
        (Script(CLOSE, partners={6: 0.05}), None, "no better than activity", "++.x...", ["activity"]),
        (Script({6: 0.109, 5: 0.1}), None, "too close to call", "++.+x..", ["activity"]),
        (Script({6: 0.32, 5: 0.3}, noise=50), None, "too close to call", "++.+x..", ["activity"]),
        (
            Script({6: 0.2, 5: 0.1}, {6: 0.11, 5: 0.12}),
            None,
            "lead from activity",
            "++.++x.",
            ["activity"] * 2,
        ),
        (Script(CLOSE, halves=[-0.01] + [0.01] * 9), "L6", "clear lead", "++.++++", None),
        (Script(CLOSE, halves=[0.01] * 8 + [0, -0.01]), None, "too close to call", "++.+++x", None),
        (
            Script(CLOSE, halves=[-0.01] * 2),
            None,
            "too close to call",
            "++.+++x",
            ["activity"] * 2 + ["halves"],
        ),
        (Script({9: 0.2, 6: 0.1}, beyond=0), "L6", "fewer labels", "++x+...", ["activity", "labels"]),
        (Script({9: 0.1, 6: 0.2}, beyond=0), "L6", "fewer labels", "++++...", ["activity", "labels"]),
        (Script({9: 0.2, 6: 0.1}), "L9", "clear lead", "++++++.", ["activity", "labels", "activity"]),
        (Script({9: 0.2, 6: 0.0}, beyond=0), "L9", "clear lead", "++.+++.", ["activity"] * 2),
        (Script({8: 0.2, 6: 0.1}, beyond=0), "L8", "clear lead", "++.+++.", ["activity"] * 2),
        (Script({4: 0.05, 5: 0.2, 6: 0.1}), "L5", "clear lead", "++.+++.", ["activity"] * 2),
        (Script({5: 0.2}), None, "nothing to compare", "++.+...", ["activity"]),
        (Script({5: 0.0}), None, "no better than chance", "+x.....", []),
    ],
)
def test_the_checks_decide_in_order_and_measure_only_what_they_need(script, winner, reason, checks, stages):
    verdict = verdict_of(script)
    assert (verdict.winner, verdict.reason, outcomes(verdict)) == (winner, reason, checks)
    measured = [stage for stage in script.stages[1:] if stage != "counter-accounts"]
    assert measured == (["activity"] * 2 + ["halves"] * 5 if stages is None else stages)
    assert verdict.text.startswith(f"“{winner}”") if winner else "no winner" in verdict.text.lower()
    assert verdict.to_review == ("L5" if reason == "nothing to compare" else winner)


@pytest.mark.parametrize(("accounts", "entries"), [(29, 400), (40, 150)])
def test_a_small_ledger_gets_no_winner(accounts, entries):
    verdict = verdict_of(Script({6: 0.3, 5: 0.1}), planted(accounts, entries)[0])
    assert (verdict.winner, verdict.reason, outcomes(verdict)) == (None, "too little data", "x......")


@pytest.mark.parametrize("gains", [{6: 0.2}, {6: 0.2, 5: 0.1}])
def test_one_grouping_under_two_names_has_no_winner(gains):
    verdict = verdict_of(Script(gains), twins=[6])
    assert verdict.winner is None
    assert "“L6” and “twin of L6” group the accounts in exactly the same way" in verdict.text


def test_a_twin_of_the_loser_does_not_cost_the_winner():
    assert verdict_of(Script({6: 0.2, 5: 0.1}), twins=[5]).winner == "L6"


def test_few_shuffles_are_not_taken_for_proof_of_chance():
    books = planted()[0]
    labelings = {"L6": np.arange(len(books.whole.accounts)) % 6}
    verdict = judge(Contest(books, labelings, Script({6: 0.2}), shuffles=1))
    assert verdict.text.endswith("not shown to beat chance, with only 1 shuffle.")


@pytest.mark.parametrize(
    "step, to_review, expected",
    [
        ("", "EB", "Go through the 2 flagged accounts and 1 suggested split under EB."),
        ("Add one.", "FS", "Add one. No account or label under FS is flagged for review."),
        ("Add one.", None, "Add one."),
    ],
)
def test_the_next_step_counts_what_there_is_to_review(step, to_review, expected):
    ruling = Ruling(winner=None, reason="clear lead", text="", next_step=step, to_review=to_review, checks=[])
    unused = dict.fromkeys(["scored", "baselines", "crossing", "front_runner", "front_grouping"])
    comparison = Comparison(ruling=ruling, warnings=["Ours."], rewired_share=None, **unused)
    reviewed = [
        SimpleNamespace(name="FS", moves=[], merges=[], splits=[]),
        SimpleNamespace(name="EB", moves=[1, 2], merges=[], splits=[1]),
    ]
    verdict = comparison.conclude(reviewed, ["Theirs."])
    assert (verdict.next_step, verdict.warnings) == (expected, ["Ours.", "Theirs."])
