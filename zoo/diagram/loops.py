"""The closed loops and open arcs of a diagram whose points are all corners."""

import attrs
import numpy as np

from zoo.diagram import loops_kernel
from zoo.diagram.dominance import weight_to_the_left
from zoo.diagram.incidence import Incidence, incidence_of
from zoo.diagram.kinds import JUNCTIONS
from zoo.diagram.loops_kernel import Chain, Labels, Links
from zoo.diagram.points import Ban, tallies_of
from zoo.diagram.segment_set import SegmentSet
from zoo.runtime.arrays import Floats, Integers, Mask, bin_sums, group_of_rows, offsets_of
from zoo.runtime.jit import long_kernel

ONLY_CORNERS = Ban((*JUNCTIONS, "crossing"), "loops need a diagram whose points are all corners")


@attrs.frozen(eq=False)
class Curves:
    """`labels` gives the curve of each segment of `incidence`."""

    incidence: Incidence
    labels: Labels
    leftmost: Integers  # A row of the verticals; a lone horizontal has none, and comes last.
    closed: Mask
    length: Floats


@attrs.frozen(eq=False)
class Loops:
    """Arrays with an entry for each closed loop, and the length of each open arc.

    `diameter` is the largest distance between two points of the loop, `width` and `height` are
    those of its bounding box, and (`x`, `y`) is the lower end of its leftmost side. `depth` is
    the number of closed loops around it.
    """

    replica: Integers
    x: Floats
    y: Floats
    length: Floats
    area: Floats
    diameter: Floats
    width: Floats
    height: Floats
    depth: Integers
    arc_length: Floats

    def __len__(self) -> int:
        return len(self.length)


def trace_curves(geometry: SegmentSet) -> Curves:
    incidence = incidence_of(geometry)
    ONLY_CORNERS.check(tallies_of(geometry, incidence))
    v, h = incidence.vertical, incidence.horizontal
    labels = Labels(np.full(len(v), -1), np.full(len(h), -1), np.empty(len(v), np.bool_))
    leftmost, closed = np.empty(len(v), np.int64), np.zeros(len(geometry), np.bool_)
    links = Links(incidence.bottoms, incidence.tops, incidence.lefts, incidence.rights)
    traced = long_kernel(loops_kernel.trace, len(geometry) / 4)(links, labels, leftmost, closed)
    lone = np.flatnonzero(labels.horizontal < 0)
    labels.horizontal[lone] = traced + np.arange(len(lone))
    count = traced + len(lone)
    length = bin_sums(labels.vertical, v.high - v.low, count)
    length += bin_sums(labels.horizontal, h.high - h.low, count)
    return Curves(incidence, labels, leftmost[:traced], closed[:count], length)


def loops_of(geometry: SegmentSet) -> Loops:
    curves = trace_curves(geometry)
    v, labels = curves.incidence.vertical, curves.labels
    leftmost = curves.leftmost[np.flatnonzero(curves.closed)]
    # The verticals of closed loops, by loop, and within a loop still in order of x.
    rows = np.flatnonzero(curves.closed[labels.vertical])
    rows = rows[np.argsort(labels.vertical[rows], kind="stable")]
    sizes = np.bincount(labels.vertical[rows], minlength=len(curves.closed))[curves.closed]
    offsets = offsets_of(sizes)
    starts = offsets[:-1]
    x, y0, y1 = v.x[rows], v.y0[rows], v.y1[rows]
    # Clockwise, the inside is to the right of an upward side.
    inward = np.where(labels.upward[rows], 1, -1)
    diameter, room = np.empty(len(leftmost)), 2 * sizes.max(initial=0)
    hulls = [Chain(np.empty(room), np.empty(room)) for _ in range(2)]
    long_kernel(loops_kernel.diameters, len(rows))(x, y0, y1, offsets, hulls[0], hulls[1], diameter)
    return Loops(
        replica=group_of_rows(v.offsets)[leftmost],
        x=v.x[leftmost],
        y=v.y0[leftmost],
        length=curves.length[curves.closed],
        area=np.add.reduceat(inward * (v.x[leftmost].repeat(sizes) - x) * (y1 - y0), starts),
        diameter=diameter,
        width=x[offsets[1:] - 1] - x[starts],
        height=np.maximum.reduceat(y1, starts) - np.minimum.reduceat(y0, starts),
        # Loops entered less loops left, on the way from the left. Other replicas add nothing.
        depth=weight_to_the_left(rows, y0, y1, inward, leftmost, v.y0[leftmost]),
        arc_length=curves.length[~curves.closed],
    )
