"""The two sources of a comparison in time, on one ring or line."""

import math
from typing import Any

import attrs

from zoo.catalogue.entry import Instance
from zoo.catalogue.system_entry import SystemInstance
from zoo.dynamics.plan import plan_for
from zoo.history.geometry import TrackSet
from zoo.jobs.options import Chosen
from zoo.jobs.seeds import common_seed, derived_seed
from zoo.jobs.time.features import MOST_IN_A_GROUP, TrackFeatures
from zoo.jobs.time.names import turn_named
from zoo.jobs.time.observing import written
from zoo.jobs.time.source import TimeSource
from zoo.jobs.trials import Pair
from zoo.model.turns import Turn
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note

_DEFAULT_REPLICAS, _FEWEST_DEFAULT_REPLICAS, _DEFAULT_WORK = 10_000, 200, 5_000_000


def time_pair(sides: list[Any], symmetry: str, flags: Chosen, *, is_measured: bool) -> Pair:
    """Each side is stored, or a model and its options. A model takes its size from the other.

    Only measures can compare endless runs.
    """
    turn = turn_named(symmetry)

    def frame_of(source: TimeSource) -> TrackSet:
        frame = source.stream.frame
        return attrs.evolve(frame, time=source.end) if is_measured else frame

    files = [side for side in sides if isinstance(side, TimeSource)]
    models = [side[1] for side in sides if not isinstance(side, TimeSource)]
    seed = common_seed([flags.get("seed"), *(chosen.get("seed") for chosen in models)])
    sizes = [{k: v for k, v in c.items() if k in ("length", "time", "open")} for c in models]
    for frame in map(frame_of, files):
        sizes.append({"length": frame.length, "time": frame.time, "open": frame.is_open})
    shared = {**sizes[1], **sizes[0]}
    if all("count" in chosen for chosen in models) and not any("length" in c for c in models):
        shared.pop("length", None)  # A file's would stretch the count.
    first, second = (
        side.checked()
        if isinstance(side, TimeSource)
        else _run(side[0], {**shared, **side[1], "seed": derived_seed(seed, f"side {index}")})
        for index, side in enumerate(sides)
    )
    a, b = frame_of(first), frame_of(second)
    if math.isinf(max(a.time, b.time)) and (turn.in_time or not is_measured):
        raise ZooError(
            "histories are compared up to a finite time; give one with --time, or compare how the "
            "runs end with --measure"
        )
    # The length that goes with a count is only a unit for densities.
    is_loose = is_measured and all(side.config and side.config.is_loose for side in (first, second))
    lengths_agree = is_loose or math.isclose(a.length, b.length)
    if a.is_open != b.is_open or not (lengths_agree and math.isclose(a.time, b.time)):
        raise ZooError(
            f"the two do not match: {first.label} is on {_words(a)}, and {second.label} on "
            f"{_words(b)}. Give both one length and one time"
        )
    spacings = [str(side.config.spacing) for side in (first, second) if side.config]
    if len(set(spacings)) > 1:
        note(f"the starts have different spacings: {' and '.join(spacings)}")
    if set(a.species) != set(b.species):
        note("species are compared by name, and the two do not have the same names")
    return Pair((first, second), features_for(first, second, turn), turn.name, seed)


def _words(frame: TrackSet) -> str:
    space = "an open line" if frame.is_open else "a ring"
    return f"{space} of length {frame.length:.10g} to time {frame.time:.10g}"


def _run(found: Instance | SystemInstance, chosen: Any) -> TimeSource:
    source = TimeSource.run(found, chosen)
    if "replicas" in chosen:
        return source
    affordable = int(_DEFAULT_WORK / source.plan.work)
    replicas = min(max(affordable, _FEWEST_DEFAULT_REPLICAS), _DEFAULT_REPLICAS)
    plan = plan_for(attrs.evolve(source.plan.config, replicas=replicas))
    return TimeSource.evolved(plan, source.workers)


def features_for(first: TimeSource, second: TimeSource, turn: Turn) -> list[TrackFeatures]:
    """Of the first after the turn, and of the second."""
    names = first.names_after(turn)
    species = tuple(dict.fromkeys([*second.observables, *first.observables]))

    def renamed(side: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(names[name] for name in side))

    images = ((renamed(before), renamed(after)) for before, after in first.tallier.kinds)
    kinds = written(((b, a) if turn.in_time else (a, b) for a, b in images), species)
    has_weights = any(side.stream.frame.rows.weight is not None for side in (first, second))
    own = TrackFeatures(species, kinds | second.tallier.kinds, has_weights=has_weights)
    if not (own.successions and own.has_neighbours):
        note(
            f"what follows what, or what is next to what, has over {MOST_IN_A_GROUP:,} cases here, "
            "and is not compared"
        )
    return [own if turn.name == "identity" else attrs.evolve(own, turn=turn, names=names), own]
