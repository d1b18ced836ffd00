"""Histories in the HDF5 layout of schemas/history.md."""

from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np

from zoo.formats.hdf5.nodes import Vector, as_text, small_value
from zoo.formats.hdf5.reading import check_version, hdf5_store, opened, read_provenance
from zoo.formats.hdf5.writing import write_hdf5
from zoo.history.geometry import (
    WEIGHTED_VERSION,
    TrackSet,
    checked_columns,
    checked_frame,
    version_for,
)
from zoo.runtime.errors import InvalidDiagramError
from zoo.streams.geometry import Provenance
from zoo.streams.store import Store
from zoo.streams.stream import Stream

FORMAT_NAME = "bullet-zoo-history"


def write(stream: Stream[TrackSet], path: Path) -> None:
    heading = {
        "length": stream.frame.length,
        "time": stream.frame.time,
        "open": np.int32(stream.frame.is_open),
        "species": " ".join(stream.frame.species),
    }
    write_hdf5(stream, path, FORMAT_NAME, version_for(stream.frame), heading)


def holds_a_history(path: Path) -> bool:
    with opened(path) as file:
        name = small_value(file, "format", attribute=True)
    return name is not None and as_text(name) == FORMAT_NAME


def read(path: Path, interpret: Callable[[Provenance], object]) -> Store[TrackSet]:
    """`interpret` raises an error unless it can make sense of the provenance."""
    with opened(path) as file:
        version = check_version(file, FORMAT_NAME, WEIGHTED_VERSION)
        length, time, is_open = (_number(file, name) for name in ("length", "time", "open"))
        if (names := small_value(file, "species")) is None:
            raise InvalidDiagramError("the dataset /species is missing")
        words = [names] if names.dtype.kind in "iu" else names[:, None]
        species = " ".join(map(as_text, words)).split()
        frame = checked_frame(length, time, bool(is_open), species, version)
        provenance = read_provenance(file, path, "history", interpret)
        return hdf5_store(file, path, frame, provenance, checked_columns)


def _number(file: h5py.File, name: str) -> float:
    if len(vector := Vector(file, name)) != 1:
        raise InvalidDiagramError(f"/{name} has {len(vector)} values, not 1")
    return float(vector.read()[0])
