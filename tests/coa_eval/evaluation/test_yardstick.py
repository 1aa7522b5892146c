import xml.etree.ElementTree as ET
from types import SimpleNamespace

import numpy as np
import pytest

from coa_eval.evaluation.contest import Contest
from coa_eval.evaluation.explain import yardstick
from coa_eval.evaluation.scorer import Scorer
from coa_eval.evaluation.shuffles import canonical, class_count
from coa_eval.report.figures.yardstick import curve
from coa_eval.result.scores import Yardstick, YardstickPoint
from tests.support.evaluation import InThisThread, planted


def likeness_of(kinds):
    """Accounts of one kind are exactly alike, and kinds 0 and 1, 2 and 3 and so on are half alike."""

    def likeness(rows, columns):
        ours, theirs = kinds[rows, None], kinds[columns]
        return 1.0 * (ours == theirs) + (ours // 2 == theirs // 2)

    return likeness


@pytest.mark.parametrize("linked", [2000, 60])
def test_groupings_follow_the_likeness_and_never_part_accounts_that_post_alike(monkeypatch, linked):
    monkeypatch.setattr(yardstick, "LINKED", linked)
    kinds = np.random.default_rng(0).integers(6, size=300)
    three, six, ten = yardstick.behaviour_groupings(likeness_of(kinds), 300, [3, 6, 10])
    assert three.tolist() == canonical(kinds // 2).tolist()
    assert six.tolist() == ten.tolist() == canonical(kinds).tolist()


def test_a_labeling_that_is_the_grouping_by_behaviour_gets_all_of_the_yardstick():
    books, roles = planted()
    contest = Contest(books, {"roles": roles, "one": roles * 0}, Scorer(InThisThread()), shuffles=4)
    found, points = yardstick.measure_yardstick(contest, likeness_of(roles), ["roles", "one"])
    [(classes, point)] = points.items()
    assert classes == point.classes == class_count(roles)
    assert yardstick.share_of(contest.by_name["roles"].gain, point) == pytest.approx(1, abs=0.02)
    assert f"of what a grouping of {classes} classes by behaviour alone gets" in found.text
    assert "“one”" not in found.text


def test_no_share_is_taken_of_a_yardstick_that_is_next_to_nothing():
    assert yardstick.share_of(0.02, YardstickPoint(classes=5, gain=0.001)) is None


def test_the_figure_names_each_labeling_as_text_and_apart():
    points = [YardstickPoint(classes=4, gain=0.1), YardstickPoint(classes=30, gain=0.3)]
    labelings = [SimpleNamespace(name=name, label_count=30, normalized_gain=0.2) for name in ("<b>", "FS")]
    drawing = ET.fromstring(curve(Yardstick(points=points, text="", caveat=""), labelings))
    places = {text.text: (text.get("x"), text.get("y")) for text in drawing.iter("text")}
    assert places["<b>"] != places["FS"]
