"""A drawing as JSON, for the viewer. viewer/scene.js gives the types."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np

from zoo.pictures import drawing as layers
from zoo.pictures.drawing import Drawing, Label, Layer, Marks, Patches, Strokes, placed
from zoo.runtime.arrays import Floats

Scene = dict[str, Any]


def scene_of(
    drawing: Drawing, onto_page: Floats, clock: tuple[int, int] | None, points: Mapping[str, Floats]
) -> Scene:
    """`onto_page` places the points, and time is the product of `clock` with a point."""
    from_page = np.linalg.inv(onto_page)[:2]
    return {
        "width": drawing.width,
        "height": drawing.height,
        "layers": list(map(_layer, drawing.layers)),
        "legend": list(map(_layer, drawing.legend)),
        "fromPage": from_page.ravel().tolist(),
        "clock": clock and (np.array(clock) @ from_page).tolist(),
        "points": {kind: _packed(placed(at, onto_page)) for kind, at in points.items()},
    }


def _packed(numbers: Floats) -> str:
    """Single precision is what a browser draws in, and is enough for places on a page."""
    return base64.b64encode(numbers.astype("<f4").tobytes()).decode()


def _layer(layer: Layer) -> dict[str, Any]:
    match layer:
        case Strokes(name, colour, width, ends):
            own = {"kind": "strokes", "size": width, "data": _packed(ends)}
        case Patches(name, colour, corners):
            own = {"kind": "patches", "size": layers.SEAM, "data": _packed(corners)}
        case Marks(name, shape, colour, fill, radius, centres):
            outline = layers.POLYGONS[shape].tolist() if shape in layers.POLYGONS else None
            own = {"kind": "marks", "size": radius, "data": _packed(centres)}
            own |= {"fill": fill, "outline": outline, "rim": layer.outline / radius}
        case _:
            assert isinstance(layer, Label)
            name, colour, at = layer.text, layers.INK, np.array([layer.x, layer.y])
            own = {"kind": "label", "size": layers.FONT_SIZE, "data": _packed(at)}
            own["centred"] = layer.centred
    return {"name": name, "colour": colour, **own}
