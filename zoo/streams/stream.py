"""Diagrams or histories that come piece by piece."""

from collections.abc import Callable, Iterator, Mapping
from typing import Generic, NamedTuple

import attrs
import numpy as np

from zoo.runtime.arrays import Integers
from zoo.runtime.feedback import progress
from zoo.runtime.resources import require_memory
from zoo.streams.geometry import G, Geometry, Provenance, Rows, replica_range

PIECE_ROWS = 1 << 18


class Piece(NamedTuple, Generic[G]):
    """Rows of consecutive replicas. The first may go on from the piece before."""

    first_replica: int
    geometry: G


@attrs.frozen(kw_only=True)
class Stream(Generic[G]):
    """Each call of `pieces` starts anew. A piece's arrays may be reused for the next piece.

    `frame` has the window or the line, and its rows mean nothing. For a diagram, `sure_points` has
    numbers of points that each replica is forecast to pass, and none has the `absent_kinds`.
    """

    frame: G
    replicas: int
    provenance: Provenance
    expected_rows: float
    sure_points: Mapping[str, float] = attrs.Factory(dict)
    absent_kinds: frozenset[str] = frozenset()
    pieces: Callable[[], Iterator[Piece[G]]]


def tracked(stream: Stream[G], label: str) -> Iterator[Piece[G]]:
    """The pieces, with a progress bar and a check for Ctrl-C between them."""
    with progress(label, stream.expected_rows) as advance:
        for piece in stream.pieces():
            yield piece
            advance(len(piece.geometry))


def mapped(stream: Stream[G], change: Callable[[G], G]) -> Stream[G]:
    """Each piece is changed on its own."""
    return attrs.evolve(
        stream,
        frame=change(replica_range(stream.frame, 0, 0)),
        sure_points={},
        pieces=lambda: (Piece(first, change(geometry)) for first, geometry in stream.pieces()),
    )


class OffsetCounter:
    """Builds one table's offsets from its pieces."""

    def __init__(self, replicas: int) -> None:
        require_memory(32.0 * replicas, f"the index of {replicas:,} replicas", "Ask for fewer")
        self._counts = np.zeros(replicas + 1, np.int64)
        self.rows = 0

    def add(self, first_replica: int, offsets: Integers) -> slice:
        """Count a piece, and say which rows it takes."""
        self._counts[first_replica + 1 : first_replica + len(offsets)] += np.diff(offsets)
        start, self.rows = self.rows, self.rows + int(offsets[-1])
        return slice(start, self.rows)

    def offsets(self) -> Integers:
        return np.cumsum(self._counts)


def gather(stream: Stream[G], label: str = "reading") -> G:
    """The whole stream, in memory."""
    layout = stream.frame._tables()
    require_room(stream.frame, stream.expected_rows)
    # Pages that are never written cost nothing, so the guess can be generous.
    room = int(2 * stream.expected_rows / len(layout)) + 64
    counters = {name: OffsetCounter(stream.replicas) for name in layout}
    kept = {
        name: {key: np.empty(room, column.dtype) for key, column in table.columns.items()}
        for name, table in layout.items()
    }
    for first, geometry in tracked(stream, label):
        for name, (columns, offsets) in geometry._tables().items():
            rows = counters[name].add(first, offsets)
            for key, column in columns.items():
                if rows.stop > len(kept[name][key]):
                    require_room(stream.frame, rows.stop * len(layout))
                    larger = np.empty(2 * rows.stop, column.dtype)
                    larger[: rows.start] = kept[name][key][: rows.start]
                    kept[name][key] = larger
                kept[name][key][rows] = column
    tables = {
        name: Rows({key: c[: counter.rows] for key, c in kept[name].items()}, counter.offsets())
        for name, counter in counters.items()
    }
    return stream.frame._with_tables(tables, stream.provenance)


def require_room(frame: Geometry, rows: float) -> None:
    columns, _ = next(iter(frame._tables().values()))
    require_memory(
        rows * sum(column.itemsize for column in columns.values()),
        f"holding {rows:.3g} segments or tracks",
        "Keep them in an HDF5 file, which the commands read piece by piece",
    )
