"""What a user chose: flags or keyword arguments, merged once with a config."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict, cast

from zoo.catalogue.entry import Instance, Model
from zoo.catalogue.names import resolve_any
from zoo.catalogue.system_entry import System, SystemInstance
from zoo.diagram.window import WindowLike
from zoo.formats.config_toml import WrittenSystem, is_config, read_config
from zoo.jobs.seeds import seed_from
from zoo.model.boundary import Boundary, IntensityLike
from zoo.model.config import SizeLike
from zoo.model.exact import NumberLike, whole
from zoo.model.parameters import Parameters
from zoo.model.time_config import START_KEYWORDS
from zoo.runtime.errors import ZooError, unknown
from zoo.runtime.feedback import note_unused
from zoo.runtime.resources import cores
from zoo.runtime.workers import Workers

ModelLike = str | os.PathLike[str] | Model | System | Parameters | Iterable[NumberLike]
# A file, rows, or a data frame or dict with named columns.
TableLike = str | os.PathLike[str] | Iterable[Any]
BoundaryLike = Boundary | TableLike

BOUNDARY_OPTIONS = ("boundary", "nu_h", "nu_v")
TIME_OPTIONS = ("length", "time", "at", "start", "extra", "spacing", "count", "open")


class RunOptions(TypedDict, total=False):
    """The options of `zoo.sample`, which every function that samples takes."""

    size: SizeLike | None
    seed: NumberLike | None
    rng: Any
    replicas: NumberLike | None
    nu_h: IntensityLike | None
    nu_v: IntensityLike | None
    boundary: BoundaryLike | None
    creations: TableLike | None
    ties: str | None
    max_segments: NumberLike | None
    threads: NumberLike | None
    executor: Any


class SourceOptions(RunOptions, total=False):
    """With those of `zoo.evolve`, for a function that works in both settings."""

    length: NumberLike | None
    time: NumberLike | None
    start: TableLike | None
    extra: TableLike | None
    spacing: str | None
    count: NumberLike | None
    open: bool | None


class Chosen(SourceOptions, total=False):
    """Only what was given. A seed has taken the place of `rng`."""

    window: WindowLike
    at: NumberLike | Iterable[NumberLike]


def chosen_from(options: RunOptions, window: WindowLike | None = None, **more: Any) -> Chosen:
    """To be called once for a command, since it draws from `rng`."""
    for name in options.keys() - SourceOptions.__annotations__.keys():
        raise TypeError(str(unknown("option", name, SourceOptions.__annotations__)))
    given = {k: v for k, v in {**options, "window": window, **more}.items() if v is not None}
    if "rng" in given:
        if "seed" in given:
            raise ZooError("give either seed or rng, not both")
        given["seed"] = seed_from(given.pop("rng"))
    elif hasattr(given.get("seed"), "spawn"):
        raise ZooError("seed is a whole number; a Generator or SeedSequence goes to rng=")
    return cast("Chosen", given)


def chosen_among(arguments: Mapping[str, Any]) -> Chosen:
    """`chosen_from` the `locals()` of a function whose signature spells out its options."""
    return chosen_from({}, **{k: v for k, v in arguments.items() if k in Chosen.__annotations__})


def merged(model: ModelLike, flags: Chosen) -> tuple[Instance | SystemInstance, Chosen]:
    """The model, and the settings of its config under the flags."""
    named, options, chosen = unresolved(model, flags)
    if isinstance(named, WrittenSystem):
        named = named.system()
    return resolve_any(named, options.items()), chosen


def unresolved(model: ModelLike, flags: Chosen) -> tuple[object, dict[str, Any], Chosen]:
    """As `merged`, with the model and its options still as they were written."""
    if not is_config(model):
        return model, {}, flags
    assert isinstance(model, str | os.PathLike)
    stored = read_config(Path(model))
    if "model" not in stored:
        raise ZooError(
            f'{model}: it needs a model = "...", a table [parameters], or a table [species]'
        )
    named, options = stored.pop("model"), stored.pop("options", {})
    # These flags replace all that the config says on their subject.
    overridden = {
        *(BOUNDARY_OPTIONS if "boundary" in flags else ()),
        *(("size", "window") if flags.keys() & {"size", "window"} else ()),
    }
    kept = {k: stored[k] for k in stored.keys() - overridden}
    chosen, own = kept | {**flags}, kept.get("start")
    if start_keyword(flags.get("start")) == ("stationary", "") and isinstance(own, dict | str):
        listed = own if isinstance(own, str) else ",".join(f"{k}={v}" for k, v in own.items())
        chosen["start"] = f"stationary:{listed}" if "=" in listed else chosen["start"]
    return named, options, cast("Chosen", chosen)


def start_keyword(start: object) -> tuple[str | None, str]:
    """Its keyword, if it is one; and the densities after a colon."""
    keyword, _, rest = start.partition(":") if isinstance(start, str) else ("", "", "")
    is_keyword = keyword.strip().lower() in START_KEYWORDS and not os.path.isfile(str(start))  # noqa: PTH113
    return (keyword.strip().lower(), rest) if is_keyword else (None, "")


def workers_of(chosen: Chosen) -> Workers:
    threads = chosen.get("threads")
    count = cores() if threads is None else whole(threads, "threads", 1, 1024)
    if threads is not None and "executor" in chosen:
        note_unused(["threads"], "the cluster or executor has its own")
    return Workers(count, chosen.get("executor"))
