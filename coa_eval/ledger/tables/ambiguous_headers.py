"""The first lines below the header settle what an ambiguous header means."""

import itertools
import re

from coa_eval.language.text import unaccented
from coa_eval.language.vocabulary import SIDES, header_key
from coa_eval.ledger.tables.dialects.model import hinted
from coa_eval.ledger.tables.layout import Layout


def settle_roles(layout: Layout, head: list[list[str]], *, account_given: bool) -> None:
    lines = _FirstLines(layout, head)
    lines.find_pair()
    lines.find_side()
    lines.find_journal()
    if not account_given:
        lines.prefer_code_to_id()
        lines.find_code()


class _FirstLines:
    """Each method corrects the layout's columns for one kind of header."""

    def __init__(self, layout: Layout, head: list[list[str]]) -> None:
        self.layout, self.columns = layout, layout.columns
        self.rows = [row for row in head[layout.start :] if sum(map(bool, row)) > 2 and row != layout.headers]
        self.taken = {*layout.columns.values(), *layout.entries}

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def numbered(self, index: int) -> bool:
        filled = list(filter(None, self.cells(index)))
        return 2 * sum(bool(re.fullmatch(r"\d[\d./-]*", cell)) for cell in filled) > len(filled)

    def find_pair(self) -> None:
        """Beside an amount and no account, "Debit" and "Credit" hold accounts."""
        if self.layout.has_account or not {"debit", "credit", "amount"} <= self.columns.keys():
            return
        both = zip(self.cells(self.columns["debit"]), self.cells(self.columns["credit"]), strict=True)
        if 2 * sum(all(cell.strip("0.,- ") for cell in pair) for pair in both) > len(self.rows):
            for side in ("debit", "credit"):
                self.columns[f"{side}_account"] = self.columns.pop(side)

    def find_side(self) -> None:
        """A column under any header, such as "Type", that says only debit or credit."""
        if self.layout.amount_roles != ("amount",) or self.layout.is_pair or "side" in self.columns:
            return
        for index in range(len(self.layout.headers)):
            words = {unaccented(cell).rstrip(".") for cell in self.cells(index) if cell}
            free = index not in self.taken or index == self.columns.get("journal")
            if free and len(words) == 2 and {SIDES.get(word) for word in words if word.isalpha()} == {1, -1}:
                if index in self.taken:
                    del self.columns["journal"]
                self.columns["side"] = index
                return

    def find_journal(self) -> None:
        """ "Type" is a kind of document, by which numbers may restart, if it holds for rows on end."""
        index = self.layout.find(hinted("type"), {*self.columns.values(), *self.layout.entries})
        if index is not None and "journal" not in self.columns:
            cells = self.cells(index)
            if 2 * sum(above != cell for above, cell in itertools.pairwise(cells)) < len(cells):
                self.columns["journal"] = index

    def prefer_code_to_id(self) -> None:
        """Beside an "Account" that holds codes, "Account ID" is a database's own number."""
        account, name = self.columns.get("account"), self.columns.get("name")
        if account is None or name is None or not header_key(self.layout.headers[account]).endswith("id"):
            return
        if 2 * sum(bool(re.match(r"\d{3}", cell)) for cell in self.cells(name)) > len(self.rows):
            self.columns["account"] = self.columns.pop("name")

    def find_code(self) -> None:
        """ "Code" is the account's if it goes hand in hand with the account's name."""
        name = self.columns.get("account", self.columns.get("name"))
        code = self.layout.find(hinted("code"), self.taken)
        if name is None or code is None or self.numbered(name) or not self.numbered(code):
            return
        pairs = {pair for pair in zip(self.cells(code), self.cells(name), strict=True) if all(pair)}
        if len(pairs) == len(dict(pairs)) == len({name for _, name in pairs}):
            self.columns["account"], self.columns["name"] = code, name
