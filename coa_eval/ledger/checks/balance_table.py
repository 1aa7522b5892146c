"""Read a trial balance: its accounts, and each set of figures that it gives for them."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.language.lexicon import pattern
from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import BARE_TOTAL, HEADERS, SIDES, TOTAL, header_keys
from coa_eval.ledger.tables.accounts import clean_code
from coa_eval.notes import Note
from coa_eval.options import ReadOptions
from coa_eval.tabular.amounts import parse_amounts
from coa_eval.tabular.sources import Grid, read_grids

HEADER_ROWS = 50

_DEBIT, _CREDIT = (re.compile(rf"\b{pattern('trial_balance', side)}\b") for side in ("debit", "credit"))
_OPENING, _CLOSING, _BALANCE, _MOVEMENT, _ELSEWHERE = (
    re.compile(pattern("trial_balance", kind))
    for kind in ("opening", "closing", "balance", "movement", "elsewhere")
)
_YEAR_END = re.compile(r"(?:.{0,12}\D)?(?:19|20)\d\d(?:-\d\d-\d\d)?")
_TOTAL, _BARE_TOTAL = (re.compile(p.replace(r"\PL", r"[\W\d]"), re.IGNORECASE) for p in (TOTAL, BARE_TOTAL))


@dataclass(frozen=True, slots=True)
class Figure:
    """One balance or movement for each row, debit positive."""

    title: str
    opening: bool
    signed: bool  # from one column, whose sign may run either way
    values: list[Decimal]


@dataclass(frozen=True, slots=True)
class BalanceTable:
    accounts: list[str]
    figures: list[Figure]  # the closing balance first
    notes: tuple[Note, ...]


@dataclass(frozen=True, slots=True)
class _Columns:
    title: str
    signs: dict[int, int]  # by column: 1 for debit, -1 for credit, 0 for signed


def read_trial_balance(path: Path, options: ReadOptions) -> BalanceTable:
    for grid in sorted(read_grids(path, encoding=options.encoding), key=lambda grid: grid.hidden):
        for at, row in enumerate(grid.rows[:HEADER_ROWS]):
            above = grid.rows[at - 1] if at else [""] * len(row)
            below = grid.rows[at + 1] if at + 1 < len(grid.rows) else []
            if sum(map(_is_side, below)) > 1:
                continue
            side = _find(row, "side")
            groups = _amount_columns(row, above)
            if not groups and _find(row, "account") is not None:
                years = [at for at, cell in enumerate(row) if _YEAR_END.fullmatch(cell)]
                groups = [_Columns(row[at], {at: 0}) for at in years]
            account = _account_column([cell or upper for cell, upper in zip(row, above, strict=True)], groups)
            if account is not None and any(not _OPENING.search(_words(group.title)) for group in groups):
                return _read_rows(grid, at + 1, account, groups, side, options.decimal_mark)
    raise CoaEvalError(
        "this is not understood as a trial balance.",
        "It needs a header row with an account column, and either debit and credit columns or a "
        "balance column.",
        path.name,
    )


def _words(header: str) -> str:
    return unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header))


def _sign(header: str) -> int:
    return bool(_DEBIT.search(_words(header))) - bool(_CREDIT.search(_words(header)))


def _is_side(cell: str) -> bool:
    return bool(_sign(cell)) and len(cell) < 12


def _find(row: Sequence[str], role: str) -> int | None:
    keys = [header_keys(cell) for cell in row]
    return next((at for key in HEADERS[role] for at, own in enumerate(keys) if key in own), None)


def _account_column(row: Sequence[str], groups: Sequence[_Columns]) -> int | None:
    for found in (_find(row, "account"), _find(row, "name")):
        if found is not None:
            return found
    # Reports often leave the accounts, in the first column, without a header.
    has_pair = any(len(group.signs) == 2 for group in groups)
    return 0 if has_pair and all(0 not in group.signs for group in groups) else None


def _amount_columns(row: Sequence[str], above: Sequence[str]) -> list[_Columns]:
    """Pair debit and credit columns that share a title, which may stand over them in the row above."""
    found: dict[tuple[str, int], dict[int, int]] = {}
    titles: dict[tuple[str, int], list[str]] = {}
    seen: Counter[tuple[str, int]] = Counter()
    upper = ""
    for at, cell in enumerate(row):
        upper = above[at] or (upper if _sign(cell) < 0 else "")
        header = f"{upper} {cell}".strip() if sum(map(_is_side, row)) > 2 else cell
        words, sign = _words(header), _sign(header)
        is_amount = (
            sign or _BALANCE.search(words) or _MOVEMENT.search(words) or words in ("opening", "closing")
        )
        if (
            _find([cell], "side") is not None
            or not is_amount
            or _ELSEWHERE.search(words)
            or re.search("sheet|type|name", words)
        ):
            continue
        stem = " ".join(_CREDIT.sub("", _DEBIT.sub("", words)).split()) + ("" if sign else " signed")
        key = (stem, seen[stem, sign])
        seen[stem, sign] += 1
        found.setdefault(key, {})[at] = sign
        titles.setdefault(key, []).append(header)
    groups = [
        _Columns(" - ".join(titles[key]), signs) for key, signs in found.items() if not sum(signs.values())
    ]
    groups.reverse()
    return sorted(groups, key=lambda g: [not p.search(unaccented(g.title)) for p in (_CLOSING, _BALANCE)])


def _side_columns(header: Sequence[str], at: int, side: int | None) -> list[int]:
    """Those right after a balance, such as DATEV's S and H, or else the table's one."""

    def tells_side(column: int) -> bool:
        return unaccented(header[column]) in SIDES or _find([header[column]], "side") is not None

    own = list(itertools.takewhile(tells_side, range(at + 1, len(header))))
    return own or ([] if side is None else [side])


def _read_rows(
    grid: Grid, first: int, account: int, groups: Sequence[_Columns], side: int | None, mark: str | None
) -> BalanceTable:
    columns = [at for group in groups for at in group.signs]

    def is_account(row: Sequence[str]) -> bool:
        text = row[account]
        is_total = _BARE_TOTAL.search(text) or (_TOTAL.search(text) and not text[:1].isdigit())
        return (
            any(map(str.isalnum, text))
            and not is_total
            and row != grid.rows[first - 1]
            and any(row[at] for at in columns)
        )

    rows = [(number, row) for number, row in enumerate(grid.rows[first:], first + 1) if is_account(row)]
    if not rows:
        raise CoaEvalError(
            "it lists no account with a balance.", "Export the trial balance again.", grid.name
        )
    cells = [(number, at, row[at]) for number, row in rows for at in columns]
    amounts: dict[tuple[int, int], Decimal] = {}
    for (number, at, text), amount in zip(cells, parse_amounts([c[2] for c in cells], mark), strict=True):
        if amount is None:
            raise CoaEvalError(f'"{text[:40]}" is not an amount.', "Correct the cell.", grid.name, number)
        amounts[number, at] = amount

    side_columns = {at: _side_columns(grid.rows[first - 1], at, side) for at in columns}

    def value(number: int, row: Sequence[str], at: int, sign: int) -> Decimal:
        amount = amounts[number, at]
        stated = (SIDES.get(unaccented(row[beside])) for beside in side_columns[at])
        return amount * sign if sign else next((own * abs(amount) for own in stated if own), amount)

    figures = [
        Figure(
            title=group.title,
            opening=bool(_OPENING.search(_words(group.title))),
            signed=len(group.signs) == 1,
            values=[
                sum((value(number, row, at, sign) for at, sign in group.signs.items()), Decimal(0))
                for number, row in rows
            ],
        )
        for group in groups
    ]
    return BalanceTable([clean_code(row[account]) for _, row in rows], figures, grid.notes)
