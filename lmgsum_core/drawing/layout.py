"""Where things go. A point is a complex number: x + iy, in pixels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]

SPACING = 124.0
_STARTS = 12
_STEPS, _FINE_STEPS = np.linspace(0.0, 1.0, 81), np.linspace(0.0, 1.0, 801)
_BENDS = (0.08, 0.16, -0.08, 0.25, -0.16, 0.35, -0.25, -0.35)


def _slots(count: int) -> Points:
    """A sunflower's seeds: evenly spread, and with no three in a row for a line to run through."""
    index = np.arange(count)
    points = np.sqrt(index + 0.5) * np.exp(1j * index * np.pi * (3 - np.sqrt(5)))
    points = 1.25 * points.real + 1j * points.imag
    gaps = np.abs(points[:, None] - points)[np.triu_indices(count, 1)]
    return points * SPACING / gaps.min(initial=2.0) * (1.0 if count > 20 else 1.3)


def place(attraction: Floats) -> Points:
    """Give each node a slot, swapping slots while that brings attracted nodes closer."""
    n = len(attraction)
    slots = _slots(n)
    pull, distance = attraction + attraction.T, np.abs(slots[:, None] - slots) ** 1.5
    np.fill_diagonal(pull, 0.0)
    rng, found = np.random.default_rng(0), []
    for _ in range(_STARTS):
        order = rng.permutation(n)
        while True:
            apart = distance[np.ix_(order, order)]
            cost = pull @ apart  # of node i in the slot of node j
            change = cost + cost.T - np.add.outer(cost.diagonal(), cost.diagonal()) + 2 * pull * apart
            i, j = divmod(int(np.round(change, 3).argmin()), n)
            if change[i, j] > -1e-3:
                break
            order[[i, j]] = order[[j, i]]
        found.append((round(float(cost.trace()), 3), order.tolist()))
    return slots[min(found)[1]]


@dataclass(frozen=True, slots=True)
class Curve:
    """A quadratic Bezier curve."""

    start: complex
    control: complex
    end: complex

    def at(self, t: Floats) -> Points:
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end

    def between(self, a: float, b: float) -> "Curve":
        start, end = self.at(np.array([a, b]))
        control = (1 - a) * (1 - b) * self.start + (a + b - 2 * a * b) * self.control + a * b * self.end
        return Curve(start, control, end)


class Router:
    """Bends lines around the nodes, and finds free spots for their captions."""

    def __init__(
        self,
        centres: Points,
        radii: Floats,
        names: Points,
        half_widths: Floats,
        covers: Callable[[int, Points], NDArray[np.bool_]],
    ) -> None:
        """`names` are the middles of the captions under the nodes; a node without one has half width 0.

        `covers(node, offsets)` tells which points, given from its centre, a node hides.
        """
        self._covers = covers
        self._centres, self._radii, self._names, self._half_widths = centres, radii, names, half_widths
        self._bends: dict[tuple[int, int], float] = {}
        self._lines: list[Points] = []
        # Discs to keep clear of: the nodes, their captions, and the lines' captions so far.
        along = (names + np.outer([-0.7, 0.0, 0.7], half_widths))[:, half_widths > 0].ravel()
        self._discs, self._disc_radii = np.r_[centres, along], np.r_[radii, np.full(along.size, 9.0)]

    def _outside(self, points: Points, node: int) -> NDArray[np.bool_]:
        offset = points - self._names[node]
        on_name = (abs(offset.real) < self._half_widths[node]) & (abs(offset.imag) < 10)
        return ~self._covers(node, points - self._centres[node]) & ~on_name

    def keep_clear(self, spot: complex, radius: float) -> None:
        self._discs, self._disc_radii = np.r_[self._discs, spot], np.r_[self._disc_radii, radius]

    def _overlap(self, points: Points, margin: float) -> Floats:
        """For each point and disc, how far the point reaches into the disc."""
        return np.maximum(self._disc_radii + margin - np.abs(points[:, None] - self._discs), 0.0)

    def route(self, source: int, target: int) -> Curve:
        a, b = self._centres[[source, target]]
        options = []
        for bend in _BENDS:
            if abs(bend + self._bends.get((target, source), 9.0)) < 0.15:  # too near the line that comes back
                continue
            curve = Curve(a, (a + b) / 2 + 1j * bend * (b - a), b)
            points = curve.at(_FINE_STEPS)
            first = _FINE_STEPS[~self._outside(points, source)].max()
            last = _FINE_STEPS[~self._outside(points, target)].min()
            curve = curve.between(first, max(last, first + 0.1))
            overlap = self._overlap(curve.at(_STEPS), 8.0)
            overlap[:, [source, target]] = 0.0
            options.append((overlap.sum() + 200 * abs(bend), bend, curve))
        _, self._bends[source, target], curve = min(options, key=lambda option: option[0])
        self._lines.append(curve.at(_STEPS))
        return curve

    def caption_spot(self, curve: Curve, half_width: float) -> complex:
        """A point on the curve, near its middle, that is clear of nodes, captions and other lines."""
        steps = _STEPS[12:-14]
        points = curve.at(steps)
        crowding = (np.abs(points[:, None] - np.concatenate(self._lines)) < 10).sum(axis=1)
        penalty = 4 * self._overlap(points, half_width + 2).sum(axis=1) + crowding + 12 * abs(steps - 0.5)
        spot = complex(points[penalty.argmin()])
        self.keep_clear(spot, half_width)
        return spot

    def loop_direction(self, node: int) -> complex:
        """The side of a node, other than below it, with the fewest lines."""
        sides = np.exp(-1j * np.radians([90, 55, 125, 20, 160]))
        spots = self._centres[node] + sides * (self._radii[node] + 22)
        lines = np.concatenate([np.zeros(0), *self._lines])
        return complex(sides[(np.abs(spots[:, None] - lines) < 26).sum(axis=1).argmin()])
