"""Accounts that are rightly labeled but post in a way worth knowing. No advice follows from them."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy import sparse

from coa_eval.arrays.grouping import Mask
from coa_eval.findings.study.accounts import Study, finding_id
from coa_eval.findings.study.activity import Floats
from coa_eval.findings.study.belonging import Belonging
from coa_eval.findings.study.evidence import peers_in, share, usual_posting
from coa_eval.findings.study.kinds import ON_BALANCE_SHEET
from coa_eval.findings.study.witnesses import at_labels
from coa_eval.result.findings import Observation
from coa_eval.wording import counted, quoted

_LEAST_POSTINGS = 10
_MOSTLY = 0.6  # of the postings on one side
_WRONG_SIDE = 0.9  # of the money
_LEAST_PAID = 3  # the different accounts that are paid from one which serves as a bank
_LIKE_ITS_LABEL = 0.03  # less of the vote than this, and it posts unlike its label
_LIKE_ANOTHER, _CLOSE = 0.6, 0.15  # the other label's share of the vote, and the vote of its closest account
_LEAST_PEERS = 3  # a label of fewer other accounts has no habit to depart from

_PAYROLL = ("staff costs", "payroll liabilities")
_RUN_THROUGH = {"payroll": _PAYROLL, "sales": ("sales",), "purchases": ("purchases",)}
_RECEIVABLES = ("trade receivables", "other receivables")


def find_observations(belonging: Belonging, moving: Collection[int]) -> list[Observation]:
    """In order of money. `moving` are the nodes that are listed as moves."""
    fit, study = belonging.fit, belonging.fit.study
    at_odds = dict(name_against_postings(study))
    found = []
    for node, evidence in (dict(_unlike_their_labels(belonging)) | at_odds).items():
        account, label = study.graph.accounts[node], fit.labels[fit.codes[node]]
        if node not in moving and not study.locked[node]:
            found.append(
                Observation(
                    id=finding_id("observation", fit.name, account, label),
                    account=account,
                    label=label,
                    against_name=node in at_odds,
                    evidence=evidence,
                    balance=study.balance(account),
                    **study.involved(np.array([node])),
                )
            )
    return sorted(found, key=lambda observation: (-observation.money, observation.account))


def _unlike_their_labels(belonging: Belonging) -> Iterator[tuple[int, str]]:
    fit, study = belonging.fit, belonging.fit.study
    shares, natures = belonging.testimony["postings"].shares, study.kin["nature"]
    busy = study.activity.postings >= _LEAST_POSTINGS
    has_peers = np.bincount(fit.codes, busy)[fit.codes] > _LEAST_PEERS
    # VAT posts like the sales or purchases that bear it, which is no news.
    apart = (at_labels(shares, fit.codes) < _LIKE_ITS_LABEL) & ~study.kinds.either_type
    for node in np.flatnonzero(busy & has_peers & apart & ~fit.unlabeled[fit.codes]).tolist():
        votes = belonging.row("postings", node).round(6)
        other = int(votes.argmax())
        peers = peers_in(study.neighbours.by_postings, node, fit.codes, other, _CLOSE)
        like_another = votes[other] >= _LIKE_ANOTHER and len(peers) > 0
        with_its_kin = like_another and natures[node] >= 0 and natures[node] == natures[peers[0]]
        if like_another and not with_its_kin and (usual := usual_posting(study, node)):
            yield node, f"It posts unlike the rest of {quoted(fit.labels[fit.codes[node]])}. {usual}"


def name_against_postings(study: Study) -> Iterator[tuple[int, str]]:
    """The nodes whose name says one thing and whose postings another, with a sentence that says both."""
    kinds, activity, count = study.kinds, study.activity, len(study.graph.accounts)
    natures = np.array([topic.nature.name if topic else "" for topic in kinds.topics])
    debits, credits = activity.debits, activity.postings - activity.debits

    def against(others: Mask) -> tuple[Floats, Floats]:
        """How many of each node's debits, and of its credits, are against those accounts."""
        return activity.against[:, :count] @ others, activity.against[:, count:] @ others

    costs = np.array([bool(t and t.nature.basic_type == "expense") for t in kinds.topics])
    payable = costs | np.isin(natures, ("trade payables", "payroll liabilities"))
    paid = against(payable)[1]
    payees = sparse.csr_array(activity.against[:, count:] > 0, dtype=np.int64) @ payable
    flows = {flow: against(np.isin(natures, its)) for flow, its in _RUN_THROUGH.items()}
    for node in np.flatnonzero(activity.postings >= _LEAST_POSTINGS).tolist():
        topic, identity = kinds.topics[node], kinds.identities[node]
        if not (topic and identity and identity.by_name and identity.by_name.nature == topic.nature):
            continue
        named = f"Its name points to {topic.title}, but"
        sides = (("debit", debits[node]), ("credit", credits[node]))
        if topic.key == "suspense":
            through = [
                (parts[at][node] / total, flow, counted(int(total), side))
                for flow, parts in flows.items()
                for at, (side, total) in enumerate(sides)
                if total >= _LEAST_POSTINGS / 2
            ]
            part, flow, of = max(through)
            if part >= _MOSTLY:
                yield (
                    node,
                    f"{named} it is used for {flow}: {share(part)} of its {of} are against {flow} accounts.",
                )
        elif topic.nature.name in _RECEIVABLES and topic.key not in ("staff_advances", "supplier_advances"):
            pays = credits[node] >= _LEAST_POSTINGS and paid[node] >= _MOSTLY * credits[node]
            if pays and payees[node] >= _LEAST_PAID and topic.side == "debit":
                part, of = share(paid[node] / credits[node]), counted(int(credits[node]), "credit")
                yield (
                    node,
                    f"{named} it is used like a bank account: {part} of its {of} pay costs or creditors.",
                )
        elif (
            not ON_BALANCE_SHEET[kinds.types[node]] and topic.side != "either" and not kinds.either_type[node]
        ):
            debited = activity.debit_share[node]
            side, wrong = ("credits", 1 - debited) if topic.side == "debit" else ("debits", debited)
            if wrong >= _WRONG_SIDE:
                usual = usual_posting(study, node)
                yield node, f"{named} {side} make up {share(wrong)} of its money. {usual}".strip()
