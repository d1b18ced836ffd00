"""Sweep the tiles of a diagram, each after those below it and to its left."""

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

import numpy as np

from zoo.diagram.geometry import empty_on
from zoo.diagram.kinds import TALLY
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.interrupts import checkpoint
from zoo.runtime.jit import kernel
from zoo.runtime.workers import Workers
from zoo.sampler.edges import FIRST_TILE_STREAM, draw_edges
from zoo.sampler.kernel import SAMPLER_VERSION, SWEEP, Entering, stays_empty
from zoo.sampler.plan import Plan, border, check_size
from zoo.sampler.sweeper import Sweeper, Swept, one_replica

T = TypeVar("T")


def sweep_replicas(
    plan: Plan,
    replicas: range,
    threads: int,
    then: Callable[[Swept], T],
    limit: tuple[float, float, float] = (0, 0, 0),
) -> Iterator[tuple[int, T]]:
    """`then` of each tile, with its first replica, in an order that does not depend on `threads`.

    `then` runs on the tile's own thread, and a tile is valid until the next one is asked for.
    Replicas of one tile share a kernel call. `limit` is that of an `Instrument`.
    """
    if plan.sampler_version != SAMPLER_VERSION:
        raise ZooError(
            f"a worker has sampler version {SAMPLER_VERSION}, not {plan.sampler_version}. "
            "Install this release on each worker"
        )
    together = plan.columns * plan.rows == 1
    for group in [replicas] if together else (range(k, k + 1) for k in replicas):
        left, bottom = draw_edges(plan, group)
        if together:
            swept = Sweeper(plan, group).sweep(0, 0, bottom, left)
            tiles = iter([(swept, then(swept))])
        elif not len(left.at) + len(bottom.at) and _stays_empty(plan, group.start):
            swept = Swept(empty_on(plan.window), np.zeros(1, TALLY), left, left, plan.window)
            tiles = iter([(swept, then(swept))])
        else:
            tiles = _wavefront(plan, group, left, bottom, threads, then, limit)
        segments = crossings = 0
        for swept, result in tiles:
            checkpoint()
            v, h = swept.geometry.vertical, swept.geometry.horizontal
            segments += len(v) + len(h) if len(group) == 1 else np.diff(v.offsets + h.offsets).max()
            crossings += swept.tallies["crossing"].max()
            check_size(plan.config, segments, crossings)
            yield group.start, result


def _borders(plan: Plan) -> tuple[Floats, Floats]:
    x0, x1, y0, y1 = plan.config.window
    xs = np.array([border(x0, x1, index, plan.columns) for index in range(plan.columns + 1)])
    ys = np.array([border(y0, y1, index, plan.rows) for index in range(plan.rows + 1)])
    return xs, ys


def _stays_empty(plan: Plan, replica: int) -> bool:
    """A forecast is a mean, so a replica that has many tiles may still have no line."""
    if len(plan.creation_x):
        return False
    key, state = plan.key(FIRST_TILE_STREAM, replica), np.zeros(1, SWEEP)[0]
    rate = plan.rules.creation_rate
    return kernel(stays_empty, plan.total_work)(state, key, rate, *_borders(plan))


def _tile_order(plan: Plan) -> Iterator[tuple[int, int]]:
    """By anti-diagonals, whose tiles are independent of each other."""
    for diagonal in range(plan.columns + plan.rows - 1):
        for row in range(max(0, diagonal - plan.columns + 1), min(plan.rows, diagonal + 1)):
            yield diagonal - row, row


def _split(edge: Entering, borders: Floats) -> list[Entering]:
    cuts = np.searchsorted(edge.at, borders[1:-1])
    return list(map(one_replica, np.split(edge.at, cuts), np.split(edge.low, cuts)))


def _wavefront(
    plan: Plan,
    replica: range,
    left: Entering,
    bottom: Entering,
    threads: int,
    then: Callable[[Swept], T],
    limit: tuple[float, float, float],
) -> Iterator[tuple[Swept, T]]:
    xs, ys = _borders(plan)
    belows, lefts = _split(bottom, xs), _split(left, ys)
    idle: list[Sweeper] = []

    def sweep(
        sweeper: Sweeper, column: int, row: int, after: list[Future[None]], done: Future[None]
    ) -> tuple[Sweeper, Swept, T]:
        """The next tiles may start as soon as this one is `done`, while it is measured."""
        try:
            for earlier in after:
                earlier.result()
            checkpoint()
            swept = sweeper.sweep(column, row, belows[column], lefts[row])
        except BaseException as error:
            done.set_exception(error)
            raise
        belows[column], lefts[row] = swept.upward, swept.rightward
        done.set_result(None)
        return sweeper, swept, then(swept)

    def tasks() -> Iterator[Callable[[], tuple[Sweeper, Swept, T]]]:
        last_in_column: dict[int, Future[None]] = {}
        last_in_row: dict[int, Future[None]] = {}
        for column, row in _tile_order(plan):
            if (column or row) and limit[0] * xs[column] + limit[1] * ys[row] > limit[2]:
                continue
            after = [done for done in (last_in_column.get(column), last_in_row.get(row)) if done]
            done = last_in_column[column] = last_in_row[row] = Future()
            sweeper = idle.pop() if idle else Sweeper(plan, replica)
            yield partial(sweep, sweeper, column, row, after, done)

    # Tiles start in the order in which they are given, so a tile never waits for a queued one.
    for sweeper, swept, result in Workers(threads).map(operator.call, tasks()):
        yield swept, result
        idle.append(sweeper)
