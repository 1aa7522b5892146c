"""The reasons for a finding, in an accountant's words."""

import re
import unicodedata
from decimal import Decimal

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.moves import NO_LABEL, Misfit
from coa_eval.findings.study.accounts import TYPES, UNKNOWN
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.fit import Fit
from coa_eval.findings.study.names import FILLERS, words_of
from coa_eval.wording import counted, listed, percent, quoted

_PEERS = 3
_TELLING = 0.3  # the least difference in share that is worth a sentence
_LEAD = 0.1  # and the least difference in likeness
_MAINSTAY = 0.9  # of its label's postings
_ONE_OF = dict(zip(TYPES, ("an asset", "a liability", "an equity", "an income", "an expense"), strict=True))


def share(fraction: float) -> str:
    return percent(min(round(fraction, 6), 1.0), 0)


def _those(peers: Ints) -> str:
    return "that account" if len(peers) == 1 else "those accounts"


class Habits:
    """The share of each account's postings that has each habit: a counter-account, a label, a side, a day."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.study = fit, fit.study
        activity = fit.study.activity
        plain = np.column_stack(
            [
                activity.debits,
                activity.postings - activity.debits,
                fit.study.traits.month_end * activity.postings,
            ]
        )
        self._counts = sparse.hstack([activity.against, fit.against, sparse.csr_array(plain)], format="csr")
        self.specific = np.arange(self._counts.shape[1]) < self._counts.shape[1] - plain.shape[1]
        self._by_label: dict[int, Floats] = {}

    def of(self, nodes: Ints) -> Floats:
        """Over all the postings of these accounts."""
        return self._sum(nodes) / self.study.activity.postings[nodes].sum()

    def of_others(self, node: int) -> Floats:
        """Over the postings of the other accounts of this one's label."""
        label, postings = int(self.fit.codes[node]), self.study.activity.postings
        members = self.fit.members[label]
        if label not in self._by_label:
            self._by_label[label] = self._sum(members)
        rest = np.maximum(self._by_label[label] - self._sum(np.array([node])), 0)
        return rest / max(1, postings[members].sum() - postings[node])

    def _sum(self, nodes: Ints) -> Floats:
        counts, total = self._counts, np.zeros(self._counts.shape[1])
        for node in nodes.tolist():
            row = slice(counts.indptr[node], counts.indptr[node + 1])
            total[counts.indices[row]] += counts.data[row]
        return total

    def strongest(self, gaps: Floats) -> int:
        """The habit with the largest gap. A counter-account or label says more than a side or a day."""
        return int(np.round(gaps * np.where(self.specific, 1, 0.5), 6).argmax())

    def phrase(self, habit: int) -> str:
        """It follows "N% of its postings are"."""
        accounts, labels = len(self.fit.codes), self.fit.labels
        if habit < 2 * accounts:
            credited, node = divmod(habit, accounts)
            return f"{'credits' if credited else 'debits'} against {self.study.title(node)}"
        credited, label = divmod(habit - 2 * accounts, len(labels))
        if credited < 2:
            return f"{'credits' if credited else 'debits'} against accounts in {quoted(labels[label])}"
        return ("debits", "credits", "dated the last day of a month")[habit - 2 * (accounts + len(labels))]

    def explain(self, misfit: Misfit) -> str:
        """Why this account should move."""
        fit, study, node = self.fit, self.study, misfit.node
        home = quoted(fit.labels[fit.codes[node]])
        if misfit.among == UNKNOWN:
            opening = f"{study.title(node)} is in {home}, but it"
        else:
            kind = _ONE_OF[TYPES[study.types[node]]]
            opening = (
                f"{study.title(node)} is {kind} account among the {TYPES[misfit.among]} accounts of {home}."
            )
            if misfit.target == NO_LABEL:
                return f"{opening} No open label of its own type has accounts that post like it."
            opening += " It"
        candidates = fit.members[misfit.target]
        closeness = np.round(study.likeness(np.array([node]))[0, candidates], 6)
        order = np.argsort(-closeness, kind="stable")[:_PEERS]
        peers = candidates[order[closeness[order] >= closeness[order[0]] - 1.5]]
        others = fit.members[fit.codes[node]]
        others = others[others != node]
        reasons = [self._habit(node, peers, home) or self._topics(node, peers, others, home)]
        reasons += self._traits(node, peers, others, home)[:2]
        own, rest = study.activity.postings[node], study.activity.postings[others].sum()
        if rest and own >= _MAINSTAY * (own + rest):
            reasons.append(
                f"It has {own:,} of the {own + rest:,} postings of {home}, "
                "so the misfit may be the rest of that label."
            )
        like = (
            f"{listed([study.title(peer) for peer in peers.tolist()])} in {quoted(fit.labels[misfit.target])}"
        )
        return " ".join([f"{opening} is most like {like}.", *filter(None, reasons)])

    def _habit(self, node: int, peers: Ints, home: str) -> str:
        own, theirs, others = self.of(np.array([node])), self.of(peers), self.of_others(node)
        gaps = np.minimum(own, theirs) - others
        habit = self.strongest(gaps)
        count = int(self.study.activity.postings[node])
        postings = counted(count, "posting")
        if gaps[habit] >= _TELLING:
            whole = abs(own[habit] * count - round(own[habit] * count)) < 0.02
            return (
                f"Of its {postings}{'' if whole else ' (compound entries shared out by amount)'}, "
                f"{share(own[habit])} are {self.phrase(habit)}, compared with {share(theirs[habit])} for "
                f"{_those(peers)} and {share(others[habit])} for the rest of {home}."
            )
        accounts = slice(2 * len(self.fit.codes))
        there, here = (np.minimum(own, habits)[accounts].sum() for habits in (theirs, others))
        if there < here + _TELLING / 3:
            return ""
        return (
            f"By side and counter-account, {share(there)} of its {postings} follow the pattern of "
            f"{_those(peers)}, and {share(here)} that of the rest of {home}."
        )

    def _topics(self, node: int, peers: Ints, others: Ints, home: str) -> str:
        """Where no one counter-account tells: the traits in which the peers lead most."""
        if not len(others):
            return ""
        there, here = (self.study.traits.by_topic(node, nodes) for nodes in (peers, others))
        leads = {topic: round(there[topic] - here[topic], 6) for topic in there}
        topics = sorted((topic for topic in leads if leads[topic] >= _LEAD), key=lambda topic: -leads[topic])
        if not topics:
            return ""
        return f"It is closer to {_those(peers)} than to the rest of {home} in its {listed(topics[:3])}."

    def _traits(self, node: int, peers: Ints, others: Ints, home: str) -> list[str]:
        study, reasons, those = self.study, [], _those(peers)
        if not len(others):
            return []
        if word := self._shared_word(node, peers, others):
            source = those if len(peers) == 1 else f"at least one of {those}"
            reasons.append(f"It shares the word {quoted(word)} with {source}, and with no other in {home}.")
        net = np.abs(2 * study.activity.debit_share - 1)
        if max(net[node], net[peers].mean()) < 0.3 and np.median(net[others]) > 0.7:
            reasons.append(
                f"Like {those}, it has debits and credits that nearly cancel out; "
                f"the rest of {home} mostly builds up a balance."
            )
        elif min(net[node], net[peers].mean()) > 0.7 and np.median(net[others]) < 0.3:
            reasons.append(f"Like {those}, it builds up a balance; the rest of {home} mostly clears.")
        usual = study.traits.usual_amount
        own, theirs, rest = usual[node], np.median(usual[peers]), np.median(usual[others])
        if abs(np.log(own / rest)) > abs(np.log(own / theirs)) + np.log(4):
            its, there, here = (self._about(amount) for amount in (own, theirs, rest))
            reasons.append(
                f"Its usual amount is about {its}, compared with {there} for {those} "
                f"and {here} for the rest of {home}."
            )
        return reasons

    def _shared_word(self, node: int, peers: Ints, others: Ints) -> str:
        def words(nodes: list[int]) -> set[str]:
            return {word for other in nodes for word in words_of(self._name(other))}

        shared = words([node]) & words(peers.tolist())
        if shared:
            shared -= words(others.tolist())
        written = re.findall(r"[^\W\d_]{3,}", unicodedata.normalize("NFC", self._name(node)))
        telling = [word for word in written if set(words_of(word)) & shared - FILLERS]
        return max(telling, key=len, default="")

    def _name(self, node: int) -> str:
        return self.study.names.get(self.study.graph.accounts[node], "")

    def _about(self, minor_units: float) -> str:
        return f"{Decimal(f'{minor_units:.1e}').scaleb(-self.study.ledger.scale).normalize():,f}"
