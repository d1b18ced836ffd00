"""Means and variances in constant memory."""

import math

import numpy as np

from zoo.runtime.arrays import Floats


class Moments:
    """Of each row, over columns that come in batches; merged as by Chan, Golub and LeVeque."""

    def __init__(self, rows: int) -> None:
        self.count = 0
        self._sum, self._squares = np.zeros(rows), np.zeros(rows)

    def add(self, values: Floats) -> None:
        count, total = values.shape[1], values.sum(axis=1)
        with np.errstate(all="ignore"):  # A log density or a measure may be infinite.
            self._squares += ((values - total[:, None] / count) ** 2).sum(axis=1)
            if self.count:
                weight = self.count * count / (self.count + count)
                self._squares += weight * (total / count - self.mean) ** 2
        self._sum += total
        self.count += count

    @property
    def mean(self) -> Floats:
        return self._sum / self.count

    @property
    def variance(self) -> Floats:
        return self._squares / (self.count - 1) if self.count > 1 else self._squares * np.nan

    @property
    def stderr(self) -> Floats:
        return np.sqrt(self.variance / self.count)


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
