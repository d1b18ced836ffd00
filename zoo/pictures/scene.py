"""A drawing as JSON, for the viewer. viewer/scene.js gives the types."""

import base64
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from zoo.diagram.window import Window
from zoo.pictures import drawing as layers
from zoo.pictures.drawing import Drawing, Label, Layer, Marks, Patches, Strokes, placed
from zoo.runtime.arrays import Floats

Scene = dict[str, Any]
# A name, and the row (a, b, c) that gives its value a x + b y + c at a point of the model.
Axis = tuple[str, tuple[float, float, float]]


def scene_of(drawing: Drawing) -> Scene:
    """With no coordinates, as a sheet of several diagrams has none."""
    return {
        "width": drawing.width,
        "height": drawing.height,
        "layers": list(map(_layer, drawing.layers)),
        "legend": _legend(drawing.layers),
        "coordinates": None,
        "points": {},
    }


def located(
    onto_page: Floats,
    window: Window,
    axes: Mapping[str, Axis],
    points: Mapping[str, Floats],
    *,
    may_stretch: bool,
) -> Scene:
    """The keys that give a scene the model's coordinates. The `axes` are across, up and clock.

    Where one axis is time, the viewer may stretch it to fill the screen.
    """
    from_page = np.linalg.inv(onto_page)
    return {
        "coordinates": {
            "fromPage": from_page[:2].ravel().tolist(),
            "bounds": tuple(window),
            "mayStretch": may_stretch,
            **{key: [name, (row @ from_page).tolist()] for key, (name, row) in axes.items()},
        },
        "points": {kind: _packed(placed(at, onto_page)) for kind, at in points.items()},
    }


def in_words(kind: str) -> str:
    """A kind of point or a length, as a page calls it."""
    return re.sub("^h_", "horizontal ", re.sub("^v_", "vertical ", kind))


def _legend(drawn: list[Layer]) -> list[dict[str, Any]]:
    """A name for each look, and the index of a layer that has it."""
    named: dict[object, tuple[int, list[str]]] = {}
    for index, layer in enumerate(drawn):
        if isinstance(layer, Marks):
            look: object = (layer.shape, layer.colour, layer.fill)
            name = in_words(layer.name)
        elif isinstance(layer, Strokes) and layer.name != "frame":
            plain = (layer.alias or layer.name).removeprefix("species-")
            look = name = re.sub(r"^loop-\d+$", "loop, in any colour", plain)
        else:
            continue
        names = named.setdefault(look, (index, []))[1]
        names += [name] * (name not in names)
    return [
        {
            "layer": index,
            "name": re.sub(r"vertical (\w+) or horizontal \1", r"\1", " or ".join(names)),
        }
        for index, names in named.values()
    ]


def _packed(numbers: Floats) -> str:
    """Single precision is what a browser draws in, and is enough for places on a page."""
    return base64.b64encode(numbers.astype("<f4").tobytes()).decode()


def _layer(layer: Layer) -> dict[str, Any]:
    match layer:
        case Strokes(name, colour, width, ends, own_width, alias):
            name = alias or name
            own = {"kind": "strokes", "size": width, "data": _packed(ends), "weighted": own_width}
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
