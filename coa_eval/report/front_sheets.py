"""The workbook's two sheets for reading: Summary and About."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from coa_eval import wording
from coa_eval.report import method
from coa_eval.report.cells import ACCENT, RULE, RULED, Column, Sheet, Table
from coa_eval.report.measure import DIGIT, wrap
from coa_eval.result import Result
from coa_eval.result.views.findings import account_findings, label_findings
from coa_eval.result.views.ledger import balances_line, ledger_counts, reading, settings, tie_line
from coa_eval.result.views.mapping import natures_line
from coa_eval.result.views.scores import SCORE_COLUMNS, score_cells
from coa_eval.result.views.summary import ledger_line, named_scores, ranked
from coa_eval.result.views.table import Kind

_MUTED, _PALE, _FAILED = "#55606D", "#A9B4C2", "#B3261E"
_ROW_PIXELS, _CHART_WIDTH = 21, 460  # Not the default height, which programs would choose anew.
_NAMES_SHARE = 0.48
_ONE_PAGE_ROWS = 90  # still legible when shrunk to one page
_CHART_FONT = {"name": "Arial", "size": 9, "color": _MUTED}
_SCORE_COLUMNS = (Column("Labeling"), *SCORE_COLUMNS)


class _Writer:
    """Writes down a sheet, row by row."""

    def __init__(self, sheet: Sheet, widths: Sequence[float]) -> None:
        self.sheet = sheet
        self.row = 0
        sheet.set_widths(widths)
        sheet.worksheet.set_portrait()

    def line(self, text: str, height: float | None = None, **style: Any) -> None:
        self.sheet.write(self.row, 0, text, text_wrap=False, **style)
        self.sheet.worksheet.set_row(self.row, height)
        self.row += 1

    def title(self, text: str, subtitle: str) -> None:
        self.line(wording.shorten(text, 70), 26, font_size=16, bold=True, font_color=ACCENT)
        self.line(subtitle, font_color=_MUTED)

    def heading(self, text: str) -> None:
        self.row += 1
        self.line(text, 18, font_size=12, bold=True, font_color=ACCENT)

    def paragraph(self, text: str, **style: Any) -> None:
        """One line to a row, running over the empty cells beside it, since no cells are merged."""
        width = sum(self.sheet.widths) * DIGIT * (0.84 if style.get("bold") else 0.9)
        for line in wrap(wording.plain(text), width):
            self.line(line, **style)

    def pair(self, name: str, value: Any, kind: Kind = "prose") -> None:
        self.sheet.write(self.row, 0, name, font_color=_MUTED, **RULED)
        self.sheet.write(self.row, 1, value, kind, align="left", **RULED)
        self.sheet.fit_height(self.row, [name, value])
        self.row += 1


def write_summary(sheet: Sheet, result: Result) -> None:
    out = _Writer(sheet, [34, 10, 14, 14, 14, 16, 16, 11])
    out.title(result.title, f"Chart of accounts evaluation: {ledger_line(result)}")
    out.heading("Verdict")
    out.paragraph(result.verdict.text, bold=True)
    if result.scope:
        out.paragraph(result.scope.text)
    out.paragraph(tie_line(result.data_checks), **_alarm(result))
    out.paragraph(method.scope(ranked(result)), font_color=_MUTED)
    for warning in result.verdict.warnings:
        out.paragraph(f"Note: {warning}")
    out.heading("Next step")
    out.paragraph(result.verdict.next_step)

    out.heading("Comparison")
    header, scores = out.row, named_scores(result)
    sheet.write_header(header, _SCORE_COLUMNS, padding=2)
    for row, (name, s) in enumerate(scores, header + 1):
        is_winner = name == result.verdict.winner
        sheet.write_row(row, _SCORE_COLUMNS, (wording.shorten(name, 60), *score_cells(s)), bold=is_winner)
    out.row += len(scores) + 1
    out.paragraph(method.READING, font_color=_MUTED)
    out.row += 1
    height = 80 + 40 * len(scores)
    gains = [score.normalized_gain for _, score in scores]
    ratios = [ratio for _, score in scores for ratio in (score.shuffled, score.actual)]
    charts = {
        "Normalized gain": _bars(sheet, header, len(scores), {2: ACCENT}, gains, height),
        "Actual against shuffled": _bars(sheet, header, len(scores), {5: _PALE, 6: ACCENT}, ratios, height),
    }
    for place, (title, chart) in enumerate(charts.items()):
        chart.set_title({"name": title, "name_font": {**_CHART_FONT, "bold": True, "color": ACCENT}})
        chart.set_size({"width": _CHART_WIDTH, "height": height})
        options = {"x_offset": place * (_CHART_WIDTH + 10), "description": f"Bar chart: {title}"}
        sheet.worksheet.insert_chart(out.row, 0, chart, options)
    for _ in range(math.ceil(height / _ROW_PIXELS)):
        sheet.worksheet.set_row_pixels(out.row, _ROW_PIXELS)
        out.row += 1

    out.heading("Checks behind the verdict")
    for check in result.verdict.checks:
        out.line(f"{check.number}. {check.name}: {check.outcome}", bold=True)
        out.paragraph(check.text)
    out.heading("To review")
    accounts, labels = len(account_findings(result)), len(label_findings(result))
    out.line(f"{wording.counted(accounts, 'finding')} on accounts and {labels:,} on labels.")
    if result.proposal:
        out.paragraph(result.proposal.text)

    out.heading("Sign-off")
    for blank in ("Prepared by", "Date prepared", "Reviewed by", "Date reviewed"):
        sheet.write(out.row, 0, blank, font_color=_MUTED, **RULED)
        for column in (1, 2, 3):
            sheet.write(out.row, column, None, "input", text_wrap=False, **RULED)
        out.row += 1
    sheet.worksheet.print_area(0, 0, out.row - 1, len(sheet.widths) - 1)
    if out.row <= _ONE_PAGE_ROWS:
        sheet.worksheet.fit_to_pages(1, 1)


def _alarm(result: Result) -> dict[str, Any]:
    return {} if result.data_checks.totals_tie else {"bold": True, "font_color": _FAILED}


def write_tie(sheet: Sheet, result: Result, row: int) -> None:
    """Under the sheet of checks, whose own difference can be nil though another check failed."""
    width = sum(sheet.widths) * DIGIT * 0.84
    for at, line in enumerate(wrap(wording.plain(tie_line(result.data_checks)), width), row):
        sheet.write(at, 0, line, text_wrap=False, **_alarm(result))


def _bars(
    sheet: Sheet, header: int, rows: int, colours: dict[int, str], values: Sequence[float], height: int
) -> Any:
    """A chart of the columns in `colours`, from the table under row `header`."""
    chart = sheet.book.workbook.add_chart({"type": "bar"})
    for column, colour in colours.items():
        chart.add_series(
            {
                "name": [sheet.name, header, column],
                "categories": [sheet.name, header + 1, 0, header + rows, 0],
                "values": [sheet.name, header + 1, column, header + rows, column],
                "fill": {"color": colour},
                "gap": 60,
                "data_labels": {"value": True, "num_format": "0.0%", "font": _CHART_FONT},
            }
        )
    axis = {"num_font": _CHART_FONT, "line": {"color": RULE}, "major_tick_mark": "none"}
    # Left to themselves, programs squeeze long names and then skip every other one.
    chart.set_y_axis({**axis, "reverse": True, "label_position": "low", "interval_unit": 1})
    plot = {"x": _NAMES_SHARE, "y": 40 / height, "width": 0.98 - _NAMES_SHARE, "height": 1 - 80 / height}
    chart.set_plotarea({"layout": plot})
    # Bars start at zero, which Excel does not ensure by itself, and leave room for their figures.
    low, high = min(0, *values), max(0.01, *values)
    room = 0.25 * (high - low)
    span = {"min": low - room if low else 0, "max": high + room}
    chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}, **span})
    chart.set_legend({"position": "bottom", "font": _CHART_FONT} if len(colours) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def write_about(sheet: Sheet, result: Result, tables: Sequence[Table]) -> None:
    out = _Writer(sheet, [30, 100])
    out.title("About this workbook", wording.shorten(result.title))
    out.heading("Purpose")
    out.paragraph(method.PURPOSE)
    out.heading("Sheets")
    for table in tables:
        out.pair(table.name, table.about)
        link = sheet.book.format("text", font_color=ACCENT, underline=1, **RULED)
        sheet.worksheet.write_url(out.row - 1, 0, f"internal:'{table.name}'!A1", link, table.name)
    _write_ledger(out, result)
    out.heading("Method")
    for name, text in method.STEPS:
        out.pair(name, text)
    out.pair("Source", method.SOURCE)
    for limit in method.LIMITS:
        out.pair("Limit", limit)
    _write_run(out, result)
    if altered := sheet.book.altered_cells:
        text = (
            f"{wording.counted(altered, 'cell')} held unprintable characters or more text than a cell takes."
        )
        out.pair("Altered text", f"{text} result.json has the exact text.")


def _write_ledger(out: _Writer, result: Result) -> None:
    ledger, data = result.ledger, result.data_checks
    out.heading("What was scored")
    out.pair("First date", ledger.first_date, "date")
    out.pair("Last date", ledger.last_date, "date")
    for name, value in ledger_counts(result):
        out.pair(name, value, "count")
    out.pair(
        f"Total debits ({ledger.currency})" if ledger.currency else "Total debits", ledger.money, "money"
    )
    out.pair("Entry key", data.entry_key)
    for name, text in (("Balances", balances_line(result)), ("Natures", natures_line(result))):
        if text:
            out.pair(name, text)
    for labeling in result.labelings:
        out.pair(f"Labeling {labeling.name}", labeling.source)
    for source in data.sources:
        out.pair(
            source.name, f"{source.format}, {wording.counted(source.rows_read, 'row')}. {reading(source)}"
        )
    for warning in data.warnings:
        out.pair("Note", warning)


def _write_run(out: _Writer, result: Result) -> None:
    run = result.run
    out.heading("Run record")
    out.pair("Evaluated", f"{run.created.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC")
    out.pair("Summaries made", run.summarizer_runs, "count")
    for given in run.inputs:
        out.pair(f"Input: {given.role}", f"{given.name}\nSHA-256 {given.sha256}")
    for name, text in settings(run.settings):
        out.pair(f"Setting: {name}", text)
    out.pair("Versions", ", ".join(f"{name} {version}" for name, version in run.versions.items()))
