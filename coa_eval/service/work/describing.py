"""From a ledger in memory to the description of its accounts, and to its drafted labelings."""

import io
from dataclasses import dataclass

from coa_eval.labelings import Labeling
from coa_eval.labelings.chart import Chart, read_chart
from coa_eval.labelings.drafts import find_natures, stated_types, with_drafts
from coa_eval.labelings.load import known_names
from coa_eval.ledger import AccountGraph, Ledger
from coa_eval.ledger.balances import find_balances
from coa_eval.service.editor.packing import pack
from coa_eval.service.records import Accounts
from coa_eval.service.store import accounts, labelings
from coa_eval.service.store.files import Upload
from coa_eval.service.work.attempt import Attempt
from coa_eval.service.work.stating import natures_file


@dataclass(frozen=True, slots=True)
class Description:
    files: list[Upload]
    drafts: list[Labeling]


def describe(attempt: Attempt, ledger: Ledger, graph: AccountGraph) -> Description:
    chart = _chart(attempt, ledger)
    natures, names, balances = find_natures(chart), known_names(chart), find_balances(ledger)
    every = sorted({*balances.accounts, *ledger.accounts, *names, *chart.unposted})
    listed = Accounts(names={a: names.get(a, "") for a in every}, scored=frozenset(graph.accounts))
    packed = pack(
        ledger, graph, names=names, basic_types=stated_types(chart), natures=natures, balances=balances
    )
    contents = {"accounts": listed.model_dump_json().encode(), "editor": packed}
    own, drafts = {*ledger.accounts, *ledger.names}, []
    for draft in with_drafts(chart, "auto", natures, add=True).candidates:
        labels = {account: label for account, label in draft.labels.items() if account in own}
        if len({labels.get(account) for account in graph.accounts}) > 1:  # One label for all says nothing.
            drafts.append(
                Labeling(draft.name, labels, draft.source, {a: names[a] for a in labels if a in names})
            )
    return Description(
        [Upload(role, role, io.BytesIO(content)) for role, content in contents.items()], drafts
    )


def _chart(attempt: Attempt, ledger: Ledger) -> Chart:
    """The ledger, with what the user's labelings and statements say of its accounts."""
    ledger_id = attempt.claim.ledger_id
    with attempt.store.read() as db:
        stated = accounts.stated(db, ledger_id)
        versions = labelings.versions_of(db, ledger_id)
        uploaded = {each.name for each in versions if each.origin == "upload"}
        newest = sorted(labelings.newest(versions), key=lambda each: each.created)
        given = [labelings.find(db, attempt.claim.actor, v.id) for v in newest if v.name in uploaded]
    chart = read_chart(ledger, natures_file(stated, attempt.folder))
    for version in given:
        chart.names |= version.names
        chart.basic_types = {**chart.basic_types, **version.basic_types}
        chart.unposted.update(version.dormant)
    chart.basic_types |= stated.basic_types | {a: nature.basic_type for a, nature in chart.natures.items()}
    return chart
