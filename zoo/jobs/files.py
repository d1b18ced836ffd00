"""Open diagram files, and check them."""

from pathlib import Path

from zoo.diagram.incidence import SegmentError
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import SegmentSet
from zoo.diagram.stream import Stream, gather, stream_of
from zoo.diagram.window import WindowLike, as_window
from zoo.formats.hdf5_read import is_hdf5, name_row, read_hdf5
from zoo.formats.inputs import is_pipe, reading
from zoo.formats.segment_table import read_segments
from zoo.formats.segments_csv import OUR_MARK
from zoo.jobs.outputs import FITS_IN_MEMORY
from zoo.jobs.provenance import law_of
from zoo.runtime.feedback import note

_TEXT_ENDINGS, _HDF5_ENDINGS = (".csv", ".tsv", ".txt", ".dat"), (".h5", ".hdf5", ".mat")


def _is_text(path: Path) -> bool:
    if path.suffix.lower() in (*_TEXT_ENDINGS, *_HDF5_ENDINGS):
        return path.suffix.lower() in _TEXT_ENDINGS
    with reading(path):
        return not is_hdf5(path)


def rewritable(path: Path) -> Path | None:
    """The file, unless it is another program's table, whose other columns we would lose."""
    if is_pipe(path):
        return None
    if not _is_text(path):
        return path
    with path.open("rb") as file:
        return path if file.read(len(OUR_MARK)) == OUR_MARK.encode() else None


def _open(path: Path, window: WindowLike | None) -> Stream | SegmentSet:
    wanted = None if window is None else as_window(window)
    opened = read_segments(path, wanted) if _is_text(path) else read_hdf5(path, law_of)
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
