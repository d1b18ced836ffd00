"""Drawings as TikZ: a .tikz file is a picture to input, and a .tex file compiles on its own."""

from collections.abc import Iterator
from pathlib import Path

from zoo.pictures import drawing as layers
from zoo.pictures.drawing import Drawing, Label, Layer, Marks, Patches, Strokes
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import TooLargeError

# TikZ takes quadratic time in the length of a path.
_SHAPES_PER_PATH = 100
# pdfTeX holds the page in 5 million words by default, and takes about 40 for each vertex.
_MOST_VERTICES, _VERTICES_IN_A_CIRCLE = 90_000, 14


def write_tikz(drawing: Drawing, path: Path) -> None:
    everything = [*drawing.layers, *drawing.legend]
    if sum(map(_vertices, everything)) > _MOST_VERTICES:
        raise TooLargeError(
            "with its marks and faces, this picture would not fit in TeX's memory. "
            "Mark fewer kinds, crop the diagram, or write a PDF"
        )
    styles = dict.fromkeys(filter(None, map(_style, everything)))
    lines = [
        r"\begin{tikzpicture}[x=1bp, y=1bp,",
        *(f"  {style}," for style in styles),
        "]",
        rf"\useasboundingbox (0,0) rectangle ({drawing.width:.3f},{drawing.height:.3f});",
        *(command for layer in everything for command in _commands(layer)),
        r"\end{tikzpicture}",
    ]
    if path.suffix.lower() == ".tex":
        lines = [
            r"\documentclass[tikz]{standalone}",
            r"\begin{document}",
            *lines,
            r"\end{document}",
        ]
    path.write_text("\n".join(lines) + "\n", encoding="ascii")


def _vertices(layer: Layer) -> int:
    match layer:
        case Strokes():
            return 2 * len(layer.ends)
        case Patches():
            return 5 * len(layer.corners)
        case Marks():
            return len(layer.centres) * (_VERTICES_IN_A_CIRCLE if layer.shape == "circle" else 5)
    return 0


def _colour(colour: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(colour[1:]))


def _style(layer: Layer) -> str | None:
    match layer:
        case Strokes(name, colour, width, _, own_width):
            line = "line cap=round" if own_width else f"line width={width:.3f}bp, line cap=rect"
            options = f"draw={_colour(colour)}, {line}"
        case Patches(name, colour):
            options = f"color={_colour(colour)}, fill, draw, line width={layers.SEAM}bp"
        case Marks(name, _, colour, fill):
            options = (
                f"draw={_colour(colour)}, fill={_colour(fill)}, line width={layer.outline:.3f}bp"
            )
        case _:
            return None
    return f"zoo {name}/.style={{{options}}}"


def _polygons(shapes: Floats, close: str) -> list[str]:
    return ["--".join(f"({x:.3f},{y:.3f})" for x, y in shape) + close for shape in shapes.tolist()]


def _commands(layer: Layer) -> Iterator[str]:
    own = ""
    match layer:
        case Strokes():
            shapes = _polygons(layer.ends, "")
            own = f", line width={layer.width:.3f}bp" * layer.own_width
        case Marks(shape="circle"):
            shapes = _polygons(layer.centres[:, None], f" circle[radius={layer.radius:.3f}]")
        case Patches() | Marks():
            shapes = _polygons(layer.corners, "--cycle")
        case Label(text, x, y, centred):
            options = f"anchor=base{'' if centred else ' west'}, inner sep=0, font=\\small"
            escaped = text.replace("_", r"\_")
            yield rf"\node[{options}] at ({x:.3f},{y:.3f}) {{{escaped}}};"
            return
        case _:
            return
    for start in range(0, len(shapes), _SHAPES_PER_PATH):
        some = "\n".join(shapes[start : start + _SHAPES_PER_PATH])
        yield rf"\path[zoo {layer.name}{own}] {some};"
