"""Exact confidence intervals, which leave the probability `tail` on each side."""

from scipy import special


def garwood(count: int, exposure: float, tail: float) -> tuple[float, float]:
    low = special.gammaincinv(count, tail) if count else 0
    return float(low / exposure), float(special.gammaincinv(count + 1, 1 - tail) / exposure)


def clopper_pearson(count: int, trials: float, tail: float) -> tuple[float, float]:
    low = special.betaincinv(count, trials - count + 1, tail) if count else 0
    high = special.betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1
    return float(low), float(high)
