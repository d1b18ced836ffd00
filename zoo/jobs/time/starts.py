"""The system that a model runs as, and the start that a user's options choose."""

import difflib
import os
from collections.abc import Callable, Mapping, Sized
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from zoo.catalogue.entry import Instance
from zoo.catalogue.system_entry import SystemInstance
from zoo.jobs.options import Chosen, start_keyword
from zoo.jobs.window.boundaries import boundary_of
from zoo.model.boundary import poisson_intensities
from zoo.model.coupling import SECOND, coupled
from zoo.model.exact import times
from zoo.model.formula import arithmetic
from zoo.model.law import Law
from zoo.model.system import Rulebook, parameters_of, rulebook_of
from zoo.model.time_config import START_KEYWORDS, Densities, EvolveConfig, Start, parse_densities
from zoo.runtime.errors import ZooError, errors_in, quoted, unknown
from zoo.runtime.feedback import note
from zoo.theory.time.balance import NO_FORMULAS, firing
from zoo.theory.window.cut import cut_law
from zoo.theory.window.stationary import default_stationary


class ChosenStart(NamedTuple):
    """`is_rounded` is as in a config."""

    start: Start | None
    is_rounded: bool = False


def as_system(found: Instance | SystemInstance, chosen: Chosen) -> SystemInstance:
    """A model's default start comes from its boundary."""
    if isinstance(found, SystemInstance):
        return found
    default = None
    if uses_the_boundary(found, chosen):
        boundary = boundary_of(found, chosen, (0, 0))
        if not (intensities := poisson_intensities(boundary)):
            note(f"the boundary {boundary} is not homogeneous, so the start has densities 1/2")
        h, v = intensities or (Fraction(1), Fraction(1))
        default = {"v": times(v, Fraction(1, 2)), "h": times(h, Fraction(1, 2))}
    name = found.name or str(found.parameters)
    return SystemInstance(
        name, found.summary, rulebook_of(found.parameters), default, citations=found.citations
    )


def uses_the_boundary(found: Instance | SystemInstance, chosen: Chosen) -> bool:
    is_default = "start" not in chosen or start_keyword(chosen["start"]) == ("stationary", "")
    return is_default and isinstance(found, Instance)


def start_of(system: SystemInstance, chosen: Chosen) -> ChosenStart:
    given, rulebook = chosen.get("start"), system.rulebook
    if given is None:
        return ChosenStart(system.start)
    keyword, densities = start_keyword(given)
    if keyword == "stationary":
        return _stationary(system, _densities(densities, rulebook) if densities else system.start)
    return ChosenStart(_bullets_or_densities(given, rulebook, _densities))


def with_extra(config: EvolveConfig, given: Any) -> EvolveConfig:
    """Two coupled copies, of which the second also starts with these."""
    rulebook = coupled(config.rulebook)
    with errors_in("--extra"):
        if start_keyword(given)[0] == "stationary":
            raise ZooError("it takes densities or bullets, which are added to the start")
        extra = _bullets_or_densities(given, config.rulebook, parse_densities)
    if isinstance(extra, dict):
        extra = parse_densities({name + SECOND: own for name, own in extra.items()}, rulebook)
    else:
        extra = tuple(bullet._replace(species=bullet.species + SECOND) for bullet in extra)
    start = config.start
    if isinstance(start, dict):
        start = dict.fromkeys(rulebook.species, Fraction(0)) | start
    return attrs.evolve(config, rulebook=rulebook, start=start, extra=extra)


def _bullets_or_densities(
    given: Any, rulebook: Rulebook, densities: Callable[[Any, Rulebook], Densities]
) -> Start:
    if start_keyword(given)[0] == "empty":
        return parse_densities({}, rulebook)
    # A file's name wins over anything that could be typed.
    typed = given if isinstance(given, str) and not os.path.exists(given) else ""  # noqa: PTH110
    if "=" in typed and "@" in typed:
        raise ZooError("a start has either densities, as in v=1, or bullets, as in v@3; not both")
    if "=" in typed or (isinstance(given, Mapping) and all(map(_is_one_value, given.values()))):
        return densities(given, rulebook)
    if isinstance(given, str) and (not given.strip() or typed in rulebook.speeds):
        name = typed.strip() or rulebook.species[0]
        raise ZooError(f"give a bullet's place, as in {name}@3, or a density, as in {name}=1")
    if typed.isalpha() and (hint := difflib.get_close_matches(typed.lower(), START_KEYWORDS)):
        raise ZooError(f"the start {typed} is no file. Did you mean {hint[0]}?")
    from zoo.formats.tables.start import read_start

    if "@" in typed:
        given = _typed_bullets(typed, rulebook)
    return read_start(given, rulebook)


def _typed_bullets(text: str, rulebook: Rulebook) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {"x": [], "species": []}
    for part in filter(str.strip, text.split(",")):
        name, at, place = map(str.strip, part.partition("@"))
        if not at:
            raise ZooError(f"a bullet is typed as in v@3, and not as {quoted(part)}")
        if name not in rulebook.speeds:
            raise unknown("species", name, rulebook.species)
        columns["x"].append(float(arithmetic(place, f"the place of {name}")))
        columns["species"].append(name)
    return columns


def _is_one_value(value: object) -> bool:
    is_column = isinstance(value, Sized) and not isinstance(value, str)
    return not is_column or getattr(value, "shape", None) == ()


def _densities(given: Any, rulebook: Rulebook) -> Densities:
    densities = parse_densities(given, rulebook)
    is_text = isinstance(given, str)
    named = {part.partition("=")[0].strip() for part in given.split(",")} if is_text else given
    if missing := [name for name in densities if name not in named]:
        note(f"the start does not name {', '.join(missing)}, so there are none at time 0")
    return densities


def _stationary(system: SystemInstance, near: Densities | None) -> ChosenStart:
    from zoo.theory.time.families import conserved_sums
    from zoo.theory.time.starts import NoStationaryStartError, stationary_start

    if system.rulebook.has_formulas:
        if near not in system.stationary:
            raise ZooError(
                f"--start stationary for {system.name}: {NO_FORMULAS}, and this system claims no "
                "such start. Give densities, and test them with `zoo verify --start`"
            )
        return ChosenStart(near)
    ones: Densities = dict.fromkeys(system.rulebook.species, Fraction(1))
    if near is None and conserved_sums(firing(system.rulebook, frozenset(ones))):
        example = ",".join(f"{name}=1" for name in ones)
        raise ZooError(
            f"{system.name} has no default start to take its conserved sums from. Give densities "
            f"that have them, as in the start stationary:{example}"
        )
    try:
        densities, is_exact = stationary_start(system.rulebook, near or ones)
    except ZooError as error:
        remedy = "`zoo show` lists the stationary starts"
        p = parameters_of(system.rulebook)
        boundary = p and isinstance(error, NoStationaryStartError) and default_stationary(p)
        if p and boundary and (law := cut_law(Law(p, boundary))) and law.kappa:
            remedy = (
                "The model has a stationary law, which is not Poisson in time: `zoo cut` on a "
                "window gives it, and the manual's page on cuts derives it"
            )
        error.args = (f"--start stationary for {system.name}: {error}. {remedy}",)
        raise
    return ChosenStart(densities, not is_exact)
