"""The report as an Excel workpaper."""

from coa_eval.report.cells import Book, Column, Table
from coa_eval.result import Result
from coa_eval.result.views.summary import COMPARISON_HEADERS, comparison_rows


def render_workbook(result: Result) -> bytes:
    book = Book(result.title, result.run.created)
    book.add_table(Table("Comparison", [Column(h) for h in COMPARISON_HEADERS], comparison_rows(result)))
    return book.finish()
