"""Check a stored history of any size, part by part.

Its tracks must join in events that the rules allow, and cross nowhere else.
"""

import bisect
import itertools
import mmap
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from zoo.history.events import Events, events_of
from zoo.history.formula_check import lawful_events, lawful_first_weights
from zoo.history.geometry import Tracks, TrackSet, extent, joined
from zoo.history.order_kernel import LINK, Ends, Ring, first_crossing
from zoo.history.strips import Strip, strips_of
from zoo.model.draws import RandomLaw
from zoo.model.system import Rulebook
from zoo.model.time_config import EvolveConfig
from zoo.runtime.arrays import Integers, Mask
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import progress
from zoo.runtime.jit import SMALL_JOB, long_kernel
from zoo.runtime.workers import Workers
from zoo.streams import spool
from zoo.streams.store import Reader, RowError, Store

# Places agree if they do to this share of the largest that a bullet could reach.
_ROUNDING = 1e-10
_UNJOINED = "does not join the other tracks of its event"


class TrackError(RowError):
    table = "tracks"

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


class Part(NamedTuple):
    """Whole replicas, or a strip of one. `twin` is the row of a bullet that starts twice."""

    first_replica: int
    history: TrackSet
    events: Events
    is_whole: bool
    twin: int | None


class _Unchecked(NamedTuple):
    """The order of its tracks is followed on a ring of `period`."""

    first_replica: int
    is_whole: bool
    strip: Strip
    slack: float
    period: float


