"""A grid of cells as a labels table: its header, the column that names accounts, and its labelings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.errors import LabelsError
from coa_eval.labelings.reading.extras import set_extras_aside
from coa_eval.labelings.reading.headers import KEY_ROLES, Role, as_mapping, is_bare_number, role_of
from coa_eval.labelings.reading.natures import NatureCells, take_natures
from coa_eval.language.lexicon import folded, words
from coa_eval.language.text import fold, tidy
from coa_eval.notes import Note
from coa_eval.result.chart import NATURE
from coa_eval.wording import some

_HEADER_SEARCH_ROWS = 50
_FAILED_FORMULAS = frozenset(words("chart_rows", "failed_formula"))
_FORMULA_GUARD = re.compile(r"^'(?=\s*[=+\-@])")
# A cell that begins with a mask, or with a range whose bounds are equally long: 19xx, 41*, 5000-5999.
_RULES = re.compile(
    r"\d+(?:[-–]\d+)?[xX*?]+(?!\w)|"
    + "|".join(rf"\d{{{n}}} ?(?:[-–]|\.\.) ?\d{{{n}}}(?![\d-])" for n in range(2, 11))
)
_TOTALS = folded("chart_rows", "total")

Cells = Sequence[Sequence[str]]


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class LabelTable:
    """Equally long columns. A key is an account, a range or a pattern, and an empty cell is ""."""

    source: str  # the file, and the sheet if it has several
    title: str  # a short name, to tell its labelings from others with the same header
    rows: list[int]
    keys: list[str]
    labelings: dict[str, list[str]]
    names: list[str] | None = None
    basic_types: list[str] | None = None
    natures: list[NatureCells] | None = None
    nature_header: str = ""  # as it is spelled
    new_account: str | None = None  # the labeling that maps these accounts to those of a new chart
    retired: frozenset[int] = frozenset()  # in a mapping, the positions of the rows whose action is retire
    chart: Literal["old", "new"] | None = None  # whose accounts the keys are, if the header says
    headings: frozenset[str] = frozenset()  # keys that are the parents of other rows
    notes: list[Note] = field(default_factory=list)

    def error(self, at: int, cause: str, cure: str) -> LabelsError:
        return LabelsError(cause, cure, self.source, self.rows[at])


@dataclass(frozen=True, slots=True, kw_only=True)
class Sheet:
    source: str
    title: str
    cells: Cells
    delimited: bool = False  # from a text file, where a stray separator shifts the cells after it


def parse_table(sheet: Sheet, index: AccountIndex) -> LabelTable | None:
    """The labels table on a sheet, or None when no column of it names accounts."""
    found = _header_by_words(sheet.cells, index) or _header_by_content(sheet, index)
    if found is None:
        return None
    start, headers, roles = found
    body = _body(sheet, start, headers)
    columns = [[row[i] if i < len(row) else "" for _, row in body] for i in range(len(headers))]
    if {Role.FROM, Role.TO} <= set(roles) and {Role.LABELING, Role.ACCOUNT, Role.NEW_ACCOUNT}.isdisjoint(
        role for role, header in zip(roles, headers, strict=True) if header
    ):
        # With no labels beside them, "from" and "to" are not a range but a mapping.
        roles[roles.index(Role.FROM)], roles[roles.index(Role.TO)] = Role.OLD_ACCOUNT, Role.NEW_ACCOUNT
    key = _key_column(headers, roles, columns, index)
    keys = _keys(sheet, [number for number, _ in body], roles, key, columns)
    _settle_roles(roles, key, columns)
    actions = _take_actions(headers, roles, key, columns)

    def column(role: Role) -> list[str] | None:
        return columns[roles.index(role)] if role in roles else None

    def error(at: int, cause: str, cure: str) -> LabelsError:
        return LabelsError(cause, cure, sheet.source, body[at][0])

    natures = take_natures(headers, roles, columns, keys, error)
    notes = _unheaded(sheet, headers, body)
    # Where the keys are rules, each row is a class, and its caption rightly stands once.
    of_accounts = 2 * sum(map(_holds_rules, keys)) <= len(keys)
    if of_accounts and (extras := set_extras_aside(headers, roles, columns)):
        cause = f"columns of names or of yes and no are no labelings, and were left out: {some(extras)}."
        notes.append(Note(cause, file=sheet.source))
    labelings = _labelings(sheet, headers, roles, key, columns, notes)
    new_account = next((h for h in labelings if roles[headers.index(h)] is Role.NEW_ACCOUNT), None)
    names = column(Role.NAME)
    if names:
        keys = [_by_name_if_needed(code, name, index) for code, name in zip(keys, names, strict=True)]
    keys = ["" if fold(code) in _TOTALS and code not in index.accounts else code for code in keys]
    rows = [number for number, _ in body]
    keyless = [
        str(row)
        for at, row in enumerate(rows)
        if not keys[at] and not columns[key][at] and any(labels[at] for labels in labelings.values())
    ]
    if keyless:
        notes.append(
            Note(f"rows with a label but no account were skipped: {some(keyless)}.", (), sheet.source)
        )
    chart: Literal["old", "new"] | None = None
    if roles[key] in (Role.OLD_ACCOUNT, Role.NEW_ACCOUNT):
        chart = "old" if roles[key] is Role.OLD_ACCOUNT else "new"
    return LabelTable(
        source=sheet.source,
        title=sheet.title,
        rows=rows,
        keys=keys,
        labelings=labelings,
        names=names,
        basic_types=column(Role.BASIC_TYPE),
        natures=natures,
        nature_header=next((header for header in reversed(headers) if fold(header) == NATURE), ""),
        new_account=new_account,
        retired=frozenset(at for at, action in enumerate(actions) if fold(action) == "retire"),
        chart=chart,
        notes=notes,
    )


_Header = tuple[int, list[str], list[Role]]  # the index of the first row of data, the headers, their roles


def _holds_account(row: list[str], roles: list[Role], below: Cells, index: AccountIndex) -> bool:
    """Whether a row names an account. Beside a header for accounts, "2025" only names a labeling."""
    heads_accounts = any(
        role in KEY_ROLES and tidy(cell) in index.accounts
        for cells in below
        for role, cell in zip(roles, cells, strict=False)
    )
    return not heads_accounts and not index.accounts.isdisjoint(filter(None, row))


def _header_by_words(cells: Cells, index: AccountIndex) -> _Header | None:
    """The fullest row above the data that has a header for accounts. Titles are shorter, or further up."""
    best: _Header | None = None
    fullest = 2
    for at, row in enumerate(cells[:_HEADER_SEARCH_ROWS]):
        headers = [tidy(cell) for cell in row]
        filled = list(filter(None, headers))
        if len(filled) < fullest:
            continue
        roles = [role_of(header) for header in headers]
        if Role.TO not in roles:
            roles = [Role.LABELING if role is Role.FROM else role for role in roles]
        if not any(role in KEY_ROLES for role in roles):
            roles = as_mapping(headers) or roles
        keys = [header for header, role in zip(headers, roles, strict=True) if role in KEY_ROLES]
        # A row of data may hold a word like "No" too.
        if filled[0][0].isdecimal() or _holds_account(headers, roles, cells[at + 1 : at + 2], index):
            if best:
                break
        elif keys and not (best and len(filled) == fullest and all(map(is_bare_number, keys))):
            best, fullest = (at + 1, headers, roles), len(filled)
    return best


def _header_by_content(sheet: Sheet, index: AccountIndex) -> _Header | None:
    """Find the column that holds the ledger's accounts, and take the first full row as the header."""
    cells = sheet.cells
    width = max(map(len, cells), default=0)
    hits = [
        [at for at, row in enumerate(cells) if i < len(row) and row[i] and _names_account(row[i], index)]
        for i in range(width)
    ]
    key = max(range(width), key=lambda i: len(hits[i]), default=None)
    if key is None or not hits[key] or 2 * len(hits[key]) < min(len(index.accounts), len(cells)):
        return None
    first = hits[key][0]
    filled = [sum(bool(cell.strip()) for cell in row) for row in cells[: first + 1]]
    if filled[first] < 2:
        return None
    top = next(at for at, count in enumerate(filled) if count >= max(2, *filled[:first], 0) or at == first)
    headers = [tidy(cell) for cell in cells[top]] + [""] * (width - len(cells[top]))
    if top == first or headers[key][:1].isdecimal():
        if sum(map(bool, headers)) > 2:
            raise LabelsError(
                "there is no header row, so the labelings have no names.",
                "Add a first row such as: account, name, FS, EB.",
                sheet.source,
            )
        headers = ["account" if i == key else header and sheet.title for i, header in enumerate(headers)]
        return top, headers, [Role.ACCOUNT if i == key else Role.LABELING for i in range(width)]
    headers[key] = headers[key] or "account"
    return top + 1, headers, [Role.ACCOUNT if i == key else role_of(h) for i, h in enumerate(headers)]


