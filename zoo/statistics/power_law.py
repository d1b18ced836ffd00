"""Straight lines through logarithms."""

import numpy as np

from zoo.runtime.arrays import Floats


def slope(x: Floats, y: Floats) -> Floats:
    """By least squares."""
    centred = x - x.mean()
    return np.array(np.sum(centred * y) / np.sum(centred * centred))


def power_through(x: Floats, y: Floats, exponent: float) -> Floats:
    """At each x, the power law with this exponent that is nearest to y."""
    line: Floats = np.exp(np.log(y).mean() + exponent * (np.log(x) - np.log(x).mean()))
    return line
