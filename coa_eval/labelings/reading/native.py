"""The charts that programs keep in forms of their own, as rows: QuickBooks' IIF lists and JSON trees."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coa_eval.labelings.reading.headers import Role, role_of
from coa_eval.language.text import fold
from coa_eval.tabular import limits
from coa_eval.tabular.decoding import Decoder

Rows = list[list[str]]
_Fields = dict[str, str]

_CHILDREN = ("children", "subaccounts", "accounts", "items", "nodes")
_DEEPEST = 40


def iif_accounts(rows: Rows) -> Rows | None:
    """The account list of an IIF file, each account in its own row. None if there is no such list."""
    start = next((at for at, row in enumerate(rows) if row[0].upper() == "!ACCNT"), None)
    if start is None:
        return None
    fields = [cell.upper() for cell in rows[start]]
    flat = [["", "", ""] for _ in rows]
    flat[start] = ["account", "name", "ACCNTTYPE"]
    for at, row in enumerate(rows):
        if row[0].upper() == "ACCNT":
            said = dict(zip(fields, row, strict=True))
            name = said.get("NAME", "")
            flat[at] = [said.get("ACCNUM") or name, name, said.get("ACCNTTYPE", "")]
    return flat


def tree_accounts(path: Path, encoding: str | None) -> Rows | None:
    """A row for each leaf of a JSON tree, with its path and inherited fields. None for other files.

    A node names its children by their keys, as Frappe does, or lists them under a key such as "children".
    """
    try:
        with path.open("rb") as file:
            start = file.read(256).translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()
        if not start.startswith((b"{", b"[")) or path.stat().st_size > limits.MAX_GRID_BYTES:
            return None
        document = json.loads(Decoder(path, encoding, side_file=True).text())
    except (OSError, ValueError, RecursionError):
        return None  # The reader of tables says what is wrong with it.
    if isinstance(document, dict) and isinstance(document.get("tree"), dict | list):
        document = document["tree"]
    leaves = [leaf for name, node in _children(document) for leaf in _leaves(name, node, (), {})]
    if not any(above for above, *_ in leaves):
        return None
    # A field that only some accounts have, such as a tax rate, labels nothing.
    shared = [key for key in leaves[0][3] if all(key in fields for *_, fields in leaves)]
    return [
        ["account", "name", *shared, "path"],
        *(
            [code or name, name, *map(fields.__getitem__, shared), " > ".join(above)]
            for above, code, name, fields in leaves
        ),
    ]


def _children(node: Any) -> list[tuple[str, dict[str, Any]]]:
    if isinstance(node, list):
        return [("", child) for child in node if isinstance(child, dict)]
    listed = [value for key, value in node.items() if fold(key) in _CHILDREN and isinstance(value, list)]
    return _children(listed[0]) if listed else [each for each in node.items() if isinstance(each[1], dict)]


def _leaves(
    key: str, node: dict[str, Any], above: tuple[str, ...], inherited: _Fields
) -> Iterator[tuple[tuple[str, ...], str, str, _Fields]]:
    """The names above each leaf, its code, its name and its fields."""
    own = {name: str(value) for name, value in node.items() if isinstance(value, str | int) and value != ""}
    codes = sorted((name for name in own if role_of(name) is Role.ACCOUNT), key=lambda n: fold(n) == "id")
    names = [name for name in own if role_of(name) is Role.NAME]
    code, name = own[codes[0]] if codes else "", key or (own[names[0]] if names else "")
    fields = inherited | {field: value for field, value in own.items() if role_of(field) is Role.LABELING}
    children = _children(node) if len(above) < _DEEPEST else []
    if not children and (code or name):
        yield above, code, name, fields
    for child in children:
        yield from _leaves(*child, (*above, name or code) if name or code else above, fields)
