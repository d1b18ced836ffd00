"""Open diagram files, and check them."""

import os
from pathlib import Path

from zoo.diagram.incidence import SegmentError
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import SegmentSet
from zoo.diagram.stream import Stream, gather, stream_of
from zoo.diagram.window import WindowLike, as_window
from zoo.dynamics.history import HISTORY_MARK, TrackSet
from zoo.formats.hdf5_read import is_hdf5, name_row, read_hdf5
from zoo.formats.inputs import is_pipe, reading
from zoo.formats.segment_table import read_segments
from zoo.formats.text import opening_of
from zoo.jobs.outputs import FITS_IN_MEMORY
from zoo.jobs.provenance import law_of
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note

_TEXT_ENDINGS, _HDF5_ENDINGS = (".csv", ".tsv", ".txt", ".dat"), (".h5", ".hdf5", ".mat")


def is_text(path: Path) -> bool:
    if path.suffix.lower() in (*_TEXT_ENDINGS, *_HDF5_ENDINGS):
        return path.suffix.lower() in _TEXT_ENDINGS
    with reading(path):
        return not is_hdf5(path)


def is_history(source: object) -> bool:
    """Whether a diagram or file holds bullets in time."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, TrackSet)
    path = Path(source)
    if not is_text(path):
        from zoo.formats.history_hdf5 import holds_a_history

        return holds_a_history(path)
    with reading(path):
        return HISTORY_MARK in opening_of(path).lower()


def no_meaning(source: object) -> ZooError:
    return ZooError(
        f"{'this' if isinstance(source, TrackSet) else source} is a history of bullets in time, "
        "and this command has no meaning for one. `zoo cut`, `export` and `validate` take it"
    )


def rewritable(path: Path) -> Path | None:
    """The file, unless it is another program's table, whose other columns we would lose."""
    if is_pipe(path):
        return None
    if not is_text(path):
        return path
    return path if opening_of(path).startswith("# bullet-zoo ") else None


def _open(path: Path, window: WindowLike | None) -> Stream | SegmentSet:
    if is_history(path):
        raise no_meaning(path)
    wanted = None if window is None else as_window(window)
    opened = read_segments(path, wanted) if is_text(path) else read_hdf5(path, law_of)
    if wanted not in (None, opened.window):
        note(
            f"{path} has its own window, {opened.window}, so --window does not apply to it. "
            "For a part of it, use `zoo export --crop`"
        )
    return opened


def _checked(path: Path, opened: Stream | SegmentSet) -> SegmentSet:
    geometry = gather(opened) if isinstance(opened, Stream) else opened
    with reading(path):
        try:
            tallies_of(geometry)
        except SegmentError as error:
            name_row(error)
    return geometry


def open_stream(path: Path, window: WindowLike | None = None) -> Stream:
    """A file too large to hold is checked only segment by segment, as it is read."""
    opened = _open(path, window)
    if isinstance(opened, Stream) and opened.expected_segments > FITS_IN_MEMORY:
        return opened
    return stream_of(_checked(path, opened))


def read_geometry(path: Path, window: WindowLike | None) -> SegmentSet:
    """The whole file, checked."""
    return _checked(path, _open(path, window))
