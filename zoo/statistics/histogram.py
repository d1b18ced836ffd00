"""The distribution of a stream of numbers in constant memory, exact while they take few values."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zoo.runtime.arrays import Floats

_MOST_CELLS = 8192
_MOST_BINS = 60
_ROUNDING = 1e-11  # Values this close, for their size, are one value reached in two ways.


class Cells(NamedTuple):
    """Counts on a grid. It is the values' own lattice, or else far finer than their spread."""

    centres: Floats
    counts: Floats
    step: float
    is_lattice: bool

    def bins(self) -> tuple[Floats, Floats]:
        """Borders and densities. Each bin has as many cells, so a lattice makes no stripes."""
        place = np.round((self.centres - self.centres[0]) / self.step).astype(np.int64)
        wanted = min(_MOST_BINS, max(10, 2 * self.counts.sum() ** (1 / 3)))
        merged = math.ceil((place[-1] + 1) / wanted)
        counts, width = np.bincount(place // merged, self.counts), merged * self.step
        borders = self.centres[0] - self.step / 2 + width * np.arange(len(counts) + 1.0)
        return borders, counts / (counts.sum() * width)

    def distance_to(self, cdf: Callable[[Floats], Floats]) -> float:
        """The largest gap between the distribution functions, taken half way between cells."""
        after = np.cumsum(self.counts) / self.counts.sum()
        sides = ((after, self.step / 2), (np.append(0, after[:-1]), -self.step / 2))
        return max(float(np.abs(ours - cdf(self.centres + shift)).max()) for ours, shift in sides)


class Histogram:
    def __init__(self) -> None:
        self._values: Floats = np.empty(0)
        self._counts: Floats = np.empty(0)
        self._width = 0.0  # Until the values are too many to keep apart.

    def add(self, values: Floats) -> None:
        values = values[np.isfinite(values)]
        self._values = np.append(self._values, values)
        self._counts = np.append(self._counts, np.ones(len(values)))
        self._merge()
        while len(self._values) > _MOST_CELLS:
            self._coarsen()

    def _coarsen(self) -> None:
        """Cells double, so each old one lies in one new one."""
        self._width = 2 * self._width or 2.0 ** math.floor(
            math.log2(np.ptp(self._values) / _MOST_CELLS)
        )
        self._merge()

    def _merge(self) -> None:
        if self._width:
            self._values = (np.floor(self._values / self._width) + 0.5) * self._width
        self._values, index = np.unique(self._values, return_inverse=True)
        self._counts = np.bincount(index, self._counts).astype(np.float64)

    def cells(self) -> Cells | None:
        """None if there are not two different values."""
        gaps = np.diff(self._values)
        apart = gaps[gaps > _ROUNDING * np.abs(self._values).max(initial=0)]
        if not len(apart):
            return None
        if not self._width:
            steps = gaps / apart.min()
            if np.abs(steps - steps.round()).max() < 1e-6 and steps.sum() < _MOST_CELLS:
                first = np.flatnonzero(np.append(True, steps > 0.5))
                counts = np.add.reduceat(self._counts, first)
                return Cells(self._values[first], counts, float(apart.min()), is_lattice=True)
            self._coarsen()
        return Cells(self._values, self._counts, self._width, is_lattice=False)
