"""The books on the new chart: its balances, its statements and its graph."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from coa_eval.arrays.grouping import Ints, sums
from coa_eval.evaluation.scorer import Plan, Scorer
from coa_eval.labelings import Labeling
from coa_eval.ledger.balances import Balances, Year
from coa_eval.ledger.graph import account_graph, find_sides
from coa_eval.ledger.model import AccountGraph
from coa_eval.redesign.mapping import ChartMapping, Listed
from coa_eval.redesign.old_chart import OldChart
from coa_eval.result.record import BasicType
from coa_eval.result.redesign import Compared, ComparedGain, ComparedLine, NewAccount
from coa_eval.result.statements import SIGN, UNLABELED, LeadSheets
from coa_eval.statements.accounts import lead_sheets
from coa_eval.statements.lines import draw_up

_AMOUNTS = ("opening", "debit", "credit", "opening_debit", "closing_debit", "closed")


class Replay:
    """A retired account's past stays under a number of its own. An unmapped account's money is lost."""

    def __init__(self, old: OldChart, mapping: ChartMapping) -> None:
        self.old, self.mapping = old, mapping
        self.members = mapping.members(old)
        past = [old.accounts[code] for code, route in mapping.routes.items() if not route.targets]
        self._groups = self.members | {f"{a.code} (retired)": [a] for a in past if not a.holds_money}
        self._new_code = {a.code: code for code, accounts in self._groups.items() for a in accounts}
        self.balances = self._summed(old.balances)
        self.labels = {name: dict(self._labels(name)) for name in old.labels}

    def _labels(self, name: str) -> Iterator[tuple[str, str]]:
        """The new chart's label, or else that of the busiest member which has one."""
        for code, accounts in self._groups.items():
            stated = self.mapping.chart.get(code, Listed()).labels.get(name)
            inherited = (self.old.labels[name].get(account.code) for account in accounts)
            if label := stated or next(filter(None, inherited), None):
                yield code, label

    def _summed(self, balances: Balances) -> Balances:
        codes = tuple(sorted(self._groups))
        place = {code: at for at, code in enumerate(codes)}
        into = np.array([place.get(self._new_code.get(code, ""), len(codes)) for code in balances.accounts])

        def summed(year: Year) -> Year:
            amounts = {name: sums(into, getattr(year, name), len(codes) + 1)[:-1] for name in _AMOUNTS}
            return replace(year, **amounts)  # type: ignore[arg-type]

        return replace(
            balances,
            accounts=codes,
            names={},
            years=tuple(map(summed, balances.years)),
            whole=summed(balances.whole),
            other_currencies={name: self._summed(each) for name, each in balances.other_currencies.items()},
        )

    def new_accounts(self) -> list[NewAccount]:
        balances, whole = self.balances, self.balances.whole
        place = {code: at for at, code in enumerate(balances.accounts)}
        columns = {
            "opening": whole.opening,
            "debit": whole.debit,
            "credit": whole.credit,
            "balance": whole.closing,
        }
        others = {name: each.whole.closing for name, each in balances.other_currencies.items()}

        def describe(code: str) -> NewAccount:
            stated, members = self.mapping.chart.get(code, Listed()), self.members.get(code, [])
            found = members[0].identity if members else None
            own_type = self.old.study.basic_types.get(members[0].code) if members else None
            sure_type = found.nature.basic_type if found and (found.sure or found.type_sure) else None

            def money(amounts: Ints) -> Decimal:
                return balances.money(amounts[place[code]] if code in place else 0)

            return NewAccount(
                account=code,
                name=stated.name or next((a.name for a in sorted(members, key=lambda a: a.code != code)), ""),
                basic_type=stated.basic_type or own_type or sure_type,
                nature=found.nature.name if found else "",
                nature_sure=bool(found and found.sure),
                labels={name: of[code] for name, of in self.labels.items() if code in of} | stated.labels,
                listed=code in self.mapping.chart,
                members=[account.code for account in members],
                postings=sum(account.postings for account in members),
                other_balances={name: money(amounts) for name, amounts in others.items() if money(amounts)},
                **{name: money(amounts) for name, amounts in columns.items()},  # type: ignore[arg-type]
            )

        split = {target for route in self.mapping.routes.values() for target in route.targets}
        return [describe(code) for code in sorted({*self.mapping.chart, *split})]

    def retired_totals(self) -> list[Decimal]:
        whole, is_past = self.balances.whole, [code not in self.members for code in self.balances.accounts]
        return [
            self.balances.money(each[is_past].sum()) for each in (whole.opening, whole.debit, whole.credit)
        ]

    def trial_balance(self) -> list[Compared]:
        pairs = {"": (self.old.balances, self.balances)}
        pairs |= {
            f" in {n}": (b, self.balances.other_currencies[n])
            for n, b in self.old.balances.other_currencies.items()
        }
        titles = {
            "opening": "Opening balances, net",
            "debit": "Debits",
            "credit": "Credits",
            "closing": "Closing balances, net",
        }
        return [
            Compared(
                label=title + currency,
                before=before.money(getattr(before.whole, name).sum()),
                after=after.money(getattr(after.whole, name).sum()),
            )
            for currency, (before, after) in pairs.items()
            for name, title in titles.items()
        ]

    def statements(self) -> list[ComparedLine]:
        identities = {code: own[0].identity for code, own in self._groups.items() if own[0].identity}
        before = lead_sheets(self.old.balances, self.old.study.natures.accounts)
        after = lead_sheets(self.balances, identities)
        found = []
        for name in self.old.kept:
            was, now = _lines(before, name, self.old.labels[name]), _lines(after, name, self.labels[name])
            for period in was:
                keys = sorted(was[period] | now[period], key=lambda key: list(SIGN).index(key[0]))
                amounts = ((key, was[period][key], now[period][key]) for key in keys)
                found += [
                    ComparedLine(
                        labeling=name, period=period, section=key[0], label=key[1], before=old, after=new
                    )
                    for key, old, new in amounts
                    if old or new
                ]
        return found

    def gains(
        self, labelings: Sequence[Labeling], excluded: Collection[str], scorer: Scorer, shuffles: int
    ) -> list[ComparedGain]:
        today, graph = self.old.study.graph, self._graph(excluded)
        plans = [Plan(today.graph, each.codes(today.accounts), shuffles) for each in labelings]
        scorer.expect_runs(2 * sum(plan.seeds + plan.shuffles for plan in plans))
        before = scorer.measure("Scoring today's chart", plans)
        after: Sequence[float | None] = [None] * len(plans)
        if len(graph.accounts) > 1:
            new = [
                {code: self.labels[each.name].get(code, UNLABELED) for code in graph.accounts}
                for each in labelings
            ]
            plans = [Plan(graph.graph, Labeling("", each).codes(graph.accounts), shuffles) for each in new]
            after = [measure.gain for measure in scorer.measure("Scoring the new chart", plans)]
        return [
            ComparedGain(labeling=each.name, before=measure.gain, after=gain)
            for each, measure, gain in zip(labelings, before, after, strict=True)
        ]

    def _graph(self, excluded: Collection[str]) -> AccountGraph:
        ledger, lost = self.old.study.ledger, ""
        renamed = [lost if code in excluded else self._new_code.get(code, lost) for code in ledger.accounts]
        codes = tuple(sorted(set(renamed)))
        place = {code: at for at, code in enumerate(codes)}
        account = np.array([place[code] for code in renamed], np.int32)[ledger.postings.account]
        postings = replace(ledger.postings, account=account)
        sides = find_sides(postings.entry, account, postings.amount)
        return account_graph(replace(ledger, accounts=codes, postings=postings, sides=sides), exclude=[lost])


def _lines(
    sheets: LeadSheets, name: str, labels: Mapping[str, str]
) -> dict[str, dict[tuple[BasicType, str], Decimal]]:
    nil = sheets.periods[0].profit * 0
    return {
        each.period: defaultdict(
            lambda: abs(nil), {(line.section, line.label): line.amount for line in each.lines}
        )
        for each in draw_up(sheets, name, labels)
    }
