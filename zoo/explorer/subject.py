"""What the page shows, whether it is a diagram or a history."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, cast

from zoo.catalogue.entry import option_values
from zoo.catalogue.names import parse_settings
from zoo.catalogue.registry import registry
from zoo.explorer.panels import Panels
from zoo.explorer.recipes import Recipe
from zoo.explorer.sources import MOST_SEGMENTS
from zoo.jobs.options import Chosen, merged
from zoo.runtime.workers import Workers

State = Mapping[str, str]

ONE_THREAD = Workers(1)  # So that a job stays in the thread where it can be cancelled.


class Subject(NamedTuple):
    """`fields` has a value for each control that applies. `picture` may be slow, or refuse."""

    title: str
    fields: dict[str, Any]
    panels: Panels
    recipe: Recipe
    picture: Callable[[], dict[str, Any]]


def flags_of(state: State, config: Chosen, defaults: dict[str, str]) -> dict[str, Any]:
    settled = {*config, *["size"] * ("window" in config)}
    return {k: state.get(k, v) for k, v in defaults.items() if k in state or k not in settled}


def limited(source: str, config: Chosen, flags: dict[str, Any]) -> Chosen:
    """With the page's own limit, and only the replica that it shows."""
    chosen = merged(source, cast("Chosen", flags))[1] if config else cast("Chosen", flags)
    return {**chosen, "replicas": 1, "max_segments": MOST_SEGMENTS}


def entry_fields(name: str | None) -> dict[str, Any]:
    """The catalogue's entry, and the values and bounds of its options."""
    entry, _, settings = (name or "").partition(":")
    if not (given := registry().entry(entry)):
        return {"entry": None, "options": []}
    values = option_values(given.item, parse_settings(settings))
    return {
        "entry": given.item.name,
        "options": [
            {
                "name": o.name,
                "value": str(values[o.name]),
                "least": str(o.minimum or 0),
                "most": o.maximum and str(o.maximum),
            }
            for o in given.item.options
        ],
    }


def stem_of(name: str | None, seed: object) -> str:
    return f"{(name or 'model').partition(':')[0]}-{seed}"
