"""A test that several streams of numbers have given means."""

import math

import numpy as np

from zoo.runtime.arrays import Floats, Mask
from zoo.statistics.shape import Shape


class MeansTest:
    def __init__(self, labels: list[str], expected: Floats) -> None:
        self._labels, self._expected, self._count = labels, expected, 0
        self._shapes = [Shape() for _ in labels]

    def add(self, values: Floats) -> None:
        """A row for each label."""
        self._count += values.shape[1]
        for shape, row in zip(self._shapes, values, strict=True):
            shape.add(row.astype(np.float64))

    def _column(self, key: str) -> Floats:
        return np.array([shape.summary()[key] or 0 for shape in self._shapes], np.float64)

    @property
    def means(self) -> Floats:
        return self._column("mean")

    def verdict(self, tested: Mask) -> tuple[float, str]:
        """Bonferroni's p-value over the `tested` rows, and the row that is furthest off.

        Hall's cubic takes the skewness out of each score, whose far tail would else be too heavy.
        """
        t = (self.means - self._expected) / np.maximum(self._column("stderr"), 1e-12)
        lean = self._column("skewness") / (3 * math.sqrt(self._count))
        z = np.where(tested, np.abs(t + lean * t**2 + lean**2 * t**3 / 3 + lean / 2), 0)
        worst = int(z.argmax())
        p_value = min(1, max(int(tested.sum()), 1) * math.erfc(min(z[worst], 30) / math.sqrt(2)))
        found, expected = self.means[worst], self._expected[worst]
        return p_value, f"{self._labels[worst]}: {found:.4g}, not {expected:.4g}"
