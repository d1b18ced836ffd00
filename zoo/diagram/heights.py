"""The height function: the number of lines between the lower left corner and a point."""

import numpy as np

from zoo.diagram.dominance import weight_to_the_left
from zoo.diagram.incidence import Incidence, incidence_of
from zoo.diagram.kinds import JUNCTIONS
from zoo.diagram.points import Ban, points_of, tallies_of
from zoo.diagram.segment_set import SegmentSet, require_single
from zoo.diagram.window import Window
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError

# Around any other point, going right then up meets as many lines as going up then right.
HAS_HEIGHTS = Ban(
    (*JUNCTIONS, "v_turn", "h_turn"),
    "a height is well defined only if lines are just created, annihilated or crossed",
)
HAS_CHAINS = Ban(
    (*HAS_HEIGHTS.kinds, "crossing"),
    "a longest chain needs Hammersley's lines, which are just created and annihilated",
)


def heights_at(geometry: SegmentSet, x: Floats, y: Floats) -> Integers:
    """A row for each replica, and a column for each point. A line through the point counts."""
    window = geometry.window
    inside = (window.x0 <= x) & (x <= window.x1) & (window.y0 <= y) & (y <= window.y1)
    for index in np.flatnonzero(~inside):
        raise ZooError(f"the point ({x[index]:g}, {y[index]:g}) is outside the window {window}")
    incidence = incidence_of(geometry)
    HAS_HEIGHTS.check(tallies_of(geometry, incidence))
    return _heights(incidence, window, x, y)


def _heights(incidence: Incidence, window: Window, x: Floats, y: Floats) -> Integers:
    """Count along the path that goes up the left edge, then right."""
    v, h = incidence.vertical, incidence.horizontal
    shape = (len(v.offsets) - 1, len(x))
    on_the_edge, before = np.empty(shape, np.int64), np.empty((2, *shape), np.int64)
    for replica in range(shape[0]):
        rows = slice(*h.offsets[replica : replica + 2])
        on_the_edge[replica] = np.searchsorted(h.y[rows][h.x0[rows] == window.x0], y, "right")
        first, last = v.offsets[replica : replica + 2]
        before[0, replica] = first
        before[1, replica] = first + np.searchsorted(v.x[first:last], x, "right")
    tops = np.where(v.y1 == window.y1, np.inf, v.y1)
    met = weight_to_the_left(
        np.arange(len(v)),
        v.y0,
        tops,
        np.ones(len(v), np.int64),
        before.ravel(),
        np.tile(y, 2 * shape[0]),
    ).reshape(before.shape)
    heights: Integers = on_the_edge + met[1] - met[0]
    return heights


def longest_chain(geometry: SegmentSet) -> Floats:
    """A longest up-right chain of creations, which may begin with entries along one edge."""
    require_single(geometry, "a longest chain")
    incidence = incidence_of(geometry)
    HAS_CHAINS.check(tallies_of(geometry, incidence))
    points = np.concatenate([points_of(incidence, k) for k in ("creation", "v_entry", "h_entry")])
    # A point's height is the length of the longest chain that ends at it.
    levels = _heights(incidence, geometry.window, points[:, 0], points[:, 1])[0]
    order = np.argsort(levels, kind="stable")
    groups = np.split(points[order], np.flatnonzero(np.diff(levels[order])) + 1)
    chain, last = [], np.array([np.inf, np.inf])
    for group in filter(len, reversed(groups)):
        last = group[(group <= last).all(axis=1).argmax()]
        chain.append(last)
    return np.array(chain[::-1]).reshape(-1, 2)
