"""The report as one HTML page."""

from coa_eval.report.page import render_page
from coa_eval.result import Result
from coa_eval.result.views.summary import COMPARISON_HEADERS, comparison_rows


def render_html(result: Result) -> str:
    return render_page("report.html", result=result, headers=COMPARISON_HEADERS, rows=comparison_rows(result))
