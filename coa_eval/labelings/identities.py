"""What each account of a ledger is, given the ledger and what the user's chart adds to it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from coa_eval.language.basic_types import BasicType
from coa_eval.ledger.facts import account_facts
from coa_eval.ledger.model import Ledger
from coa_eval.natures.catalogue import Nature
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Classification, Facts


def identify(
    ledger: Ledger,
    *,
    names: Mapping[str, str] | None = None,
    basic_types: Mapping[str, BasicType] | None = None,
    natures: Mapping[str, Nature] | None = None,
    plan: str = "auto",
    postings: bool = True,
) -> Classification:
    """Give a nature to every account that has a posting or a name. The arguments overrule the ledger."""
    names, basic_types, natures = names or {}, basic_types or {}, natures or {}
    facts = account_facts(ledger, postings=postings)
    for account in {*facts, *names}:
        own = facts.get(account) or Facts(account=account)
        facts[account] = replace(
            own,
            name=names.get(account) or own.name,
            basic_type=basic_types.get(account) or own.basic_type,
            nature=natures.get(account),
        )
    # A sub-ledger bears a customer's or supplier's name, so it is whatever its general account is.
    general = {
        account: whole
        for account, whole in ledger.general_accounts.items()
        if account in facts and account != whole and account not in natures
    }
    members: dict[str, list[Facts]] = {}
    for account in sorted(facts):
        members.setdefault(general.get(account, account), []).append(facts[account])
    if general:
        facts = {account: _joined(facts[account], own, general) for account, own in members.items()}
    formats = sorted({source.format for source in ledger.checks.sources})
    found = classify(list(facts.values()), plan, source_format=", ".join(formats))
    identities = {part.account: found.accounts[whole] for whole, own in members.items() for part in own}
    return replace(found, accounts=dict(sorted(identities.items())))


def _joined(whole: Facts, parts: Sequence[Facts], general: Mapping[str, str]) -> Facts:
    """A general account with the postings of its sub-ledgers, and general accounts as its partners."""
    posted = [part for part in parts if part.balance is not None]
    if not posted:
        return whole
    against: Counter[str] = Counter()
    for part in posted:
        for partner, share in part.against.items():
            against[general.get(partner, partner)] += share / len(posted)  # type: ignore[assignment]
    carried = [part.carried_forward for part in posted if part.carried_forward is not None]
    return replace(
        whole,
        debit=sum(part.debit for part in posted),
        credit=sum(part.credit for part in posted),
        balance=sum(part.balance or 0 for part in posted),
        carried_forward=any(carried) if carried else None,
        against=against,
    )
