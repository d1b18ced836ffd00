"""The hooks that a plugin may implement. The bundled models, observables and formats use them."""

from collections.abc import Iterable

import pluggy

from zoo.catalogue.entry import Model
from zoo.catalogue.extensions import Format, Observable
from zoo.catalogue.system_entry import System

PROJECT = "bullet_zoo"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def zoo_models() -> Iterable[Model]:
    """Yield catalogue entries."""
    return ()


@hookspec
def zoo_systems() -> Iterable[System]:
    """Yield catalogue entries for bullets in time."""
    return ()


@hookspec
def zoo_observables() -> Iterable[Observable]:
    """Yield numbers to measure on each diagram."""
    return ()


@hookspec
def zoo_formats() -> Iterable[Format]:
    """Yield output formats."""
    return ()
