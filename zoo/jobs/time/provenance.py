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
from zoo.model.system import Rulebook, parse_rulebook
from zoo.model.time_config import Bullet, EvolveConfig, Start, densities_text, parse_densities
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
    keys = {**config.rulebook.as_text(), "start": _as_data(config.start, config.is_rounded)}
    return keys if config.extra is None else {**keys, "extra": _as_data(config.extra)}


def _as_data(start: Start, is_rounded: bool = False) -> Any:
    if isinstance(start, dict):
        return densities_text(start, is_rounded)
    return [list(bullet[: 3 if bullet.weight is None else 4]) for bullet in start]


def _from_data(data: Any, rulebook: Rulebook) -> Start:
    if isinstance(data, dict):
        return parse_densities(data, rulebook)
    bullets = tuple(
        Bullet(float(x), name, speed if speed is None else float(speed), *map(float, weight))
        for x, name, speed, *weight in data
    )
    for name in {bullet.species for bullet in bullets} - rulebook.speeds.keys():
        raise unknown("species", name, rulebook.species)
    if not all(a.x <= b.x for a, b in itertools.pairwise(bullets)):
        raise ZooError("the bullets of the start are not in order")
    return bullets


def config_of(provenance: Provenance) -> EvolveConfig | None:
    """The run that made a history, if its provenance tells it."""
    step = (provenance.get("steps") or [{"step": None}])[0]
    if step["step"] != "evolve":
        return None
    rulebook = parse_rulebook(step["species"], step["rules"])
    settings = {key: step[key] for key in ("spacing", "length", "time", "seed", "replicas")}
    settings |= {"is_rounded": bool(step.get("rounded")), "model": step.get("model")}
    settings |= {"count": step.get("count"), "is_stretched": bool(step.get("stretched"))}
    settings |= {key: _from_data(step[key], rulebook) for key in step.keys() & {"start", "extra"}}
    return EvolveConfig(rulebook=rulebook, is_open=step["open"], **settings)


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
    unknown_keys = ["model", "species", "rules", "start", *provenance.keys() & {"extra"}]
    return {**provenance, **dict.fromkeys(unknown_keys)}
