"""What theory says about a system."""

from typing import Any

import attrs

from zoo.catalogue.entry import Citation, Instance
from zoo.catalogue.system_entry import SystemInstance
from zoo.jobs.options import BOUNDARY_OPTIONS, Chosen
from zoo.jobs.time.names import name_in_time
from zoo.jobs.time.starts import as_system, start_of, uses_the_boundary
from zoo.model.time_config import EvolveConfig, densities_text
from zoo.model.turns import TURNS
from zoo.model.words import reactions_in_words
from zoo.runtime.feedback import note, note_unused
from zoo.theory.time.balance import applies
from zoo.theory.time.families import Family, conserved_sums, deficiency, families, sum_text
from zoo.theory.time.laws import image_of, not_stationary


@attrs.frozen
class SystemDescription:
    """The keys of `zoo show --json` for a system. `rules` are in words, `reactions` as typed.

    A species with a weight, and a reaction with formulas, is a table as in a config.
    `stationary` is for the `start` in use, and None if the theorem does not decide it.
    `stationary_densities` are the entry's claims. Each of `families` has an `example` in floats,
    and as `start` in exact text where there is one. `left_out` says what was not searched.
    """

    model: str
    summary: str
    species: dict[str, Any]
    reactions: dict[str, Any]
    rules: list[str]
    start: dict[str, str] | None
    stationary_densities: list[dict[str, str]]
    citations: list[Citation]
    stationary: bool | None = None
    deficiency: int = 0
    conserved_sums: list[str] = attrs.Factory(list)
    families: list[dict[str, Any]] = attrs.Factory(list)
    left_out: list[str] = attrs.Factory(list)
    reverses: dict[str, dict[str, Any] | None] = attrs.Factory(dict)
    reasons: dict[str, str] = attrs.Factory(dict)


def describe_system(found: Instance | SystemInstance, chosen: Chosen) -> SystemDescription:
    system = as_system(found, chosen)
    rulebook, start = system.rulebook, start_of(system, chosen)
    used = {"start", "spacing", "open", *BOUNDARY_OPTIONS * uses_the_boundary(found, chosen)}
    if start.is_rounded:
        note(
            "these densities are rounded, so a file that has them is stationary only with "
            "--start stationary"
        )
    note_unused(sorted(chosen.keys() - used), "nothing is run")
    densities = start.start if isinstance(start.start, dict) else None
    # The ring's length and the time do not matter to the theorem.
    config = EvolveConfig(
        rulebook=rulebook,
        start=densities or (),
        is_rounded=start.is_rounded,
        spacing=str(chosen.get("spacing", "poisson")).strip().lower(),
        is_open=bool(chosen.get("open")),
        length=1,
        time=1,
        seed=0,
    )
    if config.spacing != "poisson":
        note(f"the start in use has the spacing {config.spacing}; the theorem is for Poisson ones")
    is_decided = config.poisson is not None and applies(rulebook, config.poisson)
    images = {name: image_of(config, turn) for name, turn in TURNS.items()}
    listed, left_out = families(rulebook)
    return SystemDescription(
        model=system.name,
        summary=system.summary,
        rules=list(reactions_in_words(rulebook)),
        stationary_densities=list(map(densities_text, system.stationary)),
        citations=list(system.citations),
        stationary=not not_stationary(config) if is_decided else None,
        deficiency=deficiency(rulebook),
        conserved_sums=list(map(sum_text, conserved_sums(rulebook))),
        families=list(map(_family_keys, listed)),
        left_out=left_out,
        reverses={
            name: {"model": name_in_time(image, system.name), **_law_keys(image)} if image else None
            for name, (image, _) in images.items()
        },
        reasons={
            name: reason if image or start.start is not None else "no start is given"
            for name, (image, reason) in images.items()
        },
        **_law_keys(config),
    )


def _law_keys(config: EvolveConfig) -> dict[str, Any]:
    text, start = config.rulebook.as_text(), config.start
    densities = densities_text(start, config.is_rounded) if isinstance(start, dict) else None
    return {"species": text["species"], "reactions": text["rules"], "start": densities}


def _family_keys(family: Family) -> dict[str, Any]:
    return {
        "species": family.species,
        "equations": family.equations,
        "example": {name: float(density) for name, density in family.example.items()},
        "start": densities_text(family.example) if family.is_exact else None,
    }
