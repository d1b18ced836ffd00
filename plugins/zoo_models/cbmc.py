"""The colliding bullet model with creations, and its variants in which a bullet may survive."""

from collections.abc import Iterator
from fractions import Fraction

import zoo
from zoo_models.citations import casse


def stationary(p_v: Fraction, p_h: Fraction, p_0: Fraction) -> Iterator[zoo.Stationary]:
    if p_v + p_0 and p_h + p_0:
        yield zoo.Stationary(nu_h=1 / (p_v + p_0), nu_v=1 / (p_h + p_0))
    yield zoo.Stationary(nu_h=0, nu_v=0)


def reverses(p_v: Fraction, p_h: Fraction, p_0: Fraction) -> Iterator[zoo.Reverse]:
    yield zoo.Reverse("reflect-diagonal", f"cbmc:p_v={p_h},p_h={p_v},p_0={p_0}")
    if p_0 == 1:
        yield from (zoo.Reverse(symmetry, "pv") for symmetry in ("rot90", "reflect-y"))
        yield from (zoo.Reverse(symmetry, "ph") for symmetry in ("rot270", "reflect-x"))


@zoo.hookimpl
def zoo_models() -> Iterator[zoo.Model]:
    yield zoo.Model(
        name="cbmc",
        summary="Each bullet fires bullets of the other direction; options decide their meetings.",
        options=[
            zoo.Option("p_v", default=0, minimum=0, maximum=1),
            zoo.Option("p_h", default=0, minimum=0, maximum=1),
            zoo.Option("p_0", default=1, minimum=0, maximum=1),
        ],
        parameters=lambda **fates: zoo.Parameters(lambda_v=1, lambda_h=1, **fates),
        stationary=stationary,
        reverses=reverses,
        citations=[casse("its stationary measure, and that it is ph turned by a quarter")],
    )
