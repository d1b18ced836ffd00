"""Check a stored diagram of any size part by part, and measure each part on the way."""

import contextlib
from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import attrs
import numpy as np

from zoo.diagram import strips
from zoo.diagram.geometry import SegmentSet
from zoo.diagram.kinds import COUNTED, TALLY
from zoo.diagram.parts import Instrument, P, Part, R, trimmed
from zoo.diagram.points.incidence import SegmentError
from zoo.diagram.points.tallies import tallies_of
from zoo.diagram.segments import Segments, columns
from zoo.diagram.window import Window
from zoo.runtime.arrays import Records
from zoo.runtime.feedback import progress
from zoo.runtime.jit import SMALL_JOB
from zoo.runtime.resources import cores
from zoo.runtime.workers import Workers
from zoo.streams import spool
from zoo.streams.store import Reader, Store, store_of

_FEW_REPLICAS = 100


class _Unchecked(NamedTuple):
    first_replica: int
    cell: Window
    geometry: SegmentSet
    tallies: Records | None


def measure_store(
    store: Store[SegmentSet], instrument: Instrument[P, R], threads: int
) -> Iterator[tuple[int, R]]:
    """Each result, after the first replica of its batch. Raises an error at a faulty segment."""
    size = store.size(range(store.replicas))
    workers = Workers(threads if size > SMALL_JOB else 1)
    with store.opened() as read, progress("measuring", size) as advance:
        try:
            parts = _parts(store, read, instrument.extra_work, workers)
            measured = workers.map(partial(_measured, instrument), parts)
            yield from instrument.combined(measured, advance)
        except SegmentError as error:
            raise store.explain(_located(store, read, error)) from None


def _parts(
    store: Store[SegmentSet], read: Reader, extra_work: float, workers: Workers
) -> Iterator[_Unchecked]:
    tallies = store.frame._derived.get("tallies")  # Those of a diagram that was checked before.
    for batch in store.batches(2 * spool.STRIP_ROWS, extra_work):
        known = None if tallies is None else tallies[batch.start : batch.stop]
        if store.size(batch) <= 2 * spool.STRIP_ROWS:
            yield _Unchecked(batch.start, store.frame.window, store.geometry(read, batch), known)
            continue
        try:
            for cell, geometry in strips.strips_of(store, read, batch.start, workers):
                yield _Unchecked(batch.start, cell, geometry, known)
                known = None if known is None else np.zeros(1, TALLY)
        except SegmentError as error:
            error.replica = batch.start
            raise


def _measured(instrument: Instrument[P, R], part: _Unchecked) -> tuple[int, tuple[float, P]]:
    tallies = _checked_tallies(part) if part.tallies is None else part.tallies
    result = instrument.each(Part(part.cell, part.geometry, tallies))
    return part.first_replica, (len(part.geometry), result)


def _checked_tallies(part: _Unchecked) -> Records:
    """A strip is itself a diagram, but the lines that cross its borders neither enter nor exit."""
    cell, window = part.cell, part.geometry.window
    if part.geometry.replicas > 2 * len(part.geometry) + _FEW_REPLICAS:
        with contextlib.suppress(SegmentError):  # It is found again below, under its own replica.
            return _tallies_of_sparse(part.geometry)
    try:
        tallies = tallies_of(attrs.evolve(trimmed(part.geometry, cell), window=cell))
    except SegmentError as error:
        whole = getattr(part.geometry, error.table)
        raise SegmentError(whole, error.row, error.problem, part.first_replica) from None
    for kind, side in (("h_entry", "x0"), ("h_exit", "x1"), ("v_entry", "y0"), ("v_exit", "y1")):
        tallies[kind] *= getattr(cell, side) == getattr(window, side)
    return tallies


def _tallies_of_sparse(geometry: SegmentSet) -> Records:
    """Without work for the empty replicas. A small file may claim millions."""
    v, h = geometry.vertical, geometry.horizontal
    filled = np.union1d(0, np.flatnonzero(np.diff(v.offsets + h.offsets)))
    bounds = np.append(filled, geometry.replicas)
    v, h = attrs.evolve(v, offsets=v.offsets[bounds]), attrs.evolve(h, offsets=h.offsets[bounds])
    tallies = np.zeros(geometry.replicas, TALLY)  # Pages that are never written cost nothing.
    tallies[filled] = tallies_of(SegmentSet(geometry.window, v, h))
    return tallies


def _located(store: Store[SegmentSet], read: Reader, error: SegmentError) -> SegmentError:
    """The error, with its row counted through the store. Only a fault pays for this search."""
    row = int(store.offsets[error.table][error.replica])
    for piece in store.pieces(read, range(error.replica, error.replica + 1)):
        segments: Segments = getattr(piece, error.table)
        pairs = zip(columns(segments), error.numbers, strict=True)
        same = np.all(
            [np.isnan(c) if np.isnan(value) else c == value for c, value in pairs], axis=0
        )
        for index in np.flatnonzero(same)[-1:]:
            error = SegmentError(segments, int(index), error.problem, error.replica)
            error.row += row
            return error
        row += len(segments)
    return error


def summed(parts: Iterator[Records]) -> list[Records]:
    total = next(parts).copy()
    for tallies in parts:
        for name in COUNTED:
            total[name] += tallies[name]
    return [total]


COUNTING: Instrument[Records, Records] = Instrument(attrgetter("tallies"), summed)


def filled_tallies(store: Store[SegmentSet]) -> Iterator[tuple[int, Records]]:
    """Those of each batch that has segments. Raises an error unless every replica is a diagram."""
    for first, tallies in measure_store(store, COUNTING, cores()):
        if store.size(range(first, first + len(tallies))):
            yield first, tallies


def census(geometry: SegmentSet, store: Store[SegmentSet] | None = None) -> Records:
    """`tallies_of`, in less time and memory. `store` holds the same rows, and names a fault."""
    if "tallies" not in geometry._derived:
        tallies = np.zeros(geometry.replicas, TALLY)
        for first, found in filled_tallies(store or store_of(geometry)):
            tallies[first : first + len(found)] = found
        geometry._derived["tallies"] = tallies
    return geometry._derived["tallies"]
