"""Run the steps that a file records, and compare the outcome with it."""

import contextlib
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from zoo.jobs.source import Source
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.exact import NumberLike
from zoo.runtime.arrays import group_of_rows
from zoo.runtime.errors import ZooError, errors_in
from zoo.streams.geometry import replica_range
from zoo.streams.stream import Piece, Stream, tracked


class _MismatchError(ZooError):
    """The steps gave other rows."""


def replay_source(
    stored: Source[Any], max_segments: NumberLike | None, write: Callable[[Source[Any]], object]
) -> None:
    """`write` gets the remade source, whose last piece is followed by the comparison."""
    with errors_in(f"cannot replay {stored.label}"):
        attempts = stored.remade(max_segments or DEFAULT_MAX_SEGMENTS)
        for step in stored.provenance["steps"][1:]:
            attempts = [attempt.redone(step) for attempt in attempts]
    for attempt in attempts:
        with contextlib.suppress(_MismatchError):
            stream = _compared(attempt.stream, stored.stream)
            write(attrs.evolve(attempt, stream=stream, store=None))
            return
    cause = "so it or its provenance has been changed"
    if len(attempts) > 1:
        cause = (
            "most likely because release 1.0.0 took exp, log, sin, cos and powers from NumPy, "
            "whose last bit depends on the processor. Replay it on the kind that made it"
        )
    raise ZooError(
        f"cannot replay {stored.label}: its recorded steps give other segments or tracks than it "
        f"holds, or the same in another order, {cause}"
    )


def _compared(stream: Stream[Any], stored: Stream[Any]) -> Stream[Any]:
    def pieces() -> Iterator[Piece[Any]]:
        made, held = _Digest(stream), _Digest(stored)
        for piece in stream.pieces():
            made.add(piece)
            yield piece
        for piece in tracked(stored, "checking"):
            held.add(piece)
        if made.value != held.value:
            raise _MismatchError

    return attrs.evolve(stream, pieces=pieces, provenance=stored.provenance)


class _Digest:
    """Equal for equal rows, however they are cut into pieces."""

    def __init__(self, stream: Stream[Any]) -> None:
        self._sums: dict[tuple[str, str], int] = Counter()
        self.value = (replica_range(stream.frame, 0, 0), stream.replicas, self._sums)

    def add(self, piece: Piece[Any]) -> None:
        for table, (columns, offsets) in piece.geometry._tables().items():
            replica = piece.first_replica + group_of_rows(offsets)
            for name, column in {**columns, "replica": replica}.items():
                self._sums[table, name] = zlib.crc32(column.data, self._sums[table, name])
