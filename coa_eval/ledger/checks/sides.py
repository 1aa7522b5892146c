"""The sides of a trial balance that gives its balances without them."""

import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal

from coa_eval.natures.classify import classify
from coa_eval.natures.model import Facts

Amounts = Mapping[str, Decimal]

_ZERO = Decimal(0)
_SIGNS = ((1, 1), (-1, -1), (1, -1), (-1, 1))
_MOST_TURNED, _MOST_TRIED = 4, 200_000


def signs_by_movement(opening: Decimal, movement: Decimal, closing: Decimal) -> tuple[int, int]:
    """The signs under which the movement leads from the opening to the closing balance, or comes nearest.

    An account changes sides only if that fits exactly.
    """
    exact = (signs for signs in _SIGNS if signs[0] * opening + movement == signs[1] * closing)
    return next(exact, None) or min(_SIGNS[:2], key=lambda s: abs(s[0] * opening + movement - s[1] * closing))


def settled(opening: Amounts, unsure: Sequence[str], names: Mapping[str, str]) -> Amounts | None:
    """Opening balances that add up to nil, where no movement tells the side of the `unsure` accounts.

    Each starts on the side that its number and name suggest, and as few as possible are turned.
    """
    natures = classify([Facts(account=a, name=names.get(a, "")) for a in opening]).accounts
    guess = dict(opening)
    for account in unsure:
        topic = natures[account].topic
        credit_type = topic.nature.basic_type in ("liability", "equity", "income")
        # A minus already says that an account is not on the side of its type.
        by_type = topic.side == "either" or opening[account] < 0
        if credit_type if by_type else topic.side == "credit":
            guess[account] = -opening[account]
    gap = sum(guess.values(), _ZERO)
    doubtful = sorted(unsure, key=lambda account: natures[account].type_sure)
    choices = (itertools.combinations(doubtful, size) for size in range(_MOST_TURNED + 1))
    for turned in itertools.islice(itertools.chain.from_iterable(choices), _MOST_TRIED):
        if 2 * sum((guess[account] for account in turned), _ZERO) == gap:
            return guess | {account: -guess[account] for account in turned}
    return None
