"""A piecewise constant upper bound on an edge's intensity, and thinning from it to the truth."""

import functools
import math
from typing import NamedTuple, NoReturn

import numpy as np

from zoo.model.config import Arithmetic
from zoo.model.formula import Formula
from zoo.runtime.arrays import Floats, Mask
from zoo.runtime.errors import ZooError, quoted
from zoo.sampler.enclosure import bounds, values

_EVEN_PIECES, _MOST_PIECES = 256, 1 << 16
_SLIVER = 2.0**-47  # Of the edge. A piece this short is not halved.
_ROUNDING = 1e-12
_NEGLIGIBLE_LINES = 1e-9
# A finite bound is tightened only past both of these, since tightening changes what a seed gives.
_MOST_CANDIDATES, _MOST_CANDIDATES_FOR_A_LINE = 1e7, 100


class Envelope(NamedTuple):
    formula: Formula
    arithmetic: Arithmetic
    knots: Floats
    heights: Floats  # Between the knots.
    cumulative: Floats  # At the knots.
    noise: float  # A value this far below zero is rounding.

    def thinned(self, unit: Floats, marks: Floats) -> tuple[Floats, Mask]:
        """Points of intensity 1, rescaled to lie under the envelope; and which of them to keep."""
        piece = np.searchsorted(self.cumulative, unit, "right") - 1
        heights = self.heights[piece]
        at = self.knots[piece] + (unit - self.cumulative[piece]) / heights
        found, needed = values(self.formula, at, portable=False), marks * heights
        if self.arithmetic.portable:
            close = np.abs(found - needed) < 1e-6 * heights
            found = found.copy()  # The formula "x" gives `at` itself.
            found[close] = values(self.formula, at[close], portable=True)
        _check(self.formula, at[~(found >= -self.noise)], self.knots[-1], self.noise)
        return at, needed < found

    def lines_before(self, at: Floats) -> Floats:
        """`numpy.interp`, in steps that no compiler can fuse."""
        piece = np.searchsorted(self.knots, at, "right") - 1
        slopes = np.append(np.diff(self.cumulative) / np.diff(self.knots), 0)
        lines: Floats = slopes[piece] * (at - self.knots[piece]) + self.cumulative[piece]
        return lines


class _Pieces(NamedTuple):
    starts: Floats
    stops: Floats
    heights: Floats
    typical: Floats  # The value in the middle.


@functools.lru_cache(maxsize=16)
def envelope(formula: Formula, length: float, arithmetic: Arithmetic) -> Envelope:
    # Pieces shrink towards the corner, where intensities like 1/(1 + x) have their detail.
    even = length * (np.arange(_EVEN_PIECES + 1) / _EVEN_PIECES)
    knots = np.concatenate([[0], np.ldexp(even[1], np.arange(-40, 0)), even[1:]])
    at_knots = values(formula, knots, portable=False)
    sizes = np.abs(at_knots[-_EVEN_PIECES:])
    noise = _ROUNDING * float(sizes[np.isfinite(sizes)].max(initial=0))
    _check(formula, knots[~(at_knots >= -noise)], length, noise)
    pieces = _pieces(formula, knots[:-1], knots[1:], arithmetic)
    candidates, lines = (_integral(pieces, level) for level in (pieces.heights, pieces.typical))
    wasteful = candidates > max(_MOST_CANDIDATES, _MOST_CANDIDATES_FOR_A_LINE * lines)
    if math.isinf(candidates) or (wasteful and arithmetic.tightens):
        pieces = _tightened(formula, pieces, length, arithmetic)
        _check(formula, pieces.starts[~(pieces.typical >= -noise)], length, noise)
    knots = np.append(pieces.starts, length)
    cumulative = np.append(0, np.cumsum(pieces.heights * np.diff(knots)))
    return Envelope(formula, arithmetic, knots, pieces.heights, cumulative, noise)


def _pieces(formula: Formula, starts: Floats, stops: Floats, arithmetic: Arithmetic) -> _Pieces:
    heights = bounds(formula, starts, stops, portable=arithmetic.portable)[1]
    typical = values(formula, (starts + stops) / 2, portable=arithmetic.portable)
    return _Pieces(starts, stops, np.maximum(heights, 0), typical)


def _integral(pieces: _Pieces, levels: Floats) -> float:
    with np.errstate(all="ignore"):
        return float(np.cumsum(levels * (pieces.stops - pieces.starts))[-1])


def _tightened(formula: Formula, pieces: _Pieces, length: float, arithmetic: Arithmetic) -> _Pieces:
    """Halve the pieces whose bound is far above the values, until none is or they are slivers."""
    while len(pieces.starts) < _MOST_PIECES:
        widths = pieces.stops - pieces.starts
        with np.errstate(all="ignore"):
            loose = np.isinf(pieces.heights) | (pieces.heights > 4 * pieces.typical + 0.1 / widths)
        loose &= widths > _SLIVER * length
        if not loose.any():
            break
        starts, stops = pieces.starts[loose], pieces.stops[loose]
        middles = (starts + stops) / 2
        halves = _pieces(formula, np.append(starts, middles), np.append(middles, stops), arithmetic)
        pieces = _Pieces(*(np.append(a[~loose], b) for a, b in zip(pieces, halves, strict=True)))
    pieces = _Pieces(*(column[np.argsort(pieces.starts)] for column in pieces))
    # Where sin(x)/x is 0/0, no bound is found, but no line would fall either.
    unbounded = np.isinf(pieces.heights)
    widths = (pieces.stops - pieces.starts)[unbounded]
    harmless = widths <= _SLIVER * length
    harmless &= np.abs(pieces.typical[unbounded]) < _NEGLIGIBLE_LINES / widths
    for position in pieces.starts[unbounded][~harmless]:
        _refuse(formula, f"may be infinite near {position:g}; it must be bounded on the whole edge")
    return pieces._replace(heights=np.where(unbounded, 0, pieces.heights))


def _check(formula: Formula, suspects: Floats, length: float, noise: float) -> None:
    """Refuse values that are negative or missing beside a suspect point, and not just at it."""
    if not len(suspects):
        return
    beside = (suspects[:, None] + np.array([-1, 1]) * 1e-9 * length).ravel()
    found = values(formula, beside, portable=False)
    for index in np.flatnonzero(~(found >= -noise) & (beside > 0) & (beside < length)):
        fault = "negative" if found[index] < 0 else "undefined"
        _refuse(formula, f"is {fault} at {suspects[index // 2]:g} from the corner")


def _refuse(formula: Formula, fault: str) -> NoReturn:
    raise ZooError(f"the intensity {quoted(formula.text)} {fault}")
