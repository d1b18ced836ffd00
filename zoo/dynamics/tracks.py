"""The tracks of runs: as a stream, or reduced where they are made."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import attrs
import numpy as np

from zoo.dynamics.plan import Plan
from zoo.dynamics.runner import Ran, run_all, run_batch
from zoo.dynamics.state import NO_LIVES
from zoo.history.geometry import Tracks, TrackSet
from zoo.runtime.feedback import progress
from zoo.runtime.workers import Workers, batches
from zoo.streams.geometry import Provenance
from zoo.streams.stream import Piece, Stream, mapped, tracked

R = TypeVar("R")

_TIME_AFTER_THE_LAST_MEETING = 1 / 4
_WORK_OF_A_REDUCER = 50  # For each replica, in events.


def stream_tracks(
    plan: Plan, provenance: Provenance, workers: Workers, listener: Callable[[Ran], None] | None
) -> Stream[TrackSet]:
    """The `listener` sees each batch, each time that the stream is read."""
    config = plan.config

    def pieces() -> Iterator[Piece[TrackSet]]:
        for ran in run_all(_keeping(plan), workers):
            if listener:
                listener(ran)
            yield Piece(ran.first_replica, _history(plan, ran))

    return Stream(
        frame=plan.frame,
        replicas=config.replicas,
        provenance=provenance,
        expected_rows=(plan.forecast.events + plan.forecast.most_bullets) * config.replicas,
        pieces=pieces,
    )


def reduce_tracks(plan: Plan, reducer: Callable[[TrackSet], R], workers: Workers) -> Iterator[R]:
    """`reducer` of each batch, in order. It runs where the batch is made, so it must pickle."""
    groups = partial(batches, plan.config.replicas, plan.work + _WORK_OF_A_REDUCER)
    results = workers.map(partial(_reduced, _keeping(plan), reducer), groups())
    with progress("evolving", plan.config.replicas) as advance:
        for batch, result in zip(groups(), results, strict=True):
            advance(len(batch))
            yield result


def _reduced(plan: Plan, reducer: Callable[[TrackSet], R], replicas: range) -> R:
    return reducer(_history(plan, run_batch(plan, replicas)))


def _keeping(plan: Plan) -> Plan:
    stage = plan.stage._replace(keeps_tracks=True, lives=NO_LIVES, sifts=False)
    return attrs.evolve(plan, stage=stage, terms=None)


def _history(plan: Plan, ran: Ran) -> TrackSet:
    frame = plan.frame
    rows = Tracks(**{name: ran.tracks[name] for name in frame.rows.columns})
    return attrs.evolve(frame, rows=rows, offsets=ran.track_offsets)


def with_an_end(stream: Stream[TrackSet]) -> Stream[TrackSet]:
    """Runs without an end get a common one, after their last meeting. To find it takes a pass."""
    if stream.frame.time < math.inf:
        return stream
    ends = (history.rows.t1 for _, history in tracked(stream, "evolving"))
    last = max(float(t1[t1 < math.inf].max(initial=0)) for t1 in ends)
    end = last * (1 + _TIME_AFTER_THE_LAST_MEETING) or stream.frame.length

    def ended(history: TrackSet) -> TrackSet:
        rows, lasting = history.rows, np.isinf(history.rows.t1)
        t1, x1 = np.minimum(rows.t1, end), np.where(lasting, rows.places_at(end), rows.x1)
        return attrs.evolve(history, time=end, rows=rows._replace(t1=t1, x1=x1))

    return mapped(stream, ended)
