"""What a ray meets on its way left."""

import numpy as np

from zoo.diagram.dominance_kernel import sum_lower_ranks
from zoo.diagram.ordering import sort_in_groups
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.jit import long_kernel


def weight_to_the_left(
    ranks: Integers, y0: Floats, y1: Floats, weights: Integers, before: Integers, y: Floats
) -> Integers:
    """For each (before, y): the weight of the verticals with rank < before and y0 <= y < y1.

    Weights must not be zero.
    """
    ending = np.isfinite(y1)
    heights = np.concatenate([y0, y1[ending], y])
    # The sort is stable, so at equal heights the questions come last.
    order = sort_in_groups(heights, np.array([0, len(heights)]))[0]
    places = np.concatenate([ranks, ranks[ending], before])
    sums = np.concatenate([weights, -weights[ending], np.zeros(len(y), np.int64)])
    ordered = sums[order]
    tree = np.zeros(places.max(initial=0) + 2, np.int64)
    long_kernel(sum_lower_ranks, len(order) / 4)(places[order], ordered, tree)
    sums[order] = ordered
    return sums[len(sums) - len(y) :]
