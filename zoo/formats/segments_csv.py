"""Write diagrams as CSV: one row for each segment, under a comment that keeps the window."""

from pathlib import Path
from typing import IO

from zoo.diagram.stream import Stream, tracked
from zoo.formats.segment_table import MOST_REPLICAS, segment_columns
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import TooLargeError
from zoo.runtime.interrupts import checkpoint

# The comment has no commas, so a spreadsheet keeps it in one cell.
_COMMENT = "# bullet-zoo window: {!r} {!r} {!r} {!r} replicas: {}\n"
_ROWS_PER_WRITE = 1 << 16
# Importing Arrow takes as long as writing so many rows without it.
FEWEST_ROWS_FOR_ARROW = 200_000


def write_csv(stream: Stream, path: Path) -> None:
    if stream.replicas > MOST_REPLICAS:
        raise TooLargeError(f"a CSV file holds at most {MOST_REPLICAS:,} replicas; write HDF5")
    names = ["x0", "y0", "x1", "y1", "replica"][: 4 + (stream.replicas > 1)]
    write = _by_arrow if stream.expected_segments >= FEWEST_ROWS_FOR_ARROW else _by_python
    with path.open("wb") as file:
        file.write(
            (_COMMENT.format(*stream.window, stream.replicas) + ",".join(names) + "\n").encode()
        )
        for first, geometry in tracked(stream, "writing CSV"):
            table = segment_columns(geometry)
            table["replica"] += first
            for start in range(0, len(geometry), _ROWS_PER_WRITE):
                write({name: table[name][start : start + _ROWS_PER_WRITE] for name in names}, file)
                checkpoint()


def _by_python(columns: dict[str, Floats], file: IO[bytes]) -> None:
    rows = zip(*(map(repr, column.tolist()) for column in columns.values()), strict=True)
    file.write("".join(",".join(row) + "\n" for row in rows).encode())


def _by_arrow(columns: dict[str, Floats], file: IO[bytes]) -> None:
    import pyarrow
    from pyarrow import csv

    text = pyarrow.BufferOutputStream()
    csv.write_csv(pyarrow.table(columns), text, csv.WriteOptions(include_header=False))
    file.write(text.getvalue())
