"""A run as a config and options; and the commands that make a history again from its provenance."""

from typing import Any

import attrs

from zoo.formats.toml_text import toml_text
from zoo.jobs.about import found_by_name, is_bundled
from zoo.jobs.recipes import (
    MOST_WRITTEN_POINTS,
    Recipe,
    config_name,
    number_text,
    stem_of,
    with_later_steps,
)
from zoo.jobs.time.provenance import config_of
from zoo.jobs.time.starts import as_system
from zoo.model.coupling import SECOND, copy_of
from zoo.model.system import Rulebook
from zoo.model.time_config import SPACINGS, EvolveConfig, Start, densities_text
from zoo.pictures.notation import tidy
from zoo.streams.geometry import Provenance


def one_copy(run: EvolveConfig) -> EvolveConfig:
    """The first of two coupled copies; or the run itself, if it is not coupled."""
    if run.extra is None:
        return run
    species = run.rulebook.species
    speeds = {s: speed for s, speed in run.rulebook.speeds.items() if not copy_of(s, species)}
    rules = (r for r in run.rulebook.reactions if speeds.keys() >= {*r.reactants, *r.products})
    start = {s: run.start[s] for s in speeds} if isinstance(run.start, dict) else run.start
    return attrs.evolve(run, rulebook=Rulebook(speeds, tuple(rules)), start=start, extra=None)


def starts_of(run: EvolveConfig) -> dict[str, str] | None:
    """The options `start` and `extra`, if both can be typed."""
    start = start_text(run)
    if run.extra is None:
        return {"start": start} if start else None
    extra = extra_text(run)
    return {"start": start, "extra": extra} if start and extra else None


def start_text(run: EvolveConfig) -> str | None:
    """None for bullets that are too many, or have speeds or weights of their own."""
    return _typed(one_copy(run).start, run, "")


def extra_text(run: EvolveConfig) -> str | None:
    extra = run.extra
    if isinstance(extra, dict):
        extra = {name: density for name, density in extra.items() if density}
    return None if extra is None else _typed(extra, attrs.evolve(run, is_rounded=False), SECOND)


def _typed(start: Start, run: EvolveConfig, copy: str) -> str | None:
    if isinstance(start, dict):
        texts = densities_text(start, run.is_rounded)
        parts = [f"{name.removesuffix(copy)}={tidy(text)}" for name, text in texts.items()]
    else:
        speeds = run.rulebook.speeds
        has_own = (b.speed not in (None, speeds[b.species]) or b.weight is not None for b in start)
        if len(start) > MOST_WRITTEN_POINTS or any(has_own):
            return None
        parts = [f"{b.species.removesuffix(copy)}@{number_text(b.x)}" for b in start]
    return ",".join(parts) or "empty"


def layout_of(run: EvolveConfig) -> dict[str, Any]:
    """The options that make its start other than Poisson on a ring."""
    layout: dict[str, Any] = {"open": True} if run.is_open else {}
    if run.spacing != SPACINGS[0]:
        layout["spacing"] = str(run.spacing)
    if run.count is not None:
        layout["count"] = run.count
    return layout


def extent_of(run: EvolveConfig) -> dict[str, str]:
    length = {} if run.is_loose else {"length": number_text(run.length)}
    return {**length, "time": number_text(run.time)}


def recipe_of(provenance: Provenance) -> Recipe | None:
    """It needs no plugin, and no file of the user's."""
    run = config_of(provenance)
    if not run or not (starts := starts_of(run)):
        return None
    options = {**extent_of(run), "seed": str(run.seed), **starts, **layout_of(run)}
    if run.replicas > 1:
        options["replicas"] = run.replicas
    name, stem = run.model or "", stem_of(run.model, run.seed)
    found = found_by_name(name)
    rulebook = one_copy(run).rulebook
    is_named = (
        found and as_system(found, {"start": "empty"}).rulebook.as_text() == rulebook.as_text()
    )
    config = None if is_named and is_bundled(name) else toml_text(rulebook.as_text())
    source = config_name(config) if config else name
    recipe = Recipe(command="evolve", source=source, options=options, stem=stem, config=config)
    return with_later_steps(recipe, provenance)
