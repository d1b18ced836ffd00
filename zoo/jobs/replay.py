"""Run the steps that a file records, and compare the outcome with it."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import attrs

from zoo.diagram.segment_set import directions
from zoo.diagram.segments import columns
from zoo.diagram.stream import Piece, Stream, gather, stream_of, tracked
from zoo.jobs import steps
from zoo.jobs.files import open_stream
from zoo.jobs.provenance import Step, config_of
from zoo.jobs.source import stream_config
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.exact import NumberLike
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.workers import Workers
from zoo.sampler.kernel import SAMPLER_VERSION


def replayed(path: Path, max_segments: NumberLike | None, workers: Workers) -> Stream:
    stored = open_stream(path)
    first, *later = stored.provenance.get("steps") or [{"step": None}]
    if first["step"] != "sample":
        raise ZooError(f"cannot replay {path}: its provenance does not say how it was sampled")
    if first["sampler_version"] != SAMPLER_VERSION:
        raise ZooError(
            f"cannot replay {path}: it was made by sampler version {first['sampler_version']}, "
            f"and this release has version {SAMPLER_VERSION}. Use the release that its "
            "provenance names"
        )
    config = attrs.evolve(config_of(first), max_segments=max_segments or DEFAULT_MAX_SEGMENTS)
    stream = stream_config(config, workers)
    for step in later:
        stream = _redo(stream, step, path)

    def pieces() -> Iterator[Piece]:
        made, held = _Digest(stream), _Digest(stored)
        for piece in stream.pieces():
            made.add(piece)
            yield piece
        for piece in tracked(stored, "checking"):
            held.add(piece)
        if made.value != held.value:
            raise ZooError(
                f"cannot replay {path}: its recorded steps give other segments than it holds, "
                "so it or its provenance has been changed"
            )

    return attrs.evolve(stream, pieces=pieces, provenance=stored.provenance)


def _redo(stream: Stream, step: Step, path: Path) -> Stream:
    match step["step"]:
        case "transform":
            return steps.transformed(stream, step["symmetry"])
        case "crop":
            return steps.cropped_to(stream, step["window"])
        case "replica":
            return steps.one_replica(stream, step["index"])
        case "skeleton":
            return stream_of(steps.skeleton_of(gather(stream)))
    raise ZooError(f"cannot replay {path}: this release has no step {quoted(step['step'])}")


class _Digest:
    """Equal for equal rows, however they are cut into pieces."""

    def __init__(self, stream: Stream) -> None:
        self._sums = [0] * 6
        self.value = (stream.window, stream.replicas, self._sums)

    def add(self, piece: Piece) -> None:
        arrays = (column for rows in directions(piece.geometry) for column in columns(rows))
        for index, array in enumerate(arrays):
            self._sums[index] = zlib.crc32(array.data, self._sums[index])
