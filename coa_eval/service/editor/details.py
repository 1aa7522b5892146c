"""Each account's counter-accounts, peers and sample entries, picked while the ledger is in memory."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.accounts import Study
from coa_eval.ledger.model import Ledger
from coa_eval.service.editor.records import AccountDetail, Partner, SampleEntry
from coa_eval.wording import plain, shorten

_PARTNERS, _PEERS = 5, 5
_LEAST_SHARE = 0.005  # Anything less would show as 0%.
_ALIKE = 0.1  # the least vote of a peer, as in the findings' evidence


def describe(study: Study, accounts: Sequence[str]) -> Iterator[AccountDetail]:
    nodes = study.graph.accounts
    node_of, samples = {account: node for node, account in enumerate(nodes)}, _samples(study.ledger)
    for account in accounts:
        partners, peers = [], []
        if (node := node_of.get(account)) is not None:
            postings = int(study.activity.postings[node])
            for column, count in _largest(study.activity.against, node, _PARTNERS, _LEAST_SHARE * postings):
                credited, other = divmod(column, len(nodes))
                share = round(min(count / postings, 1), 4)
                partners.append(
                    Partner(account=nodes[other], side="credit" if credited else "debit", share=share)
                )
            peers = [nodes[peer] for peer, _ in _largest(study.neighbours.by_postings, node, _PEERS, _ALIKE)]
        identity = study.natures.accounts.get(account)
        yield AccountDetail(
            account=account,
            nature_reason=identity.reason if identity else "",
            counter_accounts=partners,
            peers=peers,
            entries=samples.get(account, []),
        )


def _largest(table: sparse.csr_array, row: int, most: int, least: float) -> list[tuple[int, float]]:
    """The columns and values of a row's largest cells."""
    cells = slice(table.indptr[row], table.indptr[row + 1])
    columns, values = table.indices[cells], table.data[cells]
    order = np.lexsort((columns, -values))[:most]
    return [(int(columns[at]), float(values[at])) for at in order if values[at] >= least]


def _samples(ledger: Ledger) -> dict[str, list[SampleEntry]]:
    postings, entries = ledger.postings, ledger.entries
    chosen = _chosen(ledger)
    entry = postings.entry[chosen]

    def texts(column: pa.Array | None) -> list[str]:
        cells = [None] * len(entry) if column is None else column.take(entry).to_pylist()
        return [shorten(plain(str(cell or "")), 120) for cell in cells]

    samples: dict[str, list[SampleEntry]] = {}
    columns = texts(entries.name), entries.date[entry].tolist(), texts(entries.description)
    for at, other, name, day, description in zip(chosen, _facing(ledger, chosen), *columns, strict=True):
        samples.setdefault(ledger.accounts[postings.account[at]], []).append(
            SampleEntry(
                entry=name,
                date=day,
                description=description,
                amount=ledger.money(postings.amount[at]),
                foreign=postings.foreign is not None and bool(postings.foreign[at]),
                against=None if other < 0 else ledger.accounts[other],
                file=ledger.files[postings.file[at]],
                row=int(postings.row[at]),
            )
        )
    return samples


def _chosen(ledger: Ledger) -> Ints:
    """Each account's largest posting and its first, middle and last, in file order.

    Opening and closing entries say little about an account, so they count only where it has no others.
    """
    postings, count = ledger.postings, len(ledger.accounts)
    ordinary = ~ledger.entries.opening[postings.entry]
    has_ordinary = np.bincount(postings.account[ordinary], minlength=count) > 0
    lines = np.flatnonzero(ordinary | ~has_ordinary[postings.account])
    lines = lines[np.argsort(postings.account[lines], kind="stable")]
    _, starts, sizes = np.unique(postings.account[lines], return_index=True, return_counts=True)
    largest = _first_largest(np.abs(postings.money[lines]), starts)
    return np.unique(lines[np.concatenate([starts, starts + sizes // 2, starts + sizes - 1, largest])])


def _first_largest(values: Ints, starts: Ints) -> Ints:
    """Where the largest value stands in each of the runs that begin at `starts`."""
    most = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    tied = np.flatnonzero(values == most)
    return tied[np.searchsorted(tied, starts)]


def _facing(ledger: Ledger, chosen: Ints) -> Ints:
    """For each posting, the account with the largest line on the other side of its entry, or -1."""
    postings = ledger.postings
    starts = np.flatnonzero(np.diff(postings.entry, prepend=-1))
    run = np.searchsorted(starts, chosen, side="right") - 1
    debit, credit = (_first_largest(sign * postings.amount, starts)[run] for sign in (1, -1))
    is_debit = postings.amount[chosen] > 0
    other = np.where(is_debit, credit, debit)
    return np.where((postings.amount[other] > 0) != is_debit, postings.account[other], -1).astype(np.int64)
