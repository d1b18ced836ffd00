"""The commands that make a diagram again, from its provenance alone."""

from typing import Any

from zoo.catalogue.entry import Instance
from zoo.formats.toml_text import toml_text
from zoo.jobs.about import found_by_name, is_bundled
from zoo.jobs.recipes import (
    MOST_WRITTEN_POINTS,
    Recipe,
    config_name,
    number_text,
    size_text,
    stem_of,
    with_later_steps,
)
from zoo.jobs.window.provenance import config_of
from zoo.model.boundary import as_arguments
from zoo.model.parameters import as_text
from zoo.streams.geometry import Provenance


def recipe_of(provenance: Provenance) -> Recipe | None:
    """It needs no plugin, and no file of the user's."""
    steps = provenance.get("steps")
    if not steps or steps[0]["step"] != "sample":
        return None
    run = config_of(steps[0])
    law, found = run.law, found_by_name(run.model)
    options: dict[str, Any] = {"size": size_text(*run.size), "seed": str(run.seed)}
    if run.window[0] or run.window[2]:
        options = {"window": ",".join(map(number_text, run.window)), "seed": str(run.seed)}
    if run.replicas > 1:
        options["replicas"] = run.replicas
    edges = as_arguments(law.boundary)
    given = [edge for edge in (*edges.values(), law.creations) if isinstance(edge, list | tuple)]
    if sum(map(len, given)) > MOST_WRITTEN_POINTS:
        return None
    stem, config = stem_of(run.model, run.seed), None
    if given:
        creations = {} if law.creations is None else {"creations": law.creations}
        tables = {"parameters": as_text(law.parameters), "boundary": edges}
        config = toml_text({**creations, **tables})
        source = config_name(config)
    else:
        is_named = isinstance(found, Instance) and found.parameters == law.parameters
        name = run.model or ""
        source = name if is_named and is_bundled(name) else str(law.parameters)
        options |= edges
    recipe = Recipe(command="sample", source=source, options=options, stem=stem, config=config)
    return with_later_steps(recipe, provenance)
