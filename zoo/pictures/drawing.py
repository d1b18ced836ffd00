"""A picture as layers on a page, in points, with y upward. Every format renders this."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoo.runtime.arrays import Floats
from zoo.streams.geometry import Provenance

INK, PAPER, FRAME, GREY = "#1a1a1a", "#ffffff", "#b0b0b0", "#999999"
# Okabe and Ito's palette, whose colours stay distinct for colour-blind readers.
PALETTE = BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
FACE = "#a9d6f2"
FONT_SIZE = 9
# Patches get an outline this wide, in their own colour, or seams would show between them.
SEAM = 0.15


class Strokes(NamedTuple):
    """Straight lines with square caps, which make corners crisp.

    Layers of several widths may share a name. Each then has its `own_width`, outside that style,
    and round caps. The viewer calls a layer by its `alias`, if it has one.
    """

    name: str
    colour: str
    width: float
    ends: Floats  # (n, 2, 2)
    own_width: bool = False
    alias: str = ""


class Patches(NamedTuple):
    name: str
    colour: str
    corners: Floats  # (n, 4, 2)


class Marks(NamedTuple):
    name: str
    shape: str  # A circle, or one of POLYGONS.
    colour: str
    fill: str
    radius: float
    centres: Floats  # (n, 2)

    @property
    def outline(self) -> float:
        return self.radius * 0.35

    @property
    def corners(self) -> Floats:
        """Of each mark, if the shape is a polygon."""
        corners: Floats = self.centres[:, None] + self.radius * POLYGONS[self.shape]
        return corners


class Label(NamedTuple):
    """Our own words, or a checked name. (x, y) is the start or the middle of the baseline."""

    text: str
    x: float
    y: float
    centred: bool = False


class Shade(NamedTuple):
    """Pixels, for lines too many to draw one by one. Row 0 is the bottom one."""

    pixels: NDArray[np.uint8]
    placement: Floats  # The affine map of the unit square onto the page, 3 x 3.


Layer = Strokes | Patches | Marks | Label | Shade

POLYGONS = {
    "square": np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 0.85,
    "diamond": np.array([(0, -1), (1, 0), (0, 1), (-1, 0)]) * 1.2,
    "up": np.array([(-0.87, -0.5), (0.87, -0.5), (0, 1)]) * 1.3,
    "right": np.array([(-0.5, -0.87), (1, 0), (-0.5, 0.87)]) * 1.3,
}


class Drawing(NamedTuple):
    width: float
    height: float
    layers: list[Layer]
    legend: list[Layer]  # On the page, below the layers.
    placement: Floats  # The affine map from the view's own coordinates onto the page.
    provenance: Provenance


def placed(points: Floats, placement: Floats) -> Floats:
    """Apply an affine map to the pairs in the last axis."""
    result: Floats = np.einsum("ij,...j->...i", placement[:2, :2], points) + placement[:2, 2]
    return result
