"""Accounts that may be one account opened twice: alike in name and in behaviour."""

import difflib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from coa_eval.findings.study.accounts import UNKNOWN, Study, finding_id
from coa_eval.findings.study.evidence import share
from coa_eval.findings.study.likeness import FULL
from coa_eval.findings.study.names import FILLERS, words_of
from coa_eval.result.findings import Duplicate
from coa_eval.wording import listed

_LARGEST_SET = 3  # more accounts of one name are a series, such as one for each bank or site
_SECONDS = 2  # more names that end in 2 are the chart's way of numbering
_MOST_COMPARED = 50
_ALIKE = 0.65


def find_duplicates(study: Study) -> list[Duplicate]:
    found = []
    for nodes in _namesakes(study):
        likeness = (study.behaviour(np.array(nodes), np.array(nodes)) / FULL).round(6)
        for place, node in enumerate(nodes):
            twins = [
                other
                for other, alike in zip(nodes[place + 1 :], likeness[place, place + 1 :], strict=True)
                if alike >= _ALIKE and _same_type(study, node, other) and _overlap(study, node, other) > 0
            ]
            if twins:
                found.append(_describe(study, [node, *twins]))
                break
    return sorted(found, key=lambda duplicate: (-duplicate.postings, duplicate.accounts))


def _namesakes(study: Study) -> list[list[int]]:
    """Small sets of nodes whose names say the same, the busiest first."""
    words = {
        node: sorted(set(words_of(study.names[account])) - FILLERS - set(_own_number(account)))
        for node, account in enumerate(study.graph.accounts)
        if account in study.names
    }
    seconds = [node for node in words if words_of(study.names[study.graph.accounts[node]])[-1:] == ("2",)]
    if len(seconds) <= _SECONDS:
        numbered = {
            tuple(w for w in said if not w.isdigit()) for said in words.values() if {"1", "3"} & {*said}
        }
        for node in seconds:
            if tuple(bare := [word for word in words[node] if word != "2"]) not in numbered:
                words[node] = bare
    by_start = defaultdict(list)
    for node in sorted(words, key=lambda node: -study.activity.postings[node]):
        if any(not word.isdigit() for word in words[node]):
            by_start[tuple(word if word.isdigit() else word[:3] for word in words[node])].append(node)
    sets = []
    for nodes in by_start.values():
        while 1 < len(nodes) <= _MOST_COMPARED:
            same = [node for node in nodes if _say_the_same(words[nodes[0]], words[node])]
            nodes = [node for node in nodes if node not in same]
            if len(same) <= _LARGEST_SET and len(free := [n for n in same if not study.locked[n]]) > 1:
                sets.append(free)
    return sets


def _own_number(account: str) -> list[str]:
    return [word for word in words_of(account) if word.isdigit() and len(word) > 2]


def _say_the_same(first: Sequence[str], second: Sequence[str]) -> bool:
    """Word for word, but for plurals, abbreviations and slips of the pen."""

    def same(short: str, long: str) -> bool:
        if long.startswith(short):
            return len(short) <= 4 or len(long) - len(short) <= 2
        return len(short) > 5 and difflib.SequenceMatcher(None, short, long).ratio() >= 0.85

    return all(same(*sorted(pair, key=len)) for pair in zip(first, second, strict=True))


def _same_type(study: Study, first: int, second: int) -> bool:
    return len({int(study.types[first]), int(study.types[second])} - {UNKNOWN}) < 2


def _overlap(study: Study, first: int, second: int) -> float:
    """The share of the second's postings whose side and counter-account the first has too."""
    ours, theirs = study.activity.against[[first, second]].toarray()
    return float(theirs[ours > 0].sum() / theirs.sum())


def _describe(study: Study, nodes: list[int]) -> Duplicate:
    accounts = [study.graph.accounts[node] for node in nodes]
    overlap = min(_overlap(study, nodes[0], node) for node in nodes[1:])
    return Duplicate(
        id=finding_id("duplicate", *sorted(accounts)),
        accounts=sorted(accounts),
        evidence=(
            f"{listed([study.title(node) for node in nodes])} have much the same name and post alike. "
            f"{'At least ' if len(nodes) > 2 else ''}{share(overlap)} of the postings of "
            f"{' and of '.join(accounts[1:])} are on the same side, and against the same accounts, "
            f"as postings of {accounts[0]}."
        ),
        **study.involved(np.array(nodes)),
    )
