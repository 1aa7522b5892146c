"""How strongly a name speaks for each topic."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from coa_eval.language.basic_types import BasicType, basic_type, type_named
from coa_eval.language.lexicon import is_head_first
from coa_eval.natures.catalogue import SUNDRY, TOPICS, Topic
from coa_eval.natures.names import turns
from coa_eval.natures.names.languages import candidates, detect
from coa_eval.natures.names.phrases import MODIFIER, Match, Phrases, phrases_of
from coa_eval.natures.names.words import DASH, name_words

# All weights are natural logarithms of odds, set by judgment: 5.5 is about 250 to 1.
_TIER = {1: 7.0, 2: 5.5, 3: 3.8}
_OUTRANKED = 1.5  # off a phrase when one of a better tier is there
_GUESSED = 1.8  # off a cut-off word that stands alone
_FOREIGN = 1.0  # off English in a chart of another language
_HEAD = 0.7  # for the phrase that the others describe
_KIN = {1: 4.8, 2: 2.6, 3: 1.4}  # off the same subject in another part of the chart
_KIN_OF_TURNED = 3.8
_ANY_OF_ITS_TYPE = 1.6  # "Rent" among the liabilities is an accrual only as any expense would be.
_UNTURNED = 2.5  # off a subject as it would be without its modifier
_ALONE = 3.8  # a modifier without a subject
_PARENT = 0.8  # the share that a path's upper levels count for
_FURTHER = 0.15  # the share that a second phrase for the same topic adds
_TIED = 0.5  # A topic this close to the best is as good.
HINTS = _TIER[3]  # Below this a name is only a cut-off word, or a foreign hint.
NAMES_IT = 4.5  # From here on a name is more than a hint.
_PATH = re.compile(r"\s*[:>]\s*")


@dataclass(frozen=True, slots=True)
class Said:
    """What one name says."""

    weights: Mapping[str, float] = field(default_factory=dict)  # by topic
    best: tuple[Topic, ...] = ()
    strength: float = 0.0
    root: BasicType | None = None  # the type at the top of a path


def read_names(names: Sequence[str]) -> list[Said]:
    """Read the names of one chart, in the languages that it is written in."""
    paths = {name: _path(name) for name in names}
    codes = detect({words for _, levels in paths.values() for words in levels})
    read = functools.cache(functools.partial(_weights_in_chart, codes=codes))
    said = {name: _said(root, [read(words) for words in levels]) for name, (root, levels) in paths.items()}
    return [said[name] for name in names]


@functools.lru_cache(maxsize=4096)
def topics_named(name: str, *, hints: bool = True) -> tuple[Topic, ...]:
    """What one name of an account or a label stands for, the likeliest first. Empty if it says nothing.

    Without `hints`, a name such as "Expenses" or "Vehicles", which only points somewhere, says nothing.
    """
    root, levels = _path(name)
    weights = []
    for words in levels:
        codes = candidates(words)
        weights.append(_weights(phrases_of((*codes, "systems")), words, codes[0] if codes else ""))
    said = _said(root, weights)
    return said.best if hints or said.strength > NAMES_IT else ()


def _path(name: str) -> tuple[BasicType | None, list[tuple[str, ...]]]:
    """The type at the top of a path such as Expenses:Travel:Taxi, and the words of the levels below."""
    top, *below = _PATH.split(name)
    root = type_named(top) or (basic_type(top) if top.isalpha() else None) if below else None
    # Without a type on top, the colon in "Depreciation: vehicles" is mere punctuation.
    levels = map(name_words, below if root else [name])
    return root, [words for words in levels if not all(map(str.isdigit, words))]


def _said(root: BasicType | None, levels: Sequence[Mapping[str, float]]) -> Said:
    shares = [*[_PARENT] * (len(levels) - 1), 1.0]
    weights = levels[0] if len(levels) == 1 else _joined(map(_scaled, levels, shares))
    possible = {key: w for key, w in weights.items() if root in (None, TOPICS[key].nature.basic_type)}
    strength = max(possible.values(), default=0.0)
    close = [key for key, weight in possible.items() if weight >= strength - _TIED]
    best = tuple(TOPICS[key] for key in sorted(close, key=lambda key: (-weights[key], key)))
    return Said(weights, best, strength, root)


def _weights_in_chart(words: Sequence[str], codes: tuple[str, ...]) -> dict[str, float]:
    weights = _weights(phrases_of((*codes, "systems")), words, codes[0]) if codes else {}
    if weights or "en" in codes or not any(len(word) > 3 for word in words):
        return weights
    # Programs add accounts with English names to charts in any language.
    english = _weights(phrases_of(("en", "systems")), words, "en", guess=False)
    return {key: weight - _FOREIGN for key, weight in english.items() if weight > _FOREIGN}


def _weights(phrases: Phrases, words: Sequence[str], code: str, *, guess: bool = True) -> dict[str, float]:
    matches = [match for match in phrases.find(words) if guess or not match.guessed]
    # In "Receivables - West" the word after the dash is a site, and no cut-off "Westpac".
    matches = [match for match in matches if not (match.guessed and DASH in words[: match.first_word])]
    modifiers = {match.key for match in matches if match.tier == MODIFIER and not match.guessed}
    turning = [each for each in turns.BALANCES if each in modifiers]
    turning = turning or [each for each in turns.FLOWS if each in modifiers]
    spans = {match[:2] for match in matches if match.tier == MODIFIER and match.key in turning}
    subjects = [match for match in matches if match.tier != MODIFIER]
    # "Expenses" is a subject only where it has no other to modify.
    subjects = [match for match in subjects if match[:2] not in spans or match.tier == 1] or subjects
    if not subjects:
        return {key: _ALONE for modifier in turning for key in turns.alone(modifier)}
    is_filler = [phrases.is_filler(word) for word in words]
    is_linking = [filler and word != DASH for word, filler in zip(words, is_filler, strict=True)]
    subjects = _complements_lowered(subjects, matches, is_linking)
    top = min(match.tier + match.guessed for match in subjects)
    leading = [match for match in subjects if match.tier + match.guessed == top]
    head = _head(leading, code, is_filler)
    by_span: dict[tuple[int, int], dict[str, float]] = {}
    for match in subjects:
        weight = _TIER[match.tier] - _GUESSED * match.guessed - _OUTRANKED * (match not in leading)
        weight += _HEAD * (match[:2] == head and not match.guessed)
        own = by_span.setdefault(match[:2], {})
        for key, value in _meanings(match, weight, () if match[:2] in spans else turning, modifiers):
            own[key] = max(own.get(key, 0.0), value)
    return _joined(by_span.values())


def _complements_lowered(
    subjects: Sequence[Match], matches: Sequence[Match], is_linking: Sequence[bool]
) -> list[Match]:
    """In "losses on long-term loans" the loans only say what the losses are about, whatever their tier."""
    flows = [match for match in matches if _is_flow(match) and not match.guessed]
    if not flows or flows[0].first_word > 1:
        return list(subjects)
    opening = flows[0].first_word
    tier = max(2, min(match.tier for match in flows if match.first_word == opening))
    return [
        match._replace(tier=max(match.tier, tier))
        if not _is_flow(match) and any(is_linking[opening + 1 : match.first_word])
        else match
        for match in subjects
    ]


def _is_flow(match: Match) -> bool:
    return (match.key if match.tier == MODIFIER else TOPICS[match.key].nature.basic_type) in turns.FLOWS


def _head(matches: Sequence[Match], code: str, is_filler: Sequence[bool]) -> tuple[int, int]:
    """The span of the phrase that the others describe."""
    if is_head_first(code) or matches[0].tier == 1:
        # Within a compound it is still the last part.
        return min(matches, key=lambda match: (match.first_word, -match.start))[:2]
    # It is the last noun, but for what follows a preposition or a dash: "Vehicle repairs - Sales".
    before = [match for match in matches if not any(is_filler[matches[0].first_word + 1 : match.first_word])]
    return max(before, key=lambda match: (match.words, match.start))[:2]


def _meanings(
    match: Match, weight: float, turning: Sequence[str], modifiers: set[str]
) -> Iterable[tuple[str, float]]:
    """The topics that one phrase speaks for under the name's modifiers, with their weights."""
    keys = [key for modifier in turning for key in turns.turned(match.key, modifier)] or [match.key]
    # What a phrase of tier 1 says stands, unless "payable" or the like makes a balance of a flow.
    yields = match.tier > 1 or (_is_flow(match) and any(modifier in turns.BALANCES for modifier in turning))
    tier = match.tier
    if turning and yields:
        # "Bank" is a hint, and "bank expenses" is a name.
        weight, tier = weight + (_TIER[2] - _TIER[3] if tier == 3 else 0.5), min(tier, 2)
        yield match.key, weight - _UNTURNED
    elif turning:
        yield from ((key, weight - _UNTURNED / 2) for key in keys)
        keys = [match.key]
    for modifier in ("contra", "related"):
        if modifier in modifiers and match.tier > 1:
            yield from ((key, weight - _UNTURNED / 2) for key in keys)
            keys = [each for key in keys for each in turns.turned(key, modifier)]
    for key in keys:
        # Where the turn knows no better than "other expenses", the name has told only the type.
        yield key, min(weight, NAMES_IT) if key in SUNDRY and key != match.key else weight
        distance = _KIN_OF_TURNED if turning and yields else _KIN[tier]
        for other, is_particular in turns.kin(key):
            yield other, weight - distance if is_particular else min(weight - distance, _ANY_OF_ITS_TYPE)


def _scaled(weights: Mapping[str, float], share: float) -> dict[str, float]:
    return {key: weight * share for key, weight in weights.items()}


def _joined(parts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    joined: dict[str, float] = {}
    for part in parts:
        for key, weight in part.items():
            if weight > 0:
                known = joined.get(key, 0.0)
                joined[key] = max(known, weight) + _FURTHER * min(known, weight)
    return joined
