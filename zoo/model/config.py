"""Run configs: everything that decides a sample."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import attrs

from zoo.model.boundary import edges
from zoo.model.exact import NumberLike, real, whole
from zoo.model.law import Law
from zoo.runtime.errors import ZooError, quoted

SizeLike = NumberLike | Iterable[NumberLike]

DEFAULT_SIZE = 10
DEFAULT_MAX_SEGMENTS = 500_000_000


def parse_size(size: object) -> tuple[float, float]:
    """Width and height, from 5, "8x5" or (8, 5)."""
    if isinstance(size, str):
        sides: list[object] = list(re.split("[xX\N{MULTIPLICATION SIGN}]", size))
    else:
        sides = list(size) if isinstance(size, Iterable) else [size]
    if len(sides) not in (1, 2):
        raise ZooError(f"size must be like 5 or 8x5 (width by height), not {quoted(size)}")
    width, height = (real(side, "each side of size") for side in (sides[0], sides[-1]))
    if min(width, height) <= 0:
        raise ZooError(f"size must be positive, not {quoted(size)}")
    return width, height


def parse_seed(seed: object) -> int:
    return whole(seed, "seed", 0, 10**100)


def parse_replicas(replicas: object) -> int:
    return whole(replicas, "replicas", 1, 1e12)


def parse_max_segments(limit: object) -> int:
    return whole(limit, "max_segments", 1, 1e18)


class Arithmetic(NamedTuple):
    """How a sample's formulas and forecast are rounded. Only a replay departs from the defaults.

    Release 1.0.0 took functions from NumPy, whose last bit depends on the processor; it never
    tightened a bound; and it added with `sum`, which is compensated from Python 3.12 on.
    """

    portable: bool = True
    tightens: bool = True
    compensated_sums: bool = False


@attrs.frozen(kw_only=True)
class RunConfig:
    """`replicas` independent diagrams of `law` on [0, width] x [0, height]."""

    law: Law
    size: tuple[float, float] = attrs.field(converter=parse_size)
    seed: int = attrs.field(converter=parse_seed)
    replicas: int = attrs.field(default=1, converter=parse_replicas)
    model: str | None = None
    max_segments: int = attrs.field(default=DEFAULT_MAX_SEGMENTS, converter=parse_max_segments)
    arithmetic: Arithmetic = attrs.field(factory=Arithmetic)

    def __attrs_post_init__(self) -> None:
        width, height = self.size
        where = f"the window (0, {width:g}) x (0, {height:g}), edges excluded"
        remedy = "Change the size, or move the points"
        left, bottom = edges(self.law.boundary)
        for edge, side, length in ((left, "left", height), (bottom, "bottom", width)):
            for position in edge if isinstance(edge, tuple) else ():
                if not 0 < position < length:
                    raise ZooError(
                        f"a line that enters the {side} edge at {position!r} misses {where}. "
                        + remedy
                    )
        for x, y in self.law.creations or ():
            if not (0 < x < width and 0 < y < height):
                raise ZooError(f"the creation point ({x!r}, {y!r}) is outside {where}. {remedy}")
