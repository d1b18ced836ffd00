"""Families of Poisson boundaries, such as the curve nu_h * nu_v = 1."""

from fractions import Fraction

import attrs

from zoo.model.exact import Exact, NumberLike, Root, intensity, over, sqrt, square, times
from zoo.runtime.errors import ZooError

_KINDS = {
    ("nu_h", "nu_v"): "point",
    ("nu_h",): "line",
    ("nu_v",): "line",
    ("product",): "hyperbola",
    ("ratio",): "ray",
    (): "quadrant",
}


@attrs.frozen(init=False)
class Stationary:
    """The Poisson boundaries that satisfy the given equations; what is left out is free.

    `nu_h` and `nu_v` together give a point, and either alone a line. `product` gives the curve
    nu_h * nu_v = product, and `ratio` the ray nu_v = ratio * nu_h. Nothing gives every pair.
    """

    nu_h: Exact | None
    nu_v: Exact | None
    product: Exact | None
    ratio: Exact | None

    def __init__(
        self,
        *,
        nu_h: NumberLike | Root | None = None,
        nu_v: NumberLike | Root | None = None,
        product: NumberLike | Root | None = None,
        ratio: NumberLike | Root | None = None,
    ) -> None:
        given = {"nu_h": nu_h, "nu_v": nu_v, "product": product, "ratio": ratio}
        self.__attrs_init__(*(v if v is None else intensity(v, k) for k, v in given.items()))
        if tuple(equations(self)) not in _KINDS:
            raise ZooError("a product or a ratio must be a stationary family's only equation")
        if 0 in (self.product, self.ratio):
            raise ZooError("a product or a ratio must be positive; an axis is nu_h=0 or nu_v=0")

    @property
    def kind(self) -> str:
        """One of point, line, hyperbola, ray and quadrant."""
        return _KINDS[tuple(equations(self))]

    def __str__(self) -> str:
        if self.product is not None:
            return f"nu_h * nu_v = {self.product}"
        if self.ratio is not None:
            return f"nu_v = {self.ratio} * nu_h"
        return ", ".join(
            f"any {name}" if value is None else f"{name} = {value}"
            for name, value in (("nu_h", self.nu_h), ("nu_v", self.nu_v))
        )


def equations(family: Stationary) -> dict[str, Exact]:
    return {k: v for k, v in attrs.asdict(family, recurse=False).items() if v is not None}


def contains(family: Stationary, h: Exact, v: Exact) -> bool:
    if family.product is not None:
        return times(h, v) == family.product
    if family.ratio is not None:
        return times(family.ratio, h) == v
    return family.nu_h in (None, h) and family.nu_v in (None, v)


def includes(family: Stationary, other: Stationary) -> bool:
    """Whether every boundary of `other` is in `family`."""
    if other.kind == "point":
        return contains(family, *typical(other))
    return family.kind == "quadrant" or family == other


def typical(family: Stationary) -> tuple[Exact, Exact]:
    """One (nu_h, nu_v) of the family: free intensities are equal, or else 1."""
    one = Fraction(1)
    if isinstance(family.product, Fraction):
        return sqrt(family.product), sqrt(family.product)
    v = family.product or family.ratio or family.nu_v
    return one if family.nu_h is None else family.nu_h, one if v is None else v


def partner(family: Stationary, value: Exact, name: str) -> Exact | None:
    """The other intensity of a boundary in the family whose intensity `name` is `value`."""
    given_h = name == "nu_h"
    if family.product is not None:
        return over(family.product, value) if square(value) else None
    if family.ratio is not None:
        return times(value, family.ratio) if given_h else over(value, family.ratio)
    own, other = (family.nu_h, family.nu_v) if given_h else (family.nu_v, family.nu_h)
    if own not in (None, value):
        return None
    return Fraction(1) if other is None else other
