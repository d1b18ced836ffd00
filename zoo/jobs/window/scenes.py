"""What the viewer shows of a diagram."""

from typing import Any

import attrs

from zoo.diagram.geometry import SegmentSet, moved
from zoo.diagram.kinds import KINDS
from zoo.diagram.points.incidence import incidence_of
from zoo.diagram.points.tallies import points_of, tallies_of
from zoo.diagram.symmetry import IDENTITY, SYMMETRIES
from zoo.jobs.window.about import KnownLaw
from zoo.jobs.window.recipe import recipe_of
from zoo.model.law import Law
from zoo.pictures.compose import compose, view_of
from zoo.pictures.scene import Scene, in_words, located, scene_of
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
        return scene_of(drawing)
    window = geometry.window
    clock = ("t", (1, 1, -window.x0 - window.y0))
    axes = {"across": ("x", (1, 0, 0)), "up": ("y", (0, 1, 0)), "clock": clock}
    if style.view == "bullets":
        axes |= {"across": ("x \N{MINUS SIGN} y", (1, -1, 0)), "up": clock}
    onto_page = drawing.placement @ view_of(style)
    return scene_of(drawing) | located(onto_page, window, axes, points, may_stretch=False)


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
