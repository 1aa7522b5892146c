"""Choose the labelings of an evaluation, and make each of them cover the same accounts."""

from collections.abc import Sequence

from coa_eval.labelings.assign import Draft
from coa_eval.labelings.chart import Chart, read_chart
from coa_eval.labelings.errors import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from coa_eval.labelings.model import Labeling, LabelingSet
from coa_eval.labelings.own import own_drafts, worth_scoring
from coa_eval.labelings.reading.headers import is_type_header
from coa_eval.labelings.reading.sources import LabelSource
from coa_eval.language.basic_types import basic_types
from coa_eval.language.text import fold
from coa_eval.ledger.model import Ledger
from coa_eval.result.record import BasicType
from coa_eval.wording import some

UNLABELED_POLICIES = ("error", "exclude", "own-label")
UNLABELED = "(unlabeled)"


def load_labelings(
    ledger: Ledger,
    accounts: Sequence[str],
    sources: Sequence[LabelSource] = (),
    *,
    select: Sequence[str] = (),
    unlabeled: str = "error",
) -> LabelingSet:
    """Label `accounts` from the sources, or with no sources, from the ledger itself.

    Args:
        select: The labelings to use, by name. The ledger's own can be named beside those of the sources.
        unlabeled: What to do with an account that a chosen labeling lacks: "error", "exclude" it from
            every labeling, or put it under one extra label ("own-label").
    """
    if unlabeled not in UNLABELED_POLICIES:
        raise LabelsError(f"--unlabeled must be error, exclude or own-label, not {unlabeled!r}.")
    chart = read_chart(ledger, sources)
    own = own_drafts(ledger, accounts)
    offered = chart.drafts if sources else worth_scoring(own, accounts)
    chosen = _select(select, offered, own) if select else offered
    if not chosen:
        raise _nothing_to_score(chart)
    warnings = [*chart.warnings, *(warning for draft in chosen for warning in draft.warnings)]
    excluded: set[str] = set()
    for draft in chosen:
        # The gaps in a ledger's own classes are not the user's to mend.
        policy = "own-label" if unlabeled == "error" and draft in own else unlabeled
        missing = _missing(draft, accounts, strict=policy == "error")
        if missing:
            fate = "left out of every labeling" if policy == "exclude" else f'given the label "{UNLABELED}"'
            warnings.append(
                f'Accounts with no label in "{draft.name}" were {fate} ({len(missing):,}): {some(missing)}.'
            )
        if policy == "exclude":
            excluded.update(missing)
    kept = [account for account in accounts if account not in excluded]
    if excluded and not kept:
        raise LabelsError("No account has a label in every labeling. Choose fewer of them with --labeling.")
    spare = [draft for draft in offered if draft not in chosen and all(a in draft.labels for a in kept)]
    posted = {*ledger.accounts, *ledger.general_accounts.values()}
    return LabelingSet(
        labelings=tuple(_finish(draft, kept) for draft in chosen),
        unselected=tuple(_finish(draft, kept) for draft in spare),
        excluded=frozenset(excluded),
        names={**chart.names, **{account: name for account, name in ledger.names.items() if name}},
        basic_types=known_types(ledger, chart, own),
        dormant=tuple(sorted(chart.unposted.union(ledger.names) - posted)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def known_types(ledger: Ledger, chart: Chart, own: Sequence[Draft]) -> dict[str, BasicType]:
    """A "basic type" column comes first, then the ledger's types, then any column of types."""
    types: dict[str, BasicType] = {}
    for draft in reversed([*chart.drafts, *own]):
        if is_type_header(draft.name):
            types |= basic_types(draft.labels)
    return {**types, **ledger.basic_types, **chart.basic_types}


def _select(names: Sequence[str], offered: Sequence[Draft], own: Sequence[Draft]) -> list[Draft]:
    every = [*offered, *own]
    chosen = []
    for name in names:
        fits = [d for d in every if d.name == name] or [d for d in every if fold(d.name) == fold(name)]
        if not fits:
            known = some(dict.fromkeys(f'"{draft.name}"' for draft in every), 30) or "none"
            raise LabelsError(f'There is no labeling named "{name}". Give --labeling one of these: {known}.')
        chosen.append(fits[0])
    return list(dict.fromkeys(chosen))


def _missing(draft: Draft, accounts: Sequence[str], *, strict: bool) -> list[str]:
    if conflicts := [draft.conflicts[account] for account in accounts if account in draft.conflicts]:
        raise ConflictingLabelsError(draft.name, draft.source, conflicts)
    missing = [account for account in accounts if account not in draft.labels]
    if missing and len(missing) == len(accounts):
        raise LabelsError(
            f'"{draft.name}" in {draft.source} labels no account of the ledger: {some(accounts)}. '
            + (f"{draft.hint} " if draft.hint else "")
            + "Check that the labels belong to this ledger, or choose other labelings with --labeling."
        )
    if missing and strict:
        raise UnlabeledAccountsError(draft.name, draft.source, missing, draft.hint)
    return missing


def _finish(draft: Draft, accounts: Sequence[str]) -> Labeling:
    return Labeling(draft.name, {a: draft.labels.get(a, UNLABELED) for a in accounts}, draft.source)


def _nothing_to_score(chart: Chart) -> LabelsError:
    if chart.sources:
        return LabelsError(
            f"There are no labels in {some(dict.fromkeys(chart.sources))}. Beside the account and its name, "
            "fill in one column for each labeling, with the labeling's name as its header."
        )
    return LabelsError(
        "The ledger has no classes of its own, and its account codes suggest none. "
        "Give a labels table with --labels. `coa-eval template` writes one to fill in."
    )
