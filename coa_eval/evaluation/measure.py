"""The statistics of one labeling's runs against its shuffles."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import stdtrit

from coa_eval.result.scores import Score
from lmgsum_core.records import Grouping


def _variance_of_mean(values: Sequence[float]) -> float:
    return statistics.variance(values) / len(values) if len(values) > 1 else 0.0


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Measure:
    """The bits of each run with the true labels, and of each run with shuffled ones."""

    label_count: int
    bits_before: float
    actual: tuple[float, ...]
    shuffled: tuple[float, ...]
    actual_groupings: tuple[Grouping, ...] = ()
    shuffled_groupings: tuple[Grouping, ...] = ()  # empty when no shuffle can change the grouping

    @property
    def actual_bits(self) -> float:
        return statistics.mean(self.actual)  # exact, so that equal runs give a gain of exactly 0

    @property
    def shuffled_bits(self) -> float:
        return statistics.mean(self.shuffled)

    @property
    def best_grouping(self) -> Grouping:
        """The grouping to show. The score itself is a mean over the runs, never the best of them."""
        return self.actual_groupings[self.actual.index(min(self.actual))]

    @property
    def gain(self) -> float:
        return 1.0 - self.actual_bits / self.shuffled_bits

    @property
    def p_value(self) -> float:
        actual = self.actual_bits
        return (1 + sum(bits <= actual for bits in self.shuffled)) / (len(self.shuffled) + 1)

    def interval(self) -> tuple[float, float] | None:
        """The gain's 95% interval, by the delta method with Welch's degrees of freedom."""
        if min(len(self.actual), len(self.shuffled)) < 2:
            return None
        sides = [(_variance_of_mean(terms), len(terms) - 1) for terms in self._terms()]
        variance = sum(part for part, _ in sides)
        if variance == 0:
            return self.gain, self.gain
        freedom = 1 / sum((part / variance) ** 2 / degrees for part, degrees in sides)
        reach = float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
        return self.gain - reach, self.gain + reach

    @property
    def gain_error(self) -> float:
        return math.sqrt(sum(map(_variance_of_mean, self._terms())))

    @property
    def shuffle_spread(self) -> float:
        """The standard deviation of the shuffles, as a gain."""
        return statistics.stdev(self.shuffled) / self.shuffled_bits

    def chance_gain(self, alpha: float) -> float:
        """The gain that one more shuffle would exceed with probability `alpha`."""
        count = len(self.shuffled)
        if count < 2:
            return math.inf
        return float(stdtrit(count - 1, 1 - alpha)) * self.shuffle_spread * math.sqrt(1 + 1 / count)

    def beats_shuffles(self, alpha: float) -> bool:
        return self.gain > self.chance_gain(alpha)

    def lead_error(self, other: "Measure") -> float:
        """The standard error of this gain less the other's. Runs pair up: they share their random numbers."""
        return math.sqrt(
            sum(
                _variance_of_mean([a - b for a, b in zip(ours, theirs, strict=True)])
                for ours, theirs in zip(self._terms(), other._terms(), strict=True)
            )
        )

    def _terms(self) -> tuple[list[float], list[float]]:
        """Each run's first-order effect on the gain: the actual runs, then the shuffled ones."""
        actual, shuffled = self.actual_bits, self.shuffled_bits
        if not self.shuffled_groupings and actual == shuffled:
            return [0.0] * len(self.actual), [0.0] * len(self.shuffled)
        return [-bits / shuffled for bits in self.actual], [
            bits * actual / shuffled**2 for bits in self.shuffled
        ]

    def score(self, name: str) -> Score:
        def ratio(bits: float) -> float:
            return 1.0 - bits / self.bits_before

        low, high = self.interval() or (None, None)
        return Score(
            name=name,
            label_count=self.label_count,
            bits_before=self.bits_before,
            actual=ratio(self.actual_bits),
            actual_runs=[ratio(bits) for bits in self.actual],
            shuffled=ratio(self.shuffled_bits),
            shuffled_runs=[ratio(bits) for bits in self.shuffled],
            normalized_gain=self.gain,
            gain_low=low,
            gain_high=high,
            p_value=self.p_value,
        )
