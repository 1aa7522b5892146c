"""What the accounts are, as far as their names and numbers tell while a ledger is being read."""

from collections.abc import Iterable, Sequence

import numpy as np

from coa_eval.arrays.grouping import Ints
from coa_eval.ledger.entries.lines import Source
from coa_eval.ledger.entries.nodes import Nodes
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Classification, Facts

FLOWS = ("income", "expense")
_BUSIEST = 250  # enough to recognize a number plan


def busiest(uses: Ints) -> list[int]:
    order = np.argsort(-uses, kind="stable")[:_BUSIEST]
    return order[uses[order] > 0].tolist()


def identify(
    nodes: Nodes, wanted: Iterable[int], sources: Sequence[Source], sides: tuple[Ints, Ints] | None = None
) -> Classification:
    """`sides` are the debits and the credits of each account, where they can be trusted."""
    facts = [
        Facts(
            account=(account := nodes.accounts[at]),
            name=nodes.names.get(account, ""),
            basic_type=nodes.basic_types.get(account),
            classes={name: by[account] for name, by in nodes.labelings.items() if by.get(account)},
            debit=float(sides[0][at]) if sides else 0.0,
            credit=float(sides[1][at]) if sides else 0.0,
        )
        for at in set(wanted)
    ]
    source_format = sources[0].info.format
    found = classify(facts, source_format=source_format)
    # The law prescribes the numbers of an FEC, however few of them there are to show it.
    return classify(facts, "pcg") if found.plan is None and source_format.startswith("FEC") else found
