import numpy as np

from coa_eval.findings.study.statutory import statutory_votes
from coa_eval.natures.catalogue import TOPICS

HELD = {"61": "rent insurance repairs", "62": "professional_fees communication", "64": "wages", "70": "sales"}
TOPIC_OF = [TOPICS[key] for keys in HELD.values() for key in keys.split()] * 3
CODES = np.array([at for at, keys in enumerate(HELD.values()) for _ in keys.split()] * 3)


def test_the_groups_of_a_plan_say_what_they_hold_whatever_the_accounts_are_numbered():
    votes = dict(zip(TOPICS, statutory_votes(list(HELD), CODES, TOPIC_OF).tolist(), strict=True))
    assert votes["insurance"] == [1, 0.3, 0, 0]
    assert votes["goods_sold"] == [0, 0, 0, 1]


def test_numbers_that_follow_no_plan_say_nothing():
    assert statutory_votes(["70", "13", "28", "45"], CODES, TOPIC_OF) is None
    assert statutory_votes(["Rent", "Fees", "Pay", "Sales"], CODES, TOPIC_OF) is None
