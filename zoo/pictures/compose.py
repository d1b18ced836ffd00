"""From a diagram and a style to a drawing."""

import math

import numpy as np

from zoo.diagram.check import census
from zoo.diagram.faces import TWO_COLOURS, odd_faces
from zoo.diagram.geometry import SegmentSet, directions, moved
from zoo.diagram.loops.strands import ONLY_CORNERS, curves_of
from zoo.diagram.parts import Part
from zoo.diagram.points.tallies import tallies_of
from zoo.diagram.segments import Segments, Verticals, columns, filtered
from zoo.diagram.symmetry import IDENTITY, SYMMETRIES
from zoo.diagram.window import Window
from zoo.pictures import drawing, raster
from zoo.pictures.drawing import Drawing, Label, Layer, Patches, Shade, Strokes, placed
from zoo.pictures.limits import MOST_SVG_SEGMENTS
from zoo.pictures.marks import check_marks, legend, point_layers
from zoo.pictures.metadata import abridged
from zoo.pictures.style import Style
from zoo.runtime.arrays import Floats, Mask
from zoo.runtime.errors import TooLargeError
from zoo.runtime.resources import require_memory
from zoo.streams.store import stream_of
from zoo.streams.stream import Stream, gather

BANS = {"loop": ONLY_CORNERS, "faces": TWO_COLOURS}
DOTS_PER_INCH = 300
SIDE, _SHEET_SIDE, MARGIN, _CAPTION = 400.0, 120.0, 6.0, 16.0
_SHEET_COLUMNS = 4
_BYTES_PER_SEGMENT = 140
_FLATTEST = 12  # A window more elongated than this is stretched, so that it can be seen.
_TURN_BY_45_DEGREES = np.array([[1, -1, 0], [1, 1, 0], [0, 0, math.sqrt(2)]]) / math.sqrt(2)


def compose(stream: Stream[SegmentSet], style: Style, *, vector_only: bool) -> Drawing:
    """Draw one replica. Unless `vector_only`, lines too many to draw are shaded."""
    symmetries = list(SYMMETRIES.values()) if style.sheet else [IDENTITY]
    if ban := BANS.get(style.colour):
        ban.foresee(stream)
    marks = len(symmetries) * sum(stream.sure_points.get(kind, 0) for kind in style.mark or ())
    check_marks(marks, "would be over")
    dense = not vector_only and stream.expected_rows * len(symmetries) > MOST_SVG_SEGMENTS
    two_colours = style.colour == "faces" and stream.absent_kinds >= set(TWO_COLOURS.kinds)
    simple = style.colour in ("ink", "direction") or two_colours
    streamed = dense and simple and not (style.mark or style.sheet)
    if not streamed:
        require_memory(stream.expected_rows * _BYTES_PER_SEGMENT, "this picture", "Crop it")
    geometry = None if streamed else gather(stream)
    side = _SHEET_SIDE if style.sheet else SIDE
    view = view_of(style)
    size = np.array([side, side]) if style.sheet else _fit(stream.frame.window, view, side)[1]
    cell = size + 2 * MARGIN + (0, _CAPTION * style.sheet)
    rows, across = (2, _SHEET_COLUMNS) if style.sheet else (1, 1)
    width = max(across * cell[0], 110 * bool(style.mark))
    lines = {"vertical": drawing.BLUE, "horizontal": drawing.VERMILION}
    keyed = lines if style.colour == "direction" and style.mark else {}
    key, foot = legend(keyed, style.mark or (), width, MARGIN)
    layers: list[Layer] = []
    for index, g in enumerate(symmetries):
        row, column = divmod(index, across)
        corner = cell * (column, rows - 1 - row) + (MARGIN, MARGIN + foot)
        window = g.window(stream.frame.window)
        placement, own_size = _fit(window, view, side)
        placement[:2, 2] += corner + (size - own_size) / 2 + (0, _CAPTION * style.sheet)
        if style.sheet:
            layers.append(Label(g.name, corner[0] + side / 2, corner[1] + 3, centred=True))
        if geometry is None:
            layers += [_shade(stream, style.colour, placement), frame(window, placement)]
        else:
            panel = moved(geometry, g) if style.sheet else geometry
            layers += _panel(panel, style, placement, dense, len(symmetries))
    own_coordinates = np.eye(3) if style.sheet else placement @ np.linalg.inv(view)
    return Drawing(
        width, rows * cell[1] + foot, layers, key, own_coordinates, abridged(stream.provenance)
    )


def view_of(style: Style) -> Floats:
    """The affine map from the plane to the view's own coordinates."""
    return _TURN_BY_45_DEGREES if style.view == "bullets" else np.eye(3)


def _corners(x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> Floats:
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).transpose(2, 0, 1)


def _outline(window: Window) -> Floats:
    corners: Floats = _corners(*np.array([[window.x0], [window.y0], [window.x1], [window.y1]]))[0]
    return corners


