"""The rows of a labels table to fill in: each account, with what a person needs to classify it."""

from collections.abc import Sequence

import numpy as np

from coa_eval.labelings.chart import read_chart
from coa_eval.labelings.load import known_types
from coa_eval.labelings.own import own_candidates
from coa_eval.labelings.reading.sources import LabelSource
from coa_eval.ledger import account_activity, account_graph
from coa_eval.ledger.model import AccountGraph, Ledger
from coa_eval.result.views.table import Column, Table

_COUNTER_ACCOUNTS = 3


def template_table(ledger: Ledger, sources: Sequence[LabelSource] = (), encoding: str | None = None) -> Table:
    """One row for each account with a posting. Labels from `sources` are filled in, with their gaps."""
    chart = read_chart(ledger, sources, encoding)
    names = {**chart.names, **ledger.names}
    types = known_types(chart, own_candidates(ledger, ledger.accounts))
    labelings = {candidate.name: candidate.labels for candidate in chart.candidates}
    given = {name.casefold() for name in labelings}
    labelings |= {name: {} for name in ("EB", "FS") if name.casefold() not in given}
    graph = account_graph(ledger)
    activity = {a.account: (a.postings, a.debit, a.credit) for a in account_activity(ledger, graph)}
    partners = _counter_accounts(graph, names)
    currency = f" ({ledger.currency})" if ledger.currency else ""
    columns = [
        Column("account", "code"),
        Column("name"),
        *(Column(name, "input") for name in labelings),
        Column("basic type", "input"),
        Column("postings", "count"),
        Column(f"debit{currency}", "money"),
        Column(f"credit{currency}", "money"),
        Column("main counter-accounts", "prose"),
    ]
    rows = [
        (
            account,
            names.get(account),
            *(labels.get(account) for labels in labelings.values()),
            types.get(account),
            *activity.get(account, (0, None, None)),
            partners.get(account, "Only in entries that are not scored."),
        )
        for account in ledger.accounts
    ]
    return Table("Labels", columns, rows)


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
