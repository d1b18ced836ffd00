"""A piecewise constant upper bound on an edge's intensity."""

from typing import NamedTuple

import numpy as np

from zoo.model.formula import Formula
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, quoted

_EVEN_PIECES = 256


class Envelope(NamedTuple):
    knots: Floats
    heights: Floats  # Between the knots.
    cumulative: Floats  # At the knots.


def envelope(formula: Formula, length: float) -> Envelope:
    # Pieces shrink towards the corner, where intensities like 1/(1 + x) have their detail.
    even = length * (np.arange(_EVEN_PIECES + 1) / _EVEN_PIECES)
    knots = np.concatenate([[0], np.ldexp(even[1], np.arange(-40, 0)), even[1:]])
    check_sign(formula, knots, formula.values(knots))
    heights = formula.bounds(knots[:-1], knots[1:])[1]
    if not np.isfinite(heights).all():
        raise ZooError(
            f"the intensity {quoted(formula.text)} may be infinite or undefined near "
            f"{knots[np.isfinite(heights).argmin()]:g}; it must be bounded on the whole edge"
        )
    return Envelope(knots, heights, np.append(0, np.cumsum(heights * np.diff(knots))))


def check_sign(formula: Formula, at: Floats, values: Floats) -> None:
    for position in at[values < 0]:
        raise ZooError(f"the intensity {quoted(formula.text)} is negative at {position:g}")
