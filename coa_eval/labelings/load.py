"""Choose the labelings of an evaluation, and make each of them cover the same accounts."""

from collections.abc import Sequence
from dataclasses import replace

from coa_eval.labelings.assign import Candidate
from coa_eval.labelings.chart import Chart, read_chart
from coa_eval.labelings.errors import ConflictingLabelsError, LabelsError, UnlabeledAccountsError
from coa_eval.labelings.model import Labeling, LabelingSet
from coa_eval.labelings.own import own_candidates, worth_scoring
from coa_eval.labelings.reading.headers import is_type_header
from coa_eval.labelings.reading.sources import LabelSource
from coa_eval.language.basic_types import BasicType, basic_types
from coa_eval.language.text import fold
from coa_eval.ledger.model import Ledger
from coa_eval.notes import Mention, Note, give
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
    encoding: str | None = None,
) -> LabelingSet:
    """Label `accounts` from the sources, or with no sources, from the ledger itself.

    Args:
        select: The labelings to use, by name. The ledger's own can be named beside those of the sources.
        unlabeled: What to do with an account that a chosen labeling lacks: "error", "exclude" it from
            every labeling, or put it under one extra label ("own-label").
        encoding: That of text files which are not Unicode.
    """
    return choose_labelings(read_chart(ledger, sources, encoding), accounts, select, unlabeled)


def choose_labelings(
    chart: Chart,
    accounts: Sequence[str],
    select: Sequence[str] = (),
    unlabeled: str = "error",
    option: str = "labeling",
) -> LabelingSet:
    """As `load_labelings`, from a chart that is read already. `option` is the one that gave `select`."""
    if unlabeled not in UNLABELED_POLICIES:
        raise LabelsError((Mention("unlabeled"), f" must be error, exclude or own-label, not {unlabeled!r}."))
    ledger = chart.ledger
    own = own_candidates(ledger, accounts)
    offered = chart.candidates if chart.has_sources else worth_scoring(own, accounts)
    by_nature = _stated_natures(chart)
    chosen = _select(select, [*offered, *own, *by_nature], option) if select else offered
    chosen = chosen or [each for each in by_nature if each.labels.keys() >= set(accounts)]
    if not chosen:
        raise _nothing_to_score(chart)
    notes = [*chart.notes, *(note for candidate in chosen for note in candidate.notes)]
    excluded: set[str] = set()
    for candidate in chosen:
        # The gaps in a ledger's own classes are not the user's to mend.
        policy = "own-label" if unlabeled == "error" and candidate in own else unlabeled
        missing = _missing(candidate, accounts, option, strict=policy == "error")
        if missing:
            fate = "left out of every labeling" if policy == "exclude" else f'given the label "{UNLABELED}"'
            gaps = f'Accounts with no label in "{candidate.name}" were {fate}'
            notes.append(Note(f"{gaps} ({len(missing):,}): {some(missing)}."))
        if policy == "exclude":
            excluded.update(missing)
    kept = [account for account in accounts if account not in excluded]
    if excluded and not kept:
        cure = ("Choose fewer of them with ", Mention(option), ".")
        raise LabelsError("No account has a label in every labeling.", cure)
    spare = [c for c in offered if c not in chosen and all(account in c.labels for account in kept)]
    notes = list(dict.fromkeys(notes))
    posted = {*ledger.accounts, *ledger.general_accounts.values()}
    return LabelingSet(
        labelings=tuple(_finish(candidate, kept) for candidate in chosen),
        unselected=tuple(_finish(candidate, kept) for candidate in spare),
        excluded=frozenset(excluded),
        names=known_names(chart),
        basic_types=known_types(chart, own),
        dormant=tuple(sorted(chart.unposted.union(ledger.names) - posted)),
        warnings=tuple(map(str, notes)),
        notes=tuple(notes),
    )


def widened(chart: Chart, labelings: Sequence[Labeling]) -> tuple[Labeling, ...]:
    """The labelings, with what labels there are for accounts that only set-aside entries use."""
    names = [labeling.name for labeling in labelings]
    try:
        wide = choose_labelings(chart, chart.ledger.accounts, names, "own-label").labelings
    except LabelsError:  # A fault among accounts that are not scored only leaves them out.
        return tuple(labelings)
    more = {each.name: {a: label for a, label in each.labels.items() if label != UNLABELED} for each in wide}
    return tuple(replace(each, labels={**more.get(each.name, {}), **each.labels}) for each in labelings)


def _stated_natures(chart: Chart) -> list[Candidate]:
    """The column of natures as a labeling. It is scored when it is named, or when it stands alone."""
    labels = {account: nature.name for account, nature in chart.natures.items()}
    return (
        [Candidate(name=chart.nature_header, source=some(dict.fromkeys(chart.sources)), labels=labels)]
        if labels
        else []
    )


def known_names(chart: Chart) -> dict[str, str]:
    return {**chart.names, **{account: name for account, name in chart.ledger.names.items() if name}}


def known_types(chart: Chart, own: Sequence[Candidate]) -> dict[str, BasicType]:
    """A "basic type" column comes first, then the ledger's types, then any column of types."""
    types: dict[str, BasicType] = {}
    for candidate in reversed([*chart.candidates, *own]):
        if is_type_header(candidate.name):
            types |= basic_types(candidate.labels)
    return {**types, **chart.ledger.basic_types, **chart.basic_types}


def _select(names: Sequence[str], every: Sequence[Candidate], option: str) -> list[Candidate]:
    chosen = []
    for name in names:
        fits = [c for c in every if c.name == name] or [c for c in every if fold(c.name) == fold(name)]
        if not fits:
            known = some(dict.fromkeys(f'"{candidate.name}"' for candidate in every), 30) or "none"
            cure = ("Give ", Mention(option), f" one of these: {known}.")
            raise LabelsError(f'There is no labeling named "{name}".', cure)
        chosen.append(fits[0])
    return list(dict.fromkeys(chosen))


def _missing(candidate: Candidate, accounts: Sequence[str], option: str, *, strict: bool) -> list[str]:
    if conflicts := [candidate.conflicts[account] for account in accounts if account in candidate.conflicts]:
        raise ConflictingLabelsError(candidate.name, candidate.source, conflicts)
    missing = [account for account in accounts if account not in candidate.labels]
    if missing and len(missing) == len(accounts):
        raise LabelsError(
            f'"{candidate.name}" in {candidate.source} labels no account of the ledger: {some(accounts)}. '
            f"{candidate.hint}".rstrip(),
            (
                "Check that the labels belong to this ledger, or choose other labelings with ",
                Mention(option),
                ".",
            ),
        )
    if missing and strict:
        raise UnlabeledAccountsError(candidate.name, candidate.source, missing, candidate.hint)
    return missing


def _finish(candidate: Candidate, accounts: Sequence[str]) -> Labeling:
    return Labeling(
        candidate.name, {a: candidate.labels.get(a, UNLABELED) for a in accounts}, candidate.source
    )


def _nothing_to_score(chart: Chart) -> LabelsError:
    if chart.sources:
        return LabelsError(
            f"There are no labels in {some(dict.fromkeys(chart.sources))}.",
            (
                "Beside the account and its name, fill in one column for each labeling, "
                "with the labeling's name as its header. Or ",
                give("draft"),
                " to have two drafted.",
            ),
        )
    return LabelsError(
        "The ledger has no classes of its own, and its account codes suggest none.",
        (
            "Give a labels table with ",
            Mention("labels"),
            ". `coa-eval template` writes one to fill in. Or ",
            give("draft"),
            " to have two labelings drafted.",
        ),
    )
