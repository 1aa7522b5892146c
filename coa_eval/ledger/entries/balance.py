"""Whether groups of lines balance, and where a running balance returns to zero."""

from dataclasses import dataclass

import numpy as np

from coa_eval.arrays.grouping import Codes, Ints, Mask, group_count, number_runs, sums, varies

# A difference counts as rounding up to this many hundredths, if it is also this small a part of the entry.
ROUNDING_CENTS = 5
ROUNDING_SHARE = 0.005


@dataclass(frozen=True, slots=True, eq=False)
class Scales:
    """Weighs groups of lines, to tell an entry from a piece of one."""

    amount: Ints
    scale: int
    currency: Codes | None  # None if there is only one

    def take(self, which: Mask | Ints) -> "Scales":
        return Scales(self.amount[which], self.scale, None if self.currency is None else self.currency[which])

    def off(self, groups: Codes) -> Mask:
        """For each group, whether it is off by more than rounding. Mixed currencies cannot be weighed."""
        size = group_count(groups)
        gap = np.abs(sums(groups, self.amount, size))
        off = gap > 0
        slight = off & (gap <= ROUNDING_CENTS * 10.0 ** (self.scale - 2))
        if slight.any():
            off &= ~slight | (gap > ROUNDING_SHARE * sums(groups, np.abs(self.amount), size))
        if self.currency is not None and off.any():
            off &= ~varies(groups, self.currency)
        return off


def cut_at_zero(amount: Ints, starts: Mask) -> Mask:
    """Cut each stretch of lines where its running balance returns to zero. Return where the pieces start.

    A stretch that does not balance is cut from both ends, so that one bad entry does not swallow the rest.
    """
    stretch = number_runs(starts)
    first = np.flatnonzero(starts)
    running = np.cumsum(amount)
    running -= (running[first] - amount[first])[stretch]
    ends = running == 0
    total = running[np.r_[first[1:] - 1, amount.size - 1]]
    if total.any():
        line = np.arange(amount.size)
        last_zero = np.maximum.reduceat(np.where(ends, line, -1), first)
        ends |= (running == total[stretch]) & (line > last_zero[stretch])
    cuts = starts.copy()
    cuts[1:] |= ends[:-1]
    return cuts
