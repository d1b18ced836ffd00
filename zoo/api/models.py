"""List the catalogue."""

from zoo.catalogue.entry import Model
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import System


def models() -> list[Model]:
    """The catalogue's models of eight parameters, by name."""
    return registry().sorted_models()


def systems() -> list[System]:
    """The catalogue's systems of bullets in time, by name."""
    return registry().sorted_systems()
