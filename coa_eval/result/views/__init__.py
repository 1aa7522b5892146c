"""A Result as tables, and as a notebook shows it. The workbook's sheets are these same tables."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, cast

from coa_eval import wording
from coa_eval.errors import CoaEvalError
from coa_eval.result.views import findings, ledger, scores
from coa_eval.result.views.summary import COMPARISON_HEADERS, comparison_row, ledger_line, named_scores

if TYPE_CHECKING:
    import pandas as pd

    from coa_eval.result.model import Result

# In the order of the workbook's sheets.
TABLES = {
    "checks": ledger.checks,
    "comparison": scores.comparison,
    "shuffles": scores.shuffles,
    "robustness": scores.robustness,
    "drift": scores.drift,
    "accounts_to_review": findings.accounts_to_review,
    "labels_to_review": findings.labels_to_review,
    "split_parts": findings.split_parts,
    "proposal": findings.proposal,
    "changed_accounts": findings.changed_accounts,
    "classes": scores.classes,
    "flows": scores.flows,
    "groups": scores.groups,
    "group_flows": scores.group_flows,
    "crossing": scores.crossing,
    "lead_by_class": scores.lead_by_class,
    "unusual_entries": findings.unusual_entries,
    "listed_entries": ledger.listed_entries,
    "other_currencies": ledger.other_currencies,
    "trial_balance": ledger.trial_balance,
    "accounts": ledger.accounts,
    "mapping": findings.mapping,
}


class Views:
    """The part of Result that shows it."""

    def table(self, name: str = "comparison") -> pd.DataFrame:
        """A table of the report, such as "comparison", "accounts_to_review" or "mapping".

        Ratios and gains are fractions, money is Decimal, and account codes are text. A step that was not
        run gives a table without rows.
        """
        if name not in TABLES:
            raise CoaEvalError(f"A result has no table named {name!r}. Its tables are: {', '.join(TABLES)}.")
        return TABLES[name](cast("Result", self)).to_frame()

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by its name."""
        return {name: self.table(name) for name in TABLES}

    def _repr_html_(self) -> str:
        result = cast("Result", self)
        body = "".join(_row("td", comparison_row(*named)) for named in named_scores(result))
        notes = "".join(f"<p>Note: {_text(warning)}</p>" for warning in result.verdict.warnings)
        # The classes keep MathJax from reading two dollar signs as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_text(result.title)}</strong>: {ledger_line(result)}</p>"
            f"<table><thead>{_row('th', COMPARISON_HEADERS)}</thead><tbody>{body}</tbody></table>"
            f"<p>{_text(result.verdict.text)}</p>{notes}</div>"
        )


def _text(text: str) -> str:
    return html.escape(wording.plain(text))


def _row(tag: str, cells: tuple[str, ...]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"
