"""The terms of measures, summed over lives that come piece by piece."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from zoo.history.geometry import TrackSet
from zoo.history.lives import Lives, endless, lives_of, tracks_as_lives
from zoo.history.resolution import BLOCK_LEAD, ROUNDING
from zoo.model.coupling import copy_of
from zoo.model.terms import (
    AGE,
    DIFFERS,
    INDEX,
    LENGTH,
    SPEED,
    TIME,
    WEIGHT,
    Term,
    Terms,
    X,
    value_of,
)
from zoo.runtime.arrays import Floats, Integers, offsets_of
from zoo.runtime.interrupts import checkpoint

_PAIRS_AT_ONCE = 1 << 16
_OF_NONE = {"sum": 0.0, "mean": 0.0, "min": math.inf, "max": -math.inf}
_COMBINE = {"sum": np.add, "mean": np.add, "min": np.minimum, "max": np.maximum}


class Gauge(NamedTuple):
    """What to measure, and when. An event by one of the `late` times has happened at its time."""

    terms: Terms
    frame: TrackSet
    times: Floats
    late: Floats
    blocks: int = 1  # Of the ring, each with its own sums.


class _Seen(NamedTuple):
    """Lives at chosen times: a `row` and the index of a `time` for each; `when` it is asked."""

    row: Integers
    time: Integers
    when: Floats
    place: float | None = None

    def take(self, which: Any) -> "_Seen":
        return _Seen(self.row[which], self.time[which], self.when[which], self.place)


class TermSums:
    """`totals`, and for a mean also `counts`, are by replica, time and block."""

    def __init__(self, gauge: Gauge, replicas: int) -> None:
        self.gauge, self.replicas = gauge, replicas
        shape, terms = (replicas, len(gauge.times), gauge.blocks), gauge.terms.by_name
        self.totals = {name: np.full(shape, _OF_NONE[t.function]) for name, t in terms.items()}
        self.counts = {name: np.zeros(shape) for name, t in terms.items() if t.function == "mean"}

    def columns(self) -> dict[str, Floats]:
        """Each term, the time and the length, by replica and time."""
        ones = np.ones((self.replicas, len(self.gauge.times)))
        columns = {TIME: ones * self.gauge.times, LENGTH: ones * self.gauge.frame.length}
        with np.errstate(all="ignore"):
            for name, term in self.gauge.terms.by_name.items():
                columns[name] = _COMBINE[term.function].reduce(self.totals[name], axis=2)
                columns[name] /= self.counts[name].sum(axis=2) if name in self.counts else 1
        return columns

    def at_the_end(self) -> dict[str, Floats]:
        return {name: column[:, -1] for name, column in self.columns().items()}

    def add(self, lives: Lives) -> None:
        terms, late = self.gauge.terms.by_name, self.gauge.late
        first = np.searchsorted(late, lives.starts)
        living = [name for name, term in terms.items() if term.place is None]
        stop = np.where(lives.survived, len(late), np.searchsorted(late, lives.t1))
        with np.errstate(all="ignore"):
            for row, time in _pairs(first, stop) if living else ():
                seen = _Seen(row, time, self.gauge.times[time])
                cells = self._cells(lives, seen)
                for name in living:
                    self._add(name, lives, seen, cells)
            for name, term in terms.items():
                for seen, repeats in self._crossings(lives, first, term):
                    self._add(name, lives, seen, self._cells(lives, seen), repeats)

    def _add(
        self, name: str, lives: Lives, seen: _Seen, cells: Integers, repeats: Any = 1.0
    ) -> None:
        function, value, condition, _ = self.gauge.terms.by_name[name]
        if condition:
            truth = np.abs(value_of(condition, lambda word: self._ask(word, lives, seen))) > 0
            holds = np.flatnonzero(np.broadcast_to(truth, cells.shape))
            seen, cells = seen.take(holds), cells[holds]
        values = value_of(value, lambda word: self._ask(word, lives, seen)) if value else 1.0
        _COMBINE[function].at(self.totals[name].reshape(-1), cells, values * repeats)
        if name in self.counts:
            np.add.at(self.counts[name].reshape(-1), cells, 1.0)

    def _cells(self, lives: Lives, seen: _Seen) -> Integers:
        _, frame, times, _, blocks = self.gauge
        cells: Integers = (lives.replica[seen.row] * len(times) + seen.time) * blocks
        if blocks > 1:
            x = self._ask(X, lives, seen)
            cells += np.int64(x * (blocks / frame.length) + BLOCK_LEAD) % blocks
        return cells

    def _ask(self, name: str, lives: Lives, seen: _Seen) -> Any:
        frame, row = self.gauge.frame, seen.row
        if name == X:
            x = seen.place
            if x is None:
                x = lives.x0[row] + lives.speed[row] * self._ask(AGE, lives, seen)
            if frame.is_open:
                return x
            # A place that rounding leaves just short of the ring's end is its start.
            return np.maximum(x - np.floor(x / frame.length + ROUNDING) * frame.length, 0)
        if name == AGE:
            return np.maximum(seen.when - lives.t0[row], 0)
        if name in (SPEED, INDEX):
            return (lives.speed if name == SPEED else lives.number)[row].astype(np.float64)
        if name == TIME:
            return self.gauge.times[seen.time]
        if name in frame.species:
            return (lives.species[row] == frame.species.index(name)).astype(np.float64)
        if name == DIFFERS:
            is_own = [bool(copy_of(own, frame.species)) for own in frame.species]
            return np.array(is_own, np.float64)[lives.species[row]]
        if name == WEIGHT:
            return 1.0 if lives.weight is None else lives.weight[row]
        return self.gauge.terms.constants[name]

    def _crossings(self, lives: Lives, first: Integers, term: Term) -> Iterator[tuple[_Seen, Any]]:
        """Each life that has reached the place by a time, and how often."""
        if (place := term.place) is None:
            return
        frame, times = self.gauge.frame, self.gauge.times
        before = _arrivals(frame, place, lives, lives.starts)
        some = np.flatnonzero(_arrivals(frame, place, lives, lives.t1) > before)
        for among, time in _pairs(first[some], np.full(len(some), len(times))):
            row = some[among]
            own = lives.take(row)
            now = _arrivals(frame, place, own, times[time].clip(own.starts, own.t1))
            seen = _Seen(row, time, times[time], place)
            if AGE not in term.names:
                crossed = np.flatnonzero(now > before[row])
                yield seen.take(crossed), (now - before[row])[crossed]
                continue
            for which, lap in _pairs(before[row], now):
                ahead = (place - own.x0[which]) * np.sign(own.speed[which])
                flight = (ahead + lap * frame.length) / np.abs(own.speed[which])
                yield seen.take(which)._replace(when=own.t0[which] + flight), 1.0


def sums_of(gauge: Gauge, pieces: Iterable[TrackSet], replicas: int) -> TermSums:
    """Of stored tracks, which must come whole if the terms need their lives."""
    sums = TermSums(gauge, replicas)
    for piece in pieces if gauge.terms.by_name else ():
        lives = lives_of(piece) if gauge.terms.need_lives else tracks_as_lives(piece)
        sums.add(endless(lives) if math.isinf(gauge.times[-1]) else lives)
    return sums


def gauge_at(end: float, terms: Terms, frame: TrackSet) -> Gauge:
    return Gauge(terms, frame, np.array([end]), np.array([end]))


def _arrivals(frame: TrackSet, place: float, lives: Lives, time: Floats) -> Integers:
    """A number that rises by 1 whenever a bullet reaches the place, to rounding."""
    pace = np.abs(lives.speed)
    past = (lives.x0 - place) * np.sign(lives.speed) + pace * (time - lives.t0)
    past += ROUNDING * (frame.length + pace * time)
    laps = past >= 0 if frame.is_open else np.floor(past / frame.length) + 1
    return np.where(pace > 0, laps, 0).astype(np.int64)


def _pairs(start: Integers, stop: Integers) -> Iterator[tuple[Integers, Integers]]:
    """Each row with each number of its range, some at a time."""
    offsets = offsets_of(np.maximum(stop - start, 0))
    for low in range(0, offsets[-1], _PAIRS_AT_ONCE):
        checkpoint()
        high = min(low + _PAIRS_AT_ONCE, offsets[-1])
        first, last = np.searchsorted(offsets, (low, high - 1), "right") - 1
        counts = np.diff(offsets[first : last + 2].clip(low, high))
        rows = np.repeat(np.arange(first, last + 1), counts)
        yield rows, start[rows] + np.arange(low, high) - offsets[rows]
