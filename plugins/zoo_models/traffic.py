"""Cars on a road with no overtaking."""

from collections.abc import Iterable, Iterator
from math import erf, pi, sqrt

import zoo


def _density(times: Iterable[float]) -> dict[str, list[float]]:
    """A car of speed v leads while no slower one was within reach: with chance exp(-t v^2 / 2)."""
    return {"car": [sqrt(pi / (2 * t)) * erf(sqrt(t / 2)) if t else 1.0 for t in times]}


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="traffic",
        summary="A car that reaches a slower one joins its platoon.",
        species={"car": {"speed": "uniform(0, 1)", "weight": 1}},
        rules={"car + car -> car": {"speed": "speed2", "weight": "weight1 + weight2"}},
        start={"car": 1},
        exact=_density,
    )
