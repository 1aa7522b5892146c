"""Account names as evidence."""

import functools
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from coa_eval.language import lexicon
from coa_eval.language.text import unaccented

FILLERS = frozenset(lexicon.words("names", "fillers"))
_LONGEST = 200
_GRAM = 4


@functools.lru_cache(maxsize=1 << 16)
def words_of(name: str) -> tuple[str, ...]:
    """The runs of letters and the runs of digits, without case or accents."""
    return tuple(re.findall(r"\d+|[^\W\d_]+", unaccented(name[:_LONGEST])))


def name_terms(names: Sequence[str]) -> sparse.csr_array:
    """A row for each name: its words and their four-letter pieces, the rare ones weighing most.

    Digits are left out, since a name often repeats the account's number.
    """
    terms = [
        sorted({term for word in words_of(name) if not word.isdigit() for term in _pieces(word)})
        for name in names
    ]
    uses = Counter(term for row in terms for term in row)
    column = {term: place for place, term in enumerate(sorted(uses))}
    weight = np.log((1 + len(names)) / np.array([uses[term] for term in column], dtype=np.float64))
    columns = np.array([column[term] for row in terms for term in row], dtype=np.int64)
    starts = np.cumsum([0, *map(len, terms)])
    return sparse.csr_array((weight[columns], columns, starts), shape=(len(names), len(column) + 1))


def _pieces(word: str) -> list[str]:
    marked = f"<{word}>"
    return [marked, *(marked[start : start + _GRAM] for start in range(len(marked) - _GRAM + 1))]
