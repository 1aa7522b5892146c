"""The reasons for a finding, in an accountant's words: one or two short sentences."""

from collections import Counter

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Ints
from coa_eval.findings.study.accounts import Study
from coa_eval.findings.study.belonging import ALIKE, Belonging, Placement
from coa_eval.findings.study.kinds import TYPES, UNKNOWN
from coa_eval.findings.study.neighbours import qualifier
from coa_eval.wording import counted, listed, percent, quoted

_ONE_OF = dict(zip(TYPES, ("an asset", "a liability", "an equity", "an income", "an expense"), strict=True))
_MOSTLY = 0.75  # of a group's accounts


def share(fraction: float) -> str:
    return percent(min(round(fraction, 6), 1.0), 0)


def explain(belonging: Belonging, placement: Placement) -> str:
    """Why the account belongs in the label that `where_it_belongs` chose."""
    fit, study, node = belonging.fit, belonging.fit.study, placement.node
    sentences = []
    if placement.among != UNKNOWN:
        kind, home = _ONE_OF[TYPES[study.kinds.types[node]]], quoted(fit.labels[fit.codes[node]])
        sentences.append(f"It is {kind} account among the {TYPES[placement.among]} accounts of {home}.")
    if placement.label == UNKNOWN:
        return " ".join([*sentences, "No open label of its own type suits it."])
    grounds = placement.grounds or ("nature", "postings")
    # A rule of numbering says all that the neighbours by number would.
    said = [
        _SENTENCES[ground](belonging, placement)
        for ground in grounds
        if (ground, grounds[0]) != ("number", "rule")
    ]
    sentences += dict.fromkeys(filter(None, [*said, _by_postings(belonging, placement)]))
    return " ".join(sentences[:2]) or "Nothing speaks clearly for or against this label."


def _by_rule(belonging: Belonging, placement: Placement) -> str:
    fit = belonging.fit
    account, label = fit.study.graph.accounts[placement.node], fit.labels[placement.label]
    what = "path" if fit.study.names.get(account, account).startswith(f"{label}:") else "number"
    obeying = int((fit.by_rule == fit.codes).sum())
    return (
        f"Its {what} puts it in {quoted(fit.labels[placement.label])}, "
        f"and {obeying:,} of the {len(fit.codes):,} accounts are filed that way."
    )


def _by_nature(belonging: Belonging, placement: Placement) -> str:
    fit, study, node = belonging.fit, belonging.fit.study, placement.node
    topic, identity = study.kinds.topics[node], study.kinds.identities[node]
    if not (topic and identity):
        return ""
    witnesses = {"name": identity.by_name, "number": identity.by_number}
    saying = [witness for witness, said in witnesses.items() if said and said.nature == topic.nature]
    opening = f"Its {listed(saying)} point{'s' * (len(saying) == 1)} to" if saying else "Its nature is"
    there, members = quoted(fit.labels[placement.label]), fit.members[placement.label]
    for level in ("topic", "nature", "caption", "economic"):
        groups = study.kin[level]
        kin = members[(groups[members] == groups[node]) & (members != node)]
        if len(kin):
            what = topic.nature.name if level == "nature" else topic.title
            if level in ("caption", "economic"):
                return f"{opening} {what}, and {there} holds related accounts such as {study.title(kin[0])}."
            if len(kin) == 1:
                return f"{opening} {what}, like {study.title(kin[0])} in {there}."
            return f"{opening} {what}, like {counted(len(kin), 'account')} in {there}."
    named_for_it = belonging.row("label", node, "votes")[placement.label] > 0
    return f"{opening} {topic.title}, which {there} is named for." if named_for_it else ""


def _by_qualifier(belonging: Belonging, placement: Placement) -> str:
    fit, study, node = belonging.fit, belonging.fit.study, placement.node
    groups = study.kin["qualifier"]
    others = fit.codes[(groups == groups[node]) & (np.arange(len(groups)) != node)]
    mark = qualifier(study.names[study.graph.accounts[node]])
    return (
        f"Its name ends in {quoted(mark)}, and {quoted(fit.labels[placement.label])} has "
        f"{(others == placement.label).sum():,} of the {counted(len(others), 'other such account')}."
    )


def _by_number(belonging: Belonging, placement: Placement) -> str:
    fit, study = belonging.fit, belonging.fit.study
    nearest = peers_in(study.neighbours.by_number, placement.node, fit.codes, placement.label)[:2]
    codes = listed([study.graph.accounts[node] for node in sorted(nearest.tolist())])
    return f"It is numbered next to {codes} in {quoted(fit.labels[placement.label])}."


def _by_postings(belonging: Belonging, placement: Placement) -> str:
    fit, study, node = belonging.fit, belonging.fit.study, placement.node
    peers = peers_in(study.neighbours.by_postings, node, fit.codes, placement.label, ALIKE)
    shares = belonging.row("postings", node)
    if not len(peers) or shares[placement.label] < shares[fit.codes[node]]:
        return ""
    like = f"It posts like {study.title(peers[0])}"
    if "postings" not in placement.grounds:
        return f"{like} there." if placement.grounds else f"{like}."
    more = f" and {counted(len(peers) - 1, 'other')}" if len(peers) > 1 else ""
    return f"{like}{more} in {quoted(fit.labels[placement.label])}. {usual_posting(study, node)}".strip()


_SENTENCES = {
    "rule": _by_rule,
    "nature": _by_nature,
    "qualifier": _by_qualifier,
    "number": _by_number,
    "postings": _by_postings,
}


def peers_in(neighbours: sparse.csr_array, node: int, codes: Ints, label: int, least: float = 0) -> Ints:
    """A node's neighbours under one label, the nearest first."""
    cells = slice(neighbours.indptr[node], neighbours.indptr[node + 1])
    peers, votes = neighbours.indices[cells], neighbours.data[cells]
    order = np.lexsort((peers, -votes))
    return peers[order[((codes[peers] == label) & (votes > least))[order]]].astype(np.int64)


def usual_posting(study: Study, node: int) -> str:
    """A sentence on the side and counter-account of most of its postings. Empty if there is none."""
    against, postings = study.activity.against[[node]], int(study.activity.postings[node])
    place = against.data.argmax()
    credited, other = divmod(int(against.indices[place]), len(study.graph.accounts))
    if other == node or against.data[place] < postings / 2:
        return ""
    return (
        f"Of its {counted(postings, 'posting')}, {share(against.data[place] / postings)} are "
        f"{'credits' if credited else 'debits'} against {study.title(other)}."
    )


def main_natures(study: Study, nodes: Ints) -> list[str]:
    """The fewest natures that make up most of these accounts. None if the accounts are mostly unknown."""
    topics = [topic for node in nodes.tolist() if (topic := study.kinds.topics[node])]
    if len(topics) < len(nodes) / 2:
        return []
    natures, covered = [], 0
    for nature, count in Counter(topic.nature.name for topic in topics).most_common():
        if covered < _MOSTLY * len(topics):
            natures.append(nature)
            covered += count
    return natures
