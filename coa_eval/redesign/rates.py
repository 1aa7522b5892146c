"""The VAT rate that the postings show for an account, whatever its name says."""

import numpy as np

from coa_eval.arrays.grouping import sums
from coa_eval.findings import Study
from coa_eval.natures.catalogue import TOPICS
from coa_eval.result.statements import FLOWS

_VAT = (TOPICS["vat_receivable"].nature, TOPICS["vat_payable"].nature)
TRADED = (TOPICS["sales"].nature, TOPICS["purchases"].nature)
_FEWEST_ENTRIES = 3
# The share of an account's entries that makes a rate its usual one. Sales and purchases are kept by rate: a
# majority will do. An overhead is charged VAT by some suppliers and not by others.
_USUAL_IF_TRADED, _USUAL = 0.6, 0.9
SAME_RATE = 0.4  # percentage points: more than rounding to cents moves a rate, and less than 5 from 5.5


def posted_rates(study: Study) -> dict[str, float]:
    """In percent, for the income and expense accounts that have one usual rate. It is 0 without VAT.

    Only an entry with a single income or expense account tells.
    """
    lines, codes = study.activity.lines, study.graph.accounts
    natures = [found.nature if (found := study.natures.accounts.get(code)) else None for code in codes]
    is_vat = np.array([nature in _VAT for nature in natures])[lines.node]
    is_flow = np.array([bool(nature and nature.basic_type in FLOWS) for nature in natures])[lines.node]
    if not is_vat.any():
        return {}
    count = len(study.graph.entries)
    entry, node = lines.entry[is_flow], lines.node[is_flow]
    lowest, highest = np.full(count, len(codes)), np.full(count, -1)
    np.minimum.at(lowest, entry, node)
    np.maximum.at(highest, entry, node)
    amount = np.where(lines.debit, lines.size, -lines.size)
    net, tax = sums(entry, amount[is_flow], count), sums(lines.entry[is_vat], amount[is_vat], count)
    telling = np.flatnonzero((lowest == highest) & (net != 0))
    telling = telling[np.argsort(lowest[telling], kind="stable")]
    nodes, starts = np.unique(lowest[telling], return_index=True)
    rates = {}
    for at, own in zip(nodes.tolist(), np.split(100 * tax[telling] / net[telling], starts)[1:], strict=True):
        usual = float(np.median(own))
        least = _USUAL_IF_TRADED if natures[at] in TRADED else _USUAL
        if own.size >= _FEWEST_ENTRIES and np.mean(np.abs(own - usual) <= SAME_RATE) >= least:
            rates[codes[at]] = round(usual, 1) + 0.0
    return rates
