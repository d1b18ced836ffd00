"""The max-statistic permutation test of Westfall and Young.

If the laws are equal, the blocks of both sides are exchangeable. The largest standardised
difference then has a known null law, whatever the dependence between the statistics.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from zoo.runtime.arrays import Floats
from zoo.runtime.interrupts import checkpoint

_ROUND = 200
_TIE = 1e-9
_POWER = 0.8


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
        for _ in range(min(_ROUND, (usual if len(maxima) < usual else planned) - len(maxima))):
            chosen = rng.choice(blocks, smaller, replace=False, shuffle=False)
            maxima.append(np.abs(z[chosen].sum(axis=0)).max(initial=0))
            reached += bool(maxima[-1] >= top)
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


def _detectable(critical: float, blocks: int, first: int, alpha: float) -> float | None:
    """None if there are too few blocks for the test ever to reject."""
    smaller = min(first, blocks - first)
    arrangements = math.comb(blocks, min(smaller, 30)) / (2 if 2 * first == blocks else 1)
    if arrangements * alpha < 1 or critical**2 >= blocks - 1 - _TIE:
        return None
    # From the pooled standard deviation to that within the sides, as in Student's t.
    student = critical * math.sqrt((blocks - 2) / (blocks - 1 - critical**2))
    return student + NormalDist().inv_cdf(_POWER)
