"""Read a trial balance: its accounts, and each set of figures that it gives for them."""

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from coa_eval.errors import CoaEvalError
from coa_eval.language.lexicon import pattern
from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import BARE_TOTAL, HEADERS, SIDES, TOTAL, header_keys
from coa_eval.ledger.errors import choices
from coa_eval.ledger.tables.accounts import clean_code
from coa_eval.notes import Mention, Note, give
from coa_eval.options import ReadOptions
from coa_eval.tabular.amounts import parse_amounts
from coa_eval.tabular.sources import Grid, read_grids

HEADER_ROWS = 50
# The roles of the columns that make up each figure: one signed column, or a debit and a credit column.
_FIGURES = {
    "closing": ("closing", "closing_debit", "closing_credit"),
    "movement": (None, "debit", "credit"),
    "opening": ("opening", "opening_debit", "opening_credit"),
}
ROLES = ("account", "name", "side", *(role for roles in _FIGURES.values() for role in roles if role))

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
    debits: list[Decimal] | None = None  # given where it holds the movements on both sides of an account


@dataclass(frozen=True, slots=True)
class BalanceTable:
    accounts: list[str]
    names: list[str]
    figures: list[Figure]  # the closing balance first
    notes: tuple[Note, ...]


@dataclass(frozen=True, slots=True)
class _Columns:
    title: str
    signs: dict[int, int]  # by column: 1 for debit, -1 for credit, 0 for signed
    opening: bool = False


def read_trial_balance(path: Path, options: ReadOptions) -> BalanceTable:
    asked = options.trial_balance_columns
    _check_roles(asked)
    seen: Sequence[str] = ()
    for grid in sorted(read_grids(path, encoding=options.encoding), key=lambda grid: grid.hidden):
        for at, row in enumerate(grid.rows[:HEADER_ROWS]):
            above = grid.rows[at - 1] if at else [""] * len(row)
            below = grid.rows[at + 1] if at + 1 < len(grid.rows) else []
            seen = max(seen, [cell for cell in row if any(map(str.isalpha, cell))], key=len)
            named = _named_columns(row, above, asked)
            if len(named) < len(asked) or (sum(map(_is_side, below)) > 1 and not named.keys() - {*ROLES[:3]}):
                continue
            side = named.get("side", _find(row, "side"))
            groups = _amount_columns(row, above)
            if not groups and _find(row, "account") is not None:
                years = [at for at, cell in enumerate(row) if _YEAR_END.fullmatch(cell)]
                groups = [_Columns(row[at], {at: 0}) for at in years]
            groups = _with_named(groups, named, asked)
            headers = [cell or upper for cell, upper in zip(row, above, strict=True)]
            account = named.get("account", _account_column(headers, groups))
            if account is not None and any(not group.opening for group in groups):
                name = named.get("name", _name_column(headers, account))
                return _read_rows(grid, at + 1, (account, name, side), groups, options.decimal_mark)
    if asked:
        raise CoaEvalError(
            f"no row has the headers {choices(list(asked.values()))} with an account column and a balance or "
            f"movement column (seen: {choices(seen)}).",
            ("Check ", Mention("trial_balance_columns"), "."),
            path.name,
        )
    raise CoaEvalError(
        "this is not understood as a trial balance.",
        (
            "It needs a header row with an account column, and either debit and credit columns or a balance "
            "column. If they go by other headers, ",
            give("trial_balance_columns", "account"),
            " and ",
            Mention("trial_balance_columns", "closing"),
            ".",
        ),
        path.name,
    )


def without_unreadable(options: ReadOptions) -> tuple[ReadOptions, Note | None]:
    """Options with which the ledger is read even if its trial balance cannot be, and then the reason."""
    try:
        if options.trial_balance:
            read_trial_balance(Path(options.trial_balance), options)
    except CoaEvalError as error:
        return replace(options, trial_balance=None), error.note
    return options, None


def _check_roles(asked: Mapping[str, str]) -> None:
    option = Mention("trial_balance_columns")
    if unknown := sorted(asked.keys() - {*ROLES, "balance"}):
        raise CoaEvalError((option, f' has no role "{unknown[0]}".'), f"The roles are: {', '.join(ROLES)}.")
    for _, debit, credit in _FIGURES.values():
        if (debit in asked) != (credit in asked):
            raise CoaEvalError((option, f" names only one of {debit} and {credit}."), "Name both.")


