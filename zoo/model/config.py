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
Bounds = tuple[float, float, float, float]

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


def from_origin(size: object) -> Bounds:
    width, height = parse_size(size)
    return 0.0, width, 0.0, height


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
    """`replicas` independent diagrams of `law`, on the `window` x0, x1, y0, y1.

    `ties` is the rule by which tied creations were moved, if any were.
    """

    law: Law
    window: Bounds
    seed: int = attrs.field(converter=parse_seed)
    replicas: int = attrs.field(default=1, converter=parse_replicas)
    model: str | None = None
    ties: str | None = None
    max_segments: int = attrs.field(default=DEFAULT_MAX_SEGMENTS, converter=parse_max_segments)
    arithmetic: Arithmetic = attrs.field(factory=Arithmetic)

    def __attrs_post_init__(self) -> None:
        x0, x1, y0, y1 = self.window
        left, bottom = edges(self.law.boundary)
        points = self.law.creations or ()
        for edge, axis, low, high in ((bottom, 0, x0, x1), (left, 1, y0, y1)):
            for at in (*(edge if isinstance(edge, tuple) else ()), *(p[axis] for p in points)):
                if not low < at < high:
                    raise ZooError(
                        f"a given point with {'xy'[axis]} = {at!r} is outside the window"
                    )

    @property
    def size(self) -> tuple[float, float]:
        x0, x1, y0, y1 = self.window
        return x1 - x0, y1 - y0
