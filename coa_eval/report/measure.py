"""How wide text is in Arial, so that figures and sheets can be laid out without a font library.

Widths are in ems: multiply by the font size.
"""

import functools
import unicodedata

from coa_eval.wording import shorten

DIGIT = 0.56
_SPARED_LETTERS = 4
_WIDTHS = {
    0.23: "'ijl",
    0.28: " !,./:;I[\\]ft|",
    0.34: '"()-`r{}',
    0.5: "*^Jcksvxyz",
    0.56: "#$0123456789?L_abdeghnopqu–",
    0.62: "+<=>~FTZ−",
    0.67: "&ABEKPSVXY",
    0.73: "CDHNRUw",
    0.78: "GOQ",
    0.89: "%Mm",
    1.02: "@W…",
}
_BY_LETTER = {letter: width for width, letters in _WIDTHS.items() for letter in letters}


@functools.cache
def _letter_width(letter: str) -> float:
    base = unicodedata.normalize("NFD", letter)[0]
    if base in _BY_LETTER:
        return _BY_LETTER[base]
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.62 if letter.islower() else 0.8


def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def fit(text: str, width: float) -> str:
    """One line of at most `width`, shortened if need be."""
    line = shorten(text, 200)
    limit = len(line)
    while limit > 3 and text_width(line) > width:
        limit -= 1
        line = shorten(line, limit)
    return line


def fit_start(text: str, width: float) -> str:
    """One line of at most `width` that keeps the start, and whole words where that costs little."""
    line = shorten(text, 400)
    if text_width(line) <= width:
        return line
    end = len(line)
    while end > 1 and text_width(line[:end] + "…") > width:
        end -= 1
    space = line.rfind(" ", 0, end + 1)
    return line[: space if space >= end - _SPARED_LETTERS > 0 else end].rstrip(" ,-") + "…"


def wrap(text: str, width: float) -> list[str]:
    """Break text into lines of at most `width`: between words, or inside a word that is too long."""
    lines = []
    for paragraph in text.split("\n"):
        start, last_space, used = 0, -1, 0.0
        for index, letter in enumerate(paragraph):
            if letter == " ":
                last_space = index
            used += _letter_width(letter)
            if used > width and index > start:
                end = last_space + 1 if last_space > start else index
                lines.append(paragraph[start:end].rstrip())
                start, used = end, text_width(paragraph[end : index + 1])
        lines.append(paragraph[start:])
    return lines
