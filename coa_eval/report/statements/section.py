"""What the page shows of the statements. Cut lists keep their totals, and the workbook has all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from coa_eval.result import Result
from coa_eval.result.statements import LeadSheets
from coa_eval.result.views import statements as views
from coa_eval.result.views.faces import Face, Faces, ifrs18_face

YEARS = 3
LABELINGS = 6
LINES = 40  # under one heading
LEAD_LABELINGS, LEAD_LINES, LEAD_ACCOUNTS = 2, 120, 400
TRANSFERS = 25


@dataclass(frozen=True, slots=True)
class Shown:
    """One labeling."""

    name: str
    faces: Sequence[Face]
    lead_sheets: Sequence[tuple[views.LeadSheet, int]]  # each with the number of accounts in its last row
    lead_lines: int


class Section:
    def __init__(self, result: Result, sheets: LeadSheets) -> None:
        self.sheets, self.latest = sheets, sheets.periods[-1]
        self.accounts = {account.account: account for account in sheets.accounts}
        self.names = {a.account: a.name for a in sheets.accounts if a.name and a.name != a.account}
        names = views.stated_labelings(result)
        self.labelings = [
            self._labeling(result, name, with_accounts=rank < LEAD_LABELINGS)
            for rank, name in enumerate(names[:LABELINGS])
        ]
        self.labeling_count = len(names)
        self.ifrs18 = result.ifrs18 and ifrs18_face(sheets, result.ifrs18, YEARS)
        self.earlier_years = max(len(sheets.periods) - YEARS, 0)
        self.most_transfers = TRANSFERS

    def _labeling(self, result: Result, name: str, *, with_accounts: bool) -> Shown:
        statements = views.of_labeling(result, name)
        faces = Faces(self.sheets, statements, YEARS, LINES)
        every = list(views.lead_sheets_of(self.sheets, statements[-1])) if with_accounts else []
        leads = every[:LEAD_LINES]
        sizes = sorted((_size(row) for lead in leads for row in lead.rows), reverse=True)
        too_small = sizes[LEAD_ACCOUNTS] if len(sizes) > LEAD_ACCOUNTS else Decimal(-1)
        cut = [_without_small(lead, too_small) for lead in leads]
        return Shown(name, [faces.balance_sheet(), faces.income_statement()], cut, len(every))


def _size(row: views.LeadRow) -> Decimal:
    return max(abs(amount or Decimal(0)) for amount in row.amounts[:2])


def _without_small(lead: views.LeadSheet, too_small: Decimal) -> tuple[views.LeadSheet, int]:
    small = [row for row in lead.rows if _size(row) <= too_small]
    if len(small) < 2:
        return lead, 1
    large = [row for row in lead.rows if _size(row) > too_small]
    return replace(lead, rows=[*large, views.joined(small)]), len(small)
