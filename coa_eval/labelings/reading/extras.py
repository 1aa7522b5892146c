"""Columns of an exported chart that classify nothing: yes-no flags, and names in further languages."""

import re

from coa_eval.labelings.reading.headers import Role, role_of
from coa_eval.language.lexicon import folded
from coa_eval.language.text import fold

_WORD = re.compile(r"[A-Z]?[a-z]+|[^\W_]+")
_FEW_ROWS = 20  # In a shorter table, a labeling can give each row a label of its own.
_NEARLY_ALL = 0.9


def set_extras_aside(headers: list[str], roles: list[Role], columns: list[list[str]]) -> list[str]:
    """Take such columns out of the labelings, unless no other is left. Return their headers."""
    labelings = [
        i for i, role in enumerate(roles) if role is Role.LABELING and headers[i] and any(columns[i])
    ]
    named = Role.NAME in roles
    extras = [
        i
        for i in labelings
        if _is_flag(headers[i], columns[i]) or _holds_names(headers[i], columns[i], named)
    ]
    if len(extras) == len(labelings) and not named:
        return []
    for i in extras:
        is_only_name = Role.NAME not in roles and not _is_flag(headers[i], columns[i])
        roles[i] = Role.NAME if is_only_name else Role.INFORMATION
    return [headers[i] for i in extras if roles[i] is Role.INFORMATION]


def _is_flag(header: str, cells: list[str]) -> bool:
    values = {fold(cell) for cell in cells if cell}
    if values <= {"0", "1"}:  # These can be the names of two classes too, so the header must agree.
        words = {word.casefold() for word in _WORD.findall(header)}
        return header.endswith("?") or not words.isdisjoint(folded("chart_headers", "flag"))
    yes, no = folded("ledger_cells", "yes"), folded("ledger_cells", "no")
    # A lone letter such as "x" or "y" can name a class.
    is_plain = min(map(len, values)) > 1 or not (values.isdisjoint(yes) or values.isdisjoint(no))
    return is_plain and values <= yes | no


def _holds_names(header: str, cells: list[str], beside_names: bool) -> bool:
    """Such as "name@de" or "English name", or in a long table any further text that no two accounts share."""
    filled = [cell for cell in cells if cell]
    is_wordy = sum(sum(map(str.isalpha, cell)) > len(cell) / 2 for cell in filled) >= _NEARLY_ALL * len(
        filled
    )
    if not is_wordy or len(set(filled)) < _NEARLY_ALL * len(filled):
        return False
    words = _WORD.findall(header)
    name_and_language = len(words) > 1 and any(role_of(word) is Role.NAME for word in words)
    has_language_tag = any(len(word) == 2 and word.islower() for word in words[1:])
    if len(filled) < _FEW_ROWS:
        return name_and_language and has_language_tag
    return name_and_language or (beside_names and len(set(filled)) >= len(cells) - 1)
