"""The labeling that an option asks for, besides those that are compared."""

from coa_eval.labelings import Labeling, LabelsError
from coa_eval.labelings.load import UNLABELED, choose_labelings
from coa_eval.language.text import fold
from coa_eval.pipeline.case import Case

_WORDS_FOR_TYPE = ("basic type", "basic account type", "account type", "type")


def within_labeling(case: Case) -> Labeling | None:
    """The labeling that `shuffle_within` names. It need not be one of those that are scored."""
    name, accounts, types = case.options.shuffle_within, case.books.whole.accounts, case.chosen.basic_types
    if not name:
        return None
    try:
        return choose_labelings(case.chart, accounts, [name], "own-label", "shuffle_within").labelings[0]
    except LabelsError:
        if types and fold(name) in map(fold, _WORDS_FOR_TYPE):
            return Labeling("basic type", {account: types.get(account, UNLABELED) for account in accounts})
        raise
