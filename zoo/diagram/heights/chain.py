"""A longest increasing chain, read off Hammersley's lines.

From a point of the chain, the nearest horizontal below belongs to the next line in, and its left
end is the point before. So the walk needs only the cells that it passes through. That point is
the lowest that would do; for the upper chain, the same walk is made with the axes exchanged.
"""

from collections.abc import Iterator
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from zoo.diagram.geometry import moved
from zoo.diagram.heights import kernel as heights_kernel
from zoo.diagram.heights.gauge import HAS_CHAINS
from zoo.diagram.parts import Instrument, Part
from zoo.diagram.segments import columns
from zoo.diagram.symmetry import SYMMETRIES, Symmetry
from zoo.diagram.window import Window
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import unknown
from zoo.runtime.interrupts import checkpoint
from zoo.runtime.jit import kernel
from zoo.runtime.resources import BYTES_PER_SEGMENT
from zoo.runtime.spelling import folded
from zoo.streams.spool import scratch_file

SIDES = ("lower", "upper")


class _Kept(NamedTuple):
    cell: Window
    horizontals: Floats  # Three columns.
    entries: Floats  # Where verticals enter the window.


def chain_finder(window: Window, segments: float, side: str) -> Instrument[_Kept, Floats]:
    """It gives rows (x, y), for one replica of about so many segments."""
    if folded(str(side)) not in SIDES:
        raise unknown("side of a chain", side, SIDES)
    g = SYMMETRIES["reflect-diagonal" if folded(side) == "upper" else "identity"]
    return Instrument(partial(_kept, g), partial(_chain, g.window(window), segments, g.swap))


def _kept(g: Symmetry, part: Part) -> _Kept:
    HAS_CHAINS.check(part.tallies)
    cell, geometry = g.window(part.cell), moved(part.geometry, g)
    v, bottom = geometry.vertical, geometry.window.y0
    entries = v.x[v.y0 == bottom] if cell.y0 == bottom else np.empty(0)
    return _Kept(cell, np.array(columns(geometry.horizontal)), entries)


def _chain(window: Window, segments: float, swap: bool, parts: Iterator[_Kept]) -> list[Floats]:
    with scratch_file(segments * BYTES_PER_SEGMENT / 2, "finding a chain") as file:
        cells, entries = [], []
        for part in parts:
            cells.append((*part.cell, file.tell(), part.horizontals.nbytes))
            entries.append(part.entries)
            file.write(part.horizontals.ravel().data)
        chain = _walk(window, segments, file, np.array(cells))
    # With no horizontal below it, a point is preceded by the entries on its left.
    x, bottom = chain[-1][0] if chain else window.x1, np.sort(np.concatenate(entries))
    start = [(entry, window.y0) for entry in bottom[bottom < x]]
    points = np.array([*start, *reversed(chain)]).reshape(-1, 2)
    return [points[:, ::-1].copy() if swap else points]


def _walk(
    window: Window, segments: float, file: IO[bytes], cells: Floats
) -> list[tuple[float, float]]:
    x0, x1, y0, y1 = cells.T[:4]
    chain: list[tuple[float, float]] = []
    x, y, level = window.x1, window.y1, window.y1
    while level > window.y0:
        across = (x0 <= x) & ((x < x1) | (x1 == window.x1))
        left, _, bottom, _, start, size = cells[(across & (y0 < level) & (level <= y1)).argmax()]
        file.seek(int(start))
        rows = np.frombuffer(file.read(int(size))).reshape(3, -1)
        at, low, high = rows.take(np.argsort(rows[0], kind="stable"), axis=1)
        nearest = kernel(heights_kernel.nearest_below, segments)
        while x >= left and (row := nearest((at, low, high), x, y)) >= 0:
            x, y = float(low[row]), float(at[row])
            chain.append((x, y))
        level = bottom if x >= left else np.nextafter(y, np.inf)
        checkpoint()
    return chain
