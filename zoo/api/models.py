"""List the catalogue."""

from zoo.catalogue.entry import Model
from zoo.catalogue.registry import registry


def models() -> list[Model]:
    """The catalogue, by name."""
    return registry().sorted_models()
