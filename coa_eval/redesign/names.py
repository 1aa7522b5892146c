"""The words of an account's name that bear on a merge."""

import functools
import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from coa_eval.language import lexicon
from coa_eval.language.text import unaccented

_WORD = re.compile(r"\d+(?:[.,]\d+)?(?!\w)|[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:[%％]|pct\b|percent\b|proz)")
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
    """A list of words.toml, or of a language file."""

    def __init__(self, *lists: str | Iterable[str]) -> None:
        phrases = [p for each in lists for p in (each.split(",") if isinstance(each, str) else each)]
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


_LISTS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
INTEREST, LOAN, GENERAL, _TREATMENT = (
    Phrases(_LISTS[k]) for k in ("interest", "loan", "general", "treatment")
)
FIRM = Phrases(_LISTS["firm"])
RELATED = Phrases(_LISTS["related"], lexicon.words("account_grammar", "related"))
CONTRA = Phrases(lexicon.words("account_grammar", "contra"))
RELATED_NUMBERS = {plan: tuple(text.split()) for plan, text in _LISTS["related_numbers"].items()}
VALUES = {dimension: Phrases(text) for dimension, text in _LISTS["values"].items()}
HEADINGS = {dimension: Phrases(text) for dimension, text in _LISTS["headings"].items()}
_ANY_HEADING = Phrases(*_LISTS["headings"].values())
_FILLERS = frozenset(map(unaccented, lexicon.words("account_grammar", "fillers")))
_COPY = Phrases("do not use, don t use")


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
    unsaid = {at for span in _COPY.spans(words) for at in span}
    said = {
        " ".join(words[at].text for at in span).removesuffix("s")
        for span in _TREATMENT.spans(words)
        if span.start not in unsaid
    }
    return frozenset({f"{float(rate.replace(',', '.')):g}%" for rate in rates} | said)


def _is_number(text: str) -> bool:
    return re.fullmatch(r"\d+(?:[.,]\d+)?", text) is not None
