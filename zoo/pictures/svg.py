"""Drawings as SVG, styled through CSS classes. The only module that uses svgwrite."""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import svgwrite

from zoo.pictures import drawing as layers
from zoo.pictures.drawing import Drawing, Label, Layer, Marks, Patches, Strokes
from zoo.runtime.arrays import Floats

NAMESPACE = "urn:bullet-zoo:provenance"
# Under 1 MB each, since rsvg refuses long attributes.
_SHAPES_PER_PATH = 10_000


def write_svg(drawing: Drawing, path: Path) -> None:
    text = svg_text(drawing)
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")


def svg_text(drawing: Drawing, *, inline: bool = False) -> str:
    """If the SVG goes `inline` in a web page, its rules are kept from styling its neighbours."""
    everything = [*drawing.layers, *drawing.legend]
    rules = list(dict.fromkeys(map(_rule, everything)))
    scope = f"zoo-{zlib.crc32(''.join(rules).encode()):08x}" if inline else "bullet-zoo"
    size = _number(drawing.width), _number(drawing.height)
    svg = svgwrite.Drawing(
        size=[f"{side}pt" for side in size],
        viewBox="0 0 {} {}".format(*size),
        class_=scope,
        debug=False,
    )
    record = ElementTree.Element("provenance", xmlns=NAMESPACE)
    record.text = json.dumps(drawing.provenance)
    svg.set_metadata(record)
    rules.insert(0, f".background {{ fill: {layers.PAPER} }}")
    svg.embed_stylesheet("\n".join(f".{scope} {rule}" if inline else rule for rule in rules))
    svg.add(svg.rect(size=size, class_="background"))
    for layer in everything:
        for element in _elements(svg, layer, drawing.height):
            svg.add(element)
    return str(svg.tostring())


def _rule(layer: Layer) -> str:
    match layer:
        case Strokes(name, colour, width, _, own_width):
            line = f"stroke-width: {width:.3g}; stroke-linecap: square"
            css = f"fill: none; stroke: {colour}; {'stroke-linecap: round' if own_width else line}"
        case Patches(name, colour):
            css = f"fill: {colour}; stroke: {colour}; stroke-width: {layers.SEAM}"
        case Marks(name, _, colour, fill):
            css = f"fill: {fill}; stroke: {colour}; stroke-width: {layer.outline:.3g}"
        case _:
            name, css = "label", f"fill: {layers.INK}; font: {layers.FONT_SIZE}px sans-serif"
    return f".{name} {{ {css} }}"


def _number(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def _paths(svg: Any, shapes: Floats, page_height: float, name: str, close: str) -> Iterator[Any]:
    for start in range(0, len(shapes), _SHAPES_PER_PATH):
        commands = []
        for shape in shapes[start : start + _SHAPES_PER_PATH].tolist():
            last = None
            for x, y in shape:
                here = _number(x), _number(page_height - y)
                if last and here[0] == last[0]:
                    commands.append("V" + here[1])
                elif last and here[1] == last[1]:
                    commands.append("H" + here[0])
                else:
                    commands.append(("L" if last else "M") + " ".join(here))
                last = here
            commands.append(close)
        yield svg.path(d="".join(commands), class_=name)


def _elements(svg: Any, layer: Layer, page_height: float) -> Iterator[Any]:
    match layer:
        case Strokes():
            for path in _paths(svg, layer.ends, page_height, layer.name, ""):
                path.update({"stroke-width": f"{layer.width:.3g}"} if layer.own_width else {})
                yield path
        case Marks(shape="circle"):
            for x, y in layer.centres.tolist():
                centre = _number(x), _number(page_height - y)
                yield svg.circle(centre, _number(layer.radius), class_=layer.name)
        case Patches() | Marks():
            yield from _paths(svg, layer.corners, page_height, layer.name, "Z")
        case Label(text, x, y, centred):
            place, anchor = (_number(x), _number(page_height - y)), "middle" if centred else "start"
            yield svg.text(text, place, class_="label", text_anchor=anchor)
