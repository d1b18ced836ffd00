"""A polygonal Markov field with three directions, as bullets in time."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import zoo

SPEEDS = {"left": -1, "still": 0, "right": 1}


def rules(**density: Fraction) -> dict[str, Fraction]:
    found = {}
    for slow, fast in combinations(SPEEDS, 2):
        closing = SPEEDS[fast] - SPEEDS[slow]
        found[f"-> {slow} + {fast}"] = density[slow] * density[fast] * closing
        found[f"{slow} -> {fast}"] = density[fast] * closing
        found[f"{fast} -> {slow}"] = density[slow] * closing
        found[f"{fast} + {slow} ->"] = Fraction(1)
    return found


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="arak",
        summary="Bullets of three speeds are born in pairs, turn and annihilate, making loops.",
        options=[
            zoo.Option(name, default="1/3", minimum=0, summary=f"the density at speed {speed}")
            for name, speed in SPEEDS.items()
        ],
        species=SPEEDS,
        rules=rules,
        start=lambda **density: density,
        stationary=lambda **density: [density],
        reverses=lambda **density: [
            zoo.Reverse("rot180", "arak:" + ",".join(f"{k}={v}" for k, v in density.items()))
        ],
        citations=[
            zoo.Citation(
                "T. Schreiber, Non-homogeneous polygonal Markov fields in the plane: graphical "
                "representations and geometry of higher order correlations, arXiv:0802.2115",
                "Arak and Surgailis's fields of contours, and their representation in time",
            )
        ],
    )
