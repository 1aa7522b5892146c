"""Which of its two labels the evidence favours, for each disputed account."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from coa_eval.arrays.grouping import Mask
from coa_eval.findings.head_to_head.pairing import Pairing
from coa_eval.findings.study.belonging import (
    WEIGHTS,
    Belonging,
    Placement,
    homes,
    weigh,
    where_it_belongs,
)
from coa_eval.findings.study.evidence import explain, peers_in
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.findings.study.latitude import SECOND_HOMES
from coa_eval.labelings.load import UNLABELED
from coa_eval.wording import quoted

# These were chosen on the ledgers that benchmarks/validation/misfiling.py lists for development.
DECIDED = 1.1  # the lead from which an account is a point for one labeling: odds of three to one
CERTAIN = 4.0  # no account counts for more
_SIZE = (
    0.5  # how much less a label's size counts than in the list of moves, since large labels attract errors
)
_FLOOR = 0.01  # added to each label's chance, so that two labels which are both unlikely stay level
_MISFILED = 3.0  # the lead that it takes where the two labelings do not have the same classes
_KIN = 0.25  # the least vote of one trusted account
_DEFENSIBLE = 0.2  # what is left of a lead over a label that sound charts use too: never enough to decide


class Ruling(NamedTuple):
    lead: float  # for the first labeling, or below 0 for the second
    reason: str
    following: tuple[str | None, str | None]  # for each labeling, its own label for what the other does

    @property
    def winner(self) -> int | None:
        return None if abs(self.lead) < DECIDED else int(self.lead < 0)


class _Plea(NamedTuple):
    """What one labeling has to say for the label that it gives to an account."""

    own: int
    rival: int  # its best class among those that answer to the other labeling's label, or UNKNOWN
    margin: float  # of its own over that


@dataclass(frozen=True, eq=False)
class Party:
    """One of the two labelings, with the evidence of the accounts on which they agree."""

    fit: Fit
    disputed: Mask
    answering: dict[
        str, list[int]
    ]  # for each label of the other labeling, the labels here that are linked to it

    @cached_property
    def agreed(self) -> Belonging:
        """Disputed accounts count as unlabeled, so that none is evidence about another."""
        fit = self.fit
        codes = np.where(self.disputed, len(fit.labels), fit.codes)
        return weigh(replace(fit, labels=[*fit.labels, UNLABELED], codes=codes))

    @cached_property
    def alone(self) -> Belonging:
        """The evidence as it is without any other labeling."""
        return weigh(self.fit)

    def label(self, node: int) -> str:
        return self.fit.labels[self.fit.codes[node]]

    def plead(self, node: int, other_label: str, *, same_choice: bool) -> _Plea:
        """That it obeys its own rule of numbering counts only against a labeling with the same classes."""
        own, rivals = int(self.fit.codes[node]), self.answering.get(other_label, [])
        if not rivals:
            return _Plea(own, UNKNOWN, 0.0)
        agreed, nodes = self.agreed, np.array([node])
        ruled = int(self.fit.by_rule[node])
        if ruled in rivals or (ruled == own and same_choice):
            return _Plea(own, rivals[0], CERTAIN) if ruled == own else _Plea(own, ruled, -CERTAIN)
        labels = np.arange(len(self.fit.labels))
        chances = softmax(agreed.scores(nodes)[0, :-1] - _SIZE * np.log(agreed.chance.of(nodes, labels)))
        rival = max(rivals, key=lambda label: chances[label])
        margin = float(np.log((chances[own] + _FLOOR) / (chances[rival] + _FLOOR)))
        if self.defensible(node, *((rival, own) if margin > 0 else (own, rival))):
            margin *= _DEFENSIBLE
        return _Plea(own, rival, margin)

    def defensible(self, node: int, label: int, rival: int) -> bool:
        """Whether the label is named for what the account is, or for something that often includes it."""
        topic, named = self.fit.study.kinds.topics[node], self.agreed.row("label", node, "votes") >= 1
        if topic is None or named[label]:
            return bool(named[label] and not named[rival])
        return any(said.key in SECOND_HOMES.get(topic.key, ()) for said in self.fit.named[label])


def parties(first: Fit, second: Fit, pairing: Pairing) -> tuple[Party, Party]:
    def party(side: int, fit: Fit) -> Party:
        code = {label: at for at, label in enumerate(fit.labels)}
        answering: dict[str, list[int]] = {}
        for link in sorted(pairing.links):
            answering.setdefault(link[1 - side], []).append(code[link[side]])
        return Party(fit, pairing.disputed, answering)

    return party(0, first), party(1, second)


def judge(pair: tuple[Party, Party], pairing: Pairing, node: int) -> Ruling:
    labels = [party.label(node) for party in pair]
    same_choice = bool(pairing.one_scheme and pairing.plain[node])
    pleas = [pair[side].plead(node, labels[1 - side], same_choice=same_choice) for side in (0, 1)]
    first, second = (
        None if plea.rival == UNKNOWN else party.fit.labels[plea.rival]
        for party, plea in zip(pair, pleas, strict=True)
    )
    if UNLABELED in labels:
        side = labels.index(UNLABELED)
        following = (None, second or labels[0]) if side else (first or labels[1], None)
        return Ruling(
            DECIDED if side else -DECIDED, f"It has no label in {quoted(pair[side].fit.name)}.", following
        )

    lead = round(float(np.clip((pleas[0].margin - pleas[1].margin) / 2, -CERTAIN, CERTAIN)), 3)
    ahead, behind = (0, 1) if lead > 0 else (1, 0)
    # An account that is well placed in both, or badly in both, is no point for either.
    opposed = pleas[ahead].margin > 0 > pleas[behind].margin
    if not (opposed and (same_choice or _misfiled(pair[behind], pleas[behind], node, pairing.one_scheme))):
        lead = 0.0
    if abs(lead) < DECIDED:
        return Ruling(lead, _why_neither(pair, pleas, node), (first, second))
    return Ruling(lead, _why(pair[ahead], pleas[ahead], pair[behind], pleas[behind], node), (first, second))


def _misfiled(party: Party, plea: _Plea, node: int, one_scheme: bool) -> bool:
    """Whether it belongs in the rival label on firm grounds, whatever the other labeling does."""
    if plea.margin > -(DECIDED if one_scheme else _MISFILED):
        return False
    placement = where_it_belongs(party.alone, node)
    if placement.label != plea.rival or "rule" in placement.grounds:
        return placement.label == plea.rival
    # Each scheme draws its own lines between natures that are closely related.
    beside_kin = not one_scheme and party.alone.row("caption", node, "votes")[plea.own] > _KIN
    return bool(
        placement.grounds and placement.lead >= _MISFILED and not (placement.postings_object or beside_kin)
    )


def _why(winner: Party, plea: _Plea, loser: Party, lost: _Plea, node: int) -> str:
    agreed, study, label = winner.agreed, winner.fit.study, plea.own
    placement = Placement(node, label, plea.margin, (), False, UNKNOWN)
    if winner.fit.by_rule[node] == label:
        return explain(winner.alone, placement._replace(grounds=("rule",)))
    said = {
        witness: weight * float(np.subtract(*agreed.row(witness, node, "support")[[label, plea.rival]]))
        for witness, weight in WEIGHTS.items()
    }
    by_nature = sum(said.pop(witness) for witness in ("topic", "nature", "caption", "economic", "label"))
    strongest = max(said, key=said.__getitem__)
    if by_nature > 0 and by_nature >= said[strongest] / 2:
        return explain(agreed, placement._replace(grounds=("nature",)))
    there, other = quoted(winner.fit.labels[label]), quoted(loser.fit.labels[lost.own])
    if said[strongest] <= 0:
        return f"More accounts of its basic type are in {there} than in {other}."
    if strongest in ("qualifier", "number"):
        return explain(agreed, placement._replace(grounds=(strongest,)))
    if strongest == "plan group":
        return f"The other accounts of its group in the number plan are in {there}."
    near = study.neighbours.by_name if strongest == "name" else study.neighbours.by_postings
    peer = study.title(peers_in(near, node, agreed.fit.codes, label)[0])
    if strongest == "name":
        return f"Its name is like that of {peer} in {there}."
    return f"It posts more like the accounts of {there}, such as {peer}, than like those of {other}."


def _why_neither(pair: tuple[Party, Party], pleas: list[_Plea], node: int) -> str:
    at_home = [
        homes(party.agreed, node)[plea.own]
        or plea.margin >= DECIDED
        or party.defensible(node, plea.own, plea.rival)
        for party, plea in zip(pair, pleas, strict=True)
    ]
    if all(at_home):
        return "Both labels suit it."
    if pair[0].fit.study.kinds.topics[node] is None:
        return "Its name and number do not say what it is, and its postings do not decide."
    return "What it is and how it posts do not decide between the two."
