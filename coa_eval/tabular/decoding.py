"""Text in any common encoding, as chunks of UTF-8."""

import codecs
import re
from collections.abc import Generator, Iterator
from pathlib import Path

from coa_eval.tabular.errors import TableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SINGLE_BYTE = ("cp1252", "iso8859-15", "cp850", "mac-roman")
# What Western European text holds beyond ASCII. A capital is unlikely after a small letter.
_LIKELY = re.compile(
    r"[àáâãäåæçèéêëíîïñóôõöøùúûüœß€£°º·\xa0]|(?<![a-z])[ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜŒ]"
    r"|(?<![A-Za-z])[“‘«–—]|[”»](?![A-Za-z])|’(?=s\b)|(?<=\b[A-Za-z])’|(?<=\d)’"
)
_BEYOND_ASCII = re.compile(rb".{0,2}[\x80-\xff]+.{0,2}", re.DOTALL)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its byte-order mark or by where its zero bytes fall."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    pairs = len(start) // 2
    even, odd = start[::2].count(0), start[1::2].count(0)
    if odd > pairs / 2 and even < pairs / 10:
        return "utf-16-le"
    if even > pairs / 2 and odd < pairs / 10:
        return "utf-16-be"
    return None


class Decoder:
    """Reads one file. Without a stated or wide encoding: UTF-8, or else the likeliest code page."""

    def __init__(self, path: Path, name: str, encoding: str | None) -> None:
        self.path, self.name = path, name
        with path.open("rb") as file:
            self.fixed = encoding or wide_encoding(file.read(4096))
        self.encoding = self.fixed or "utf-8"
        self.doubtful = False
        try:
            b"a".decode(self.encoding, "ignore")
        except (LookupError, ValueError):
            raise TableError(
                name, f"{encoding!r} is not an encoding. Give --encoding a name such as utf-8 or cp1252."
            ) from None

    def chunks(self, size: int) -> Generator[bytes, None, None]:
        with self.path.open("rb") as file:
            raw = iter(lambda: file.read(size), b"")
            decoded = self._stated(raw) if self.fixed else self._guessed(raw)
            yield next(decoded, b"").removeprefix(codecs.BOM_UTF8)
            yield from decoded

    def text(self) -> str:
        return b"".join(self.chunks(2**24)).decode()

    def _stated(self, raw: Iterator[bytes]) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        try:
            for chunk in raw:
                yield decoder.decode(chunk).encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError:
            raise TableError(
                self.name,
                f"the text is not valid {self.encoding}: the file is truncated, damaged or in another "
                "encoding. Export it again, or name its encoding with --encoding.",
            ) from None

    def _guessed(self, raw: Iterator[bytes]) -> Iterator[bytes]:
        rest = b""
        for chunk in raw:
            chunk, rest = rest + chunk, b""
            if not chunk.isascii():
                try:
                    valid = codecs.utf_8_decode(chunk)[1]
                    chunk, rest = chunk[:valid], chunk[valid:]
                except UnicodeDecodeError:
                    end = chunk.rfind(b"\n") + 1 or len(chunk)
                    chunk, rest = self._by_line(chunk[:end]), chunk[end:]
            yield chunk
        yield self._by_line(rest)

    def _by_line(self, chunk: bytes) -> bytes:
        """Lines that are valid UTF-8 stay so: files are often pasted together from several exports."""
        lines = chunk.splitlines(keepends=True)
        foreign = [at for at, line in enumerate(lines) if not line.isascii() and not _is_utf8(line)]
        if foreign and self.encoding == "utf-8":
            self._choose_code_page(b"".join(lines[at] for at in foreign[:2000]))
        for at in foreign:
            lines[at] = lines[at].decode(self.encoding, "replace").encode()
        return b"".join(lines)

    def _choose_code_page(self, lines: bytes) -> None:
        sample = b"\n".join(_BEYOND_ASCII.findall(lines[: 2**18]))
        likely = {page: len(_LIKELY.findall(sample.decode(page, "replace"))) for page in _SINGLE_BYTE}
        self.encoding = max(likely, key=likely.__getitem__)
        self.doubtful = likely[self.encoding] < 0.8 * sum(byte > 127 for byte in sample)


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True
