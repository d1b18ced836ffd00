"""Diagrams as CSV: one row for each segment, under a comment that keeps the window."""

import re
from pathlib import Path

import numpy as np

from zoo.diagram.incidence import SegmentError
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import SegmentSet, directions
from zoo.diagram.segments import Horizontals, Verticals, columns
from zoo.diagram.stream import Stream, tracked
from zoo.diagram.window import Window, as_window
from zoo.formats.table import Table, read_table
from zoo.model.exact import whole
from zoo.runtime.arrays import Floats, Integers, group_of_rows, offsets_of
from zoo.runtime.errors import InvalidDiagramError, ZooError
from zoo.runtime.feedback import note
from zoo.runtime.interrupts import checkpoint

# The comment has no commas, so a spreadsheet keeps it in one cell.
_COMMENT = "# bullet-zoo window: {!r} {!r} {!r} {!r} replicas: {}\n"
_COMMENT_PATTERN = re.compile(r"bullet-zoo window:(.*?)replicas:\s*(\d+)", re.IGNORECASE)
_MOST_REPLICAS = 10_000_000
_ROWS_PER_WRITE = 1 << 16


def write_csv(stream: Stream, path: Path) -> None:
    many = stream.replicas > 1
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(_COMMENT.format(*stream.window, stream.replicas))
        file.write("x0,y0,x1,y1,replica\n" if many else "x0,y0,x1,y1\n")
        for first, geometry in tracked(stream, "writing CSV"):
            for segments, row in zip(
                directions(geometry), ("{0},{1},{0},{2}", "{1},{0},{2},{0}"), strict=True
            ):
                line = row + (",{3}\n" if many else "\n")
                table = (*columns(segments), first + group_of_rows(segments.offsets))
                for start in range(0, len(segments), _ROWS_PER_WRITE):
                    part = (map(repr, c[start : start + _ROWS_PER_WRITE].tolist()) for c in table)
                    file.write("".join(map(line.format, *part)))
                    checkpoint()


def read_csv(path: Path, window: Window | None) -> SegmentSet:
    """The checked diagram. `window` is used only if the file does not have one."""
    table = read_table(path, ("x0", "y0", "x1", "y1"), ("replica",))
    x0, y0, x1, y1 = (table.columns[name] for name in ("x0", "y0", "x1", "y1"))
    upright, level = x0 == x1, y0 == y1
    for row in np.flatnonzero(upright == level):
        fault = "has no length" if upright[row] else "is neither vertical nor horizontal"
        raise InvalidDiagramError(f"line {table.lines[row]}: the segment {fault}")
    declared = None
    if comment := _COMMENT_PATTERN.search("\n".join(table.preamble)):
        window = as_window([_side(text) for text in comment[1].split()])
        declared = whole(comment[2], "the number of replicas", 1, _MOST_REPLICAS)
    replica, count = _replicas(table, declared)
    parts, lines = [], {}
    for name, chosen, at, ends in (
        ("vertical", upright, x0, (y0, y1)),
        ("horizontal", level, y0, (x0, x1)),
    ):
        rows = np.flatnonzero(chosen)[np.argsort(replica[chosen], kind="stable")]
        offsets = offsets_of(np.bincount(replica[rows], minlength=count))
        parts.append((at[rows], np.minimum(*ends)[rows], np.maximum(*ends)[rows], offsets))
        lines[name] = table.lines[rows]
    if window is None:
        window = Window(*_extent(x0, x1, x0[upright]), *_extent(y0, y1, y0[level]))
        note(f"{path} has no window; inferred {window} from its segments. Set it with --window")
    geometry = SegmentSet(window, Verticals(*parts[0]), Horizontals(*parts[1]))
    try:
        tallies_of(geometry)
    except SegmentError as error:
        raise InvalidDiagramError(f"line {lines[error.direction][error.row]}: {error}") from None
    return geometry


def _side(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ZooError("the comment that holds the window is damaged") from None


def _replicas(table: Table, declared: int | None) -> tuple[Integers, int]:
    """Each row's replica, and how many there are."""
    if "replica" not in table.columns and (declared or 1) > 1:
        raise ZooError(f"the file declares {declared} replicas, but has no column replica")
    labels = table.columns.get("replica", np.zeros(len(table.lines)))
    for row in np.flatnonzero((labels % 1 != 0) | (labels < 0) | (labels >= (declared or 2**53))):
        limit = f" to {declared - 1}" if declared else ""
        raise ZooError(f"line {table.lines[row]}: replica must be a whole number from 0{limit}")
    if declared:
        return labels.astype(np.int64), declared
    distinct, replica = np.unique(labels, return_inverse=True)
    if len(distinct) and distinct[-1] - distinct[0] >= len(distinct):
        note(f"the replica numbers have gaps; only the {len(distinct)} that have rows are counted")
    return replica, max(len(distinct), 1)


def _extent(starts: Floats, stops: Floats, parallel: Floats) -> tuple[float, float]:
    """The smallest range, widened where a segment would lie along its edge."""
    if not len(starts):
        raise ZooError("there are no segments to infer a window from; give --window x0,x1,y0,y1")
    low, high = float(min(starts.min(), stops.min())), float(max(starts.max(), stops.max()))
    margin = (high - low) / 20 or 1
    return low - margin * (low in parallel), high + margin * (high in parallel)