def _names_account(cell: str, index: AccountIndex) -> bool:
    first = cell.strip().split(", ")[0]
    return bool(index.candidates(cell.strip()) or first in index.accounts) or _holds_rules(cell)


def _holds_rules(cell: str) -> bool:
    return _RULES.match(cell.strip()) is not None


def _body(sheet: Sheet, start: int, headers: list[str]) -> list[tuple[int, list[str]]]:
    """The rows of data with their numbers, less blank rows and repeats of the header."""
    repeated = [header.casefold() for header in headers if header]
    body = []
    for number, raw in enumerate(sheet.cells[start:], start + 1):
        row = ["" if cell in _FAILED_FORMULAS else cell for cell in map(str.strip, raw)]
        if sheet.delimited:
            row = [_FORMULA_GUARD.sub("", cell) for cell in row]
        filled = [cell.casefold() for cell in row if cell]
        if filled and filled != repeated:
            body.append((number, row))
    return body


def _key_column(headers: list[str], roles: list[Role], columns: list[list[str]], index: AccountIndex) -> int:
    """Among columns such as "No." and "Account", the one that holds the ledger's accounts."""
    rivals = [i for i, role in enumerate(roles) if role in (Role.ACCOUNT, Role.OLD_ACCOUNT)]
    if Role.FROM in roles and not any(not index.accounts.isdisjoint(columns[i]) for i in rivals):
        return roles.index(Role.FROM)
    if not rivals:
        return next(roles.index(role) for role in KEY_ROLES if role in roles)

    def merit(i: int) -> tuple[bool, int, bool]:
        codes = set(columns[i])
        counts_rows = columns[i] == [str(n) for n in range(1, len(columns[i]) + 1)]
        exact = len(codes & index.accounts)
        numbered = sum(code[:1].isdecimal() for code in codes)
        return not counts_rows, exact + numbered, not is_bare_number(headers[i])

    return max(rivals, key=merit)


