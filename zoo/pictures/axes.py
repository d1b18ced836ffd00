"""Drawings on matplotlib axes, and through them as PDF and PNG."""

import json
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from zoo.pictures import drawing as layers
from zoo.pictures.compose import DOTS_PER_INCH
from zoo.pictures.drawing import (
    Drawing,
    Label,
    Layer,
    Marks,
    Patches,
    Shade,
    Strokes,
    placed,
)
from zoo.runtime.arrays import Floats

# Agg gives up on a path that touches too many pixels.
_STROKES_PER_PATH = 2_000


def write_figure(drawing: Drawing, path: Path) -> None:
    with matplotlib.style.context("default"):
        figure = Figure(figsize=(drawing.width / 72, drawing.height / 72))
        ax = figure.add_axes((0, 0, 1, 1))
        for layer in (*drawing.layers, *drawing.legend):
            _add(ax, layer, np.eye(3), 1.0)
        ax.set(xlim=(0, drawing.width), ylim=(0, drawing.height))
        ax.set_axis_off()
        save_figure(figure, path, json.dumps(drawing.provenance))


def save_figure(figure: Figure, path: Path, description: str) -> None:
    """Without dates or random ids, so that the same figure gives the same bytes."""
    metadata: dict[str, str | None] = {
        ".pdf": {"Subject": description, "CreationDate": None},
        ".svg": {"Description": description, "Date": None},
    }.get(path.suffix.lower(), {"Description": description})
    # Journals refuse matplotlib's default Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "bullet-zoo"}):
        figure.savefig(path, dpi=DOTS_PER_INCH, metadata=metadata)


def draw_on(ax: Axes, drawing: Drawing) -> None:
    """Draw in the diagram's own coordinates, so that the caller can add to the picture."""
    from_page = np.linalg.inv(drawing.placement).astype(np.float64)
    frames = np.concatenate(
        [s.ends for s in drawing.layers if isinstance(s, Strokes) and s.name == "frame"]
    ).reshape(-1, 2)
    labels = [(s.x, s.y) for s in drawing.layers if isinstance(s, Label)]
    spots = np.array([*frames, *labels])
    low, high = spots.min(axis=0) - 5, spots.max(axis=0) + 5
    points = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    zoom = float((points / (high - low)).min())
    for layer in drawing.layers:
        _add(ax, layer, from_page, zoom)
    (x0, y0), (x1, y1) = placed(np.array([low, high]), from_page)
    ax.set(xlim=(x0, x1), ylim=(y0, y1), aspect=drawing.placement[1, 1] / drawing.placement[0, 0])
    if labels:  # A sheet has no coordinates of its own.
        ax.set_axis_off()
    keys = [
        Line2D([], [], label=key.name.removeprefix("key-"), **_look(key, 1.0))
        for key in drawing.legend
        if isinstance(key, Marks | Strokes)
    ]
    if keys:
        ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _look(layer: Marks | Strokes, zoom: float) -> dict[str, Any]:
    if isinstance(layer, Strokes):
        return {"color": layer.colour, "linewidth": layer.width * zoom}
    corners = layers.POLYGONS.get(layer.shape)
    return {
        "linestyle": "none",
        "marker": "o" if corners is None else Outline([*corners, corners[0]], closed=True),
        "markersize": 2 * zoom * layer.radius * (1 if corners is None else np.abs(corners).max()),
        "markerfacecolor": layer.fill,
        "markeredgecolor": layer.colour,
        "markeredgewidth": layer.outline * zoom,
    }


def _outline(shapes: Floats) -> Outline:
    codes = np.full(shapes.shape[:2], Outline.LINETO)
    codes[:, 0] = Outline.MOVETO
    outline = Outline(shapes.reshape(-1, 2), codes.ravel())
    outline.should_simplify = False
    return outline


def _add(ax: Axes, layer: Layer, from_page: Floats, zoom: float) -> None:
    match layer:
        case Strokes():
            ends = placed(layer.ends, from_page)
            for start in range(0, len(ends), _STROKES_PER_PATH):
                outline = _outline(ends[start : start + _STROKES_PER_PATH])
                look = _look(layer, zoom) | {
                    "capstyle": "round" if layer.own_width else "projecting"
                }
                ax.add_artist(PathPatch(outline, fill=False, snap=False, **look))
        case Patches():
            outline = _outline(placed(layer.corners, from_page))
            ax.add_artist(PathPatch(outline, color=layer.colour, linewidth=layers.SEAM, snap=False))
        case Marks():
            x, y = placed(layer.centres, from_page).T
            ax.add_line(Line2D(x, y, snap=False, **_look(layer, zoom)))
        case Label():
            x, y = placed(np.array([layer.x, layer.y]), from_page)
            align = "center" if layer.centred else "left"
            ax.text(x, y, layer.text, ha=align, size=layers.FONT_SIZE * zoom, color=layers.INK)
        case Shade():
            ax.imshow(
                layer.pixels,
                origin="lower",
                extent=(0, 1, 0, 1),
                aspect="auto",
                interpolation="nearest",
                transform=Affine2D(from_page @ layer.placement) + ax.transData,
            )
