"""The words of all languages together. Each language is one file in data/, and en.toml explains them."""

import functools
import re
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any

from coa_eval.language.text import fold

DATA = Path(__file__).with_name("data")
_SECTION = re.compile(r"\n\[(\w+)\]")


@functools.cache
def languages() -> dict[str, dict[str, str]]:
    """The text of each section of each file. Parsing is the slow part, so it waits for the first use."""
    files = {path.stem: _SECTION.split("\n" + path.read_text("utf-8"))[1:] for path in DATA.glob("*.toml")}
    found = {code: dict(zip(parts[::2], parts[1::2], strict=True)) for code, parts in sorted(files.items())}
    return dict(sorted(found.items(), key=lambda item: tomllib.loads(item[1]["language"])["rank"]))


@functools.cache
def is_head_first(code: str) -> bool:
    """Whether in this language a noun comes before what describes it."""
    return bool(tomllib.loads(languages()[code]["language"]).get("head_first"))


@functools.cache
def _tiers(name: str) -> dict[str, list[Any]]:
    """For each key of a section its texts or arrays, by tier and then by language."""
    found: dict[str, list[tuple[str, Any]]] = defaultdict(list)
    for language in languages().values():
        for key, value in tomllib.loads(language.get(name, "")).items():
            found[key] += value.items() if isinstance(value, dict) else [("1", value)]
    return {key: [value for _, value in sorted(own, key=lambda t: int(t[0]))] for key, own in found.items()}


def words(section: str, key: str) -> tuple[str, ...]:
    """The words and phrases under a key, as they are written, the surest first."""
    phrases = (" ".join(phrase.split()) for text in _tiers(section)[key] for phrase in text.split(","))
    return tuple(dict.fromkeys(filter(None, phrases)))


def word_lists(section: str) -> dict[str, tuple[str, ...]]:
    return {key: words(section, key) for key in _tiers(section)}


@functools.cache
def folded(section: str, key: str) -> frozenset[str]:
    """The words under a key, to look `fold(text)` up in."""
    return frozenset(map(fold, words(section, key)))


def pattern(section: str, key: str) -> str:
    """A regular expression, in a group of its own, for any of the words or expressions under a key."""
    values = _tiers(section)[key]
    if isinstance(values[0], str):
        values = [map(re.escape, words(section, key))]
    return f"(?:{'|'.join(dict.fromkeys(each for value in values for each in value))})"
