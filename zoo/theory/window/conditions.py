"""The three conditions on a Poisson boundary, each named for the turn that it allows."""

import functools
from fractions import Fraction

from zoo.model.exact import Exact, collected, times
from zoo.model.law import Law
from zoo.model.parameters import Parameters

CONDITIONS = ("half", "left", "right")

# Sums of products. A failure is reported in these very words.
_EQUATIONS = {
    "half": (
        "lambda_0 = p_0 nu_h nu_v",
        "tau_v nu_v + p_h nu_h nu_v = lambda_h nu_h + tau_h nu_h",
        "tau_h nu_h + p_v nu_h nu_v = lambda_v nu_v + tau_v nu_v",
    ),
    "left": ("lambda_0 = tau_v nu_v", "lambda_h + tau_h = p_h nu_v + p_0 nu_v"),
    "right": ("lambda_0 = tau_h nu_h", "lambda_v + tau_v = p_v nu_h + p_0 nu_h"),
}


@functools.lru_cache(maxsize=16)  # The explorer asks this many times for one step of a slider.
def failure(condition: str, parameters: Parameters, h: Exact, v: Exact) -> str | None:
    """The first equation of the condition that fails, with its two values; None if all hold."""

    def value(name: str) -> Exact:
        return h if name == "nu_h" else v if name == "nu_v" else getattr(parameters, name)

    for equation in _EQUATIONS[condition]:
        sides = [
            collected(times(*map(value, term.split())) for term in side.split("+"))
            for side in equation.split("=")
        ]
        if sides[0] != sides[1]:
            first, second = (" + ".join(map(str, side)) or "0" for side in sides)
            return f"{equation} ({first} != {second})"
    return None


def is_stationary(law: Law) -> bool:
    """Whether the boundary is Poisson, and half holds or both left and right do."""
    intensities = law.intensities
    if intensities is None:
        return False
    half, left, right = (not failure(name, law.parameters, *intensities) for name in CONDITIONS)
    return half or (left and right)


def invariants(p: Parameters) -> dict[str, Fraction]:
    """The paper's A, B_V and B_H."""
    v_rate, h_rate = p.lambda_v + p.tau_v, p.lambda_h + p.tau_h
    return {
        "A": h_rate * v_rate - p.tau_v * p.tau_h,
        "B_V": (p.p_h + p.p_v) * v_rate - p.p_v * p.lambda_v,
        "B_H": (p.p_h + p.p_v) * h_rate - p.p_h * p.lambda_h,
    }
