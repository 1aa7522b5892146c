"""From files, a database or a DataFrame to checked entries and their account graph."""

from coa_eval.ledger.build import build_ledger
from coa_eval.ledger.graph import account_activity, account_graph, edge_list, inspect_ledger, ledger_counts
from coa_eval.ledger.model import AccountGraph, Ledger
from coa_eval.ledger.seam import LedgerReader, PostingBatch, Problem, ReaderItem, Skipped, SourceInfo
from coa_eval.ledger.sources import read_ledger
from coa_eval.options import ReadOptions

__all__ = [
    "AccountGraph",
    "Ledger",
    "LedgerReader",
    "PostingBatch",
    "Problem",
    "ReadOptions",
    "ReaderItem",
    "Skipped",
    "SourceInfo",
    "account_activity",
    "account_graph",
    "build_ledger",
    "edge_list",
    "inspect_ledger",
    "ledger_counts",
    "read_ledger",
]
