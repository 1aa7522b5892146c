"""The column in which a labels table states natures, and those that tell which of them we only drafted."""

import difflib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.reading.headers import Role
from coa_eval.language.text import fold
from coa_eval.natures.catalogue import NATURES, Nature
from coa_eval.result.chart import DRAFTED_NATURE, DRAFTED_TYPE, NATURE, REASON, SURE, UNSURE_MARK
from coa_eval.wording import shorten

_BY_LETTERS = {fold(name): nature for name, nature in NATURES.items()}
_NO = ("false", "no", "0")


@dataclass(frozen=True, slots=True, kw_only=True)
class NatureCells:
    """What one row says of a nature."""

    stated: Nature | None = None
    drafted: Nature | None = None  # what we had written there
    held_back: bool = False  # the row calls its nature unsure, and does not show whether it was edited


def take_natures(
    headers: Sequence[str],
    roles: list[Role],
    columns: list[list[str]],
    keys: Sequence[str],
    error: Callable[[int, str, str], LabelsError],
) -> list[NatureCells] | None:
    """Each row's nature, or None without such a column. The columns that it reads are no labelings.

    What we drafted and the user left alone is not stated, so such a basic type is emptied.
    """
    last = {fold(header): i for i, header in enumerate(headers) if roles[i] is Role.LABELING}
    at = last.get(NATURE)
    is_ours = fold(DRAFTED_NATURE) in last
    if at is None or not (is_ours or _holds_natures(columns[at], keys)):
        return None

    def take(header: str) -> list[str]:
        if fold(header) not in last:
            return [""] * len(keys)
        roles[last[fold(header)]] = Role.INFORMATION
        return columns[last[fold(header)]]

    cells, sure, drafted, drafted_types, _ = map(take, (NATURE, SURE, DRAFTED_NATURE, DRAFTED_TYPE, REASON))
    types = columns[roles.index(Role.BASIC_TYPE)] if Role.BASIC_TYPE in roles else [""] * len(keys)
    rows = []
    for row, cell in enumerate(cells):
        nature = _BY_LETTERS.get(fold(cell))
        if cell and keys[row] and not nature:
            close = _closest(cell, cutoff=0.6)
            cause = f'"{shorten(cell)}" is not a nature.' + (f' Did you mean "{close}"?' if close else "")
            cure = f"Write one of these, or leave the cell empty: {', '.join(NATURES)}."
            raise error(row, cause, f"{cure} If the column is a labeling, give it another header.")
        held_back = not is_ours and sure[row].casefold() in _NO
        untouched = cell.endswith(UNSURE_MARK) or cell.casefold() == drafted[row].casefold()
        if held_back or types[row].casefold() == drafted_types[row].casefold():
            types[row] = ""
        stated = None if held_back or untouched else nature
        rows.append(
            NatureCells(stated=stated, drafted=_BY_LETTERS.get(fold(drafted[row])), held_back=held_back)
        )
    return rows


def _holds_natures(cells: Sequence[str], keys: Sequence[str]) -> bool:
    """An ordinary labeling may be headed "Nature" too. It fills most rows, with words of its own."""
    rows = [cell for cell, key in zip(cells, keys, strict=True) if key]
    words = set(filter(None, rows))
    known = sum(fold(word) in _BY_LETTERS or bool(_closest(word, cutoff=0.85)) for word in words)
    is_sparse = 2 * sum(map(bool, rows)) < len(rows)
    return is_sparse or known == len(words)


def _closest(word: str, cutoff: float) -> str | None:
    close = difflib.get_close_matches(fold(word[:200]), _BY_LETTERS, n=1, cutoff=cutoff)
    return _BY_LETTERS[close[0]].name if close else None
