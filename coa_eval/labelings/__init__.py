"""Labels tables, ranges, prefixes and the ledger's own classes, as labelings of the same accounts."""

from coa_eval.labelings.errors import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from coa_eval.labelings.load import UNLABELED_POLICIES, load_labelings
from coa_eval.labelings.model import Labeling, LabelingSet
from coa_eval.labelings.reading.sources import LabelSource

__all__ = [
    "UNLABELED_POLICIES",
    "ConflictingLabelsError",
    "LabelSource",
    "Labeling",
    "LabelingSet",
    "LabelsError",
    "UnlabeledAccountsError",
    "load_labelings",
]
