"""Write diagrams as CSV: one row for each segment, under a comment that keeps the window."""

from pathlib import Path

from zoo.diagram.segment_set import directions
from zoo.diagram.segments import columns
from zoo.diagram.stream import Stream, tracked
from zoo.runtime.arrays import group_of_rows
from zoo.runtime.interrupts import checkpoint

# The comment has no commas, so a spreadsheet keeps it in one cell.
_COMMENT = "# bullet-zoo window: {!r} {!r} {!r} {!r} replicas: {}\n"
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
