"""Straight lines through logarithms."""

import numpy as np

from zoo.runtime.arrays import Floats
from zoo.statistics.moments import finite


def slope(x: Floats, y: Floats) -> Floats:
    """By least squares."""
    centred = x - x.mean()
    return np.array(np.sum(centred * y) / np.sum(centred * centred))


def power_through(x: Floats, y: Floats, exponent: float) -> Floats:
    """At each x, the power law with this exponent that is nearest to y."""
    line: Floats = np.exp(np.log(y).mean() + exponent * (np.log(x) - np.log(x).mean()))
    return line


def weighted_power_law(x: Floats, y: Floats, errors: Floats) -> dict[str, float | None]:
    """y = amplitude * x^exponent, by least squares on logarithms. All three are positive."""
    from scipy.special import chdtrc

    weights, log_x, log_y = (y / errors) ** 2, np.log(x), np.log(y)
    centre = np.average(log_x, weights=weights)
    leverage = np.sum(weights * (log_x - centre) ** 2)
    exponent = np.sum(weights * (log_x - centre) * log_y) / leverage
    level = np.average(log_y, weights=weights) - exponent * centre
    chi_squared, freedom = np.sum(weights * (log_y - level - exponent * log_x) ** 2), len(x) - 2
    with np.errstate(over="ignore"):
        return {
            "exponent": float(exponent),
            "stderr": float(leverage**-0.5),
            "amplitude": finite(np.exp(level)),
            "chi_squared": float(chi_squared),
            "degrees_of_freedom": freedom,
            "p_value": float(chdtrc(freedom, chi_squared)) if freedom else None,
        }