def _settle_roles(roles: list[Role], key: int, columns: list[list[str]]) -> None:
    """Give a part to the columns whose header alone does not settle it."""
    found = set(roles)
    for i, role in enumerate(roles):
        if i == key:
            continue
        if role is Role.ACCOUNT and roles[key] is Role.OLD_ACCOUNT and Role.NEW_ACCOUNT not in roles:
            roles[i] = Role.NEW_ACCOUNT
        elif role in (Role.ACCOUNT, Role.OLD_ACCOUNT):
            filled = [cell for cell in columns[i] if cell]
            if len(set(filled)) < 0.9 * len(filled):
                roles[i] = Role.LABELING
            elif Role.NAME in roles or all(map(str.isdecimal, filled)):
                roles[i] = Role.INFORMATION
            else:
                roles[i] = Role.NAME
        elif role in (Role.FROM, Role.TO) and Role.FROM in found:
            roles[i] = Role.INFORMATION
        elif role in (Role.TO, Role.PREFIX):
            roles[i] = Role.LABELING


def _take_actions(headers: list[str], roles: list[Role], key: int, columns: list[list[str]]) -> list[str]:
    """In an old-to-new mapping, what is done with each account and why are no labelings."""
    if Role.NEW_ACCOUNT not in roles or roles[key] is Role.NEW_ACCOUNT:
        return []
    places = {fold(header): i for i, header in enumerate(headers) if fold(header) in ("action", "reason")}
    for i in places.values():
        roles[i] = Role.INFORMATION
    return columns[places["action"]] if "action" in places else []


