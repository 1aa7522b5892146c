"""The encoding of an audit file. What such a file declares is often wrong, so its bytes come first."""

import codecs
import unicodedata
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.tabular.decoding import wide_encoding

_CHUNK = 2**20


def _evident(head: bytes) -> str | None:
    return "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else wide_encoding(head[:4096])


def head_text(head: bytes) -> str:
    """The first bytes as text that is good enough to recognise a format by."""
    return head.decode(_evident(head) or "latin-1", "replace")


def tidy(text: str) -> str:
    """With plain spaces and composed accents, so that text which looks equal is equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def is_text_encoding(name: str) -> bool:
    try:
        return "<a>\\x".encode(name).decode(name, "replace") == "<a>\\x" and bool(
            b"\xff".decode(name, "replace")
        )
    except (LookupError, ValueError):
        return False


def choose_encoding(path: Path, asked: str | None, otherwise: str) -> str:
    """The one asked for, else that of a byte order mark, else UTF-8 if the whole file is valid as such."""
    with path.open("rb") as file:
        chunk = file.read(_CHUNK)
        if asked and not is_text_encoding(asked):
            raise CoaEvalError(f'--encoding "{asked}" is not known. Try utf-8, cp1252 or cp437.')
        if evident := _evident(chunk) or asked:
            return evident
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(_CHUNK)
        except UnicodeDecodeError:
            return otherwise
    return "utf-8"
