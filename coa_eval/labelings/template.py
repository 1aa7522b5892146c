"""The rows of a labels table to fill in: each account, with what a person needs to classify it."""

from collections.abc import Sequence

import numpy as np

from coa_eval.labelings.chart import Chart, read_chart
from coa_eval.labelings.drafts import (
    describe_accounts,
    find_natures,
    stated_types,
    with_drafts,
)
from coa_eval.labelings.reading.sources import LabelSource
from coa_eval.ledger import account_activity, account_graph
from coa_eval.ledger.model import AccountGraph, Ledger
from coa_eval.result.chart import DRAFTED_FROM
from coa_eval.result.views.mapping import DRAFTED_COLUMNS, drafted_cells, nature_cells, nature_columns
from coa_eval.result.views.table import Column, Table
from coa_eval.wording import counted, some

_COUNTER_ACCOUNTS = 3


def template_table(
    ledger: Ledger,
    sources: Sequence[LabelSource] = (),
    encoding: str | None = None,
    *,
    draft: bool = False,
    plan: str = "auto",
) -> Table:
    """One row for each account with a posting. Labels from `sources` are filled in, with their gaps.

    With `draft`, EB and FS are drafted, and `about` says from what.
    """
    chart = read_chart(ledger, sources, encoding)
    names = {**chart.names, **ledger.names}
    about = ""
    matched = _matched(chart) if sources else ""
    if draft or chart.natures:
        natures = find_natures(chart, plan)
        chart = with_drafts(chart, plan, natures, add=draft)
        described = {each.account: each for each in describe_accounts(chart, natures)}
        kind_columns, last_columns = nature_columns("input"), list(DRAFTED_COLUMNS)
        kinds = {account: nature_cells(each) for account, each in described.items()}
        last = {account: drafted_cells(each) for account, each in described.items()}
        unsure = sum(not described[account].nature_sure for account in ledger.accounts)
        about = f"The drafts were made by this program from {DRAFTED_FROM}. " if draft else ""
        about += f"Number plan: {natures.plan or 'none'}. Unsure accounts: {unsure:,}."
    else:
        types = stated_types(chart)
        kind_columns, last_columns, last = [Column("basic type", "input")], [], {}
        kinds = {account: (types.get(account),) for account in ledger.accounts}
    labelings = {candidate.name: candidate.labels for candidate in chart.candidates}
    given = {name.casefold() for name in labelings}
    labelings |= {name: {} for name in ("EB", "FS") if name.casefold() not in given and not draft}
    graph = account_graph(ledger)
    activity = {a.account: (a.postings, a.debit, a.credit) for a in account_activity(ledger, graph)}
    partners = _counter_accounts(graph, names)
    currency = f" ({ledger.currency})" if ledger.currency else ""
    columns = [
        Column("account", "code"),
        Column("name"),
        *(Column(name, "input") for name in labelings),
        *kind_columns,
        Column("postings", "count"),
        Column(f"debit{currency}", "money"),
        Column(f"credit{currency}", "money"),
        Column("main counter-accounts", "prose"),
        *last_columns,
    ]
    rows = [
        (
            account,
            names.get(account),
            *(labels.get(account) for labels in labelings.values()),
            *kinds[account],
            *activity.get(account, (0, None, None)),
            partners.get(account, "Only in entries that are not scored."),
            *last.get(account, ()),
        )
        for account in ledger.accounts
    ]
    return Table("Labels", columns, rows, f"{matched} {about}".strip())


def _matched(chart: Chart) -> str:
    """How many of the ledger's accounts the given labels reach, and why not more."""
    accounts = chart.ledger.accounts
    known = {*chart.names, *chart.natures}.union(*(candidate.labels for candidate in chart.candidates))
    missing = [account for account in accounts if account not in known]
    text = f"The labels match {len(accounts) - len(missing):,} of the {counted(len(accounts), 'account')}."
    hints = dict.fromkeys(candidate.hint for candidate in chart.candidates if candidate.hint)
    return " ".join([text, f"Not found: {some(missing)}.", *hints]) if missing else text


def _counter_accounts(graph: AccountGraph, names: dict[str, str]) -> dict[str, str]:
    """For each account, those that are most often on the other side, with their share of its pairs."""
    edges = graph.graph
    between = edges.source != edges.target
    node = np.concatenate([edges.source, edges.target[between]])
    partner = np.concatenate([edges.target, edges.source[between]])
    pairs, pair = np.unique(node * edges.n_nodes + partner, return_inverse=True)
    count = np.bincount(pair, np.concatenate([edges.multiplicity, edges.multiplicity[between]]))
    node, partner = np.divmod(pairs, edges.n_nodes)
    order = np.lexsort((partner, -count, node))
    starts = np.searchsorted(node, np.arange(edges.n_nodes + 1))
    share = count / np.bincount(node, count)[node]

    def describe(at: int) -> str:
        account = graph.accounts[partner[at]]
        name = names.get(account, account)
        return f"{account}{'' if name in ('', account) else ' ' + name} ({share[at]:.0%})"

    return {
        account: "; ".join(map(describe, order[starts[i] : starts[i + 1]][:_COUNTER_ACCOUNTS]))
        for i, account in enumerate(graph.accounts)
    }
