"""A Result as a page, a workbook and JSON. Reports render what the Result holds, and score nothing."""

from coa_eval.report.html import render_html
from coa_eval.report.saving import write_reports
from coa_eval.report.workbook import render_workbook

__all__ = ["render_html", "render_workbook", "write_reports"]
