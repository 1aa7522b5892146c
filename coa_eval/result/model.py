"""The Result: its contents, with the ways to look at them."""

import html
from collections.abc import Collection
from typing import TYPE_CHECKING, Self

from coa_eval import wording
from coa_eval.errors import CoaEvalError
from coa_eval.result.contents import Contents
from coa_eval.result.findings import drop_findings
from coa_eval.result.shape import ANY_LABELING, Found
from coa_eval.result.views import TABLES
from coa_eval.result.views.findings import chart_findings
from coa_eval.result.views.head_to_head import disputes
from coa_eval.result.views.summary import COMPARISON_HEADERS, comparison_row, ledger_line, named_scores

if TYPE_CHECKING:
    import pandas as pd


class Result(Contents):
    """One evaluation. `labelings` are in the order in which they were given."""

    def findings(self) -> list[Found]:
        """Every finding, of whatever kind, in one shape. Those of the best labeling come first."""
        unusual = [*self.unusual.entries, *self.unusual.patterns] if self.unusual else []
        return [*chart_findings(self), *disputes(self), *(each.shaped(ANY_LABELING) for each in unusual)]

    def without(self, ids: Collection[str]) -> Self:
        """A copy that lists no finding with one of these ids. Counts such as `flagged` stay as they were."""
        labelings = [drop_findings(labeling, ids) for labeling in self.labelings]
        unusual = self.unusual and drop_findings(self.unusual, ids)
        duel = self.head_to_head and drop_findings(self.head_to_head, ids)
        kept = {"labelings": labelings, "unusual": unusual, "head_to_head": duel}
        return drop_findings(self, ids).model_copy(update=kept)

    def table(self, name: str = "comparison") -> "pd.DataFrame":
        """A table of the report, such as "comparison", "accounts_to_review" or "mapping".

        Ratios and gains are fractions, money is Decimal, and account codes are text. A step that was not
        run gives a table without rows.
        """
        if name not in TABLES:
            raise CoaEvalError(f"A result has no table named {name!r}. Its tables are: {', '.join(TABLES)}.")
        return TABLES[name](self).to_frame()

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table, by its name."""
        return {name: self.table(name) for name in TABLES}

    def _repr_html_(self) -> str:
        body = "".join(_row("td", comparison_row(*named)) for named in named_scores(self))
        notes = "".join(f"<p>Note: {_text(warning)}</p>" for warning in self.verdict.warnings)
        # The classes keep MathJax from reading two dollar signs as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_text(self.title)}</strong>: {ledger_line(self)}</p>"
            f"<table><thead>{_row('th', COMPARISON_HEADERS)}</thead><tbody>{body}</tbody></table>"
            f"<p>{_text(self.verdict.text)}</p>{notes}</div>"
        )


def _text(text: str) -> str:
    return html.escape(wording.plain(text))


def _row(tag: str, cells: tuple[str, ...]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"
