"""Taking either labeling's label for an account on which two differ. The other labeling then follows."""

from collections.abc import Iterator, Mapping

import sqlalchemy as sa

from coa_eval.result import Result
from coa_eval.result.head_to_head import Dispute
from coa_eval.result.shape import ANY_LABELING, Edit, Subject
from coa_eval.result.views.summary import account_names
from coa_eval.service.deciding.records import Difference
from coa_eval.service.deciding.results import result_of
from coa_eval.service.errors import Conflict, NotFound, Refusal
from coa_eval.service.records import Decision, Review, Run, RunFinding
from coa_eval.service.store import reviews, runs
from coa_eval.service.store.database import Actor, Store, require_ledger
from coa_eval.wording import quoted


def differences(db: sa.Connection, actor: Actor, run: Run, result: Result) -> list[Difference]:
    """The largest balance first."""
    disputes = result.head_to_head.accounts if result.head_to_head else []
    names = account_names(result)
    offered = [dict(_options(run, result, dispute, names)) for dispute in disputes]
    every = [each for options in offered for each in options.values()]
    states = {each.key: each for each in reviews.findings_of(db, actor, run, every)}
    listed = []
    for dispute, options in zip(disputes, offered, strict=True):
        now = {side: states[each.key] for side, each in options.items()}
        taken = next((side for side, each in now.items() if each.choice == "accepted"), None)
        listed.append(Difference(dispute=dispute, name=names.get(dispute.account), options=now, taken=taken))
    return listed


def take(store: Store, actor: Actor, run_id: str, sides: Mapping[str, str]) -> Review:
    run = runs.get(store, actor, run_id)
    result = result_of(store, run)
    with store.write() as db:
        require_ledger(db, actor, run.ledger_id, lock=True)
        listed = {each.dispute.account: each for each in differences(db, actor, run, result)}
        choices = []
        for account, side in sides.items():
            if (difference := listed.get(account)) is None:
                raise NotFound("account of the head to head")
            if side not in difference.options:
                raise Refusal(f"Account {account} cannot take its label from {quoted(side)}.")
            if difference.taken not in (None, side):
                cause = f"Account {account} already follows {quoted(str(difference.taken))}."
                raise Conflict(cause, "Take that back under Decisions first.")
            choices.append(Decision(move=difference.options[side].key, choice="accepted"))
        every = [each for difference in listed.values() for each in difference.options.values()]
        return reviews.keep_decisions(db, actor, run, choices, every)


def _options(
    run: Run, result: Result, dispute: Dispute, names: Mapping[str, str]
) -> Iterator[tuple[str, RunFinding]]:
    assert result.head_to_head
    sides = [
        (result.head_to_head.first, dispute.first_label),
        (result.head_to_head.second, dispute.second_label),
    ]
    # Of two versions of one labeling, only the later can change.
    latest = {each.name: each for each in sorted(run.labelings, key=lambda each: each.version)}
    versions = {each.shown_as: each for each in latest.values()}
    account = dispute.account
    for (leader, label), (follower, given_up) in (sides, sides[::-1]):
        # Where the follower has no label of its own for that class, it gains the leader's.
        borrowed = Edit(labeling=follower, labels={account: label})
        edit = next((edit for edit in dispute.edits if edit.labeling == follower), borrowed)
        if (version := versions.get(follower)) is None or edit.labels[account] == given_up:
            continue
        subject = Subject(labeling=follower, accounts=[account], labels=[given_up])
        found = dispute.shaped(ANY_LABELING)
        if found.edit != edit:
            summary = f"{found.title}: {account} to {edit.labels[account]}, as in {leader} ({follower})"
            found = found.model_copy(
                update={"subject": subject, "edit": edit, "advice": None, "summary": summary}
            )
        its_name = {account: names[account]} if account in names else {}
        key = reviews.key_of(version.name, found)
        yield leader, RunFinding(key=key, labeling=version, names=its_name, finding=found)
