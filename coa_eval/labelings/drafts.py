"""The EB and FS labelings that follow from what each account is."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from coa_eval.labelings.assign import Candidate
from coa_eval.labelings.chart import Chart
from coa_eval.labelings.identities import identify
from coa_eval.labelings.load import known_names, known_types
from coa_eval.labelings.own import own_candidates
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.natures.model import Classification
from coa_eval.natures.plans.plan import load_plan, plan_names
from coa_eval.result.chart import EB_DRAFT, FS_DRAFT, ChartAccount
from coa_eval.result.record import BasicType

_Stated = TypeVar("_Stated")
_SOURCE = "the natures of the accounts"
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


def draft_labels(natures: Classification) -> dict[str, dict[str, str]]:
    return {
        name: {account: label_of(found.topic) for account, found in natures.accounts.items()}
        for name, label_of in _LABEL_OF.items()
    }


def natures_for_drafts(chart: Chart, plan: str, recognized: str | None) -> Classification:
    """The natures without the postings, which would flatter a score that is made from the same postings.

    `recognized` is the title of the plan that was found with their help. One choice among a dozen plans
    fits no account to its postings, so it stands.
    """
    natures = find_natures(chart, plan, postings=False)
    if recognized and natures.plan != recognized:
        name = next(name for name in plan_names() if load_plan(name).title == recognized)
        return find_natures(chart, name, postings=False)
    return natures


def with_drafts(chart: Chart, plan: str, natures: Classification, *, add: bool) -> Chart:
    """The chart with its drafts up to date. `add` supplies those that it lacks, and fills their gaps.

    In a draft that came back, a label follows a nature or type that the user set, unless it was changed too.
    """
    given = {each.name: each for each in chart.candidates if each.name in _LABEL_OF}
    if not (add or (given and chart.corrected)):
        return chart
    fresh = draft_labels(natures_for_drafts(chart, plan, natures.plan))
    earlier = fresh
    if given and chart.corrected:
        uncorrected = replace(
            chart,
            natures=_uncorrected(chart.natures, chart),
            basic_types=_uncorrected(chart.basic_types, chart),
        )
        earlier = draft_labels(natures_for_drafts(uncorrected, plan, natures.plan))
    updated = {}
    for name, draft in given.items():
        labels = (fresh[name] if add else {}) | draft.labels
        for account, was in chart.corrected.items():
            ours = {_LABEL_OF[name](topic) for topic in TOPICS.values() if topic.nature is was}
            if account in fresh[name] and labels.get(account) in {*ours, earlier[name][account]}:
                labels[account] = fresh[name][account]
        updated[draft] = replace(draft, labels=labels)
    new = [
        Candidate(name=name, source=_SOURCE, labels=fresh[name])
        for name in fresh
        if add and name not in given
    ]
    candidates = [updated.get(each, each) for each in chart.candidates]
    return replace(chart, candidates=candidates + new, has_sources=True)


def _uncorrected(stated: Mapping[str, _Stated], chart: Chart) -> dict[str, _Stated]:
    return {account: value for account, value in stated.items() if account not in chart.corrected}


def describe_accounts(chart: Chart, natures: Classification) -> list[ChartAccount]:
    """Every account of the ledger and of its labels files, without its labels."""
    names, stated = known_names(chart), stated_types(chart)
    types = with_sure_types(stated, natures)
    described = []
    for account in sorted({*chart.ledger.accounts, *chart.ledger.names, *chart.unposted}):
        found = natures.accounts.get(account)
        new_account, new_name = chart.new_accounts.get(account, ("", ""))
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
                new_account=new_account or None,
                new_name=new_name or None,
            )
        )
    return described
