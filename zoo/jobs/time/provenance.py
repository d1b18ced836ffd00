"""The record of how a history was made, and the law that follows from it.

The `steps` are the truth. After a symmetry, the keys `model`, `species`, `rules` and `start` repeat
the law that they lead to, for readers in other languages.
"""

import itertools
import math
from typing import Any

import attrs

from zoo.dynamics.kernel import ENGINE_VERSION
from zoo.jobs.provenance import begun
from zoo.jobs.time.names import name_in_time, turn_named
from zoo.model.system import parse_rulebook
from zoo.model.time_config import Bullet, EvolveConfig, densities_text, parse_densities
from zoo.model.turns import TURNS
from zoo.runtime.errors import ZooError, unknown
from zoo.streams.geometry import Provenance
from zoo.theory.time.laws import image_of


def of_run(config: EvolveConfig) -> Provenance:
    step = {
        "step": "evolve",
        "model": config.model,
        **_law_keys(config),
        "spacing": str(config.spacing),
        "length": config.length,
        "time": config.time if config.time < math.inf else "inf",
        "open": config.is_open,
        "seed": str(config.seed),
        "replicas": config.replicas,
        "engine_version": ENGINE_VERSION,
    }
    if config.count is not None:
        step |= {"count": config.count, "stretched": config.is_stretched}
    if config.is_rounded:
        step["rounded"] = True
    return {"model": config.model, **begun(step, engine=ENGINE_VERSION)}


def _law_keys(config: EvolveConfig) -> dict[str, Any]:
    if isinstance(config.start, dict):
        return {
            **config.rulebook.as_text(),
            "start": densities_text(config.start, config.is_rounded),
        }
    bullets = [list(bullet[: 3 if bullet.weight is None else 4]) for bullet in config.start]
    return {**config.rulebook.as_text(), "start": bullets}


def config_of(provenance: Provenance) -> EvolveConfig | None:
    """The run that made a history, if its provenance tells it."""
    step = (provenance.get("steps") or [{"step": None}])[0]
    if step["step"] != "evolve":
        return None
    rulebook, start = parse_rulebook(step["species"], step["rules"]), step["start"]
    if isinstance(start, dict):
        start = parse_densities(start, rulebook)
    else:
        start = tuple(
            Bullet(float(x), name, speed if speed is None else float(speed), *map(float, weight))
            for x, name, speed, *weight in start
        )
        for name in {bullet.species for bullet in start} - rulebook.speeds.keys():
            raise unknown("species", name, rulebook.species)
        if not all(a.x <= b.x for a, b in itertools.pairwise(start)):
            raise ZooError("the bullets of the start are not in order")
    settings = {key: step[key] for key in ("spacing", "length", "time", "seed", "replicas")}
    settings |= {"is_rounded": bool(step.get("rounded")), "model": step.get("model")}
    settings |= {"count": step.get("count"), "is_stretched": bool(step.get("stretched"))}
    return EvolveConfig(rulebook=rulebook, start=start, is_open=step["open"], **settings)


def law_of(provenance: Provenance) -> EvolveConfig | None:
    """A run that has the law of the history, if its steps tell one.

    A symmetry with no known reverse loses the law, but a later one may lead back to it.
    """
    config, turn = config_of(provenance), TURNS["identity"]
    for step in provenance.get("steps", ())[1:]:
        if step["step"] == "transform":
            turn = turn.then(turn_named(step["symmetry"]))
        elif step["step"] != "replica":
            return None
    if config is None or turn.name == "identity":
        return config
    image = image_of(config, turn).config
    return image and attrs.evolve(image, model=name_in_time(image, config.model))


def described(provenance: Provenance) -> Provenance:
    if not any(step["step"] == "transform" for step in provenance["steps"]):
        return provenance
    if law := law_of(provenance):
        return {**provenance, "model": law.model, **_law_keys(law)}
    return {**provenance, **dict.fromkeys(("model", "species", "rules", "start"))}
