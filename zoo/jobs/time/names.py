"""The names of systems in the catalogue, and of symmetries in time."""

from zoo.catalogue.names import name_of, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.symmetry import symmetry_named
from zoo.model.system import parameters_of, same_system
from zoo.model.time_config import EvolveConfig
from zoo.model.turns import TURNS, Turn
from zoo.runtime.errors import ZooError
from zoo.runtime.spelling import folded
from zoo.theory.time.balance import firing, present_in, reachable

_TURNS_IN_THE_PLANE = {"reflect-diagonal": "reflect-space", "reflect-antidiagonal": "reflect-time"}


def turn_named(symmetry: str) -> Turn:
    name = symmetry_named(symmetry).name
    if (name := _TURNS_IN_THE_PLANE.get(name, name)) not in TURNS:
        raise ZooError(
            f"{name} exchanges space and time, which only the window of a model has the symmetry "
            f"for. In time there are {', '.join(TURNS)}"
        )
    return TURNS[name]


def entry_named(name: str | None) -> SystemInstance | None:
    """None unless the catalogue has such a system."""
    if not (name and registry().systems.get(folded(name.partition(":")[0]))):
        return None
    try:
        found = resolve_any(name)
    except ZooError:
        return None
    return found if isinstance(found, SystemInstance) else None


def name_in_time(config: EvolveConfig, likely: str | None) -> str | None:
    """A name in the catalogue for the rules that can fire in this run."""
    if (p := parameters_of(config.rulebook)) and (name := name_of(p)):
        return name
    if config.rulebook.trios or config.rulebook.has_formulas:
        entry = entry_named(likely)
        return entry.name if entry and same_system(entry.rulebook, config.rulebook) else None
    present = frozenset(config.rulebook.species)
    names = [likely, *(system.name for system in registry().sorted_systems())]
    if isinstance(config.start, dict):
        present = reachable(config.rulebook, present_in(config.start))
        # An entry's options may be its densities.
        densities = ",".join(f"{name}={density}" for name, density in config.start.items())
        names += [f"{name}:{densities}" for name in names[1:]]
    for entry in filter(None, map(entry_named, names)):
        if same_system(firing(entry.rulebook, present), firing(config.rulebook, present)):
            return entry.name
    return None
