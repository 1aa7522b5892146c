"""Stream an XML file as flat records. No tree is built, and no entity or outside file is ever loaded."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from coa_eval.ledger.audit.book import Book, composed
from coa_eval.tabular.decoding import head_text, is_text_encoding, wrong_encoding

MAX_DEPTH = 64
MAX_TEXT = 2**20  # characters in one element, and roughly in one tag or comment

_CHUNK = 2**18
_MAX_FIELDS = 500
_FIELD_DEPTH = 3
_MAX_TAG_NAMES = 10_000
# Invoices and payments have lines too, which are no postings.
_HOLDERS = {"transaction": "journal", "line": "transaction"}
_FIRST_TAG = re.compile(r"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z][\w.-]*)")
_DECLARED = re.compile(r"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)""")
# XML forbids these, yet they turn up in descriptions that were pasted from elsewhere.
_CONTROL = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f]));", re.IGNORECASE)


@dataclass(slots=True, eq=False)
class Record:
    """An element of interest, with the text of what is inside it by lower-case path, such as a/b."""

    kind: str
    row: int
    parent: "Record | None"
    fields: dict[str, str] = field(default_factory=dict)
    lines: list["Record"] = field(default_factory=list)  # of a transaction

    def get(self, *paths: str) -> str:
        """The first of these fields that is not empty."""
        for path in paths:
            if value := self.fields.get(path):
                return value
        return ""

    def within(self, kind: str) -> "Record":
        """The nearest enclosing record of a kind, or an empty one."""
        record = self.parent
        while record is not None and record.kind != kind:
            record = record.parent
        return record or Record(kind, 0, None)


def root_name(head: bytes) -> str:
    """The local name of the root element, or "" if this is not XML."""
    text, at = head_text(head), 0
    while True:
        start = text.find("<", at)
        if start < 0 or text[at:start].strip(" \t\r\n\ufeff"):
            return ""
        closer = "?>" if text.startswith("<?", start) else "-->" if text.startswith("<!--", start) else ""
        if not closer:
            found = _FIRST_TAG.match(text, start)
            return found[1] if found else ""
        at = text.find(closer, start) + len(closer)
        if at < start + len(closer):
            return ""


class _Walker:
    """The handlers for expat. Tags are matched by local name, whatever their prefix and case."""

    def __init__(self, book: Book, kinds: Mapping[tuple[str, str], str]) -> None:
        self.done: list[Record] = []
        self.finished = False
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity
        self._book, self._kinds = book, kinds
        self._names: dict[str, str] = {}
        # For each open element: its name, its record, its path there, and its depth there.
        self._open: list[tuple[str, Record, str, int]] = []
        self._text = ""

    def refuse(self, cause: str, cure: str = "Export it again.") -> NoReturn:
        raise self._book.error(self.parser.CurrentLineNumber, cause, cure)

    def _refuse_entity(self, *_: object) -> NoReturn:
        self.refuse("it uses XML entities, which are never expanded.", "Export it again without a DOCTYPE.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag)
        if name is None:
            name = self._names[tag] = tag.rpartition(":")[2].lower()
            if len(self._names) > _MAX_TAG_NAMES:
                self.refuse(f"it has over {_MAX_TAG_NAMES:,} kinds of element, so it is no audit file.")
        self._text = ""
        if not self._open:
            spaces = " ".join(value for key, value in attributes.items() if key.startswith("xmlns"))
            self._open.append((name, Record("root", 1, None, {"xmlns": spaces}), "", 0))
            return
        if len(self._open) >= MAX_DEPTH:
            self.refuse(f"elements nest too deep: the limit on XML depth is {MAX_DEPTH}.")
        above, record, path, depth = self._open[-1]
        if (kind := self._kinds.get((above, name))) and record.kind == _HOLDERS.get(kind, record.kind):
            self._open.append((name, Record(kind, self.parser.CurrentLineNumber, record), "", 0))
        else:
            self._open.append((name, record, f"{path}/{name}" if depth else name, depth + 1))

    def _characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > MAX_TEXT:
            self.refuse(f"a text is too long: the limit is {MAX_TEXT:,} characters.")

    def _end(self, _: str) -> None:
        _, record, path, depth = self._open.pop()
        if not depth and record.kind == "line" and record.parent is not None:
            self._book.rows_read += 1
            record.parent.lines.append(record)
            record.parent = None  # no cycle, so the transaction is freed as soon as it is posted
        elif not depth:
            self.done.append(record)
            self.finished = not self._open
        elif depth <= _FIELD_DEPTH and len(record.fields) < _MAX_FIELDS and (text := self._text.strip()):
            record.fields.setdefault(path, text)
        self._text = ""


def records(
    path: Path, book: Book, kinds: Mapping[tuple[str, str], str], encoding: str | None
) -> Iterator[Record]:
    """Yield the records as they end, the root last. `kinds` names them by parent element and element.

    A record of the kind "line" comes with its "transaction".
    """
    encoding = book.choose_encoding(path, encoding, _declared(path))
    walker, ended = _Walker(book, kinds), False
    try:
        with path.open(encoding=encoding, errors="replace", newline="") as file:
            chunk, stalled = file.read(_CHUNK).lstrip("\ufeff \t\r\n"), 0
            while chunk and not book.hopeless:
                before = walker.parser.CurrentByteIndex
                # Read on to the end of a character reference, so that none is cut in two.
                chunk += file.read(8) if "&" in chunk[-8:] else ""
                walker.parser.Parse(composed(_CONTROL.sub(" ", chunk)), False)
                stalled = stalled + _CHUNK if walker.parser.CurrentByteIndex == before else 0
                if stalled > 2 * MAX_TEXT:
                    walker.refuse(f"a tag or comment is too long: the limit is {MAX_TEXT:,} characters.")
                yield from walker.done
                walker.done.clear()
                chunk = file.read(_CHUNK)
            if not book.hopeless:
                ended = True
                walker.parser.Parse("", True)
                yield from walker.done
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        cause = f"the XML is damaged or truncated at column {error.offset + 1}: {fault}."
        if ended and not walker.finished:
            cause = "the file is truncated: it ends before its closing tags."
        raise book.error(error.lineno, cause, "Copy or export it again.") from None
    except UnicodeError:
        raise wrong_encoding(book.name, encoding) from None


def _declared(path: Path) -> str:
    """The encoding to use if the file is not UTF-8. Files that declare Latin-1 are really Windows-1252."""
    with path.open("rb") as file:
        found = _DECLARED.search(head_text(file.read(1024)))
    name = found[1].lower() if found else ""
    western = name.startswith("utf") or name in ("iso-8859-1", "latin1", "us-ascii")
    return name if name and not western and is_text_encoding(name) else "cp1252"
