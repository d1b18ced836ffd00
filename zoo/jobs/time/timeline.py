"""A model or a history, counted and measured at several times."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from zoo.dynamics.plan import plan_for
from zoo.dynamics.runner import Ran, run_all
from zoo.history.cut import late_times
from zoo.history.lives import Lives, fate_columns
from zoo.history.term_sums import Gauge
from zoo.jobs.options import Chosen, merged, workers_of
from zoo.jobs.settings import is_stored, open_stored, refuse_sampling_options
from zoo.jobs.time.job import time_job, times_of
from zoo.jobs.time.source import TimeSource
from zoo.model.formula import Formula
from zoo.model.terms import Term, Terms
from zoo.model.time_config import EvolveConfig
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError
from zoo.statistics.jackknife import FEWEST_REPLICA_GROUPS, MOST_GROUPS

# Two places are independent if no bullet could go from a common point to each. A block is this
# many times as long as that, so that blocks are nearly independent.
_LIGHT_CONES_IN_A_BLOCK = 4
_FEWEST_BLOCKS = 8


class Timeline(NamedTuple):
    """At each of the `times`, a replica may be cut into so many `blocks`: a power of two."""

    source: TimeSource
    times: Floats
    blocks: Integers

    def batches(self, terms: Terms, fates: Callable[[Any], None] | None) -> Iterator[Ran]:
        """`fates` gets the columns of their table, some rows at a time."""
        source = self.source

        def hand_over(first_replica: int, lives: Lives) -> None:
            assert fates
            lives = lives._replace(replica=lives.replica + first_replica)
            fates(fate_columns(lives, source.stream.frame, source.end))

        if source.store:
            yield from self._stored(terms)
            for first_replica, lives in source.stored.lives() if fates else ():
                hand_over(first_replica, lives)
            return
        for ran in run_all(source.plan.measuring(terms, keeps_lives=bool(fates)), source.workers):
            if fates:
                hand_over(ran.first_replica, ran.lives)
            yield ran

    def _stored(self, terms: Terms) -> Iterator[Ran]:
        """As the engine would give them, but for their tracks."""
        source, species = self.source, self.source.observables
        counts = {
            f"count {name}": Term("sum", None, Formula(name, {name: name})) for name in species
        }
        terms = terms._replace(by_name=terms.by_name | counts)
        if not source.rulebook:  # Its speeds are read from its tracks, which must be checked first.
            source.stored.kinds()
        late = late_times(source.stream, self.times, source.rulebook)
        gauge = Gauge(terms, source.stream.frame, self.times, late, int(self.blocks.max()))
        for first, tally, sums in source.stored.sums(gauge):
            counted = np.stack([sums.totals[name] for name in counts], axis=3).astype(np.int64)
            events = sum(tally.events.values(), np.zeros(len(counted), np.int64))
            yield Ran(first, counted, events, np.zeros(0), np.zeros(0, np.int64), tally, sums)


def open_timeline(given: Any, chosen: Chosen, listener: Callable[[Ran], None] | None) -> Timeline:
    """The `listener` sees the batches of a model whenever its tracks are read."""
    if is_stored(given):
        refuse_sampling_options(chosen, allowed=("at",))
        source = open_stored(given, chosen)
        if not isinstance(source, TimeSource):
            raise ZooError(f"{source.label} is a diagram on a window, and has no bullets in time")
        times = times_of(chosen, source.config, source.end)
        return Timeline(source, times, _blocks_at(times, source.config, source.replicas))
    system, config, times = time_job(*merged(given, chosen))
    blocks = _blocks_at(times, config, config.replicas)
    plan = plan_for(config, times, int(blocks.max()))
    return Timeline(TimeSource.evolved(plan, workers_of(chosen), system, listener), times, blocks)


def _blocks_at(times: Floats, config: EvolveConfig | None, replicas: int) -> Integers:
    if (
        not config
        or config.is_open
        or config.count is not None
        or config.made_speeds is None
        or not isinstance(config.start, dict)
        or config.given
        or replicas >= FEWEST_REPLICA_GROUPS
    ):
        return np.ones(len(times), np.int64)
    with np.errstate(divide="ignore"):
        room = config.lap_time / (_LIGHT_CONES_IN_A_BLOCK * times)
    blocks: Integers = 2 ** np.log2(room.clip(1, MOST_GROUPS)).astype(np.int64)
    return np.where((replicas == 1) & (blocks < _FEWEST_BLOCKS), 1, blocks)
