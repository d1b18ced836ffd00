"""The law of a diagram on any window: parameters and a boundary."""

from collections.abc import Iterable
from typing import Any

import attrs

from zoo.model.boundary import Boundary, coordinates, edges, from_edges, poisson_intensities
from zoo.model.exact import Exact
from zoo.model.parameters import Parameters, swapped
from zoo.runtime.errors import ZooError

Points = tuple[tuple[float, float], ...]


@attrs.frozen
class Law:
    """`creations`, if given, stand in for the Poisson process of intensity lambda_0."""

    parameters: Parameters
    boundary: Boundary
    creations: Points | None = None

    def __attrs_post_init__(self) -> None:
        if self.creations is None:
            return
        left, bottom = edges(self.boundary)
        for axis, name, edge in ((0, "x", bottom), (1, "y", left)):
            given = [point[axis] for point in self.creations]
            coordinates(given, f"the creation points' {name} coordinates")
            if isinstance(edge, tuple):
                coordinates([*given, *edge], f"the {name} of a creation and a boundary point")

    @property
    def intensities(self) -> tuple[Exact, Exact] | None:
        """(nu_h, nu_v), if edges and creations are all homogeneous Poisson, as the theory needs."""
        return poisson_intensities(self.boundary) if self.creations is None else None

    def transposed(self) -> "Law":
        """The law of the diagram reflected in the diagonal."""
        left, bottom = edges(self.boundary)
        return Law(
            swapped(self.parameters),
            from_edges(bottom, left),
            self.creations and tuple((y, x) for x, y in self.creations),
        )


def as_points(points: Iterable[Any], name: str) -> Points:
    try:
        return tuple((float(x), float(y)) for x, y in points)
    except (TypeError, ValueError, OverflowError):
        raise ZooError(f"{name} must be a list of (x, y) pairs of numbers") from None
