"""Accounts that are likely misfiled: what they are does not belong in their label, and nothing says stay."""

import numpy as np

from coa_eval.findings.study.accounts import finding_id
from coa_eval.findings.study.belonging import Belonging, Placement, anchors, where_it_belongs
from coa_eval.findings.study.evidence import explain
from coa_eval.findings.study.kinds import UNKNOWN
from coa_eval.result.findings import Move

# These were chosen on the ledgers that benchmarks/validation/misfiling.py lists for development.
_LEAD = 4.0  # the other label must be about fifty times as likely
_PLAIN_LEAD = 3.0  # enough where its nature is sure, and has no kin in its label
_RULE_LEAD = 6.0  # what a broken rule of numbering counts for at the least
_SWAP = 1.5  # of two accounts that would join each other, the one that goes leads by this much more


def find_misfits(belonging: Belonging, merges: list[list[int]]) -> list[Placement]:
    """Strongest first. The label is UNKNOWN for an account among another type that has nowhere to go.

    No account moves between labels that are offered as one of the `merges`.
    """
    fit, study = belonging.fit, belonging.fit.study
    breaks_rule = (fit.by_rule != UNKNOWN) & (fit.by_rule != fit.codes)
    typed = study.kinds.type_sure & belonging.keeps_types_apart
    odd_type = typed & (fit.type_counts[fit.codes].argmax(axis=1) != study.kinds.types)
    suspect = ((belonging.doubts >= _PLAIN_LEAD) & ~anchors(belonging)) | odd_type | breaks_rule
    free = ~study.locked & ~fit.locked[fit.codes] & ~fit.unlabeled[fit.codes]
    merged = {label: labels for labels in merges for label in labels}
    misfits = []
    for node in np.flatnonzero(suspect & free).tolist():
        placement = where_it_belongs(belonging, node)
        own = int(fit.codes[node])
        if placement.label not in merged.get(own, [own]) and (misfit := _if_misfiled(belonging, placement)):
            misfits.append(misfit)
    return sorted(_without_swaps(belonging, misfits), key=lambda misfit: -misfit.lead)


def _if_misfiled(belonging: Belonging, placement: Placement) -> Placement | None:
    fit, node = belonging.fit, placement.node
    # The second best label is no home, so a lock on the best one leaves the account where it is.
    has_home = placement.grounds and not fit.locked[placement.label]
    if has_home and "rule" in placement.grounds:
        return placement._replace(lead=max(placement.lead, _RULE_LEAD))
    if has_home and _leads_clearly(belonging, placement) and not placement.postings_object:
        return placement
    # A type that was only inferred is too little to go on, with no label to send the account to.
    stated = fit.study.graph.accounts[node] in fit.study.basic_types
    if placement.among != UNKNOWN and stated and fit.sizes[fit.codes[node]] > 2:
        return placement._replace(label=UNKNOWN, lead=_LEAD, grounds=())
    return None


def _leads_clearly(belonging: Belonging, placement: Placement) -> bool:
    fit, node, study = belonging.fit, placement.node, belonging.fit.study
    own, postings = fit.codes[node], belonging.row("postings", node)
    if placement.among != UNKNOWN:
        # A name can mislead about the type: "Purchases" may be a stock account. Unless the postings agree,
        # it takes as much as a broken rule of numbering.
        stated = study.graph.accounts[node] in study.basic_types
        agreeing = postings[placement.label] >= max(0.3, 3 * postings[own])
        return bool(stated or placement.lead >= (_LEAD if agreeing else _RULE_LEAD))
    # Where all the accounts of a label have reason to leave, it is not clear which of them it stands for.
    if placement.lead < belonging.doubts[fit.members[own]].min() + _SWAP:
        return False
    stranger = study.kinds.sure[node] and belonging.row("nature", node, "votes")[own] < 0.25
    plain = (stranger and "nature" in placement.grounds) or len(placement.grounds) > 1
    return bool(placement.lead >= (_PLAIN_LEAD if plain else _LEAD))


def _without_swaps(belonging: Belonging, misfits: list[Placement]) -> list[Placement]:
    """Two accounts of one nature that would each move to join the other are no evidence about each other."""
    codes, natures = belonging.fit.codes, belonging.fit.study.kin["nature"]
    leads: dict[tuple[int, int, int], float] = {}
    for misfit in sorted(misfits, key=lambda misfit: misfit.lead):
        leads[natures[misfit.node], codes[misfit.node], misfit.label] = misfit.lead
    return [
        misfit
        for misfit in misfits
        if misfit.grounds != ("nature",)
        or misfit.lead > leads.get((natures[misfit.node], misfit.label, codes[misfit.node]), -np.inf) + _SWAP
    ]


def describe_move(belonging: Belonging, misfit: Placement) -> Move:
    fit, study = belonging.fit, belonging.fit.study
    account, home = study.graph.accounts[misfit.node], fit.labels[fit.codes[misfit.node]]
    to_label = None if misfit.label == UNKNOWN else fit.labels[misfit.label]
    return Move(
        id=finding_id("move", fit.name, account, home, to_label or ""),
        account=account,
        from_label=home,
        to_label=to_label,
        strength=round(1 - float(np.exp(-misfit.lead / _LEAD)), 4),
        evidence=explain(belonging, misfit),
        balance=study.balance(account),
        **study.involved(np.array([misfit.node])),
    )
