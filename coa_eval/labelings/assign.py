"""From the rows of a labels table to one label for each account. The most specific row wins."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from coa_eval.labelings.codes import AccountIndex
from coa_eval.labelings.reading.table import LabelTable
from coa_eval.labelings.rules import Breadths, Range, RuleIndex
from coa_eval.language.text import squeeze, tidy
from coa_eval.notes import Note
from coa_eval.wording import some

_LOOSE_END = re.compile(r"(?<=\w)\.$|(?<=\d)[.,]0$")
_EXACT = 0  # narrower than any range or pattern


@dataclass(slots=True, eq=False, kw_only=True)
class Candidate:
    """A labeling as its source gives it. Its gaps and conflicts matter only if it is chosen."""

    name: str
    source: str
    labels: dict[str, str]
    title: str = ""
    conflicts: dict[str, str] = field(default_factory=dict)  # account -> the rows that disagree, in words
    unposted: dict[str, str] = field(default_factory=dict)  # the labels of accounts that the ledger lacks
    notes: list[Note] = field(default_factory=list)
    hint: str = ""  # why accounts may be missing


class Coverage:
    """The rows of a table that cover each account. `general` gives the account of each sub-ledger."""

    def __init__(
        self, table: LabelTable, index: AccountIndex, general: Mapping[str, str] | None = None
    ) -> None:
        self.table = table
        self._general = general or {}
        self.notes: list[Note] = []
        self.exact: dict[int, str] = {}  # position of a row -> its account
        self.unmatched: dict[int, str] = {}  # position of a row -> a plain code that is no known account
        self.rows: dict[str, list[tuple[int, int]]] = defaultdict(list)  # account -> (breadth, position)
        self._unclear: list[str] = []
        rules = RuleIndex(index.accounts)
        ranges: dict[int, Range] = {}
        plain: dict[int, str] = {}
        for at, key in enumerate(table.keys):
            rule = None if key in index.accounts else rules.parse(tidy(key))
            if isinstance(rule, Range):
                ranges[at] = rule
            elif rule:
                self._add(at, rules.matching(rule))
            elif key:
                plain[at] = key
        # "1-1110" looks like a range. It is a code if such keys name most of the accounts, one each.
        hyphenated = {at: table.keys[at] for at in ranges}
        named = {account for key in hyphenated.values() for account in index.candidates(key)}
        if 2 * len(named) > len(index.accounts - set(plain.values())) and not any(
            " " in k for k in hyphenated.values()
        ):
            plain, ranges = plain | hyphenated, {}
        self._add_codes(plain, index)
        self._add_ranges(ranges, rules)
        self._add_short_codes(rules, index)
        # A sub-ledger keeps only the rows that single it out. Without one, it follows its account.
        for sub, account in self._general.items():
            if shared := {at for _, at in self.rows.get(account, ())}:
                self.rows[sub] = [row for row in self.rows[sub] if row[1] not in shared]

    def _warn(self, cause: str, cure: str = "") -> None:
        self.notes.append(Note(cause, cure, self.table.source))

    def _add(self, at: int, breadths: Breadths) -> None:
        for account, breadth in breadths.items():
            self.rows[account].append((breadth, at))

    def _add_codes(self, codes: Mapping[int, str], index: AccountIndex) -> None:
        taken = index.accounts.intersection(codes.values())
        repaired = {}
        for at, code in codes.items():
            found = index.candidates(code, taken)
            if len(found) == 1:
                self.exact[at] = found[0]
                self._add(at, {found[0]: _EXACT})
                if found[0] != code:
                    repaired[code] = f"{code} as {found[0]}"
            elif found:
                self._unclear.append(f"{code} (row {self.table.rows[at]}) could be {' or '.join(found[:3])}")
            else:
                self.unmatched[at] = code
        if repaired:
            self._warn(
                "account codes that differ from the ledger's were matched to the only account that fits "
                f"({len(repaired):,}): {some(repaired.values(), 3)}.",
                "Spreadsheets change codes unless the column is formatted as text.",
            )
        if self._unclear:
            self._warn(self.hint)

    def _add_ranges(self, ranges: Mapping[int, Range], rules: RuleIndex) -> None:
        for at, bounds in ranges.items():
            if bounds.backwards:
                raise self.table.error(
                    at,
                    f"the range from {bounds.low} to {bounds.high} runs backwards.",
                    "Put the lower account first. If the table maps accounts to a new chart, "
                    'head its columns "old account" and "new account".',
                )
        by_value = {at: rules.within(bounds) for at, bounds in ranges.items() if not bounds.of_prefixes}
        too_short = all(len(ranges[at].high) < rules.shortest for at in by_value)
        if by_value and too_short and not any(by_value.values()):
            by_value = {}
            self._warn(
                "the ranges have fewer digits than the accounts, "
                "so they were compared with each account's first digits."
            )
        for at, bounds in ranges.items():
            self._add(at, by_value[at] if at in by_value else rules.starting_within(bounds))

    def _add_short_codes(self, rules: RuleIndex, index: AccountIndex) -> None:
        """Read a code that is shorter than every account as a prefix, unless it may have lost its zeros."""
        if self.exact and any(account.startswith("0") for account in index.accounts):
            return
        named = set(self.exact.values())
        used = []
        for at, code in list(self.unmatched.items()):
            if code.isdecimal() and len(code) < rules.shortest and (covered := rules.matching(f"{code}*")):
                del self.unmatched[at]
                self._add(at, covered)
                if not named.issuperset(covered):
                    used.append(code)
        if used:
            self._warn(
                f"codes that are shorter than every account were read as prefixes: {some(used)}.",
                f"Write {used[0]}* to say so.",
            )

    @property
    def hint(self) -> str:
        if self._unclear:
            return (
                f"Some codes fit several accounts: {some(self._unclear, 3)}. Write them as the ledger does."
            )
        if not self.rows and any(self.table.keys):
            return f"No row fits any account. The table's codes are: {some(filter(None, self.table.keys))}."
        return ""

    def candidate(self, name: str, cells: Sequence[str]) -> Candidate:
        """The labeling in one column. A row whose cell is empty has no say in it."""
        spelling, variants = _one_spelling(filter(None, cells))
        table = self.table
        candidate = Candidate(name=name, source=table.source, title=table.title, labels={}, hint=self.hint)
        candidate.unposted = {code: spelling[cells[at]] for at, code in self.unmatched.items() if cells[at]}
        if variants:
            joined = f'labels in "{name}" that differ only by case, spaces or a final point were taken as one'
            candidate.notes.append(Note(f"{joined}: {some(variants, 3)}.", file=table.source))
        for account, rows in self.rows.items():
            filled = [(breadth, at) for breadth, at in rows if cells[at]]
            if not filled and account in self._general:
                filled = [row for row in self.rows.get(self._general[account], ()) if cells[row[1]]]
            if not filled:
                continue
            narrowest = min(filled)[0]
            labels = {spelling[cells[at]]: at for breadth, at in filled if breadth == narrowest}
            if len(labels) == 1:
                candidate.labels[account] = next(iter(labels))
            else:
                claims = (f'"{label}" ({self._place(at)})' for label, at in list(labels.items())[:4])
                candidate.conflicts[account] = f"{account}: {' and '.join(claims)}"
        return candidate

    def _place(self, at: int) -> str:
        return f"row {self.table.rows[at]}" + ("" if at in self.exact else f", {self.table.keys[at]}")


def _one_spelling(labels: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """The commonest spelling of each label, and the sets of spellings that were joined."""
    alike: dict[str, list[str]] = defaultdict(list)
    counts = Counter(labels)
    for label in sorted(counts, key=lambda label: (-counts[label], len(label), label.isupper(), label)):
        alike[_LOOSE_END.sub("", squeeze(label))].append(label)
    spelling = {label: tidy(group[0]) for group in alike.values() for label in group}
    return spelling, [
        " = ".join(f'"{label}"' for label in group) for group in alike.values() if len(group) > 1
    ]
