"""Which code page some lines are in, when they are not UTF-8 and nobody has said."""

import re
from typing import NamedTuple

from coa_eval.language.lexicon import folded
from coa_eval.language.text import fold
from coa_eval.language.vocabulary import known_headers

USUAL = "cp1252"
# Windows' own forms of GB 2312, Shift JIS, Big5 and EUC-KR, which hold a few more characters.
_TWO_BYTE = ("gb18030", "cp932", "cp950", "cp949")
_OTHER_SCRIPTS = (*_TWO_BYTE, "cp1251", "cp866", "koi8_r", "cp1253", "cp1255", "cp1256")
_OTHER_LATIN = ("cp1254", "cp1257", "cp852")

# What text holds beyond ASCII. A capital is unlikely after a small letter.
_MARKS = r"|[€°·§\xa0]|(?<![A-Za-z])[“„‘«–—]|[”»](?![A-Za-z])|’(?=s\b)|(?<=\b[A-Za-z])’|(?<=\d)’"
_WESTERN = re.compile(
    r"[àáâãäåæçèéêëíîïñóôõöøùúûüœß£º]|[ìò]\b|(?<=m)[²³]|(?<![a-z])[ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜŒ]" + _MARKS
)
_CENTRAL = re.compile(
    r"[áâăäąćčďđéęěíîľłńňóôöőřśšşťţúůüűýźżž]|(?<![a-z])[ÁÂĂĄĆČĎĐÉĘĚÍÎŁŃŇÓÖŐŘŚŠŞŤŢÚŮÜŰÝŹŻŽ]" + _MARKS
)
# Of two that fit equally, the first is taken.
_LATIN = {
    USUAL: _WESTERN,
    "iso8859-15": _WESTERN,
    "cp1250": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_GOOD_FIT = 0.8  # of the bytes beyond ASCII
_BEYOND_ASCII = re.compile(rb".{0,2}[\x80-\xff]+.{0,2}", re.DOTALL)
_WHOLE_WORDS = re.compile(rb"[\x80-\xff]{4,}")  # No Latin word has so many accents in a row.
_FIELD_END = re.compile(r'[,;|\t"\r\n]')
_SAMPLE_BYTES = 2**18
_HEADER_LINES = 20


class Guess(NamedTuple):
    encoding: str
    fits: bool  # its letters are those of a language that is written in it
    confirmed: bool  # it turns a header into one that we know


def guess_code_page(lines: bytes) -> Guess:
    lines = lines[: lines.rfind(b"\n", 0, _SAMPLE_BYTES) + 1 or _SAMPLE_BYTES]
    sample = b"\n".join(_BEYOND_ASCII.findall(lines))
    accents, beyond = _WHOLE_WORDS.sub(b" ", sample), sum(byte > 127 for byte in sample)
    fit = {page: len(likely.findall(accents.decode(page, "replace"))) for page, likely in _LATIN.items()}
    if fit[USUAL] == beyond:
        return Guess(USUAL, fits=True, confirmed=False)
    top = b"\n".join(lines.splitlines()[:_HEADER_LINES])
    known = {page: _known_words(top, page) for page in (*_LATIN, *_OTHER_SCRIPTS, *_OTHER_LATIN)}
    most = max(known.values())
    pages = [page for page, count in known.items() if count == most]
    latin = max((page for page in pages if page in fit), key=fit.__getitem__, default=None)
    if latin and fit[latin] >= _GOOD_FIT * beyond:
        return Guess(latin, fits=True, confirmed=most > 0)
    detected = pages[0] if len(pages) == 1 else _detected(lines, pages)
    return Guess(detected or latin or pages[0], fits=False, confirmed=most > 0 and len(pages) == 1)


def _known_words(top: bytes, page: str) -> int:
    """The headers beyond ASCII, of ledgers or of charts, that the page makes of these lines."""
    cells = [cell for cell in _FIELD_END.split(top.decode(page, "replace")) if not cell.isascii()]
    # Headers are compared without their signs, so a wrong page that makes "Kon±to" would pass too.
    cells = [
        cell for cell in cells if all(sign.isascii() or sign.isalpha() or sign in "（）№" for sign in cell)
    ]
    of_charts = folded("chart_headers", "account") | folded("chart_headers", "name")
    return sum(bool(known_headers([cell])) or fold(cell) in of_charts for cell in cells)


def _detected(lines: bytes, pages: list[str]) -> str | None:
    from charset_normalizer import from_bytes

    # Figures say nothing of the code page, and count as noise against every one.
    words = b" ".join(dict.fromkeys(re.findall(rb"[@-~]*[\x80-\xff][0-9@-\xff]*", lines)))
    found = from_bytes(words, cp_isolation=[page.replace("-", "_") for page in pages]).best()
    return found.encoding if found else None


def is_utf8_by_chance(text: str, page: str) -> bool:
    """Whether a line that is valid UTF-8 belongs to the code page, as "SPÓŁKA" and "联通" do."""
    if page in _TWO_BYTE:
        return max(text) < "\u0800"
    return re.search(r"[A-Za-z][\u0180-\u02ff\u0370-\u07ff]", text) is not None
