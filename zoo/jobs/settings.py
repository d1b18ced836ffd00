"""Choose the setting, once: a window, or time."""

import os
from pathlib import Path
from typing import Any, cast

import attrs

from zoo.catalogue.entry import Instance
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.geometry import SegmentSet
from zoo.diagram.window import WindowLike, as_window
from zoo.formats.atomic import PathLike
from zoo.formats.config_toml import is_config
from zoo.formats.inputs import label_of
from zoo.history.geometry import TrackSet
from zoo.jobs.files import is_history
from zoo.jobs.options import TIME_OPTIONS, Chosen, ModelLike, chosen_from, merged, workers_of
from zoo.jobs.seeds import Seeds
from zoo.jobs.source import Source, Wrapper
from zoo.jobs.trials import REPLICAS, Claim, Pair
from zoo.jobs.window.source import WindowSource
from zoo.model.config import parse_replicas
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note_unused
from zoo.runtime.workers import Workers
from zoo.streams.geometry import Geometry

SourceLike = ModelLike | SegmentSet | TrackSet


def is_stored(source: object) -> bool:
    """Whether it is a diagram, a history or their file. A model's name wins over a file's."""
    if isinstance(source, Geometry):
        return True
    if not isinstance(source, str | os.PathLike) or is_config(source):
        return False
    if not isinstance(source, str):
        return True
    if registry().entry(source.partition(":")[0]):
        return False
    return source == "-" or os.path.exists(source) or Path(source).suffix[1:2].isalpha()  # noqa: PTH110


def _setting(in_time: bool) -> type[Source[Any]]:
    if not in_time:
        return WindowSource
    from zoo.jobs.time.source import TimeSource

    return TimeSource


def open_stored(source: Any, chosen: Chosen) -> Source[Any]:
    """A file, a diagram or a history. It is not checked yet."""
    window, workers = chosen.get("window"), Workers(workers_of(chosen).threads)
    if isinstance(source, Geometry):
        if window is not None and as_window(window) != getattr(source, "window", None):
            note_unused(["window"], "what is in memory has its own; a diagram has crop()")
        return _setting(isinstance(source, TrackSet)).of(source, workers=workers)
    path = Path(source)
    setting = _setting(is_history(path))
    return setting.of(setting.read(path, window), label=label_of(path), workers=workers)


def open_file(path: PathLike, window: WindowLike | None) -> Source[Any]:
    return open_stored(path, chosen_from({}, window))


def is_in_time(found: Instance | SystemInstance, chosen: Chosen, flags: Chosen) -> bool:
    """A config that has both a time and a size serves either setting, and the flags decide."""
    has_only_a_time = "time" in chosen and not chosen.keys() & {"size", "window"}
    return isinstance(found, SystemInstance) or has_only_a_time or bool(flags.keys() & TIME_OPTIONS)


def open_model(
    found: Instance | SystemInstance, chosen: Chosen, flags: Chosen, **defaults: Any
) -> Source[Any]:
    """`defaults` are for a model on a window, where the user and its config are silent."""
    if not is_in_time(found, chosen, flags):
        return WindowSource.run(found, chosen, **defaults)
    from zoo.jobs.time.source import TimeSource

    return TimeSource.run(found, chosen)


def refuse_sampling_options(chosen: Chosen, allowed: tuple[str, ...] = ()) -> None:
    for name in sorted(chosen.keys() - {"window", "threads", "executor", *allowed}):
        raise ZooError(f"{name} applies to a model, and cannot change a stored diagram or history")
    note_unused(["the cluster or executor"] * ("executor" in chosen), "nothing is sampled")


def open_source(source: SourceLike, chosen: Chosen, **defaults: Any) -> Source[Any]:
    """`defaults` are as for `open_model`."""
    if is_stored(source):
        refuse_sampling_options(chosen)
        return open_stored(source, chosen)
    return open_model(*merged(cast("ModelLike", source), chosen), chosen, **defaults)


def open_pair(
    given: list[Any], symmetry: str, flags: Chosen, as_diagram: Wrapper, *, is_measured: bool
) -> Pair:
    """A model takes the setting of the other side, if that has only one."""
    from zoo.jobs.time.sides import time_pair
    from zoo.jobs.window.sides import window_pair

    if all(map(is_stored, given)):
        refuse_sampling_options(flags, allowed=("seed",))
    sides: list[Any] = [open_stored(s, flags) if is_stored(s) else merged(s, flags) for s in given]
    diagrams = [side for side in sides if isinstance(side, WindowSource)]
    in_time = any(
        is_in_time(side[0], side[1], flags) if isinstance(side, tuple) else side not in diagrams
        for side in sides
    )
    if in_time and diagrams:
        raise ZooError(
            f"{diagrams[0].label} is a diagram on a window, and cannot be compared with bullets in "
            "time"
        )
    if not in_time:
        return window_pair(sides, symmetry, flags, as_diagram)
    pair = time_pair(sides, symmetry, flags, is_measured=is_measured)
    # Systems in files have no names by which to tell them apart.
    labelled = [
        attrs.evolve(source, label=label_of(Path(side))) if is_config(side) else source
        for side, source in zip(given, pair.sources, strict=True)
    ]
    return pair._replace(sources=labelled)


def claims_of(
    found: Instance | SystemInstance, chosen: Chosen, flags: Chosen, seeds: Seeds
) -> list[Claim]:
    """Each simulation is planned, and so refused if it is too large."""
    from zoo.jobs.time.claims import time_claims
    from zoo.jobs.window.claims import window_claims

    if parse_replicas(chosen.get("replicas", REPLICAS)) < 100:
        raise ZooError("verify needs at least 100 replicas to be able to reject a claim")
    if is_in_time(found, chosen, flags):
        return time_claims(found, chosen, seeds, start_is_claimed="start" in flags)
    return window_claims(found, chosen, seeds)


def on_a_window(source: Source[Any]) -> WindowSource:
    """For what has no meaning in time."""
    if not isinstance(source, WindowSource):
        raise ZooError(
            f"{source.label} has bullets in time, and this command has no meaning for them. It is "
            "for a diagram, or a model on a window"
        )
    return source
