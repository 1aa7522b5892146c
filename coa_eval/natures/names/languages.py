"""Which languages a chart is written in. "Gift" and "Fonds" must not be read in another."""

import functools
import re
from collections.abc import Collection, Sequence

from coa_eval.language.lexicon import languages
from coa_eval.natures.names.words import DASH, simplified

_KEY_OR_COMMENT = re.compile(r"^(?:[\w.]+ =|#.*)", re.MULTILINE)
_SIGN = re.compile("[a-z]{3,}|[\u3040-\u30ff\u3400-\u9fff]")
_STEM = 6  # Inflections and compounds still begin like a word of their language.
# A further language must explain this share of the names, by words that the others lack.
_FURTHER = 0.12


@functools.cache
def _signs() -> dict[str, frozenset[str]]:
    """How each language's words begin. This reads the files as text, which is far quicker than parsing."""
    found = {}
    for code, sections in languages().items():
        text = sections.get("account_names", "") + sections.get("account_grammar", "")
        if text and code != "systems":
            words = set(_SIGN.findall(simplified(_KEY_OR_COMMENT.sub("", text).replace(".", " "))))
            found[code] = frozenset(word[:_STEM] for word in words)
    return found


def detect(names: Collection[Sequence[str]]) -> tuple[str, ...]:
    """The languages of some names, given as words, with the main one first."""
    left = [{word[:_STEM] for word in words if word != DASH} for words in names]
    chosen: list[str] = []
    while any(left):
        known = {code: sum(len(words & signs) for words in left) for code, signs in _signs().items()}
        best = max(known, key=known.__getitem__, default=None)
        if best is None or not known[best]:
            break
        explained = [words for words in left if words & _signs()[best]]
        if chosen and len(explained) < _FURTHER * len(names):
            break
        chosen.append(best)
        # A name that is mostly understood says nothing for another language.
        left = [words for words in left if 2 * len(words & _signs()[best]) < len(words)]
        left = [words - _signs()[best] for words in left]
    return tuple(chosen)


def candidates(words: Sequence[str]) -> tuple[str, ...]:
    """The languages that one name may be in: those that know most of its words."""
    own = {word[:_STEM] for word in words}
    known = {code: len(own & signs) for code, signs in _signs().items()}
    most = max(known.values(), default=0)
    return tuple(code for code, count in known.items() if count == most)
