"""What the viewer shows of a history."""

from typing import Any

import attrs
import numpy as np

from zoo.diagram.window import Window
from zoo.history.events import events_of
from zoo.history.geometry import TrackSet, extent
from zoo.jobs.recipes import number_text
from zoo.jobs.time.about import about_history
from zoo.jobs.time.recipe import recipe_of
from zoo.model.time_config import EvolveConfig
from zoo.model.turns import TURNS
from zoo.pictures.history import compose_history
from zoo.pictures.scene import Scene, located, scene_of
from zoo.streams.stream import Stream


def history_scene(stream: Stream[TrackSet], crop: Window | None, most_strokes: int | None) -> Scene:
    """Of one replica. An event is named by the bullets that it takes and leaves."""
    drawing, rows = compose_history(stream, crop, most_strokes)
    drawn = attrs.evolve(stream.frame, rows=rows, offsets=[0, len(rows.t0)])
    events = events_of(drawn)
    places, shown = np.column_stack([events.x, events.time]), events.number > 0
    if crop:  # An event outside it may have tracks that are not in view.
        shown &= ((places >= (crop.x0, crop.y0)) & (places <= (crop.x1, crop.y1))).all(axis=1)
    points = {}
    for index in np.unique(events.kind[shown]):
        sides = (sorted(side, key=stream.frame.species.index) for side in events.kinds[index])
        name = " \N{RIGHTWARDS ARROW} ".join(" + ".join(side) or "nothing" for side in sides)
        points[name] = places[shown & (events.kind == index)]
    window = crop or Window(*extent(drawn), 0, stream.frame.time)
    time = ("t", (0, 1, 0))
    axes = {"across": ("x", (1, 0, 0)), "up": time, "clock": time}
    return scene_of(drawing) | located(drawing.placement, window, axes, points, may_stretch=True)


def history_page(
    stream: Stream[TrackSet],
    run: EvolveConfig | None,
    crop: Window | None,
    most_strokes: int | None,
) -> dict[str, Any]:
    """`run` has the history's law."""
    recipe = recipe_of(stream.provenance)
    if recipe and crop:
        recipe = recipe.then("crop", ",".join(map(number_text, crop)))
    view = {
        "scene": history_scene(stream, crop, most_strokes),
        "about": about_history(run, stream.frame, TURNS["identity"]),
        "command": recipe and recipe.line("html"),
    }
    return {"views": {"identity": view}, "reverses": None}
