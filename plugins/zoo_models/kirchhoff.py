"""A Poisson-Kirchhoff system: the weight that enters a point leaves it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import zoo

_SUM = "weight1 + weight2"


def _shared(weight: str) -> dict[str, Any]:
    return {"let": {"u": "uniform(0, 1)"}, "weight": [f"u * {weight}", f"(1 - u) * {weight}"]}


def _rules(
    p_v: Fraction, p_h: Fraction, q: Fraction, rho_v: Fraction, rho_h: Fraction
) -> dict[str, Any]:
    """Each rule and its reverse have one flux, at any weights: detailed balance."""
    if p_v + p_h > 1:
        raise zoo.ZooError(f"p_v + p_h must be at most 1, but is {p_v + p_h}")

    def splitting(factor: Fraction) -> Any:
        return factor and {"rate": f"{factor} * weight1", **_shared("weight1")}

    return {
        "h + v -> v": {"probability": p_v, "weight": _SUM},
        "h + v -> h": {"probability": p_h, "weight": _SUM},
        "h + v -> v + h": {"probability": 1 - p_v - p_h, **_shared(f"({_SUM})")},
        "v -> v + h": splitting(2 * rho_h * p_v),
        "h -> v + h": splitting(2 * rho_v * p_h),
        "v -> h": {"rate": q * rho_h, "weight": "weight1"},
        "h -> v": {"rate": q * rho_v, "weight": "weight1"},
    }


def _densities(rho_v: Fraction, rho_h: Fraction, **_: Fraction) -> dict[str, Fraction]:
    return {"v": rho_v, "h": rho_h}


def _itself(**options: Fraction) -> list[zoo.Reverse]:
    settings = ",".join(f"{name}={value}" for name, value in options.items())
    return [zoo.Reverse("rot180", f"kirchhoff:{settings}")]


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="kirchhoff",
        summary="Weighted lines merge, split, turn and share, and each point keeps the weight.",
        species={
            "v": {"speed": -1, "weight": "exponential(1)"},
            "h": {"speed": 1, "weight": "exponential(1)"},
        },
        rules=_rules,
        start=_densities,
        options=[
            zoo.Option("p_v", default="1/4", minimum=0, maximum=1, summary="two merge into a v"),
            zoo.Option("p_h", default="1/2", minimum=0, maximum=1, summary="two merge into an h"),
            zoo.Option("q", default=1, minimum=0, summary="how often lines turn"),
            zoo.Option("rho_v", default="1/2", minimum=0, summary="the density of v"),
            zoo.Option("rho_h", default=1, minimum=0, summary="the density of h"),
        ],
        stationary=lambda **options: [_densities(**options)],
        reverses=_itself,
        citations=[
            zoo.Citation(
                "Boyer, Casse, Enriquez and Singh, on Poisson-Kirchhoff systems, arXiv:2103.14694",
                "the family of weighted lines; this member is our own",
            )
        ],
    )
