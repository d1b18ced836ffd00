"""Drive the kernel over replicas: give it buffers, and watch the limits between its calls."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from zoo.dynamics.buffers import space_for, with_room
from zoo.dynamics.guards import check_faults, check_limits
from zoo.dynamics.kernel import ENGINE_VERSION, evolve
from zoo.dynamics.plan import Plan
from zoo.dynamics.state import (
    ALL_LIVES,
    GOES_ON,
    MEASURED_LIVES,
    MOST_REACTANTS,
    SURVIVED,
    TANGLED,
    Space,
)
from zoo.history.lives import Lives
from zoo.history.tallies import Tally
from zoo.history.term_sums import Gauge, TermSums
from zoo.model.system import Kind
from zoo.randomness.keys import key_for
from zoo.runtime.arrays import Integers, Records, group_of_rows
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import progress
from zoo.runtime.interrupts import checkpoint
from zoo.runtime.jit import SMALL_JOB, compiled, kernel
from zoo.runtime.workers import Workers, batches

_STEPS_PER_CALL = 1 << 19
# In plain Python an event costs as much as this many segments of a window.
_COST_OF_AN_EVENT = 4
_MOST_WORK_HELD = 500_000


class Ran(NamedTuple):
    """A batch of replicas, or some tracks of one. `counts` is by replica, time, block and species.

    Only the last piece of a replica has its counts, its number of events, its tally and the `sums`
    of the plan's terms. If the plan keeps all lives, they are in the place of tracks.
    """

    first_replica: int
    counts: Integers
    events: Integers
    tracks: Records
    track_offsets: Integers
    tally: Tally | None = None
    sums: TermSums | None = None

    @property
    def lives(self) -> Lives:
        """Their replicas are counted from the batch's first."""
        index, partner = self.tracks["event0"], self.tracks["event1"]
        columns = [self.tracks[name] for name in ("species", "speed", "t0", "x0", "t1", "x1")]
        replica, survived = group_of_rows(self.track_offsets), partner == SURVIVED
        lives = Lives._make([replica, index, *columns, survived, partner.clip(0), None, None, None])
        if "weight" not in (self.tracks.dtype.names or ()):
            return lives
        weight, since = self.tracks["weight"], self.tracks["since"]
        return lives._replace(weight=weight, since=since, goes_on=partner == GOES_ON)


def runs_alone(plan: Plan, workers: Workers) -> bool:
    """Whether one thread does all, as it must where another would hold too many tracks."""
    keeps_all = plan.stage.keeps_tracks or plan.stage.lives == ALL_LIVES
    is_long = keeps_all and plan.work > _MOST_WORK_HELD
    return workers.executor is None and (is_long or 1 in (workers.threads, plan.config.replicas))


def run_all(plan: Plan, workers: Workers) -> Iterator[Ran]:
    """The batches, in order."""
    groups = batches(plan.config.replicas, plan.work)
    with progress("evolving", plan.config.replicas) as advance:
        if runs_alone(plan, workers):
            for batch in groups:
                yield from _run(plan, batch, advance, in_pieces=True)
            return
        for ran in workers.map(partial(run_batch, plan), groups):
            advance(len(ran.events))
            yield ran


def run_batch(
    plan: Plan, replicas: range, advance: Callable[[float], None] = lambda _: None
) -> Ran:
    (ran,) = _run(plan, replicas, advance, in_pieces=False)
    return ran


def _run(
    plan: Plan, replicas: range, advance: Callable[[float], None], *, in_pieces: bool
) -> Iterator[Ran]:
    if plan.engine_version != ENGINE_VERSION:
        raise ZooError(f"a worker has engine version {ENGINE_VERSION}. Install this release on it")
    space, key = space_for(plan, len(replicas)), key_for(plan.config.seed, 0, replicas.start)
    work = _COST_OF_AN_EVENT * plan.work * plan.config.replicas
    chosen, steps = kernel(evolve, work), _STEPS_PER_CALL if work > SMALL_JOB else SMALL_JOB
    done, sums = 0.0, None
    if plan.terms:
        gauge = Gauge(plan.terms, plan.frame, plan.times, plan.stage.times, plan.blocks)
        sums = TermSums(gauge, len(replicas))
    is_spent = plan.stage.lives == MEASURED_LIVES  # Once they are summed.
    in_pieces = (in_pieces or is_spent) and len(replicas) == 1

    def summed(ran: Ran) -> Ran:
        if sums and plan.stage.lives:
            sums.add(ran.lives)
        return ran._replace(tracks=ran.tracks[:0].copy()) if is_spent else ran

    run = space.run
    while not (chosen(space, plan.rules, plan.stage, plan.starts, key, steps) or run["fault"]):
        checkpoint()
        advance((reached := run["replica"] + run["start"] / plan.stage.time) - done)
        done = reached
        check_limits(plan, run)
        if run["steps"] <= 0:  # A job that was forecast to be small is not.
            chosen, steps = compiled(evolve), _STEPS_PER_CALL
        if in_pieces and run["tracks"] + MOST_REACTANTS > len(space.tracks):
            tracks, offsets = space.tracks[: run["tracks"]], np.array([0, run["tracks"]])
            piece = summed(Ran(replicas.start, space.counts[:0], space.events[:0], tracks, offsets))
            if not is_spent:
                yield piece
            run["tracks"] = 0
        space = with_room(plan, space)
    if run["fault"] == TANGLED and plan.stage.sifts:
        # Ties draw in the order of the slabs, which must be those that a history would have.
        advance(-done)
        plan = attrs.evolve(plan, stage=plan.stage._replace(sifts=False))
        yield from _run(plan, replicas, advance, in_pieces=in_pieces)
        return
    check_faults(plan, run)
    advance(len(replicas) - done)
    tracks = space.tracks[: run["tracks"]]
    ran = Ran(replicas.start, space.counts, space.events, tracks, space.track_offsets)
    yield summed(ran)._replace(tally=_tally(plan, space), sums=sums)


def _tally(plan: Plan, space: Space) -> Tally:
    events: dict[Kind, Integers] = {}
    for rule, counts in zip(plan.outcomes, space.happened.T, strict=True):
        kind = rule.kind
        events[kind] = events[kind] + counts if kind in events else counts
    return Tally(space.counts[:, -1].sum(axis=1), space.lifetimes[:, :-1].clip(0), events)
