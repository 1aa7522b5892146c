"""What unsaved labels do to the statements, and what the evidence says of them. No summarizer runs."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import compress

from coa_eval.findings.head_to_head.judging import DECIDED
from coa_eval.findings.head_to_head.pairing import pair_classes
from coa_eval.findings.merges import find_merges
from coa_eval.findings.moves import find_misfits
from coa_eval.findings.study.belonging import (
    Belonging,
    Ground,
    Placement,
    anchors,
    homes,
    weigh,
    where_it_belongs,
)
from coa_eval.findings.study.evidence import explain
from coa_eval.findings.study.fit import fit_labeling
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.labelings.model import Labeling
from coa_eval.result.record import BasicType
from coa_eval.result.statements import SIGN, UNLABELED, LeadAccount
from coa_eval.service.editor.packing import Packed
from coa_eval.service.editor.records import MovedLine, Opinion

_MOST = 0.5  # of a witness's votes


@dataclass(frozen=True, eq=False)
class Trial:
    """One version of a labeling, with changes that are not saved."""

    packed: Packed
    saved: Mapping[str, str]
    changes: Mapping[str, str | None]

    def _label(self, account: str) -> str:
        return self.changes.get(account, self.saved.get(account)) or UNLABELED

    @cached_property
    def lines(self) -> list[MovedLine]:
        """In the last fiscal year, by section, and with the largest change first."""
        sheets = self.packed.sheets
        before = sheets.by_line(self.saved)
        after = sheets.by_line({each.account: self._label(each.account) for each in sheets.accounts})
        changes: dict[tuple[BasicType, str], Decimal] = defaultdict(Decimal)
        for (section, old), accounts in before.items():
            for each in accounts:
                if each.account in self.changes and (new := self._label(each.account)) != old:
                    changes[section, old] -= each.amounts[-1]
                    changes[section, new] += each.amounts[-1]
        order = sorted(changes, key=lambda k: (list(SIGN).index(k[0]), -abs(changes[k]), changes[k], k[1]))
        return [
            MovedLine(
                section=key[0],
                label=key[1],
                before=_total(before.get(key, [])),
                after=_total(after.get(key, [])),
                change=changes[key],
            )
            for key in order
        ]

    @cached_property
    def _belonging(self) -> Belonging:
        study = self.packed.study
        return weigh(fit_labeling(study, Labeling("", {a: self._label(a) for a in study.graph.accounts})))

    @cached_property
    def _misfits(self) -> dict[int, Placement]:
        if self._belonging.fit.unlabeled.all():
            return {}
        return {each.node: each for each in find_misfits(self._belonging, find_merges(self._belonging))}

    @cached_property
    def flagged(self) -> dict[str, str | None]:
        """The moves that a run would suggest."""
        accounts = self.packed.study.graph.accounts
        return {accounts[node]: self._named(misfit) for node, misfit in self._misfits.items()}

    def differing(self, other: Mapping[str, str]) -> list[str]:
        """The accounts that a head to head with the other labeling would dispute."""
        accounts = self.packed.study.graph.accounts
        pairing = pair_classes([*map(self._label, accounts)], [other.get(a, UNLABELED) for a in accounts])
        return [*compress(accounts, pairing.disputed)]

    def opinion(self, account: str) -> Opinion:
        if (node := self.packed.node_of.get(account)) is None:
            return Opinion(finding="not scored")
        belonging, fit = self._belonging, self._belonging.fit
        if misfit := self._misfits.get(node):
            return Opinion(finding="misfiled", label=self._named(misfit), reason=explain(belonging, misfit))
        own, placement = fit.codes[node], where_it_belongs(belonging, node)
        stays = placement.label == own
        if stays:
            placement = placement._replace(grounds=_grounds_to_stay(belonging, node))
            is_clear = bool(placement.grounds)
        else:
            # No account is a witness for itself, so the only one of a label seems to belong elsewhere.
            leads = placement.lead >= DECIDED and not (placement.postings_object or anchors(belonging)[node])
            is_clear = bool(placement.grounds) and (leads or fit.unlabeled[own])
        if not is_clear:
            return Opinion(finding="undecided")
        return Opinion(
            finding="favours own" if stays else "favours other",
            label=self._named(placement),
            reason=explain(belonging, placement),
        )

    def _named(self, placement: Placement) -> str | None:
        return None if placement.label == UNKNOWN else self._belonging.fit.labels[placement.label]


def _grounds_to_stay(belonging: Belonging, node: int) -> tuple[Ground, ...]:
    """What speaks for an account's own label, if that leads all others clearly."""
    fit, own = belonging.fit, belonging.fit.codes[node]
    if fit.by_rule[node] == own:
        return ("rule",)
    if (~fit.unlabeled).sum() < 2 or belonging.doubts[node] > -DECIDED:
        return ()
    found: dict[Ground, bool] = {
        "qualifier": fit.functional[own] and belonging.row("qualifier", node)[own] > _MOST,
        "nature": homes(belonging, node)[own],
        "number": belonging.row("number", node)[own] > _MOST,
    }
    return tuple(ground for ground, holds in found.items() if holds)


def _total(accounts: Collection[LeadAccount]) -> Decimal | None:
    return sum((each.amounts[-1] for each in accounts), Decimal(0)) if accounts else None
