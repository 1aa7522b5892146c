"""A chart with no column of labels, whose accounts stand under section headings."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.table import LabelTable, Sheet
from coa_eval.language.lexicon import pattern
from coa_eval.language.text import fold, tidy
from coa_eval.notes import Note
from coa_eval.wording import some

_SECTION = "Section"
_SUM, _OF = pattern("chart_rows", "section_total"), pattern("chart_rows", "after_total")
_TOTAL = re.compile(rf"{_SUM}(?:[\s:]+(?:{_OF} )?(.*))?|(.*?)[\s,:-]+{_SUM}:?", re.IGNORECASE)
_CONTINUED = re.compile(rf"[\s,-]+\(?{pattern('chart_rows', 'continued')}\)?$|\s*:$", re.IGNORECASE)
_PAGE = re.compile(rf"\b{pattern('chart_rows', 'page')} \d+(?: ?(?:/|\w{{2,3}}) ?\d+)?$", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"(?<!\w)[^\W\d]{2,}(?!\w)")
_AMOUNT = re.compile(r"(?:[A-Z]{2,3} ?)?\W*\d[\d\W]*(?:[A-Za-z]{2,3})?")


class _Line(NamedTuple):
    row: int
    key: str = ""  # of an account
    heading: str = ""
    closes: str = ""  # of a total: the folded heading that it sums


def has_labels(sheet: Sheet, table: LabelTable | None) -> bool:
    """Whether a column labels accounts. In a bare list of codes and names, the names are no labels."""
    if table is None:
        return False
    if table.natures:
        return True
    for header, cells in table.labelings.items():
        labels = [cell for key, cell in zip(table.keys, cells, strict=True) if key and cell]
        if labels and not (_is_unheaded(sheet, table, header) and len(set(labels)) >= 0.9 * len(labels)):
            return True
    return False


def _is_unheaded(sheet: Sheet, table: LabelTable, header: str) -> bool:
    return header == sheet.title and not any(header in map(tidy, row) for row in sheet.cells[: table.rows[0]])


def by_sections(sheet: Sheet, table: LabelTable | None, index: AccountIndex) -> LabelTable | None:
    """The table with each account labeled by the heading above it, or None if it has no sections."""
    table = table or _bare_list(sheet, index)
    if table is None or not table.rows:
        return None
    lines = _lines(sheet, table, index)
    labels = _labels(lines)
    captions = list(dict.fromkeys(labels.values()))
    below_their_accounts = bool(lines and lines[0].key and lines[-1].heading)
    if len(captions) < 2 or below_their_accounts:
        return None
    accounts = {line.row for line in lines if line.key}
    name, names = _SECTION, table.names
    for header, cells in table.labelings.items():
        if _is_unheaded(sheet, table, header):
            names = cells
        elif len(table.labelings) == 1:
            name = header
    read = f'there are no labels beside the accounts, so the headings above them were read as "{name}"'
    return replace(
        table,
        keys=[key if row in accounts else "" for row, key in zip(table.rows, table.keys, strict=True)],
        labelings={name: [labels.get(row, "") for row in table.rows]},
        names=names,
        notes=[Note(f"{read} ({len(captions):,}): {some(captions, 12)}.", file=table.source)],
    )


def _bare_list(sheet: Sheet, index: AccountIndex) -> LabelTable | None:
    """A sheet whose accounts have nothing beside them."""
    keys = [" ".join(filter(None, map(str.strip, row))) for row in sheet.cells]
    found = [at for at, key in enumerate(keys) if key and index.candidates(key)]
    if not found or 2 * len(found) < min(len(index.accounts), len(keys)):
        return None
    rows = list(range(1, len(keys) + 1))
    return LabelTable(source=sheet.source, title=sheet.title, rows=rows, keys=keys, labelings={})


def _lines(sheet: Sheet, table: LabelTable, index: AccountIndex) -> list[_Line]:
    """The accounts, headings and totals, from the top down."""
    cells = [[cell for cell in map(tidy, row) if cell] for row in sheet.cells]
    texts = [[cell for cell in row if _WORD.search(cell) and not _AMOUNT.fullmatch(cell)] for row in cells]
    keys = dict(zip(table.rows, table.keys, strict=True))
    known = {row: key for row, key in keys.items() if key and index.candidates(key)}
    if 2 * sum(key[0].isdecimal() for key in known.values()) >= len(known):
        # Among numbers, "Sales" is a heading, even if an account has that name.
        known = {row: key for row, key in known.items() if key in index.accounts or _DIGIT.search(key)}
    # Of a name that is listed twice, the first is the heading over the account.
    last = {key: row for row, key in known.items()}
    twice = {row for row, key in known.items() if row < last[key] and not _DIGIT.search(key)}
    totals = {row: summed for row in keys if (summed := _summed(texts[row - 1])) is not None}
    closed = set(totals.values())
    # An account without postings must not pass for a heading, so a heading has to look unlike the accounts.
    alone = [key for row, key in known.items() if row not in twice and texts[row - 1] == [tidy(key)]]
    shapes = {key[:1].isdecimal() for key in alone}

    def line(row: int) -> _Line | None:
        key, text = keys.get(row, ""), texts[row - 1]
        heading = _CONTINUED.sub("", text[0]) if len(text) == 1 else ""
        if heading and row in twice:
            return _Line(row, heading=heading)
        if key and (row in known or not _WORD.search(key) or "*" in key or _is_range(key)):
            return _Line(row, key=key)
        if heading and _PAGE.search(heading):
            return None
        if row in totals:
            return _Line(row, closes=totals[row]) if totals[row] else None
        if heading and (not key or key[:1].isdecimal() not in shapes or fold(heading) in closed):
            return _Line(row, heading=heading)
        return _Line(row, key=key) if key else None

    first = table.rows[0]
    lines = [found for row in table.rows if (found := line(row))]
    above = [row for row in range(1, first) if cells[row - 1]]
    if lines and lines[0].key:
        # The first heading is above the table if that has no header, or has one in every section.
        if above and cells[above[-1] - 1] in cells[first:]:
            above.pop()
        if above and len(cells[above[-1] - 1]) == 1 and (top := line(above[-1])):
            lines.insert(0, top)
            above.pop()
    titles = [cells[row - 1] for row in above]  # which a printed chart repeats on every page
    return [found for found in lines if found.key or cells[found.row - 1] not in titles]


def _is_range(key: str) -> bool:
    return key[0].isdecimal() and key[-1].isdecimal() and len(_WORD.findall(key)) == 1


def _summed(texts: list[str]) -> str | None:
    """For a row such as "Total current assets", what it sums, folded."""
    total = _TOTAL.fullmatch(texts[0]) if texts else None
    return fold(total[1] or total[2] or "") if total else None


def _labels(lines: list[_Line]) -> dict[int, str]:
    """Each account's innermost open heading. Namesakes under different headings stay apart."""
    unclosed = Counter(line.closes for line in lines)
    opened: list[tuple[str, str]] = []  # the heading over a heading, and that heading
    places: dict[int, tuple[str, str]] = {}
    parent = ""
    for before, line in zip([_Line(0), *lines], lines, strict=False):
        if line.heading:
            parent = before.heading or parent
            # Only a heading that waits for its total outlasts the next one.
            opened = [p for p in opened if unclosed[fold(p[1])] and fold(p[1]) != fold(line.heading)]
            opened.append((parent, line.heading))
        elif line.closes:
            unclosed[line.closes] -= 1
            folded = [fold(heading) for _, heading in opened]
            if line.closes in folded:
                del opened[folded.index(line.closes) :]
        elif opened:
            places[line.row] = opened[-1]
    namesakes = Counter(fold(heading) for _, heading in set(places.values()))
    return {
        row: f"{over} > {heading}" if over and namesakes[fold(heading)] > 1 else heading
        for row, (over, heading) in places.items()
    }
