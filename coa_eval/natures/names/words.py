"""Cutting names and the vocabulary's phrases into words, both in the same way."""

import re
import unicodedata
from itertools import product

# Chinese and Japanese have no spaces, so each of their characters is a word.
_IDEOGRAPH = "\u3040-\u30ff\u3400-\u9fff"
DASH = "~"  # the word that stands for a break in a name, as in "Repairs - vehicles" or "Rent (shop)"
_BREAK = re.compile(r"\s[-–—]\s?|[-–—]\s|[:(]")
_LOST = "\ufffd"  # stands where a wrong encoding has destroyed an accented letter
_WORD = re.compile(rf"[a-z{_LOST}]+|[0-9]+|[{_IDEOGRAPH}]|{DASH}")
_PATTERN = re.compile(rf"\*?[a-z]+\*?|[0-9]+|[{_IDEOGRAPH}]|,")
_ACCENT = re.compile("[\u0300-\u036f\u3099\u309a]")
_CAMEL = re.compile(r"(?<=[a-zß-ÿ]{2})(?=[A-ZÀ-Þ])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_INITIALS = re.compile(r"\b(?:[a-z]\.){2,}(?:[a-z]\b)?|\b[a-z]\.[a-z]\b")  # T.V.A.
_VOWELS = (("ø", "o"), ("œ", "o"), ("æ", "a"), ("oe", "o"), ("ae", "a"), ("ue", "u"))  # Löhne and Loehne
_LONGEST = 200


def simplified(text: str) -> str:
    """Like `unaccented`, and quick enough for a whole vocabulary."""
    text = _ACCENT.sub("", unicodedata.normalize("NFKD", text.casefold()))
    for written, letter in _VOWELS:
        text = text.replace(written, letter)
    return _INITIALS.sub(lambda found: found[0].replace(".", "") + " ", text) if "." in text else text


def name_words(name: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(_BREAK.sub(DASH, simplified(_CAMEL.sub(" ", name[:_LONGEST])))))


def phrase_words(phrases: str) -> list[list[str]]:
    """The words, with their stars, of each phrase in a list that is separated by commas."""
    joined = " ".join(_PATTERN.findall(simplified(phrases)))
    return [words for phrase in joined.split(",") if (words := phrase.split())]


def restorations(word: str) -> list[str]:
    """The word, or all that it may have been before its accented vowels were lost."""
    first, *rest = word.split(_LOST)[:4]
    choices = product("aoeu", repeat=len(rest))
    return (
        [simplified(first + "".join(map(str.__add__, vowels, rest))) for vowels in choices]
        if rest
        else [word]
    )


def spellings(word: str) -> set[str]:
    """The word, its singular and its plural."""
    found = {word}
    if len(word) > 3:
        found.add(word[:-1] if word[-1] in "sx" else word + "s")
    if len(word) > 5 and word.endswith("es"):
        found |= {word[:-2], word[:-3] + "y"} if word.endswith("ies") else {word[:-2]}
    return found
