"""Ballistic annihilation with three speeds, and its variants in which a bullet may survive."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import zoo

_LATEST = 1e5  # The series for a time t costs t squared.
_OPTIONS = {
    "p": "the share that stand still",
    "a": "of two that move, one goes on",
    "b": "two that move leave a still one",
    "alpha": "one that hits a still one goes on",
    "beta": "a still one survives a hit",
}


def rules(a: Fraction, b: Fraction, alpha: Fraction, beta: Fraction, **_: Any) -> dict[str, Any]:
    if a + b > 1 or alpha + beta > 1:
        raise zoo.ZooError("a + b and alpha + beta must each be at most 1")
    return {
        "right + left -> left": a / 2,
        "right + left -> right": a / 2,
        "right + left -> still": b,
        "right + left ->": 1 - a - b,
        "right + still -> right": alpha,
        "right + still -> still": beta,
        "right + still ->": 1 - alpha - beta,
        "still + left -> left": alpha,
        "still + left -> still": beta,
        "still + left ->": 1 - alpha - beta,
    }


def still_density(times: Any, p: Fraction, **survival: Fraction) -> dict[str, Any]:
    """p (1 - sum of a_k P(Poisson(t) >= k))^2, where 2f/z = 1 - p + (1 + 2p) f^2 - p f^4.

    Only odd powers are in f = sum of a_k z^k, so it is found as z u(z^2).
    """
    return {} if any(survival.values()) else {"still": _summed(tuple(times), float(p)).copy()}


@functools.lru_cache(maxsize=32)  # It takes longer than a run of 10^5 bullets.
def _summed(times: tuple[float, ...], q: float) -> Any:
    import numpy as np
    from scipy.special import gammainc

    latest = min(max(times), _LATEST)
    terms = int(latest + 10 * math.sqrt(latest)) // 2 + 20
    u, squared = np.zeros(terms), np.zeros(terms)
    for n in range(terms):
        fourth = squared[: n - 1] @ squared[: n - 1][::-1] if n > 1 else 0
        u[n] = ((1 + 2 * q) * squared[n - 1] - q * fourth) / 2 if n else (1 - q) / 2
        squared[n] = u[: n + 1] @ u[n::-1]
    hit = [u @ gammainc(2 * np.arange(terms) + 1, t) if t <= _LATEST else np.nan for t in times]
    return q * (1 - np.array(hit)) ** 2


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="three-speed",
        summary="Bullets go left or right, or with probability p stand still, and collide.",
        options=[
            zoo.Option(
                name, default="1/4" if name == "p" else 0, minimum=0, maximum=1, summary=text
            )
            for name, text in _OPTIONS.items()
        ],
        species={"left": -1, "still": 0, "right": 1},
        rules=rules,
        start=lambda p, **_: {"left": (1 - p) / 2, "still": p, "right": (1 - p) / 2},
        exact=still_density,
        citations=[
            zoo.Citation(
                "J. Haslegrave, V. Sidoravicius and L. Tournier, Three-speed ballistic "
                "annihilation: phase transition and universality, Selecta Math. 27 (2021), "
                "arXiv:1811.08709",
                "the transition at p = 1/4, where every meeting annihilates",
            ),
            zoo.Citation(
                "K. Affeld, C. Dean, M. Junge, H. Lyu, C. Panish and L. Reeves, Four-parameter "
                "coalescing ballistic annihilation, arXiv:2401.06852",
                "the transition with a, b, alpha or beta, where a meeting may leave a bullet",
            ),
        ],
    )
