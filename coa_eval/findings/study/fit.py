"""One labeling laid over a study's accounts: what each label holds, and what its name says."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints, Mask
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.kinds import TYPES, UNKNOWN
from coa_eval.findings.study.labels import labels_by_rule, name_votes, named_topics, names_a_function
from coa_eval.findings.study.statutory import statutory_votes
from coa_eval.labelings.load import UNLABELED
from coa_eval.labelings.model import Labeling
from coa_eval.natures.catalogue import Topic


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    study: Study
    name: str
    labels: list[str]
    codes: Ints  # for each node, its label

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def members(self) -> list[Ints]:
        """For each label its nodes, the busiest first."""
        return np.split(np.lexsort((-self.study.activity.postings, self.codes)), np.cumsum(self.sizes)[:-1])

    @cached_property
    def locked(self) -> Mask:
        return np.array([label in self.study.locks.labels for label in self.labels], dtype=np.bool_)

    @cached_property
    def unlabeled(self) -> Mask:
        """The stand-in for a missing label, which is no class."""
        return np.array([label == UNLABELED for label in self.labels], dtype=np.bool_)

    @cached_property
    def functional(self) -> Mask:
        return np.array([names_a_function(label) for label in self.labels], dtype=np.bool_)

    @cached_property
    def named(self) -> list[tuple[Topic, ...]]:
        return named_topics(self.labels)

    @cached_property
    def name_votes(self) -> sparse.csr_array:
        kinds = self.study.kinds
        sure = [topic if is_sure else None for topic, is_sure in zip(kinds.topics, kinds.sure, strict=True)]
        coded = statutory_votes(self.labels, self.codes, sure)
        return name_votes(self.labels, self.named, kinds.topics, coded)

    @cached_property
    def by_rule(self) -> Ints:
        """For each node the label that its number or path spells, or UNKNOWN."""
        accounts = self.study.graph.accounts
        return labels_by_rule(
            self.labels, self.codes, accounts, [self.study.names.get(a, "") for a in accounts]
        )

    @cached_property
    def type_counts(self) -> Ints:
        """Labels by TYPES."""
        types = self.study.kinds.types
        counts = np.zeros((len(self.labels), len(TYPES)), dtype=np.int64)
        np.add.at(counts, (self.codes[types != UNKNOWN], types[types != UNKNOWN]), 1)
        return counts

    def voters(self, weight: Floats) -> sparse.csr_array:
        """Nodes by labels: each node's weight, under its own label."""
        shape = len(self.codes), len(self.labels)
        return sparse.csr_array((weight, (np.arange(len(self.codes)), self.codes)), shape=shape)


def fit_labeling(study: Study, labeling: Labeling) -> Fit:
    accounts = study.graph.accounts
    return Fit(
        study=study, name=labeling.name, labels=labeling.label_names(accounts), codes=labeling.codes(accounts)
    )
