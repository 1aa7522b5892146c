"""What the labels' own names say: a nature, a business function, or the start of the account numbers."""

import functools
import re
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.findings.study.latitude import SUNDRY, is_whole_nature
from coa_eval.findings.study.names import words_of
from coa_eval.findings.study.neighbours import numbered, steps_of
from coa_eval.language import lexicon
from coa_eval.language.text import fold
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.natures.names.reading import topics_named

_SAME_NATURE = 0.3  # what "Wages" says for an account of social security
_OBEYING = 0.8  # of the accounts, for a labeling to follow their numbers
_LONGEST_PREFIX = 6


def named_topics(labels: Sequence[str]) -> list[tuple[Topic, ...]]:
    """What each label would be taken for, were it the name of an account: the likeliest first."""
    return [topics_named(label.rpartition(":")[2]) for label in labels]


def name_votes(
    labels: Sequence[str],
    named: Sequence[tuple[Topic, ...]],
    topics: Sequence[Topic | None],
    coded: Floats | None,
) -> sparse.csr_array:
    """Nodes by labels: 1 where the label's name says what the account is, and less where it comes close.

    `coded` is what the labels' codes say, for each topic.
    """
    row_of = {key: row for row, key in enumerate(TOPICS, 1)}
    table = np.zeros((len(TOPICS) + 1, len(labels)))
    table[1:] = 0 if coded is None else coded
    for column, (label, meanings) in enumerate(zip(labels, named, strict=True)):
        # "Expenses" and "Liabilities" read as sundry ones, and say nothing of a nature.
        for said in (said for said in meanings if said.key not in SUNDRY):
            of_its_nature = [row_of[key] for key, topic in TOPICS.items() if topic.nature is said.nature]
            table[of_its_nature, column] = table[of_its_nature, column].clip(
                1 if is_whole_nature(said) else _SAME_NATURE
            )
            table[row_of[said.key], column] = 1
        table[[row_of[key] for key in _standard_labels().get(fold(label), ())], column] = 1
    return sparse.csr_array(table)[np.array([row_of[topic.key] if topic else 0 for topic in topics])]


@functools.cache
def _standard_labels() -> dict[str, list[str]]:
    """The topics under each caption, EB class and nature of the catalogue."""
    under: dict[str, list[str]] = {}
    for key, topic in TOPICS.items():
        for label in (topic.caption, topic.nature.economic, topic.nature.name):
            under.setdefault(fold(label), []).append(key)
    return under


def names_a_function(label: str) -> bool:
    """Such as selling, administration or research."""
    return bool(_functions().search(" ".join(words_of(label))))


@functools.cache
def _functions() -> re.Pattern[str]:
    def shaped(word: str) -> str:
        if not word.isascii():
            return re.escape(word)
        # A long word may start a compound, as in "Vertriebskosten".
        return rf"\b{re.escape(word)}" + (r"\b" if len(word) < 7 else "")

    return re.compile("|".join(map(shaped, lexicon.words("names", "functions"))))


def labels_by_rule(labels: Sequence[str], codes: Ints, *spellings: Sequence[str]) -> Ints:
    """For each node the label that spells the start of its number or path, if nearly all are filed so.

    It is UNKNOWN where there is no such rule, or no such label. `spellings` are the codes, then the names.
    """
    for spelling in spellings:
        steps = steps_of(spelling)
        keys = [
            tuple(label.split(":")) if isinstance(steps[0], tuple) else _digits(label) for label in labels
        ]
        owns = (keys[label] for label in codes.tolist())
        starting_so = sum(code[: len(key)] == key for code, key in zip(steps, owns, strict=True))
        if starting_so / len(codes) < _OBEYING:
            continue  # No cut can do better than that.
        shared = np.bincount(numbered(keys) + 1)[numbered(keys) + 1] > 1
        label_of: dict[Sequence[str], int] = {
            key: at for at, key in enumerate(keys) if key and not shared[at]
        }
        cuts: list[Callable[[Sequence[str]], Sequence[str]]] = [lambda code: code[:-1] or code]
        cuts += [functools.partial(_start, length) for length in range(1, _LONGEST_PREFIX + 1)]
        ruled = [np.array([label_of.get(cut(code), UNKNOWN) for code in steps]) for cut in cuts]
        best = max(ruled, key=lambda each: (each == codes).sum())
        if (best == codes).mean() >= _OBEYING:
            return best
    return np.full(len(codes), UNKNOWN)


def _start(length: int, code: Sequence[str]) -> Sequence[str]:
    return code[:length]


def _digits(label: str) -> str:
    """ "61" in "61", "61xx", "Group 61" and "61 Outside services"."""
    found = re.search(r"\d+", label)
    return found[0] if found else label
