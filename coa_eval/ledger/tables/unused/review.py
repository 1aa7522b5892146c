"""Try each rule on the sample, and follow it through all rows where it fires."""

import numpy as np

from coa_eval.ledger.tables.data_rows import Body
from coa_eval.ledger.tables.dialects.model import GENERIC
from coa_eval.ledger.tables.inference.balancing import balanced_share
from coa_eval.ledger.tables.inference.roles import inferred
from coa_eval.ledger.tables.keys import Keys
from coa_eval.ledger.tables.layout import Layout
from coa_eval.ledger.tables.sides import Sides, first_entries
from coa_eval.ledger.tables.unused.books import find_books, take_book
from coa_eval.ledger.tables.unused.cuts import far_suspects, find_cuts, take_cut
from coa_eval.ledger.tables.unused.offsets import find_offsets, take_offset
from coa_eval.ledger.tables.unused.twins import find_twin, warn_of_twin, with_twin
from coa_eval.ledger.tables.unused.view import Unused

_MOST_SCOPES = 3


class Review:
    def __init__(self, body: Body, keys: Keys) -> None:
        self.body, self.keys, self.unused = body, keys, Unused(body, keys)

    def better_layout(self, sides: Sides) -> Layout | None:
        """A layout to read the table by again, if an unused column holds the side, entry or amounts."""
        body, layout = self.body, self.body.layout
        if not self.unused.indices or not body.live.any():
            return None
        if self._lacks_a_role(sides) and (found := inferred(body.table, layout, body.options, body.loaded)):
            return found
        view = self.unused.of_sample(sides)
        if len(view.rows) and (twin := find_twin(view)):
            if twin.reason:
                return with_twin(layout, twin, body.table.name)
            warn_of_twin(view, twin)
        return None

    def _lacks_a_role(self, sides: Sides) -> bool:
        body = self.body
        if body.layout.inferred or "debit_account" in body.roles or not body.layout.has_account:
            return False
        if not self.keys.columns and body.layout.dialect is GENERIC:
            return True
        if body.layout.amount_roles != ("amount",) or "side" in body.roles:
            return False
        rows, groups = first_entries(body)
        return bool(body.total(sides.first)) and balanced_share(groups, sides.first[rows]) < 0.5

    def apply(self, sides: Sides) -> Sides:
        """Set rows aside, refine the keys and add postings, as the other columns demand."""
        unused = self.unused
        view = unused.of_sample(sides)
        if not len(view.rows):
            return sides
        if books := find_books(view):
            view = unused.of_all(sides, (field.index for field, _ in books if field.index in unused.indices))
            for field, column in find_books(view):
                take_book(view, sides, field, column)
            view = unused.of_sample(sides)
        if len(view.rows) and (
            suspects := [*(cut.field.index for cut in find_cuts(view)), *far_suspects(view)]
        ):
            self._cut(sides, suspects)
            view = unused.of_sample(sides)
        if len(view.rows) and (offsets := find_offsets(view)):
            wanted = np.intersect1d([index for offset in offsets for index in offset.indices], unused.indices)
            view = unused.of_all(sides, map(int, wanted))
            for offset in find_offsets(view):
                sides = take_offset(view, sides, offset)
        return sides

    def _cut(self, sides: Sides, suspects: list[int]) -> None:
        """Numbers may restart by a unit, and within it by a source."""
        for _ in range(_MOST_SCOPES):
            view = self.unused.of_all(sides, suspects)
            if not (cuts := find_cuts(view)):
                return
            take_cut(view, cuts[0])
            if not cuts[0].is_scope:
                return