def _named_columns(row: Sequence[str], above: Sequence[str], asked: Mapping[str, str]) -> dict[str, int]:
    """Where the headers that the user named are. One on two rows is named by both, as "Closing Debit"."""
    spanning = list(above)
    for at in range(1, len(spanning)):
        spanning[at] = spanning[at] or spanning[at - 1]
    spellings = [{_words(cell), _words(f"{upper} {cell}")} for cell, upper in zip(row, spanning, strict=True)]
    found: dict[str, int] = {}
    for role, header in asked.items():
        places = [
            at for at, own in enumerate(spellings) if _words(header) in own and at not in found.values()
        ]
        if places:
            found["closing" if role == "balance" else role] = places[0]
    return found


def _with_named(
    guessed: Sequence[_Columns], named: Mapping[str, int], asked: Mapping[str, str]
) -> list[_Columns]:
    """The named figures, and the guessed ones that do not compete with them."""
    titles = {"closing": asked.get("balance", ""), **asked}
    given: dict[str, _Columns] = {}
    for figure, (signed, debit, credit) in _FIGURES.items():
        if debit in named:
            signs, title = {named[debit]: 1, named[credit]: -1}, f"{titles[debit]} - {titles[credit]}"
            given[figure] = _Columns(title, signs, figure == "opening")
        elif signed is not None and signed in named:
            given[figure] = _Columns(titles[signed], {named[signed]: 0}, figure == "opening")

    def competes(group: _Columns) -> bool:
        if not group.signs.keys().isdisjoint(named.values()):
            return True
        if group.opening:
            return "opening" in given
        is_balance = (
            len(group.signs) == 1
            or _CLOSING.search(_words(group.title))
            or _BALANCE.search(_words(group.title))
        )
        return ("closing" if is_balance else "movement") in given

    kept = [group for group in guessed if not competes(group)]
    closing = [given.pop("closing")] if "closing" in given else []
    return [*closing, *kept, *given.values()]


def _name_column(headers: Sequence[str], account: int) -> int | None:
    others = ["" if at == account else header for at, header in enumerate(headers)]
    found = (_find(others, role) for role in ("name", "description"))
    plain = (at for at, header in enumerate(others) if _words(header) == "name")
    return next((at for at in (*found, *plain) if at is not None), None)


def _words(header: str) -> str:
    return unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header)).strip()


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
    paired = {key: " - ".join(titles[key]) for key, signs in found.items() if not sum(signs.values())}
    groups = [
        _Columns(title, found[key], bool(_OPENING.search(_words(title)))) for key, title in paired.items()
    ]
    groups.reverse()
    return sorted(groups, key=lambda g: [not p.search(unaccented(g.title)) for p in (_CLOSING, _BALANCE)])


def _side_columns(header: Sequence[str], at: int, side: int | None, amounts: Sequence[int]) -> list[int]:
    """Those right after a balance, such as DATEV's S and H, or else the table's one."""

    def tells_side(column: int) -> bool:
        named_so = unaccented(header[column]) in SIDES or _find([header[column]], "side") is not None
        return named_so and column not in amounts

    own = list(itertools.takewhile(tells_side, range(at + 1, len(header))))
    return own or ([] if side is None else [side])


def _read_rows(
    grid: Grid,
    first: int,
    places: tuple[int, int | None, int | None],
    groups: Sequence[_Columns],
    mark: str | None,
) -> BalanceTable:
    account, name, side = places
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

    side_columns = {at: _side_columns(grid.rows[first - 1], at, side, columns) for at in columns}

    def says_credit_by_sign(at: int) -> bool:
        """Else the side is the account's usual one, and a minus means that the balance is on the other."""
        credited = [
            amounts[number, at]
            for number, row in rows
            if amounts[number, at] and any(SIDES.get(unaccented(row[c])) == -1 for c in side_columns[at])
        ]
        return 2 * sum(amount < 0 for amount in credited) > len(credited)

    already_signed = set(filter(says_credit_by_sign, columns))

    def value(number: int, row: Sequence[str], at: int, sign: int) -> Decimal:
        amount = amounts[number, at]
        stated = (SIDES.get(unaccented(row[beside])) for beside in side_columns[at])
        if sign or at in already_signed:
            return amount * (sign or 1)
        return next((own * amount for own in stated if own), amount)

    def debits(group: _Columns) -> list[Decimal] | None:
        debit = next((at for at, sign in group.signs.items() if sign > 0), None)
        on_both_sides = any(all(amounts[number, at] for at in group.signs) for number, _ in rows)
        return [amounts[number, debit] for number, _ in rows] if debit is not None and on_both_sides else None

    figures = [
        Figure(
            title=group.title,
            opening=group.opening,
            debits=debits(group),
            signed=len(group.signs) == 1,
            values=[
                sum((value(number, row, at, sign) for at, sign in group.signs.items()), Decimal(0))
                for number, row in rows
            ],
        )
        for group in groups
    ]
    names = ["" if name is None else row[name] for _, row in rows]
    return BalanceTable([clean_code(row[account]) for _, row in rows], names, figures, grid.notes)
