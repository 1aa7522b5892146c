"""The words of an account's name that bear on a merge."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from coa_eval.language import lexicon
from coa_eval.language.text import unaccented

_WORD = re.compile(r"\d+(?:[.,]\d+)?(?!\w)|[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PERCENT = re.compile(rf"(\d+(?:[.,]\d+)?)\s*(?:[%％]|{lexicon.pattern('merging', 'percent')})")
_HIGHEST_RATE = 27  # Hungary's, the highest VAT rate there is
_SECOND = "2"  # marks a copy far more often than a rate
_LONGEST = 200


class Word(NamedTuple):
    text: str  # without case or accents
    start: int
    end: int


@functools.lru_cache(maxsize=1 << 16)
def words_in(name: str) -> tuple[Word, ...]:
    """With their places in the name. "BankFee" is two words."""
    found = []
    for match in _WORD.finditer(name[:_LONGEST]):
        start = match.start()
        for part in _HUMP.split(match[0]):
            found.append(Word(unaccented(part), start, start + len(part)))
            start += len(part)
    return tuple(found)


class Phrases:
    """Lists of the language files, to look for in a name."""

    def __init__(self, *lists: Iterable[str]) -> None:
        phrases = [phrase for each in lists for phrase in each]
        spelled = (" ".join(re.findall(r"[\w*]+", unaccented(phrase))) for phrase in phrases)
        patterns = [re.escape(p).replace(r"\*", r"\S*") for p in sorted(spelled, key=len, reverse=True) if p]
        self._pattern = re.compile(rf"(?<!\S)(?:{'|'.join(patterns)})s?(?!\S)")

    def spans(self, words: Sequence[Word]) -> list[range]:
        """For each phrase that is there, the positions of its words."""
        text = " ".join(word.text.replace(" ", "") for word in words)
        return [
            range(text.count(" ", 0, found.start()), text.count(" ", 0, found.end()) + 1)
            for found in self._pattern.finditer(text)
        ]

    def found(self, name: str) -> list[str]:
        words = words_in(name)
        return [" ".join(words[at].text for at in span) for span in self.spans(words)]


_HEADINGS = lexicon.word_lists("dimension_headings")
INTEREST, LOAN, GENERAL, FIRM, _TREATMENT, _RETIRED = (
    Phrases(lexicon.words("merging", key))
    for key in ("interest", "loan", "general", "firm", "treatment", "retired")
)
RELATED = Phrases(lexicon.words("merging", "related"), lexicon.words("account_grammar", "related"))
CONTRA = Phrases(lexicon.words("account_grammar", "contra"))
VALUES = {dimension: Phrases(words) for dimension, words in lexicon.word_lists("dimension_values").items()}
HEADINGS = {dimension: Phrases(words) for dimension, words in _HEADINGS.items()}
_ANY_HEADING = Phrases(*_HEADINGS.values())
_FILLERS = frozenset(map(unaccented, lexicon.words("account_grammar", "fillers")))


def stem_of(words: Iterable[Word]) -> tuple[str, ...]:
    """What the words say, without fillers and plurals."""
    return tuple(word.text.removesuffix("s") for word in words if word.text not in _FILLERS)


@functools.lru_cache(maxsize=1 << 16)
def treatment(name: str, *, traded: bool) -> frozenset[str]:
    """The rates and words of tax treatment in a name. In sales and purchases, the 19 of "Sales 19" counts."""
    words = words_in(name)
    rates = set(_PERCENT.findall(name.casefold()))
    if traded:
        announced = {span.stop for span in _ANY_HEADING.spans(words)}
        numbers = (w.text for at, w in enumerate(words) if at not in announced and _is_number(w.text))
        rates |= {
            number
            for number in numbers
            if number != _SECOND and float(number.replace(",", ".")) <= _HIGHEST_RATE
        }
    unsaid = {at for span in _RETIRED.spans(words) for at in span}
    said = {
        " ".join(words[at].text for at in span).removesuffix("s")
        for span in _TREATMENT.spans(words)
        if span.start not in unsaid
    }
    return frozenset({f"{float(rate.replace(',', '.')):g}%" for rate in rates} | said)


def _is_number(text: str) -> bool:
    return re.fullmatch(r"\d+(?:[.,]\d+)?", text) is not None