def _keys(sheet: Sheet, rows: list[int], roles: list[Role], key: int, columns: list[list[str]]) -> list[str]:
    """Each row's account or rule. A row with no account may give a prefix or bounds in columns for those."""

    def spelled(i: int, at: int) -> str:
        cell = columns[i][at]
        if roles[i] is Role.PREFIX:
            return cell and re.sub(r"[.,]0$|\*$", "", cell) + "*"
        upper = columns[roles.index(Role.TO)][at] if roles[i] is Role.FROM else ""
        if upper and any(map(str.isdecimal, cell)) != any(map(str.isdecimal, upper)):
            cure = "Give the first and the last account number."
            raise LabelsError(f'"{cell}" to "{upper}" is not a range.', cure, sheet.source, rows[at])
        if upper and not any(map(str.isdecimal, upper)):
            return ""  # a remark, such as a row of units
        return f"{cell}..{upper}" if upper else cell

    keys = [spelled(key, at) for at in range(len(rows))]
    for i, role in enumerate(roles):
        others = role in (Role.PREFIX, Role.FROM) or (role is Role.ACCOUNT and roles[key] is not Role.ACCOUNT)
        if others and i != key and not any(all(pair) for pair in zip(keys, columns[i], strict=True)):
            keys = [code or spelled(i, at) for at, code in enumerate(keys)]
            roles[i] = role if role is Role.FROM else Role.INFORMATION
    return keys


def _by_name_if_needed(code: str, name: str, index: AccountIndex) -> str:
    """Some ledgers know an account by its name, although the chart gives it a number."""
    if code and ("*" in code or name.isdecimal() or index.candidates(code)):
        return code
    return name if name in index.accounts or index.by_company_suffix(name) else code


def _labelings(
    sheet: Sheet, headers: list[str], roles: list[Role], key: int, columns: list[list[str]], notes: list[Note]
) -> dict[str, list[str]]:
    labelings: dict[str, list[str]] = {}
    for i, header in enumerate(headers):
        if i == key or not header or roles[i] not in (Role.LABELING, Role.NEW_ACCOUNT):
            continue
        if not any(columns[i]):
            notes.append(Note(f'the column "{header}" is empty, and was left out.', file=sheet.source))
        elif any(header.casefold() == other.casefold() for other in labelings):
            raise LabelsError(f'two columns are headed "{header}".', "Rename or remove one.", sheet.source)
        else:
            labelings[header] = columns[i]
    return labelings


def _unheaded(sheet: Sheet, headers: list[str], body: list[tuple[int, list[str]]]) -> list[Note]:
    """Warn of cells under no header, and refuse a row that a stray separator has pushed to the right."""
    width = max(i for i, header in enumerate(headers) if header) + 1
    unheaded: set[int] = set()
    for number, row in body:
        if sheet.delimited and len(row) > width and row[width]:
            raise LabelsError(
                f"there are more cells than the header has, from {row[width]!r} on.",
                "Put quotes around text that holds the separator, or give that column a header.",
                sheet.source,
                number,
            )
        unheaded.update(i + 1 for i, cell in enumerate(row) if cell and (i >= width or not headers[i]))
    left_out = f"columns without a header were left out: {some(map(str, sorted(unheaded)))}."
    return [Note(left_out, file=sheet.source)] if unheaded else []
