"""From a system and a user's options to a run in time."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from zoo.catalogue.entry import Instance
from zoo.catalogue.system_entry import SystemInstance
from zoo.jobs.options import BOUNDARY_OPTIONS, Chosen
from zoo.jobs.seeds import new_seed
from zoo.jobs.time.starts import as_system, start_of, uses_the_boundary, with_extra
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.time_config import (
    SPACINGS,
    EvolveConfig,
    mean_gap,
    parse_count,
    parse_spacing,
    time_until,
)
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note, note_unused

_MOST_TIMES = 10_000
_EVEN_STEPS = 20
_STEPS_IN_A_DECADE = (1, 1.5, 2.5, 4, 6.5)
_MEETINGS_FOR_A_LOG_PLOT = 30


class TimeJob(NamedTuple):
    system: SystemInstance
    config: EvolveConfig
    times: Floats


def time_job(found: Instance | SystemInstance, chosen: Chosen) -> TimeJob:
    is_counted_out = "count" in chosen and chosen.get("open")
    for name in ("time",) if is_counted_out else ("length", "time"):
        if name not in chosen:
            raise ZooError(f"bullets in time need a {name}: give --length L and --time T")
    system, unused = as_system(found, chosen), {"size", "window", "creations", "ties"}
    unused |= set() if uses_the_boundary(found, chosen) else set(BOUNDARY_OPTIONS)
    note_unused(sorted(chosen.keys() & unused), "bullets in time have a length and a start")
    start, is_rounded = start_of(system, chosen)
    if start is None:
        example = ",".join(f"{name}=1" for name in system.rulebook.species)
        raise ZooError(f"{system.name} has no default start; give one, as in --start {example}")
    spacing, count = (
        parse_spacing(chosen.get("spacing", "poisson")),
        parse_count(chosen.get("count")),
    )
    length = chosen.get("length")
    if not isinstance(start, dict):
        note_unused(sorted(chosen.keys() & {"spacing", "count"}), "the start gives each bullet")
        spacing, count = spacing if spacing in SPACINGS else SPACINGS[0], None
        if length is None:
            raise ZooError("given bullets need a length that holds them: give --length L")
    elif length is None:
        length = (count or 1) * mean_gap(spacing, start)
    elif count and spacing not in SPACINGS:
        note(f"the gaps are scaled so that {count:,} bullets fill the length")
    config = EvolveConfig(
        rulebook=system.rulebook,
        start=start,
        is_rounded=is_rounded,
        spacing=spacing,
        count=count,
        is_stretched=count is not None and "length" in chosen,
        length=length,
        time=chosen["time"],
        is_open=bool(chosen.get("open")),
        seed=chosen.get("seed", new_seed()),
        replicas=chosen.get("replicas", 1),
        model=system.name,
        max_segments=chosen.get("max_segments", DEFAULT_MAX_SEGMENTS),
    )
    if "extra" in chosen:
        config = with_extra(config, chosen["extra"])
    if not config.is_open and config.time > config.lap_time:
        note(
            f"after time {config.lap_time:.4g} bullets can lap the ring, so it may differ from the "
            "whole line. A longer ring puts that off"
        )
    return TimeJob(system, config, times_of(chosen, config, config.time))


def times_of(chosen: Chosen, config: EvolveConfig | None, end: float) -> Floats:
    """At which to count. Another program's history has no `config`."""
    times = _chosen_times(chosen["at"], end) if "at" in chosen else _default_times(config, end)
    return np.array(sorted({*times, end}))


def _chosen_times(at: object, end: float) -> list[float]:
    listed = at.split(",") if isinstance(at, str) else at if isinstance(at, Iterable) else [at]
    times = [time_until(time, end) for time in listed]
    if len(times) > _MOST_TIMES:
        raise ZooError(f"at most {_MOST_TIMES:,} times can be chosen")
    return times


def _default_times(config: EvolveConfig | None, end: float) -> list[float]:
    """Even steps; or, for a long decay, even steps of the logarithm."""
    if math.isinf(end):
        return [0.0]
    meeting_rate = 0.0
    if config and config.rulebook.only_meets:
        meeting_rate = sum(config.densities) * config.rulebook.spread
    if meeting_rate * end < _MEETINGS_FOR_A_LOG_PLOT:
        return [float(f"{end * k / _EVEN_STEPS:.12g}") for k in range(_EVEN_STEPS)]
    decades = range(round(-math.log10(meeting_rate)) - 1, math.ceil(math.log10(end)))
    times = (float(f"{step}e{decade}") for decade in decades for step in _STEPS_IN_A_DECADE)
    return [time for time in times if time < 0.9 * end]