def checked_parts(store: Store[TrackSet], law: EvolveConfig | None, threads: int) -> Iterator[Part]:
    """Raises an error that names a faulty track. Without a `law`, any event is allowed."""
    size = store.size(range(store.replicas))
    workers = Workers(threads if size > SMALL_JOB else 1)
    with store.opened() as read, progress("checking", size) as advance:
        try:
            results = workers.map(partial(_checked, law), _parts(store, read, workers))
            for _, group in itertools.groupby(results, lambda result: result[0].first_replica):
                taken = None
                for part, rows in group:
                    if not part.is_whole:
                        # Pages that are never written cost nothing.
                        taken = taken or mmap.mmap(-1, 2**31 // 8)
                        _take_numbers(np.frombuffer(taken, np.uint8), part.events, rows)
                    advance(len(part.history))
                    yield part
        except TrackError as error:
            raise fault_at(store, error.row, str(error)) from None


def fault_at(store: Store[TrackSet], row: int, problem: str) -> ZooError:
    with store.opened() as read:
        track = read("tracks", row, row + 1)
    replica = bisect.bisect_right(store.offsets["tracks"], row) - 1
    start = f"t0={float(track['t0'][0])!r}, x0={float(track['x0'][0])!r}"
    message = f"the track of replica {replica} that starts at {start} {problem}"
    return store.explain(TrackError(row, message))


def _require(sound: Mask, problem: str, rows: Integers | range) -> None:
    if not sound.all():
        raise TrackError(int(rows[sound.argmin()]), problem)


def _parts(store: Store[TrackSet], read: Reader, workers: Workers) -> Iterator[_Unchecked]:
    for batch in store.batches(2 * spool.STRIP_ROWS):
        start, size = int(store.offsets["tracks"][batch.start]), store.size(batch)
        if size > 2 * spool.STRIP_ROWS:
            yield from _strips(store, read, batch, workers)
            continue
        piece = start, store.geometry(read, batch)
        _, (slack, period) = _surveyed(piece)
        _, history = _check_each(slack, piece)
        strip = Strip(history, np.arange(start, start + size), extent(history))
        yield _Unchecked(batch.start, True, strip, slack, period)


def _strips(
    store: Store[TrackSet], read: Reader, replica: range, workers: Workers
) -> Iterator[_Unchecked]:
    def pieces() -> Iterator[tuple[int, TrackSet]]:
        row = int(store.offsets["tracks"][replica.start])
        for piece in store.pieces(read, replica):
            yield row, piece
            row += len(piece)

    samples, scales = zip(*workers.map(_surveyed, pieces()), strict=True)
    slack, period = np.max(scales, axis=0).tolist()
    rows = joined(samples)
    sample = attrs.evolve(store.frame, rows=rows, offsets=[0, len(rows.t0)])
    checked = workers.map(partial(_check_each, slack), pieces())
    for strip in strips_of(checked, sample, store.size(replica), workers):
        yield _Unchecked(replica.start, False, strip, slack, period)


def _surveyed(piece: tuple[int, TrackSet]) -> tuple[Tracks, tuple[float, float]]:
    """Some rows; the slack in places; and a ring that, for an open line, no track reaches round."""
    first_row, history = piece
    rows = history.rows
    with np.errstate(all="ignore"):
        finite = np.isfinite(rows.speed + rows.t0 + rows.x0 + rows.t1 + rows.x1)
    finite &= rows.weight is None or np.isfinite(rows.weight)
    _require(finite, "has a number that is not finite", range(first_row, first_row + len(history)))
    slack = _ROUNDING * (history.length + float(np.abs(rows.speed).max(initial=0)) * history.time)
    period = 6 * max(map(abs, extent(history))) if history.is_open else history.length
    return rows.take(np.arange(0, len(history), spool.sampling_step())), (slack, period)


def _check_each(slack: float, piece: tuple[int, TrackSet]) -> tuple[int, TrackSet]:
    first_row, history = piece
    species, _speed, t0, x0, t1, x1, event0, event1, _weight = history.rows
    length, miss = history.length, history.rows.places_at(t1) - x1
    if not history.is_open:
        miss -= np.rint(miss / length) * length
    on_the_ring = (np.minimum(x0, x1) >= 0) & (np.maximum(x0, x1) < length)
    for sound, problem in (
        (species < len(history.species), "has no known species"),
        ((t0 >= 0) & (t0 <= t1) & (t1 <= history.time), f"needs 0 <= t0 <= t1 <= {history.time:g}"),
        (on_the_ring | history.is_open, f"has an end outside [0, {length:g})"),
        (np.abs(miss) <= slack, "does not reach x1 at its speed"),
        ((event0 > 0) | (t0 == 0), "starts from nothing: event0 is 0, but t0 is not"),
        ((event1 > 0) | (t1 == history.time), "stops early, but event1 is 0"),
        ((t0 < t1) | (event0 < event1) | (event1 == 0), "ends in an event that precedes its start"),
    ):
        _require(sound, problem, range(first_row, first_row + len(history)))
    return piece


def _checked(law: EvolveConfig | None, part: _Unchecked) -> tuple[Part, Integers]:
    history, numbers, _span = part.strip
    rows, events = history.rows, events_of(history)
    born, died = events.born, events.died
    joins = (events.time[born] == rows.t0) & (events.x[born] == rows.x0)
    joins &= (events.time[died] == rows.t1) & (events.x[died] == rows.x1)
    _require(joins, _UNJOINED, numbers)
    twin = _check_twins(part.strip, events)
    reactants = events.middles - events.offsets[:-1]
    _require(reactants[died] <= 3, "ends in an event with over three reactants", numbers)
    if law:
        _check_rules(part.strip, events, law.rulebook)
    if law and law.rulebook.has_weights and isinstance(law.start, dict):
        lawful = lawful_first_weights(history, law.rulebook)
        _require(lawful, "starts with a weight that its species' law cannot give", numbers)
    _check_order(part, events)
    return Part(part.first_replica, history, events, part.is_whole, twin), numbers


def _check_twins(strip: Strip, events: Events) -> int | None:
    """No event has two tracks of one species and speed on one side. The start may."""
    rows = strip.history.rows
    speed = rows.speed[events.tracks]
    same = np.concatenate([[False], speed[1:] == speed[:-1], [False]])
    same[events.offsets] = same[events.middles] = False
    places = np.flatnonzero(same[:-1] | same[1:])
    tracks, event = events.tracks[places], np.searchsorted(events.offsets, places, "right") - 1
    keys = np.cumsum(~same[places]) * len(strip.history.species) + rows.species[tracks]
    _, key, counts = np.unique(keys, return_inverse=True, return_counts=True)
    twice = counts[key] > 1
    _require(~twice | (events.number[event] == 0), "is there twice", strip.rows[tracks])
    return int(strip.rows[tracks[twice.argmax()]]) if twice.any() else None


def _take_numbers(taken: NDArray[np.uint8], events: Events, rows: Integers) -> None:
    """An event lies in one strip, so no other may have its number. `taken` has a bit for each."""
    real = np.flatnonzero(events.number)
    byte, bit = events.number[real] >> 3, (1 << (events.number[real] & 7)).astype(np.uint8)
    _require(taken[byte] & bit == 0, _UNJOINED, rows[events.tracks[events.offsets[real]]])
    np.add.at(taken, byte, bit)


def _check_rules(strip: Strip, events: Events, rulebook: Rulebook) -> None:
    rows = strip.history.rows
    fixed = [np.nan if isinstance(s, RandomLaw) else float(s) for s in rulebook.speeds.values()]
    speeds = np.array(fixed)[rows.species]
    _require(np.isnan(speeds) | (speeds == rows.speed), "lacks its species' speed", strip.rows)
    allowed = np.array([*(kind in rulebook.kinds for kind in events.kinds), True])
    examples = strip.rows[events.tracks[events.offsets[:-1]]]
    _require(allowed[events.kind], "starts or ends in an event that no rule allows", examples)
    if rulebook.has_formulas:
        lawful = lawful_events(strip.history, events, rulebook)
        _require(lawful, "is in an event whose speeds or weights its rule cannot give", examples)


def _check_order(part: _Unchecked, events: Events) -> None:
    history = part.strip.history
    rows = history.rows._replace(weight=None)  # One compilation serves both kinds.
    order = np.argsort(events.time, kind="stable")
    if history.replicas > 1:
        order = order[np.argsort(events.replica[order], kind="stable")]
    span = rows.t1.max(initial=0) - rows.t0.min(initial=history.time)
    alive = max(np.sum(rows.t1 - rows.t0) / (span or 1), np.count_nonzero(rows.event0 == 0))
    cells = int(alive / history.replicas / 2) + 1
    links, hints = np.zeros(len(history), LINK), np.full(cells, -1)
    left, right = map(float, part.strip.span)
    ring = Ring(part.period, part.slack, rows, links, left, (right - left or 1) / cells, hints)
    ends = Ends(events.time, events.x, events.offsets, events.middles, events.tracks)
    if (row := long_kernel(first_crossing, len(history))(ring, ends, order)) >= 0:
        raise TrackError(int(part.strip.rows[row]), "crosses another track without a meeting")
