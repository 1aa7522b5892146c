"""A simulated company: its journal lines, its labelings, and the truth behind them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from coa_eval.files import replacing
from coa_eval.ledger.model import Ledger
from coa_eval.ledger.seam import PostingBatch, SourceInfo
from coa_eval.options import ReadOptions
from coa_eval.result.record import BasicType

LINES, LABELS, TRUTH = "lines.csv", "labels.csv", "truth.csv"

PlantedKind = Literal["duplicate", "series", "dead", "lookalike"]


class Planted(NamedTuple):
    """A lookalike is named like its origin, but is another bank account, tax rate or treatment."""

    kind: PlantedKind
    origin: str  # the account that it was made from, which is planted as its own origin if it shares postings


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Company:
    """Simulated books. Every mapping is keyed by account."""

    postings: PostingBatch
    labelings: Mapping[str, Mapping[str, str]]  # FS and EB
    roles: Mapping[str, str]  # the planted truth, for the accounts with postings
    names: Mapping[str, str]
    basic_types: Mapping[str, BasicType]
    stray_entries: frozenset[str]  # the numbers of the entries between two random accounts
    misfiled: frozenset[str] = frozenset()  # accounts that were given another account's labels
    planted: Mapping[str, Planted] = field(default_factory=dict)
    subjects: Mapping[str, str] = field(default_factory=dict)  # the names without department, site or product

    @property
    def lines(self) -> pd.DataFrame:
        """The journal lines, as a new table."""
        batch = self.postings
        return pd.DataFrame(
            {
                "entry_id": batch.entry["entry_id"].cast(pa.string()).to_pandas(),
                "date": batch.date,
                "journal": batch.text["journal"].cast(pa.string()).to_pandas(),
                "account": batch.account.cast(pa.string()).to_pandas(),
                "description": batch.text["description"].cast(pa.string()).to_pandas(),
                "debit": np.maximum(batch.amount, 0) / 100,
                "credit": np.maximum(-batch.amount, 0) / 100,
            }
        )

    def ledger(self, options: ReadOptions | None = None) -> Ledger:
        """The ledger, without a file in between. Its source rows are those of the written lines."""
        from coa_eval.ledger import build_ledger

        source = SourceInfo(
            name=LINES,
            format="simulated",
            rows_read=len(self.postings.row),
            entry_is_exact=True,
            account_names=self.names,
            basic_types=self.basic_types,
        )
        return build_ledger([self.postings, source], options or ReadOptions())

    def write(self, folder: str | Path) -> list[Path]:
        """Write the lines, the labels and the truth as CSV files, and return their paths."""
        labels = {"name": self.names, "basic_type": self.basic_types, **self.labelings}
        truth = {"role": self.roles}
        if self.planted:
            truth["planted"] = {
                account: f"{kind} of {origin}" for account, (kind, origin) in self.planted.items()
            }
        tables = {LINES: self.lines, LABELS: _by_account(labels), TRUTH: _by_account(truth)}
        for name, table in tables.items():
            with replacing(Path(folder) / name) as draft:
                table.to_csv(draft, index=False, float_format="%.2f", lineterminator="\n")
        return [Path(folder) / name for name in tables]


def _by_account(columns: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    table = pd.DataFrame({header: pd.Series(dict(values)) for header, values in columns.items()})
    return table.sort_index().rename_axis("account").reset_index()
