"""Write a diagram or a history to HDF5, piece by piece."""

import contextlib
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from zoo.runtime.interrupts import deferred
from zoo.streams.stream import OffsetCounter, Stream, tracked

_LARGEST_CHUNK = 1 << 16


class _QuietFile(io.FileIO):
    """Keeps a failure, such as a full disk, for `check`: HDF5 can crash if a write fails."""

    _failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error.with_traceback(None)  # Its frames would pin HDF5's buffer.
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = error
            return size or 0

    def check(self) -> None:
        if self._failure:
            raise self._failure


@contextlib.contextmanager
def _created(path: Path) -> Iterator[tuple[h5py.File, Callable[[], None]]]:
    """An empty file, and a function that raises any failure to write it."""
    with _QuietFile(path, "r+") as raw:
        with deferred():
            # Nothing newer than the 1.8 format is used, so that old tools can read it.
            file = h5py.File(raw, "w", libver=("earliest", "v108"), rdcc_nbytes=0)
        try:
            yield file, raw.check
        finally:
            with deferred():
                file.close()
            raw.check()


def write_hdf5(
    stream: Stream[Any], path: Path, name: str, version: int, heading: dict[str, Any]
) -> None:
    """`heading` has the small datasets that describe the window or the line."""
    tables = stream.frame._tables()
    counters = {table: OffsetCounter(stream.replicas) for table in tables}
    chunk = int(min(stream.expected_rows / len(tables) + 32, _LARGEST_CHUNK))
    with _created(path) as (file, check):
        with deferred():
            file.attrs["format"], file.attrs["version"] = name, np.int32(version)
            file.update(heading, provenance=json.dumps(stream.provenance, allow_nan=False))
            datasets = {
                (table, key): file.create_dataset(
                    f"{table}/{key}", (0,), column.dtype, maxshape=(None,), chunks=(chunk,)
                )
                for table, (columns, _) in tables.items()
                for key, column in columns.items()
            }
        for first, geometry in tracked(stream, "writing HDF5"):
            with deferred():
                for table, (columns, offsets) in geometry._tables().items():
                    rows = counters[table].add(first, offsets)
                    for key, column in columns.items():
                        datasets[table, key].resize((rows.stop,))
                        datasets[table, key][rows] = column
            check()
        with deferred():
            for table, counter in counters.items():
                file[f"{table}/offsets"] = counter.offsets()
