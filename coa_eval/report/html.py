"""The report as one HTML page. Its size follows the number of labels and findings, never of ledger lines."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from coa_eval import wording
from coa_eval.report import method
from coa_eval.report.figures import graph, matrix, scores
from coa_eval.report.page import render_page
from coa_eval.result import Result
from coa_eval.result.views import findings, ledger, summary
from coa_eval.result.views.scores import SHAPES

# How much of each list the page shows. The workbook has all of it.
LIMITS = {
    "moves": 60,
    "findings": 30,
    "dormant": 15,
    "part_accounts": 12,
    "drawn_labelings": 10,
    "group_accounts": 200,
    "printed_accounts": 12,
    "classes": 100,
    "flows": 25,
    "overlaps": 100,
    "gap": 8,
    "patterns": 30,
    "pattern_entries": 3,
    "entries": 25,
    "sources": 40,
    "tie_outs": 100,
}

_Found = TypeVar("_Found", findings.AccountFinding, findings.LabelFinding)


def render_html(result: Result) -> str:
    """The text of `report.html`: one file that needs neither a network nor scripts."""
    account_findings = list(findings.account_findings(result))
    moves = [found for found in account_findings if found.labeling is not None]
    label_findings = list(findings.label_findings(result))
    return render_page(
        "report.html",
        result=result,
        created=result.run.created.astimezone(dt.UTC),
        ranked=summary.ranked(result),
        named_scores=summary.named_scores(result),
        accounts={account.account: account for account in result.accounts},
        names=summary.account_names(result),
        moves=_strongest(moves, LIMITS["moves"]),
        move_count=len(moves),
        label_findings=_strongest(label_findings, LIMITS["findings"]),
        label_finding_count=len(label_findings),
        counts=[(name, wording.count(value)) for name, value in ledger.ledger_counts(result)],
        largest_parts=lambda parts: sorted(parts, key=lambda part: -abs(part.contribution)),
        places=findings.places,
        limits=LIMITS,
        shapes=SHAPES,
        method=method,
        ledger_views=ledger,
        graph=graph,
        matrix=matrix,
        charts=scores,
    )


def _strongest(found: Iterable[_Found], limit: int) -> list[_Found]:
    """The first `limit` findings, taken from the labelings in turn so that none is crowded out."""
    taken: Counter[tuple[str | None, str]] = Counter()
    turns = []
    for position, item in enumerate(found):
        taken[item.labeling, item.kind] += 1
        turns.append((taken[item.labeling, item.kind], position, item))
    return [item for _, _, item in sorted(sorted(turns)[:limit], key=lambda turn: turn[1])]
