"""The first four moments of a stream of numbers, with their errors, in constant memory."""

import math

import numpy as np
from numpy.polynomial import polynomial

from zoo.runtime.arrays import Floats
from zoo.statistics.moments import finite

Summary = dict[str, float | None]

# The error of the kurtosis takes moments up to the eighth.
_ORDERS = np.arange(9)
_FEWEST_FOR_A_SHAPE = 10


class Shape:
    def __init__(self) -> None:
        self._origin, self._sums = 0.0, np.zeros(len(_ORDERS))

    def add(self, values: Floats) -> None:
        with np.errstate(all="ignore"):
            if not self._sums[0]:  # Powers about a typical value lose few digits.
                self._origin = float(np.sort(values)[len(values) // 2])
            power, offsets = np.ones(len(values)), values - self._origin
            for order in _ORDERS:
                self._sums[order] += power.sum()
                power *= offsets

    def summary(self) -> Summary:
        """Errors are by the delta method. The kurtosis is the excess over the normal law's."""
        count = self._sums[0]
        with np.errstate(all="ignore"):
            raw = self._sums / count
            central = np.array(
                [
                    sum(math.comb(k, j) * raw[j] * (-raw[1]) ** (k - j) for j in range(k + 1))
                    for k in _ORDERS
                ]
            )
            variance = np.maximum(central[2], 0) * count / (count - 1)
            standard = central / central[2] ** (_ORDERS / 2)
            skew, peak = standard[3:5] if count >= _FEWEST_FOR_A_SHAPE else (np.nan, np.nan)

            def error(*influence: float) -> float:
                """Of a statistic that one value moves by this polynomial in its standard score."""
                squared = polynomial.polymul(influence, influence)
                return float(np.sqrt(squared @ standard[: len(squared)] / count))

            spread = (central[4] - central[2] ** 2 * (count - 3) / (count - 1)) / count
            found = {
                "mean": self._origin + raw[1],
                "stderr": np.sqrt(variance / count),
                "variance": variance,
                "variance_stderr": np.sqrt(spread) if count > 3 else np.nan,
                "skewness": skew,
                "skewness_stderr": error(skew / 2, -3, -1.5 * skew, 1),
                "kurtosis": peak - 3,
                "kurtosis_stderr": error(peak, -4 * skew, -2 * peak, 0, 1),
            }
        return {name: finite(value) for name, value in found.items()}
