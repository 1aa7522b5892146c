"""A labeling, and the set of them that one evaluation compares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from coa_eval.language.basic_types import BasicType
from coa_eval.notes import Note


@dataclass(frozen=True, slots=True, eq=False)
class Labeling:
    """One label for each account. As a source of labels, it can bring what its chart says besides."""

    name: str
    labels: Mapping[str, str]
    source: str = ""  # where it came from, in words
    names: Mapping[str, str] = field(default_factory=dict)
    basic_types: Mapping[str, BasicType] = field(default_factory=dict)
    dormant: Sequence[str] = ()  # in the chart, but without postings

    def codes(self, accounts: Sequence[str]) -> NDArray[np.int64]:
        """Number the labels by first appearance, so that the codes do not depend on the labels' names."""
        seen: dict[str, int] = {}
        return np.array([seen.setdefault(self.labels[a], len(seen)) for a in accounts], dtype=np.int64)

    def label_names(self, accounts: Sequence[str]) -> list[str]:
        """The label behind each of `codes`."""
        return list(dict.fromkeys(self.labels[account] for account in accounts))


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class LabelingSet:
    """Labelings that each cover every account asked for, but for the excluded ones."""

    labelings: tuple[Labeling, ...]
    unselected: tuple[Labeling, ...] = ()  # complete, but not chosen
    excluded: frozenset[str] = frozenset()  # accounts to leave out of the graph
    names: Mapping[str, str] = field(default_factory=dict)  # from the ledger and the labels files
    basic_types: Mapping[str, BasicType] = field(default_factory=dict)  # as far as they are known
    dormant: tuple[str, ...] = ()  # in a chart, but without postings
    warnings: tuple[str, ...] = ()  # the notes, as the command line words them
    notes: tuple[Note, ...] = ()
