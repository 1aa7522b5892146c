"""Comparing what people type."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))


def tidy(text: str) -> str:
    """The text with single plain spaces, composed accents and no invisible marks."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def squeeze(text: str) -> str:
    """The text without case, spaces or the width of its letters. Accents and punctuation stay."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold().replace(" ", "")


def unaccented(text: str) -> str:
    """The text without case and accents. Spaces and punctuation stay."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def fold(text: str) -> str:
    """The letters and digits alone, without case or accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def without_remark(header: str) -> str:
    """The header without a closing remark in brackets, such as a currency."""
    return re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$", "", header)
