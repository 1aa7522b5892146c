"""The EB and FS labelings that follow from what each account is."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from coa_eval.labelings.assign import Candidate
from coa_eval.labelings.chart import Chart
from coa_eval.labelings.identities import identify
from coa_eval.labelings.load import known_names, known_types
from coa_eval.labelings.own import own_candidates
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.natures.model import Classification
from coa_eval.result.chart import EB_DRAFT, FS_DRAFT, ChartAccount
from coa_eval.result.record import BasicType

_LABEL_OF: dict[str, Callable[[Topic], str]] = {
    EB_DRAFT: lambda topic: topic.nature.economic,
    FS_DRAFT: lambda topic: topic.caption,
}


def stated_types(chart: Chart) -> dict[str, BasicType]:
    return known_types(chart, own_candidates(chart.ledger, chart.ledger.accounts))


def find_natures(chart: Chart, plan: str = "auto", *, postings: bool = True) -> Classification:
    """What each account is, from all that the ledger and its labels files say."""
    return identify(
        chart.ledger,
        names=known_names(chart),
        basic_types=stated_types(chart),
        natures=chart.natures,
        plan=plan,
        postings=postings,
    )


def with_sure_types(stated: Mapping[str, BasicType], natures: Classification) -> dict[str, BasicType]:
    sure = {a: found.nature.basic_type for a, found in natures.accounts.items() if found.type_sure}
    return {**sure, **stated}


def with_drafts(chart: Chart, natures: Classification) -> Chart:
    """The chart with both drafts. A draft that came back in a labels file only has its gaps filled."""
    candidates = list(chart.candidates)
    for name, label_of in _LABEL_OF.items():
        labels = {account: label_of(found.topic) for account, found in natures.accounts.items()}
        at = next((at for at, given in enumerate(candidates) if given.name == name), None)
        if at is None:
            candidates.append(Candidate(name=name, source="the natures of the accounts", labels=labels))
        else:
            candidates[at] = replace(candidates[at], labels=labels | candidates[at].labels)
    return replace(chart, candidates=candidates, has_sources=True)


def following_natures(chart: Chart, natures: Classification) -> Chart:
    """Where the user corrected a drafted nature or type and not the drafted label, the label follows."""
    candidates = []
    for candidate in chart.candidates:
        labels = dict(candidate.labels)
        if label_of := _LABEL_OF.get(candidate.name):
            for account, was in chart.corrected.items():
                drafted = {label_of(topic) for topic in TOPICS.values() if topic.nature is was}
                if labels.get(account) in drafted and (found := natures.accounts.get(account)):
                    labels[account] = label_of(found.topic)
        candidates.append(replace(candidate, labels=labels))
    return replace(chart, candidates=candidates)


def describe_accounts(chart: Chart, natures: Classification) -> list[ChartAccount]:
    """Every account of the ledger and of its labels files, without its labels."""
    names, stated = known_names(chart), stated_types(chart)
    types = with_sure_types(stated, natures)
    described = []
    for account in sorted({*chart.ledger.accounts, *chart.ledger.names, *chart.unposted}):
        found = natures.accounts.get(account)
        described.append(
            ChartAccount(
                account=account,
                name=names.get(account),
                basic_type=types.get(account),
                type_stated=account in stated,
                nature=found.nature.name if found else None,
                nature_stated=account in chart.natures,
                nature_sure=found.sure if found else None,
                nature_reason=found.reason if found else None,
            )
        )
    return described
