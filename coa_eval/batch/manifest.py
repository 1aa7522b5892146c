"""The table that lists a batch's entities and their files."""

import hashlib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.files import is_database
from coa_eval.language.lexicon import folded, word_lists
from coa_eval.language.text import fold, tidy
from coa_eval.tabular.sources import read_grids
from coa_eval.wording import some

_HEADERS = {role: folded("manifest_headers", role) for role in word_lists("manifest_headers")}
_MAX_FOLDER_BYTES = 80
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]|^\.|[. ]$')
_RESERVED = re.compile(
    r"(con|prn|aux|nul|conin\$|conout\$|com[\d¹²³]|lpt[\d¹²³]) *(\..*)?|portfolio\..*", re.I
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entity:
    name: str
    folder: str
    ledgers: tuple[Path | str, ...]  # text is a database URL
    labels: tuple[Path, ...] = ()
    trial_balance: Path | None = None
    company: str | None = None


def read_manifest(path: Path, encoding: str | None = None) -> list[Entity]:
    """Paths are relative to the manifest. Whether the files exist is each entity's own matter."""
    entities: dict[str, tuple[int, Entity]] = {}
    for row, cells in _rows(path, encoding):
        name = tidy(cells["entity"])
        if not name:
            raise CoaEvalError("it has no entity.", "Give each row a name of its own.", path.name, row)
        ledger, balance = cells["ledger"], cells.get("trial_balance")
        entity = Entity(
            name=name,
            folder=folder_name(name),
            ledgers=(ledger,) if is_database(ledger) else _paths(ledger, path.parent),
            labels=_paths(cells.get("labels", ""), path.parent),
            trial_balance=_path(balance, path.parent) if balance else None,
            company=cells.get("only_company") or None,
        )
        # Windows and macOS take folders that differ only by case for the same one.
        first_row, first = entities.setdefault(entity.folder.casefold(), (row, entity))
        if first is not entity:
            raise CoaEvalError(
                f'rows {first_row} and {row} both name the entity "{name}".',
                "Give each entity one row and its own name. To list several files in one cell, "
                "separate them with ;",
                path.name,
            )
    if not entities:
        raise CoaEvalError("it lists no entities.", "Add a row for each, below the header.", path.name)
    return [entity for _, entity in entities.values()]


def folder_name(entity: str) -> str:
    """The name itself if every system allows it. If not, a digest keeps the mended name unique."""
    name = unicodedata.normalize("NFC", entity)
    safe = _FORBIDDEN.sub("_", name).encode()[:_MAX_FOLDER_BYTES].decode(errors="ignore")
    if _RESERVED.fullmatch(safe):
        safe = f"_{safe}"
    return name if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def _rows(path: Path, encoding: str | None) -> list[tuple[int, dict[str, str]]]:
    """The filled rows below the first header that has an entity and a ledger column."""
    grids = read_grids(path, encoding=encoding)
    for grid in grids:
        for at, header in enumerate(grid.rows):
            texts = list(map(fold, header))
            columns = {role: i for i, text in enumerate(texts) for role in _HEADERS if text in _HEADERS[role]}
            if "entity" in columns and "ledger" in columns:
                rows = [
                    (number, {role: row[i].strip() if i < len(row) else "" for role, i in columns.items()})
                    for number, row in enumerate(grid.rows[at + 1 :], at + 2)
                    if row != header
                ]
                return [(number, cells) for number, cells in rows if any(cells.values())]
    first = next((row for grid in grids for row in grid.rows if any(row)), None)
    found = f"starts with: {some(filter(None, first))}" if first else "is empty"
    raise CoaEvalError(
        f"it is not a manifest. It {found}.",
        "It needs the columns entity and ledger, and may have labels.",
        path.name,
    )


def _paths(cell: str, base: Path) -> tuple[Path, ...]:
    parts = [cell] if _exists(_path(cell, base)) else re.split(r"[;\r\n]", cell)
    return tuple(_path(part, base) for part in parts if part.strip())


def _path(text: str, base: Path) -> Path:
    # Windows' "Copy as path" adds the quotes, and a manifest made there may be run elsewhere.
    text = text.strip().strip('"')
    return base / text if _exists(base / text) else base / text.replace("\\", "/")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # such as a name that is too long
        return False
