"""The workbook in which a person labels a ledger's accounts."""

from collections.abc import Sequence
from typing import get_args

from xlsxwriter.utility import xl_col_to_name

from coa_eval.natures.catalogue import NATURES
from coa_eval.report.cells import Book, Column, Sheet, Table
from coa_eval.result.chart import DRAFT_MARK, DRAFTED_NATURE, EB_DRAFT, NATURE, UNSURE_MARK
from coa_eval.result.record import BasicType

_CLASSES = "EB classes"
_NATURES = "Natures"
_CHOICE_WIDTH = 33
_UNSURE_FILL = "#FAD7A8"
_STEPS = (
    "On the Labels sheet, give every account a label in each labeling column that you want scored. "
    "A column that stays empty is left out.",
    "EB classes an account by its economic nature. Pick from the list, which the next sheet explains, "
    "or type a class of your own. FS is for the captions of your financial statements.",
    "For another labeling, such as a proposed chart, insert a column and put its name in the header.",
    "The basic type is optional and is not scored. It keeps the suggested moves within assets, liabilities, "
    "equity, income or expenses.",
    "Postings, debit, credit and main counter-accounts describe the scored entries. They are there to help "
    "you, and are not read back.",
    "Save the workbook, and run: coa-eval evaluate LEDGER --labels THIS-FILE",
)
_DRAFT_STEPS = (
    f"Review the shaded accounts, whose nature ends in “{UNSURE_MARK}”. Filter the column “sure” on “no” "
    "to see them alone. The reason, the totals and the main counter-accounts are there to help you.",
    "Pick the right nature from the list, or pick the same one to confirm it. The Natures sheet explains "
    "them. When the workbook is read, the drafted labels follow the nature, unless you changed them too.",
    "A nature that you leave alone is not taken as your word: it is worked out again. The two drafted "
    "columns at the far right tell which ones those are, so leave them in place.",
    "The nature also draws on the postings, and the drafted labels do not, so the two can disagree until you "
    "confirm the nature.",
    f"Reports call a column a draft while its header has {DRAFT_MARK}. Take that off when its labels are "
    "all as you want them. For another labeling, insert a column and put its name in the header.",
    _STEPS[-1],
)


def render_template(
    accounts: Table, classes: Sequence[tuple[str, str, str]], *, last_step: str = _STEPS[-1]
) -> bytes:
    """`classes` are the choices for the EB column: each one's name, basic type and contents.

    `last_step` says how to hand the workbook back.
    """
    book = Book("Labels")
    sheet = book.add_table(accounts)
    headers = [column.header.casefold() for column in accounts.columns]
    sheet.worksheet.freeze_panes(1, 2)
    for eb in (at for at, header in enumerate(headers) if header in ("eb", EB_DRAFT.casefold())):
        sheet.worksheet.set_column(eb, eb, _CHOICE_WIDTH)
        _offer(sheet, len(accounts.rows), eb, f"='{_CLASSES}'!$A$2:$A${len(classes) + 1}")
    _offer(sheet, len(accounts.rows), headers.index("basic type"), list(get_args(BasicType)))
    steps = [Column("Step", "count"), Column("What to do", "prose")]
    texts = (*filter(None, [accounts.about]), *(_DRAFT_STEPS if DRAFTED_NATURE in headers else _STEPS))
    book.add_table(Table("How to", steps, list(enumerate((*texts[:-1], last_step), 1))))
    explained = [Column("EB class"), Column("Basic type"), Column("What it holds", "prose")]
    book.add_table(Table(_CLASSES, explained, classes))
    offer_natures(book, sheet, accounts)
    return book.finish()


def offer_natures(book: Book, sheet: Sheet, accounts: Table) -> None:
    """Where a table has natures: shade the unsure ones, and add a drop-down with the sheet that it lists."""
    headers = [column.header for column in accounts.columns]
    if DRAFTED_NATURE not in headers or not accounts.rows:
        return
    nature, rows = max(at for at, header in enumerate(headers) if header == NATURE), len(accounts.rows)
    _offer(sheet, rows, nature, f"='{_NATURES}'!$A$2:$A${len(NATURES) + 1}")
    shaded = {
        "type": "formula",
        "criteria": f'=RIGHT(${xl_col_to_name(nature)}2,1)="{UNSURE_MARK}"',
        "format": book.workbook.add_format({"bg_color": _UNSURE_FILL}),
    }
    sheet.worksheet.conditional_format(1, 0, rows, nature, shaded)
    columns = [
        *map(Column, ("Nature", "Basic type", "EB class", "FS caption")),
        Column("What it holds", "prose"),
    ]
    explained = [(n.name, n.basic_type, n.economic, n.caption, n.holds) for n in NATURES.values()]
    book.add_table(Table(_NATURES, columns, explained))


def _offer(sheet: Sheet, rows: int, column: int, choices: str | list[str]) -> None:
    """A drop-down list that also takes what is typed."""
    rule = {"validate": "list", "source": choices, "show_error": False}
    sheet.worksheet.data_validation(1, column, rows, column, rule)
