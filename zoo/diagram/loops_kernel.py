"""Follow and measure curves. `runtime.jit` has the rules of a kernel file."""

import math
from typing import NamedTuple

from zoo.runtime.arrays import Floats, Integers, Mask, Records


class Links(NamedTuple):
    """The `END` records of a diagram whose points are all corners."""

    bottoms: Records
    tops: Records
    lefts: Records
    rights: Records


class Labels(NamedTuple):
    """The curve of each segment, -1 until it is found."""

    vertical: Integers
    horizontal: Integers
    upward: Mask  # The way in which each vertical is followed.


class Chain(NamedTuple):
    x: Floats
    y: Floats


def _follow(links: Links, labels: Labels, start: int, upward: bool, curve: int) -> bool:
    """Label a curve from one end of a vertical. True if it closes, False at the window's edge."""
    vertical = start
    while True:
        labels.vertical[vertical], labels.upward[vertical] = curve, upward
        horizontal = (links.tops if upward else links.bottoms)[vertical]["host"]
        if horizontal < 0:
            return False
        labels.horizontal[horizontal] = curve
        left = links.lefts[horizontal]["host"]
        vertical = links.rights[horizontal]["host"] if left == vertical else left
        if vertical < 0 or vertical == start:
            return bool(vertical == start)
        upward = links.bottoms[vertical]["host"] == horizontal


def trace(links: Links, labels: Labels, leftmost: Integers, closed: Mask) -> int:
    """Label the curves that have a vertical, and return their number.

    Each is begun at its leftmost vertical, upward, so loops are followed clockwise.
    """
    curves = 0
    for start in range(len(labels.vertical)):
        if labels.vertical[start] < 0:
            leftmost[curves] = start
            closed[curves] = _follow(links, labels, start, True, curves)
            if not closed[curves]:
                _follow(links, labels, start, False, curves)
            curves += 1
    return curves


def _push(chain: Chain, size: int, x: float, y: float, side: float) -> int:
    """A step of Andrew's monotone chain: `side` is 1 for the upper hull and -1 for the lower."""
    while size >= 2:
        ax, ay = chain.x[size - 1] - chain.x[size - 2], chain.y[size - 1] - chain.y[size - 2]
        if side * (ax * (y - chain.y[size - 2]) - ay * (x - chain.x[size - 2])) < 0:
            break
        size -= 1
    chain.x[size], chain.y[size] = x, y
    return size + 1


def _widest(upper: Chain, uppers: int, lower: Chain, lowers: int) -> float:
    """Rotating calipers: walk the two hulls in opposite directions, by slope."""
    i, j, best = 0, lowers - 1, 0.0
    while i < uppers - 1 or j > 0:
        best = max(best, math.hypot(upper.x[i] - lower.x[j], upper.y[i] - lower.y[j]))
        if j == 0 or (
            i < uppers - 1
            and (upper.y[i + 1] - upper.y[i]) * (lower.x[j] - lower.x[j - 1])
            > (lower.y[j] - lower.y[j - 1]) * (upper.x[i + 1] - upper.x[i])
        ):
            i += 1
        else:
            j -= 1
    return best


def diameters(
    x: Floats, y0: Floats, y1: Floats, offsets: Integers, upper: Chain, lower: Chain, found: Floats
) -> None:
    """The largest distance between two points of each loop, from its verticals in order."""
    for loop in range(len(found)):
        uppers = lowers = 0
        for row in range(offsets[loop], offsets[loop + 1]):
            for y in (y0[row], y1[row]):
                uppers = _push(upper, uppers, x[row], y, 1.0)
                lowers = _push(lower, lowers, x[row], y, -1.0)
        found[loop] = _widest(upper, uppers, lower, lowers)
