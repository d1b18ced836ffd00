"""List and load plugins."""

import os
from pathlib import Path

from zoo.catalogue.registry import Plugin, registry


def plugins() -> list[Plugin]:
    """Every plugin found, with what it gives and its failures."""
    return list(registry().plugins)


def load_plugin(path: str | os.PathLike[str]) -> Plugin:
    """Run a Python file as a plugin, once. Its faults are reported in the result, not raised."""
    return registry().add_file(Path(path))
