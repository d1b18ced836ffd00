"""Cut a stored replica, whose rows are in no order, into strips of space or of time."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from zoo.history.events import CUT
from zoo.history.geometry import Tracks, TrackSet
from zoo.runtime.arrays import Floats, Integers, Records, group_of_rows, offsets_of
from zoo.runtime.workers import Workers
from zoo.streams import spool

_TRACKS_FOR_EACH_CUT = 8


class Strip(NamedTuple):
    """Its tracks are cut off at the borders. `rows` says where each is in the store."""

    history: TrackSet
    rows: Integers
    span: tuple[float, float]  # The places where tracks start. It may go on past a ring's end.


class _Layout(NamedTuple):
    """Strip k ends at `borders[k]`. In the space of a ring, the first goes on from the last."""

    in_time: bool
    borders: Floats
    length: float  # Of a ring; 0 for an open line.

    @property
    def period(self) -> float:
        return self.length if len(self.borders) and not self.in_time else 0

    @property
    def strips(self) -> int:
        return len(self.borders) + (not self.period)

    def ends(self, rows: Tracks) -> tuple[Integers, Integers]:
        """The strips in which the tracks start and end, counted on through the laps of a ring."""
        start, end = (rows.t0, rows.t1) if self.in_time else (rows.x0, rows.x1)
        first, last = np.searchsorted(self.borders, start), np.searchsorted(self.borders, end)
        if self.period:
            laps = np.rint((rows.places_at(rows.t1) - rows.x1) / self.period)
            last += self.strips * laps.astype(np.int64)
        return first, last

    def point(self, rows: Tracks, border: Integers) -> tuple[Floats, Floats]:
        """The time and place at which each track is on a border, which is counted likewise."""
        laps, index = np.divmod(border, len(self.borders))
        at = self.borders[index]
        if self.in_time:
            return at, rows.places_at(at) % self.length if self.length else rows.places_at(at)
        with np.errstate(all="ignore"):
            time = rows.t0 + (at + laps * self.period - rows.x0) / rows.speed
        return np.fmin(np.fmax(time, rows.t0), rows.t1), at


def strips_of(
    pieces: Iterator[tuple[int, TrackSet]], sample: TrackSet, size: int, workers: Workers
) -> Iterator[Strip]:
    """Each piece comes with its first row. `sample` has some of the replica's `size` tracks."""
    layout, piece = _layout(sample, size), _piece_of(sample.rows)
    with spool.spooled(size * piece.itemsize, "sorting the tracks") as strips:
        for block, offsets in workers.map(partial(_dealt, layout), pieces):
            strips.add(block, offsets)
        for index in range(layout.strips):
            found = np.concatenate([np.empty(0, piece), *strips.blocks(index)])
            rows = Tracks(**{name: found[name] for name in sample.rows.columns})
            history = attrs.evolve(sample, rows=rows, offsets=[0, len(found)])
            if layout.period and not index:
                span = layout.borders[-1], layout.borders[0] + layout.period
            else:
                span = (history.rows.x0.min(), history.rows.x0.max()) if len(found) else (0, 0)
            yield Strip(history, found["row"], span)


def _piece_of(rows: Tracks) -> np.dtype[np.void]:
    """A track, or the piece of one in a strip, with the track's row in the store."""
    return np.dtype([*((name, own.dtype) for name, own in rows.columns.items()), ("row", np.int64)])


def _layout(sample: TrackSet, size: int) -> _Layout:
    """Equal strips, in the direction that cuts fewer tracks; but wider where many would be cut."""
    rows, count = sample.rows, size / spool.STRIP_ROWS

    def laid(in_time: bool, count: float) -> _Layout:
        borders = spool.borders_among(rows.t1 if in_time else rows.x0, count)
        return _Layout(in_time, borders, 0 if sample.is_open else sample.length)

    def affordable(in_time: bool) -> _Layout:
        first, last = laid(in_time, count).ends(rows)
        cuts = float(np.abs(last - first).mean())
        return laid(in_time, count / math.ceil(_TRACKS_FOR_EACH_CUT * cuts or 1))

    return max(map(affordable, (False, True)), key=lambda layout: len(layout.borders))


def _dealt(layout: _Layout, piece: tuple[int, TrackSet]) -> tuple[Records, Integers]:
    """A block with the rows by strip, and where each strip starts in it."""
    first_row, rows = piece[0], piece[1].rows
    first, last = layout.ends(rows)
    offsets = offsets_of(np.abs(last - first) + 1)
    owner = group_of_rows(offsets)
    forward = np.sign(last - first)[owner]
    strip = first[owner] + forward * (np.arange(len(owner)) - offsets[owner])
    index = (strip % layout.strips).astype(np.min_scalar_type(layout.strips))
    order = np.argsort(index, kind="stable")
    owner, forward, strip = owner[order], forward[order], strip[order]
    block = np.empty(len(owner), _piece_of(rows))
    for name, column in rows.columns.items():
        block[name] = column[owner]
    block["row"] = first_row + owner
    for end, own_strip, is_on_the_left in (("0", first, forward > 0), ("1", last, forward < 0)):
        cut = np.flatnonzero(strip != own_strip[owner])
        border = strip[cut] - is_on_the_left[cut]
        block["t" + end][cut], block["x" + end][cut] = layout.point(rows.take(owner[cut]), border)
        block["event" + end][cut] = CUT
    return block, offsets_of(np.bincount(index, minlength=layout.strips))
