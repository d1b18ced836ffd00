"""From a model and a user's options to a run config."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from zoo.catalogue.entry import Instance, Model
from zoo.catalogue.names import resolve
from zoo.jobs.seeds import new_seed
from zoo.model.boundary import Boundary, IntensityLike, edges, from_edges, parse_intensity
from zoo.model.config import DEFAULT_MAX_SEGMENTS, DEFAULT_SIZE, RunConfig, SizeLike
from zoo.model.exact import Exact, NumberLike, whole
from zoo.model.formula import Formula
from zoo.model.law import Law, as_points
from zoo.model.parameters import Parameters
from zoo.runtime.errors import ZooError, unknown
from zoo.runtime.feedback import note
from zoo.runtime.resources import cores
from zoo.runtime.workers import Workers
from zoo.theory.conditions import is_stationary
from zoo.theory.stationary import default_stationary

ModelLike = str | os.PathLike[str] | Model | Parameters | Iterable[NumberLike]
BoundaryLike = Boundary | str | os.PathLike[str]
PointsLike = str | os.PathLike[str] | Iterable[Iterable[float]]


class RunOptions(TypedDict, total=False):
    """The options of `zoo.sample`, which every function that samples takes."""

    size: SizeLike | None
    seed: NumberLike | None
    replicas: NumberLike | None
    nu_h: IntensityLike | None
    nu_v: IntensityLike | None
    boundary: BoundaryLike | None
    creations: PointsLike | None
    max_segments: NumberLike | None
    threads: NumberLike | None
    executor: Any


class Request(NamedTuple):
    """A model, its law, and a config's options merged with the caller's."""

    instance: Instance
    law: Law
    options: dict[str, Any]

    def config(self, **defaults: Any) -> RunConfig:
        """Where the user chose nothing, `defaults` apply, and then ours."""
        chosen = {"size": DEFAULT_SIZE, "seed": new_seed(), **defaults, **self.options}
        return RunConfig(
            law=self.law,
            model=self.instance.name,
            size=chosen["size"],
            seed=chosen["seed"],
            replicas=chosen.get("replicas", 1),
            max_segments=chosen.get("max_segments", DEFAULT_MAX_SEGMENTS),
        )


def is_config(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"


def given_options(options: RunOptions) -> dict[str, Any]:
    for name in options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(str(unknown("option", name, RunOptions.__annotations__)))
    return {name: value for name, value in options.items() if value is not None}


def workers_of(options: RunOptions) -> Workers:
    threads = options.get("threads")
    count = cores() if threads is None else whole(threads, "threads", 1, 1024)
    return Workers(count, options.get("executor"))


def request(model: ModelLike, options: RunOptions) -> Request:
    chosen = given_options(options)
    if isinstance(model, str | os.PathLike) and is_config(model):
        stored = _read_config(Path(model))
        if "model" not in stored:
            raise ZooError(f'{model}: it needs a model = "..." or a table [parameters]')
        instance = resolve(stored.pop("model"), stored.pop("options", {}).items())
        if "boundary" in chosen:
            stored = {k: v for k, v in stored.items() if k not in ("nu_h", "nu_v")}
        chosen = {**stored, **chosen}
    else:
        instance = resolve(model)
    boundary, creations = _boundary(instance, chosen), chosen.get("creations")
    if creations is not None:
        creations = points_from(creations, "creations", distinct=True)
    return Request(instance, Law(instance.parameters, boundary, creations), chosen)


def points_from(
    points: PointsLike, name: str, *, distinct: bool
) -> tuple[tuple[float, float], ...]:
    if isinstance(points, str | os.PathLike):
        from zoo.formats.points_csv import read_points

        return read_points(Path(points), distinct=distinct)
    return as_points(points, name)


def _read_config(path: Path) -> dict[str, Any]:
    from zoo.formats.config_toml import read_config

    return read_config(path)


def default_boundary(instance: Instance) -> Boundary | None:
    return instance.boundary or default_stationary(instance.parameters)


def _boundary(instance: Instance, options: dict[str, Any]) -> Boundary:
    """The chosen or default boundary, with each edge that has an intensity of its own replaced."""
    nu_h, nu_v = (
        parse_intensity(options[name], name) if name in options else None
        for name in ("nu_h", "nu_v")
    )
    choice = options.get("boundary")
    keyword = choice.strip().lower() if isinstance(choice, str) else None
    if keyword == "stationary":
        return _stationary(instance, nu_h, nu_v)
    if choice is None:
        base = default_boundary(instance)
        if base is None and (nu_h is None or nu_v is None):
            note(
                "no non-empty Poisson boundary is stationary for this model; the default "
                "intensity is 1, which is not stationary"
            )
        base = base or Boundary(nu_h=1, nu_v=1)
    elif keyword == "empty":
        base = Boundary()
    elif isinstance(choice, Boundary):
        base = choice
    elif isinstance(choice, str | os.PathLike) and (Path(choice).suffix or Path(choice).exists()):
        base = _boundary_file(instance, Path(choice))
    else:
        raise unknown("boundary", choice, ["stationary", "empty", "FILE.csv", "FILE.toml"])
    left, bottom = edges(base)
    return from_edges(left if nu_h is None else nu_h, bottom if nu_v is None else nu_v)


def _boundary_file(instance: Instance, path: Path) -> Boundary:
    if not is_config(path):
        from zoo.formats.points_csv import read_boundary

        return read_boundary(path)
    stored = _read_config(path)
    if not stored.keys() & {"boundary", "nu_h", "nu_v"} or is_config(stored.get("boundary")):
        raise ZooError(f"{path}: it needs a table [boundary]")
    return _boundary(instance, stored)


def _stationary(
    instance: Instance, nu_h: Exact | Formula | None, nu_v: Exact | Formula | None
) -> Boundary:
    p = instance.parameters
    if isinstance(nu_h, Formula) or isinstance(nu_v, Formula):
        found = None
    elif nu_h is None or nu_v is None:
        found = default_stationary(p, nu_h, nu_v)
    else:
        found = Boundary(nu_h=nu_h, nu_v=nu_v)
    if found is None or not is_stationary(Law(p, found)):
        which = "non-empty one" if nu_h is None and nu_v is None else "one with those intensities"
        raise ZooError(
            f"a stationary Poisson boundary was asked for, but {instance.name or p} has no "
            f"{which}. `zoo show` lists those that it has"
        )
    return found
