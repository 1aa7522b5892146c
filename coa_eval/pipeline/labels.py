"""The labelings that options ask for, besides those that are compared."""

from collections.abc import Sequence

from coa_eval.evaluation.books import Books
from coa_eval.labelings import Labeling, LabelingSet, LabelsError, LabelSource, load_labelings
from coa_eval.labelings.load import UNLABELED
from coa_eval.language.text import fold

_WORDS_FOR_TYPE = ("basic type", "basic account type", "account type", "type")


def within_labeling(name: str, books: Books, sources: Sequence[LabelSource], chosen: LabelingSet) -> Labeling:
    """The labeling that `--shuffle-within` names. It need not be one of those that are scored."""
    accounts = books.whole.accounts
    try:
        return load_labelings(
            books.ledger, accounts, sources, select=[name], unlabeled="own-label"
        ).labelings[0]
    except LabelsError as error:
        if chosen.basic_types and fold(name) in map(fold, _WORDS_FOR_TYPE):
            return Labeling("basic type", {a: chosen.basic_types.get(a, UNLABELED) for a in accounts})
        raise LabelsError(str(error).replace("--labeling", "--shuffle-within")) from error


def widened(books: Books, sources: Sequence[LabelSource], chosen: LabelingSet) -> Sequence[Labeling]:
    """The chosen labelings, with what labels there are for accounts that only set-aside entries use."""
    ledger = books.ledger
    if ledger.entries.used.all():
        return chosen.labelings
    names = [labeling.name for labeling in chosen.labelings]
    try:
        wide = load_labelings(ledger, ledger.accounts, sources, select=names, unlabeled="own-label").labelings
    except LabelsError:  # a fault in accounts that are not scored: they are left out, and the line says so
        return chosen.labelings
    return [
        Labeling(
            own.name, {a: label for a, label in more.labels.items() if label != UNLABELED} | dict(own.labels)
        )
        for own, more in zip(chosen.labelings, wide, strict=True)
    ]
