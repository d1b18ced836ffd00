"""A run as a config and options; and the commands that make a history again from its provenance."""

from typing import Any

from zoo.jobs.about import found_by_name, is_bundled
from zoo.jobs.recipes import (
    MOST_WRITTEN_POINTS,
    Recipe,
    number_text,
    stem_of,
    toml_text,
    with_later_steps,
)
from zoo.jobs.time.provenance import config_of
from zoo.jobs.time.starts import as_system
from zoo.model.time_config import SPACINGS, EvolveConfig, densities_text
from zoo.pictures.notation import tidy
from zoo.streams.geometry import Provenance


def start_text(run: EvolveConfig) -> str | None:
    """As it may be typed. None for bullets that are too many, or have speeds of their own."""
    if isinstance(run.start, dict):
        densities = densities_text(run.start, run.is_rounded)
        return ",".join(f"{name}={tidy(density)}" for name, density in densities.items())
    speeds = run.rulebook.speeds
    has_own = (b.speed is not None and b.speed != speeds[b.species] for b in run.start)
    if len(run.start) > MOST_WRITTEN_POINTS or any(has_own):
        return None
    return ",".join(f"{b.species}@{number_text(b.x)}" for b in run.start) or "empty"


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
    if not run or not (start := start_text(run)):
        return None
    options = {**extent_of(run), "seed": str(run.seed), "start": start, **layout_of(run)}
    if run.replicas > 1:
        options["replicas"] = run.replicas
    name, stem = run.model or "", stem_of(run.model, run.seed)
    found = found_by_name(name)
    is_named = found and as_system(found, {"start": start}).rulebook == run.rulebook
    if is_named and is_bundled(name):
        recipe = Recipe(command="evolve", source=name, options=options, stem=stem)
    else:
        config = toml_text(run.rulebook.as_text())
        recipe = Recipe(
            command="evolve", source=f"{stem}.toml", options=options, stem=stem, config=config
        )
    return with_later_steps(recipe, provenance)
