"""A Portfolio as JSON, a page and a workbook."""

from pathlib import Path

from coa_eval.files import write_whole
from coa_eval.report.page import render_page
from coa_eval.report.portfolio_workbook import CAUTIONS, NO_LABEL, render_portfolio_workbook
from coa_eval.report.saving import write_together
from coa_eval.result.portfolio import Portfolio

_MOVES_SHOWN = 100
_ENTITIES_NAMED = 5
_WARNINGS_SHOWN = 2


def write_portfolio(portfolio: Portfolio, folder: Path) -> None:
    write_whole(folder / "portfolio.json", portfolio.model_dump_json(indent=1).encode() + b"\n")
    page = {folder / "portfolio.html": render_portfolio_html(portfolio).encode()}
    write_together(page, {folder / "portfolio.xlsx": render_portfolio_workbook(portfolio)})


def render_portfolio_html(portfolio: Portfolio) -> str:
    return render_page(
        "portfolio.html",
        portfolio=portfolio,
        cautions=CAUTIONS,
        no_label=NO_LABEL,
        shown=_MOVES_SHOWN,
        named=_ENTITIES_NAMED,
        warnings_shown=_WARNINGS_SHOWN,
    )
