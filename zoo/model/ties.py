"""Move given points by the least amount, until none ties with another or lies on an edge."""

import math

import numpy as np

from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError

# Near zero floats are far finer than other programs can read back, so a step is at least this
# share of the side.
_SHORTEST_STEP = 2.0**-64


def separated(
    own: Floats, other: Floats, span: tuple[float, float], *, weak: bool, is_x: bool
) -> Floats:
    """The coordinates `own`, made distinct and strictly inside `span`.

    Tied points rise with their `other` coordinate if `weak`, and otherwise fall with it. They move
    down, so a point still counts in the height at the place where it was given.
    """
    index = np.arange(len(own))
    # Copies of one point must be in opposite orders on the two axes, unless they may form a chain.
    order: Integers = np.lexsort(
        (index if weak or is_x else -index, other if weak else -other, own)
    )
    ordered = np.concatenate([span[:1], own[order], span[1:]])
    if (np.diff(ordered) > 0).all():
        return own
    values, step = ordered.tolist(), _SHORTEST_STEP * (span[1] - span[0])
    for k in range(len(own), 0, -1):
        if values[k] >= values[k + 1]:
            values[k] = min(math.nextafter(values[k + 1], -math.inf), values[k + 1] - step)
    for k in range(1, len(own) + 1):
        if values[k] <= values[k - 1]:
            values[k] = max(math.nextafter(values[k - 1], math.inf), values[k - 1] + step)
    if values[-2] >= span[1]:
        raise ZooError("floating point cannot keep so many points apart in this window")
    result = np.empty(len(own))
    result[order] = values[1:-1]
    return result
