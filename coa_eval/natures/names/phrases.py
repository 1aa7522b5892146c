"""Finding a language's phrases in a name."""

import functools
import tomllib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coa_eval.language.lexicon import languages
from coa_eval.natures.names.words import DASH, phrase_words, restorations, spellings

MODIFIER = 0  # the tier of the phrases in account_grammar
_WORD_WIDTH = 1000  # A place in a name is the number of the word times this, plus that of the letter.
_SHORTEST_CUT = 4
_SHORTEST_CUT_IN_PHRASE = 3  # "dot. aux amo." is clear where "amo." alone is not.


class Meaning(NamedTuple):
    key: str  # a topic, or a modifier such as "payable"
    tier: int
    fillers: tuple[str, ...]  # those inside the phrase, which tell "due to" from "due from"


class Match(NamedTuple):
    start: int
    end: int
    key: str
    tier: int
    words: int
    guessed: bool  # a lone word that was completed

    @property
    def first_word(self) -> int:
        return self.start // _WORD_WIDTH


class _Hit(NamedTuple):
    """One word of the vocabulary, as it is written there, found in one word of a name."""

    pattern: str
    start: int
    end: int
    cut: bool = False
    stands_alone: bool = True


class Phrases:
    """The phrases of some languages, ready to be matched."""

    def __init__(self, codes: Sequence[str]) -> None:
        self._meanings: dict[tuple[str, ...], list[Meaning]] = defaultdict(list)
        self._hits: dict[str, list[_Hit]] = {}
        stated = [entry for code in codes for entry in _entries(code)]
        self._fillers = {word for key, _, words in stated if key == "fillers" for word in words}
        self._fillers.add(DASH)
        self._directions = {word for key, _, words in stated if key == "directions" for word in words}
        for key, tier, words in stated:
            if key not in ("fillers", "directions"):
                self._add(key, tier, words)
        self._beginnings = {words[:end] for words in self._meanings for end in range(1, len(words))}
        patterns = {word for words in self._meanings for word in words}
        self._whole = {word for word in patterns if "*" not in word}
        self._stems = {word[:-1] for word in patterns if word[-1] == "*" != word[0]}
        self._completions = sorted(word for word in patterns if word[0] != "*")
        self._parts: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for word in sorted(word for word in patterns if word[0] == "*"):
            self._parts[word.strip("*")[:2]].append((word.strip("*"), word))

    def _add(self, key: str, tier: int, words: list[str]) -> None:
        if len(words) == 1 and words[0] in self._fillers:
            return  # Without its accent, the French "dû" is "du".
        inner = tuple(word for word in words[1:-1] if word in self._fillers)
        if inner:
            words = [words[0], *(word for word in words[1:-1] if word not in inner), words[-1]]
        self._meanings[tuple(words)].append(Meaning(key, tier, inner))

    def is_filler(self, word: str) -> bool:
        return word in self._fillers

    def find(self, words: Sequence[str]) -> list[Match]:
        """The phrases in a name, but for those that lie inside a longer one."""
        hits = [self._hits_in(word) for word in words]
        found: set[Match] = set()
        for first, own in enumerate(hits):
            for hit in own:
                start = first * _WORD_WIDTH + hit.start
                for last, end, phrase in self._continued((hit.pattern,), first, hit, words, hits):
                    alone = len(phrase) == 1
                    if alone and not hit.stands_alone:
                        continue
                    between = words[first + 1 : last]
                    found.update(
                        Match(start, end, meaning.key, meaning.tier, len(phrase), alone and hit.cut)
                        for meaning in _closest(self._meanings[phrase], between)
                        if not (meaning.fillers and self._is_reversed(meaning, between))
                    )
        spans = {(match.start, match.end) for match in found}
        hidden = {a for a in spans for b in spans if a != b and b[0] <= a[0] and a[1] <= b[1]}
        return sorted(match for match in found if (match.start, match.end) not in hidden)

    def _is_reversed(self, meaning: Meaning, between: Sequence[str]) -> bool:
        own, in_name = self._directions.intersection(meaning.fillers), self._directions.intersection(between)
        return bool(own and in_name) and own.isdisjoint(in_name)

    def _continued(
        self, phrase: tuple[str, ...], at: int, hit: _Hit, words: Sequence[str], hits: Sequence[list[_Hit]]
    ) -> Iterator[tuple[int, int, tuple[str, ...]]]:
        """Yield the last word, the end and the words of each phrase that begins like this."""
        if phrase in self._meanings:
            yield at, at * _WORD_WIDTH + hit.end, phrase
        if phrase not in self._beginnings:
            return
        for following in range(at + 1, len(words)):
            for next_hit in hits[following]:
                longer = (*phrase, next_hit.pattern)
                if longer in self._meanings or longer in self._beginnings:
                    yield from self._continued(longer, following, next_hit, words, hits)
            if words[following] not in self._fillers and not words[following].isdigit():
                break

    def _hits_in(self, word: str) -> list[_Hit]:
        if word not in self._hits:
            self._hits[word] = sorted({hit for each in restorations(word) for hit in self._look_up(each)})
        return self._hits[word]

    def _look_up(self, word: str) -> set[_Hit]:
        size, forms = len(word), spellings(word)
        hits = {_Hit(form, 0, size) for form in forms & self._whole}
        is_known = bool(hits)
        if not word.isalpha() or size == 1:
            return hits
        for form in forms:
            stems = (form[:end] for end in range(2, len(form) + 1))
            hits.update(_Hit(stem + "*", 0, _reach(len(stem), size)) for stem in stems if stem in self._stems)
            for at in range(len(form) - 1):
                for part, pattern in self._parts.get(form[at : at + 2], ()):
                    end = at + len(part)
                    if form.startswith(part, at) and (pattern[-1] == "*" or end == len(form)):
                        hits.add(_Hit(pattern, at, _reach(end, size)))
        if size >= _SHORTEST_CUT_IN_PHRASE and word not in self._fillers:
            is_known = is_known or any(hit.start == 0 and hit.end == size for hit in hits)
            alone = size >= _SHORTEST_CUT and not is_known
            first, end = (bisect_left(self._completions, bound) for bound in (word + "a", word + "{"))
            hits.update(_Hit(longer, 0, size, True, alone) for longer in self._completions[first:end])
        return hits


def _reach(end: int, size: int) -> int:
    """Where a match ends: it takes in an ending such as -en, and leaves the next part of a compound."""
    return size if size - end <= 3 else end


def _closest(meanings: Sequence[Meaning], between: Sequence[str]) -> Sequence[Meaning]:
    """The meanings whose own fillers are in the name, if there are any."""
    if len(meanings) == 1:
        return meanings
    exact = [each for each in meanings if each.fillers and all(word in between for word in each.fillers)]
    return exact or meanings


@functools.cache
def _entries(code: str) -> list[tuple[str, int, list[str]]]:
    """The key, the tier and the words of each of a language's phrases."""
    sections = languages()[code]
    lists = [
        (key, MODIFIER, text) for key, text in tomllib.loads(sections.get("account_grammar", "")).items()
    ]
    for key, tiers in tomllib.loads(sections.get("account_names", "")).items():
        lists += [(key, int(tier), text) for tier, text in tiers.items()]
    return [(key, tier, words) for key, tier, text in lists for words in phrase_words(text)]


@functools.lru_cache(maxsize=32)
def phrases_of(codes: tuple[str, ...]) -> Phrases:
    return Phrases(codes)
