"""What the viewer shows of a diagram."""

from typing import Any

import attrs

from zoo.diagram.geometry import SegmentSet, moved
from zoo.diagram.kinds import KINDS
from zoo.diagram.points.incidence import incidence_of
from zoo.diagram.points.tallies import points_of, tallies_of
from zoo.diagram.symmetry import IDENTITY, SYMMETRIES
from zoo.diagram.window import bounds_of
from zoo.jobs.window.about import KnownLaw
from zoo.jobs.window.recipe import recipe_of
from zoo.model.law import Law
from zoo.pictures.compose import compose, view_of
from zoo.pictures.scene import Axis, Coordinates, Scene, in_words, scene_of
from zoo.pictures.style import Style
from zoo.runtime.arrays import Floats
from zoo.runtime.feedback import note
from zoo.streams.store import stream_of

_MOST_NAMED_CROSSINGS = 50_000


def diagram_scene(geometry: SegmentSet, style: Style) -> Scene:
    """Of one replica. Time starts at the window's lower left corner."""
    points = {} if style.sheet else _points(geometry)
    drawing = compose(stream_of(geometry), style, vector_only=True)
    if style.sheet:
        return scene_of(drawing, None, points)
    window = geometry.window
    clock: Axis = ("t", (1, 1, -window.x0 - window.y0))
    axes: tuple[Axis, Axis] = (("x", (1, 0, 0)), ("y", (0, 1, 0)))
    if style.view == "bullets":
        axes = (("x \N{MINUS SIGN} y", (1, -1, 0)), clock)
    onto_page = drawing.placement @ view_of(style)
    coordinates = Coordinates(onto_page, bounds_of(window), *axes, clock, may_stretch=False)
    return scene_of(drawing, coordinates, points)


def _points(geometry: SegmentSet) -> dict[str, Floats]:
    incidence = incidence_of(geometry)
    tally = tallies_of(geometry, incidence)[0]
    kinds = [kind for kind in KINDS if tally[kind]]
    if tally["crossing"] > _MOST_NAMED_CROSSINGS:
        note(f"crossings are named up to {_MOST_NAMED_CROSSINGS:,}, and here there are more")
        kinds.remove("crossing")
    return {in_words(kind): points_of(incidence, kind) for kind in kinds}


def diagram_page(geometry: SegmentSet, law: Law | None, style: Style) -> dict[str, Any]:
    """A view under each symmetry."""
    known = KnownLaw(law, geometry.provenance.get("model"))
    recipe = recipe_of(geometry.provenance)
    recipe = recipe and attrs.evolve(recipe, style=style)
    views = {
        g.name: {
            "scene": diagram_scene(moved(geometry, g), style),
            "about": known.about(geometry.window, g),
            "command": recipe and recipe.then("symmetry", g.name).line("html"),
        }
        for g in ([IDENTITY] if style.sheet else SYMMETRIES.values())
    }
    return {"views": views, "reverses": None if style.sheet else known.reverses()}
