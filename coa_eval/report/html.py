"""The report as one HTML page. Its size follows the number of labels and findings, never of ledger lines."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable

from coa_eval import wording
from coa_eval.report import method
from coa_eval.report.figures import graph, matrix, scores
from coa_eval.report.page import render_page
from coa_eval.report.statements.section import Section
from coa_eval.result import Result
from coa_eval.result.shape import Found
from coa_eval.result.views import findings, head_to_head, ledger, statements, summary
from coa_eval.result.views.scores import SHAPES

# How much of each list the page shows. The workbook has all of it.
# "findings" holds for each kind of finding that has no limit of its own.
LIMITS = {
    "move": 60,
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
    "straddling": 12,
    "tie_outs": 100,
}


def render_html(result: Result) -> str:
    """The text of `report.html`: one file that needs neither a network nor scripts."""
    return render_page(
        "report.html",
        result=result,
        created=result.run.created.astimezone(dt.UTC),
        ranked=summary.ranked(result),
        named_scores=summary.named_scores(result),
        accounts={account.account: account for account in result.accounts},
        names=summary.account_names(result),
        account_lists=_lists(findings.account_findings(result)),
        label_lists=_lists(findings.label_findings(result)),
        counts=[(name, wording.count(value)) for name, value in ledger.ledger_counts(result)],
        largest_parts=lambda parts: sorted(parts, key=lambda part: -abs(part.contribution)),
        places=findings.places,
        limits=LIMITS,
        shapes=SHAPES,
        method=method,
        ledger_views=ledger,
        duel_views=head_to_head,
        money=result.lead_sheets and Section(result, result.lead_sheets),
        statement_views=statements,
        graph=graph,
        matrix=matrix,
        charts=scores,
    )


def _lists(findings: Iterable[Found]) -> list[tuple[list[Found], int]]:
    """For each heading, the findings to show and how many there are."""
    lists: dict[str, list[Found]] = {}
    for found in findings:
        lists.setdefault(found.heading, []).append(found)
    return [
        (_strongest(each, LIMITS.get(each[0].kind, LIMITS["findings"])), len(each)) for each in lists.values()
    ]


def _strongest(found: Iterable[Found], limit: int) -> list[Found]:
    """The first `limit` findings, taken from the labelings in turn so that none is crowded out."""
    taken: Counter[tuple[str | None, str]] = Counter()
    turns = []
    for position, item in enumerate(found):
        taken[item.subject.labeling, item.title] += 1
        turns.append((taken[item.subject.labeling, item.title], position, item))
    return [item for _, _, item in sorted(sorted(turns)[:limit], key=lambda turn: turn[1])]