def _fit(window: Window, view: Floats, side: float) -> tuple[Floats, Floats]:
    """The map that puts the window at the page's origin, `side` long; and the size it takes."""
    shortest = max(window.width, window.height) / _FLATTEST
    stretch = np.diag([max(1, shortest / window.width), max(1, shortest / window.height), 1])
    placement = view @ stretch
    corners = placed(_outline(window), placement)
    extent = np.ptp(corners, axis=0)
    placement[:2, 2] = -corners.min(axis=0)
    placement[:2] *= side / extent.max()
    return placement, extent * (side / extent.max())


def frame(window: Window, placement: Floats) -> Strokes:
    corners = placed(_outline(window), placement)
    return Strokes("frame", drawing.FRAME, 0.5, np.stack([corners, np.roll(corners, -1, 0)], 1))


def _ends(segments: Segments, placement: Floats) -> Floats:
    at, low, high = columns(segments)
    pairs = np.array([[at, low], [at, high]]).transpose(2, 0, 1)
    return placed(pairs if isinstance(segments, Verticals) else pairs[..., ::-1], placement)


def _direction_colours(colour: str) -> tuple[str, str]:
    if colour == "direction":
        return drawing.BLUE, drawing.VERMILION
    return (drawing.GREY, drawing.GREY) if colour == "loop" else (drawing.INK, drawing.INK)


def _shade(stream: Stream[SegmentSet], colour: str, placement: Floats) -> Shade:
    w = stream.frame.window
    onto_page = placement @ np.array([[w.width, 0, w.x0], [0, w.height, w.y0], [0, 0, 1]])
    wide, tall = (round(float(s) * DOTS_PER_INCH / 72) for s in np.hypot(*onto_page[:2, :2]))
    if colour == "faces":
        return Shade(raster.shade_faces(stream, wide, tall), onto_page)
    return Shade(raster.shade_lines(stream, wide, tall, _direction_colours(colour)), onto_page)


def _panel(
    geometry: SegmentSet, style: Style, placement: Floats, dense: bool, panels: int
) -> list[Layer]:
    x_scale, y_scale = np.hypot(*placement[:2, :2])
    v, h = directions(geometry)
    ink = float(np.sum(v.high - v.low) * y_scale + np.sum(h.high - h.low) * x_scale)
    spacing = geometry.window.area * x_scale * y_scale / max(ink, 1)
    width = min(1.2, 0.17 * spacing, 0.22 * math.sqrt(spacing))
    layers: list[Layer] = []
    if style.colour == "faces":
        TWO_COLOURS.check(census(geometry))
        width *= 0.6
    if dense:
        layers.append(_shade(stream_of(geometry), style.colour, placement))
    elif style.colour == "faces":
        layers.append(_faces(geometry, placement))
    layers.append(frame(geometry.window, placement))
    if style.colour == "loop":
        layers += _loops(geometry, placement, width, MOST_SVG_SEGMENTS // panels if dense else None)
    elif not dense:
        layers += [
            Strokes(segments.DIRECTION, colour, width, _ends(segments, placement))
            for segments, colour in zip((v, h), _direction_colours(style.colour), strict=True)
        ]
    radius = max(2.4 * width, 1.6) if style.mark else 2.2 * width
    return layers + point_layers(geometry, style, placement, radius, panels)


def _faces(geometry: SegmentSet, placement: Floats) -> Patches:
    if (crossings := tallies_of(geometry)["crossing"][0]) > MOST_SVG_SEGMENTS:
        raise TooLargeError(
            f"faces are coloured for up to {MOST_SVG_SEGMENTS:,} crossings, and here there are "
            f"{crossings:,}. Crop the diagram"
        )
    return Patches("face", drawing.FACE, placed(_corners(*odd_faces(geometry).T), placement))


def _loops(geometry: SegmentSet, placement: Floats, width: float, most: int | None) -> list[Layer]:
    """Loops take the palette in order of length, and arcs are grey.

    With `most`, only the longest loops are drawn, up to that many segments.
    """
    walk, strands, *_ = curves_of(Part(geometry.window, geometry, census(geometry)))
    labels = np.split(walk.curve_of >> 1, [len(geometry.vertical)])
    loops = walk.arcs + np.argsort(-strands["length"][walk.arcs :], kind="stable")
    if most is not None:
        sizes = np.diff(walk.offsets)[loops]
        loops, width = loops[np.cumsum(sizes) - sizes < most], max(width, 0.25)
    shades = np.full(len(strands), -1)
    shades[loops] = np.arange(len(loops)) % len(drawing.PALETTE)

    def strokes(name: str, colour: str, chosen: Mask) -> Strokes:
        ends = [
            _ends(filtered(rows, chosen[label]), placement)
            for rows, label in zip(directions(geometry), labels, strict=True)
        ]
        return Strokes(name, colour, width, np.concatenate(ends))

    return [
        *([] if most else [strokes("arc", drawing.GREY, shades < 0)]),
        *(strokes(f"loop-{k}", colour, shades == k) for k, colour in enumerate(drawing.PALETTE)),
    ]
