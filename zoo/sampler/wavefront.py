"""Sweep the tiles of a diagram, each after those below it and to its left."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor

import numpy as np

from zoo.diagram.kinds import TALLY
from zoo.diagram.segment_set import SegmentSet
from zoo.diagram.segments import Horizontals, Verticals
from zoo.runtime.jit import kernel
from zoo.sampler.edges import FIRST_TILE_STREAM, draw_edges
from zoo.sampler.kernel import SWEEP, Entering, stays_empty
from zoo.sampler.plan import Plan, border, check_size
from zoo.sampler.sweeper import Sweeper, Swept, one_replica


def sweep_replicas(
    plan: Plan, replicas: range, threads: int, stop: threading.Event
) -> Iterator[tuple[int, Swept]]:
    """Each tile with its first replica, in an order that does not depend on `threads`.

    Replicas of one tile share a kernel call. A tile is valid until the next one is asked for.
    """
    together = plan.columns * plan.rows == 1
    for group in [replicas] if together else (range(k, k + 1) for k in replicas):
        left, bottom = draw_edges(plan, group)
        if together:
            tiles = iter([Sweeper(plan, group, stop).sweep(0, 0, bottom, left)])
        elif not len(left.at) + len(bottom.at) and _stays_empty(plan, group.start):
            nothing = Verticals([], [], []), Horizontals([], [], [])
            tiles = iter([Swept(SegmentSet(plan.window, *nothing), np.zeros(1, TALLY), left, left)])
        else:
            tiles = _wavefront(plan, group, left, bottom, threads, stop)
        segments = crossings = 0
        entries = np.diff(left.offsets), np.diff(bottom.offsets)
        for index, swept in enumerate(tiles):
            if stop.is_set():
                raise CancelledError
            if index == 0:
                swept.tallies["h_entry"], swept.tallies["v_entry"] = entries
            v, h = swept.geometry.vertical, swept.geometry.horizontal
            segments += len(v) + len(h) if len(group) == 1 else np.diff(v.offsets + h.offsets).max()
            crossings += swept.tallies["crossing"].max()
            check_size(plan.config, segments, crossings)
            yield group.start, swept


def _stays_empty(plan: Plan, replica: int) -> bool:
    """A forecast is a mean, so a replica that has many tiles may still have no line."""
    if len(plan.creation_x):
        return False
    x0, x1, y0, y1 = plan.config.window
    xs = np.array([border(x0, x1, index, plan.columns) for index in range(plan.columns + 1)])
    ys = np.array([border(y0, y1, index, plan.rows) for index in range(plan.rows + 1)])
    key, state = plan.key(FIRST_TILE_STREAM, replica), np.zeros(1, SWEEP)[0]
    return kernel(stays_empty, plan.total_work)(state, key, plan.rules.creation_rate, xs, ys)


def _tile_order(plan: Plan) -> Iterator[tuple[int, int]]:
    """By anti-diagonals, whose tiles are independent of each other."""
    for diagonal in range(plan.columns + plan.rows - 1):
        for row in range(max(0, diagonal - plan.columns + 1), min(plan.rows, diagonal + 1)):
            yield diagonal - row, row


def _split(edge: Entering, start: float, stop: float, parts: int) -> list[Entering]:
    cuts = np.searchsorted(
        edge.at, [border(start, stop, index, parts) for index in range(1, parts)]
    )
    return list(map(one_replica, np.split(edge.at, cuts), np.split(edge.low, cuts)))


def _wavefront(
    plan: Plan,
    replica: range,
    left: Entering,
    bottom: Entering,
    threads: int,
    stop: threading.Event,
) -> Iterator[Swept]:
    x0, x1, y0, y1 = plan.config.window
    belows, lefts = _split(bottom, x0, x1, plan.columns), _split(left, y0, y1, plan.rows)
    threads = min(threads, plan.columns, plan.rows)

    def sweep(sweeper: Sweeper, column: int, row: int, after: list[Future[Swept]]) -> Swept:
        for earlier in after:
            earlier.result()
        swept = sweeper.sweep(column, row, belows[column], lefts[row])
        belows[column], lefts[row] = swept.upward, swept.rightward
        return swept

    if threads == 1:
        sweeper = Sweeper(plan, replica, stop)
        yield from (sweep(sweeper, column, row, []) for column, row in _tile_order(plan))
        return
    abandoned = threading.Event()
    sweepers = [Sweeper(plan, replica, abandoned) for _ in range(2 * threads + 1)]
    pending: dict[tuple[int, int], Future[Swept]] = {}
    # Tiles start in the order in which they are submitted, so a tile never waits for a queued one.
    pool = ThreadPoolExecutor(threads)
    try:
        for index, (column, row) in enumerate(_tile_order(plan)):
            if len(pending) == len(sweepers):
                yield pending.pop(next(iter(pending))).result()
            after = [pending[t] for t in ((column - 1, row), (column, row - 1)) if t in pending]
            sweeper = sweepers[index % len(sweepers)]
            pending[column, row] = pool.submit(sweep, sweeper, column, row, after)
        for future in pending.values():
            yield future.result()
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)  # A thread may be busy compiling.
