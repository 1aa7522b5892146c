"""Each account's place in the statements and its amounts, which no labeling changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import compress

from coa_eval.ledger.balances.model import Balances, Year
from coa_eval.natures.catalogue import TOPICS, Topic
from coa_eval.natures.model import Identity
from coa_eval.result.statements import FLOWS, SIGN, LeadAccount, LeadSheets, Period

_UNKNOWN = Identity(topic=TOPICS["suspense"], sure=False, reason="nothing is known of it")


def lead_sheets(
    balances: Balances, identities: Mapping[str, Identity], names: Mapping[str, str] | None = None
) -> LeadSheets:
    """Place every account that has an amount. One without an identity stands in suspense."""
    years, names = balances.years, {**balances.names, **(names or {})}
    known = [identities.get(account, _UNKNOWN) for account in balances.accounts]
    is_flow = [identity.nature.basic_type in FLOWS for identity in known]
    has_opening = bool(years[0].opening.any())
    columns = [(year.closing.tolist(), year.movement.tolist()) for year in years]
    accounts = []
    for at, (account, identity) in enumerate(zip(balances.accounts, known, strict=True)):
        nature, flow = identity.nature, is_flow[at]
        sign = SIGN[nature.basic_type]
        amounts = [(movement if flow else closing)[at] for closing, movement in columns]
        opening = int(years[0].opening[at]) if has_opening and not flow else None
        if not opening and not any(amounts):
            continue
        others = {other.category for other in identity.alternatives if other.basic_type in FLOWS}
        # Many alternatives mean that little is known, and operating is the category for what remains.
        in_doubt = flow and not identity.sure and len(identity.alternatives) <= 1
        accounts.append(
            LeadAccount(
                account=account,
                name=names.get(account, ""),
                section=nature.basic_type,
                topic=identity.topic.key,
                nature=nature.name,
                sure=identity.sure,
                other_categories=sorted(others - {identity.topic.category}) if in_doubt else [],
                opening=None if opening is None else balances.money(sign * opening),
                amounts=[balances.money(sign * amount) for amount in amounts],
            )
        )
    placed = {account for account, identity in identities.items() if identity.sure or identity.type_sure}
    nil = balances.money(0)

    def period(year: Year, amounts: Sequence[Decimal]) -> Period:
        earlier = sum(compress(year.opening.tolist(), is_flow))
        pairs = list(zip(accounts, amounts, strict=True))

        def debits(sections: Iterable[str]) -> Decimal:
            return sum((SIGN[a.section] * amount for a, amount in pairs if a.section in sections), nil)

        return Period(
            name=year.name,
            first=year.first,
            last=year.last,
            movements_only=year.movements_only,
            profit=nil - debits(FLOWS),
            net_assets=debits(("asset", "liability")),
            earlier_results=balances.money(-earlier),
            imbalance=debits(SIGN) + balances.money(earlier),
            gross=sum(map(abs, amounts), nil),
            unsure=sum((abs(amount) for a, amount in pairs if not a.sure), nil),
            unsure_section=sum((abs(amount) for a, amount in pairs if a.account not in placed), nil),
        )

    at_start = [account.opening or nil for account in accounts]
    return LeadSheets(
        periods=[period(year, [a.amounts[at] for a in accounts]) for at, year in enumerate(years)],
        opening=period(replace(years[0], name="Opening", last=years[0].first), at_start)
        if has_opening
        else None,
        movements_only=balances.movements_only,
        basis=balances.basis,
        doubts=list(map(str, balances.notes)),
        currency=balances.currency,
        currencies_left_out=sorted(balances.other_currencies),
        accounts=accounts,
    )


def topic_of(account: LeadAccount) -> Topic:
    return TOPICS[account.topic]


def weight(accounts: Iterable[LeadAccount]) -> Decimal:
    """The accounts' money in all years, without signs."""
    return sum((abs(x) for a in accounts for x in (*a.amounts, a.opening) if x), Decimal(0))


def totals(accounts: Iterable[LeadAccount]) -> list[Decimal]:
    """For each year."""
    return [sum(year, Decimal(0)) for year in zip(*(account.amounts for account in accounts), strict=True)]
