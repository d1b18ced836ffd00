"""The max-statistic permutation test of Westfall and Young.

If the laws are equal, the blocks of both sides are exchangeable. The largest standardised
difference then has a known null law, whatever the dependence between the statistics.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.interrupts import checkpoint

_ROUND = 200
_TIE = 1e-9
_POWER = 0.8
# A product with all rows beats picking some, unless there are few columns or few are picked.
_FEWEST_COLUMNS, _LEAST_SHARE = 50, 0.2
# Far more than the rounding of a sum of standardised scores.
_NEAR = 1e-6


class Outcome(NamedTuple):
    p_value: float
    adjusted: Floats  # For each statistic, a p-value that accounts for all the others.
    detectable: float | None  # In standard errors: the difference that is found 4 times in 5.


def permutation_test(
    scores: Floats, first: int, alpha: float, rng: np.random.Generator, *, thorough: bool
) -> Outcome:
    """`scores` has a centred column for each statistic; its `first` rows are of one side.

    Unless `thorough`, permutations stop as soon as the test can no longer reject.
    """
    blocks, smaller = len(scores), min(first, len(scores) - first)
    z = scores / (scores.std(axis=0, ddof=1) * math.sqrt(first * (blocks - first) / blocks))
    observed = np.abs(z[:first].sum(axis=0)) - _TIE
    top = observed.max(initial=-_TIE)
    usual, planned = 1999, max(1999, math.ceil(4 / alpha))
    maxima: list[float] = []
    reached = 0
    while len(maxima) < planned:
        count = min(_ROUND, (usual if len(maxima) < usual else planned) - len(maxima))
        draws = [rng.choice(blocks, smaller, replace=False, shuffle=False) for _ in range(count)]
        found = _largest_sums(z, np.array(draws))
        maxima += found.tolist()
        reached += int(np.count_nonzero(found >= top))
        checkpoint()
        if reached + 1 > alpha * (planned + 1) and (len(maxima) >= usual or not thorough):
            break
    ordered = np.sort(maxima)
    adjusted = (1 + len(ordered) - np.searchsorted(ordered, observed)) / (1 + len(ordered))
    critical = float(np.quantile(ordered, 1 - alpha, method="higher"))
    # Rare events make the permutations coarse, and their quantile too hopeful.
    critical = max(critical, NormalDist().inv_cdf(1 - alpha / 2))
    return Outcome(
        (1 + reached) / (1 + len(ordered)), adjusted, _detectable(critical, blocks, first, alpha)
    )


def _largest_sums(z: Floats, draws: Integers) -> Floats:
    """For each draw of rows, the largest size of a column's sum."""
    if z.shape[1] < _FEWEST_COLUMNS or draws.shape[1] < _LEAST_SHARE * len(z):
        return np.array([np.abs(z[rows].sum(axis=0)).max(initial=0) for rows in draws])
    chosen = np.zeros((len(draws), len(z)))
    np.put_along_axis(chosen, draws, 1, axis=1)
    # A product is quick, but its last bits depend on the processor, so it only picks the columns.
    rough = np.abs(chosen @ z)
    draw, column = np.nonzero(~(rough < rough.max(axis=1, keepdims=True) - _NEAR))
    sums, largest = np.zeros(len(draw)), np.zeros(len(draws))
    for rows in draws.T:
        sums += z[rows[draw], column]
    np.maximum.at(largest, draw, np.abs(sums))
    return largest


def _detectable(critical: float, blocks: int, first: int, alpha: float) -> float | None:
    """None if there are too few blocks for the test ever to reject."""
    smaller = min(first, blocks - first)
    arrangements = math.comb(blocks, min(smaller, 30)) / (2 if 2 * first == blocks else 1)
    if arrangements * alpha < 1 or critical**2 >= blocks - 1 - _TIE:
        return None
    # From the pooled standard deviation to that within the sides, as in Student's t.
    student = critical * math.sqrt((blocks - 2) / (blocks - 1 - critical**2))
    return student + NormalDist().inv_cdf(_POWER)
