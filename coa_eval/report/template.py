"""The workbook in which a person labels a ledger's accounts."""

from collections.abc import Sequence
from typing import get_args

from coa_eval.report.cells import Book, Column, Sheet, Table
from coa_eval.result.record import BasicType

_CLASSES = "EB classes"
_CHOICE_WIDTH = 33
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


def render_template(accounts: Table, classes: Sequence[tuple[str, str, str]]) -> bytes:
    """`classes` are the choices for the EB column: each one's name, basic type and contents."""
    book = Book("Labels")
    sheet = book.add_table(accounts)
    headers = [column.header.casefold() for column in accounts.columns]
    sheet.worksheet.freeze_panes(1, 2)
    eb = headers.index("eb")
    sheet.worksheet.set_column(eb, eb, _CHOICE_WIDTH)
    _offer(sheet, len(accounts.rows), eb, f"='{_CLASSES}'!$A$2:$A${len(classes) + 1}")
    _offer(sheet, len(accounts.rows), headers.index("basic type"), list(get_args(BasicType)))
    steps = [Column("Step", "count"), Column("What to do", "prose")]
    book.add_table(Table("How to", steps, list(enumerate(_STEPS, 1))))
    explained = [Column("EB class"), Column("Basic type"), Column("What it holds", "prose")]
    book.add_table(Table(_CLASSES, explained, classes))
    return book.finish()


def _offer(sheet: Sheet, rows: int, column: int, choices: str | list[str]) -> None:
    """A drop-down list that also takes what is typed."""
    rule = {"validate": "list", "source": choices, "show_error": False}
    sheet.worksheet.data_validation(1, column, rows, column, rule)
