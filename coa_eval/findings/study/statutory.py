"""What labels hold when they are the groups of a national plan, or SRU or RGS codes: "61", "7215", "BMva".

A company with numbers of its own still reports under such groups, so this does not look at the accounts'
numbers. A scheme is believed only if it is right about most of the accounts.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.latitude import is_whole_nature
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.natures.plans.codes import code_tables
from coa_eval.natures.plans.plan import Table, load_plan, longest_prefix, plan_names

_CODE = re.compile(r"\d+|\b[BW][A-Z][a-z]{2}\w*")
_SAME_NATURE = 0.3  # what a group for wages says for an account of social security
_BORNE_OUT = 0.7  # of the accounts stand in a group that holds their nature, as in recognizing a plan
_FEWEST = 15  # accounts with a sure nature


def statutory_votes(labels: Sequence[str], codes: Ints, topics: Sequence[Topic | None]) -> Floats | None:
    """TOPICS by labels: 1 where the label's code holds the topic. None if the labels follow no scheme.

    `topics` has each account's topic if that is sure, and `codes` its label.
    """
    keys = [found[0] if (found := _CODE.search(label)) else "" for label in labels]
    row_of = {key: row for row, key in enumerate(TOPICS)}
    known = [node for node, topic in enumerate(topics) if topic]
    if 2 * sum(map(bool, keys)) < len(keys) or len(known) < _FEWEST:
        return None
    rows = np.array([row_of[topic.key] for topic in topics if topic])
    tables = [_votes([_held(key, scheme) for key in keys]) for scheme in _schemes()]
    best = max(tables, key=lambda table: table[rows, codes[known]].mean())
    return best if (best[rows, codes[known]] > 0).mean() >= _BORNE_OUT else None


def _schemes() -> Iterator[Table]:
    yield from (load_plan(name).numbers for name in plan_names())
    yield from code_tables().values()


def _held(key: str, scheme: Table) -> set[Topic]:
    """The topics of the code itself, and of all the codes below it."""
    below = (topics for prefix, topics in scheme.items() if key and prefix.startswith(key))
    return set(scheme.get(longest_prefix(key, scheme), ())).union(*below)


def _votes(held: Sequence[set[Topic]]) -> Floats:
    by_nature, by_topic = defaultdict(list), defaultdict(list)
    for label, topics in enumerate(held):
        for topic in topics:
            by_nature[topic.nature.name].append(label)
            by_topic[topic.title].append(label)
    table = np.zeros((len(TOPICS), len(held)))
    for row, topic in enumerate(TOPICS.values()):
        kin = by_nature[topic.nature.name]
        table[row, kin] = _SAME_NATURE
        # Insurance belongs where the plan names it, and else wherever it has outside services at large.
        table[
            row, kin if is_whole_nature(topic) else by_topic[topic.title] or by_topic[topic.nature.name]
        ] = 1
    return table
