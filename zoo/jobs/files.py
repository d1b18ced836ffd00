"""Tell what a file holds."""

import re
from pathlib import Path

from zoo.formats.hdf5.reading import is_hdf5
from zoo.formats.inputs import is_pipe, reading
from zoo.formats.text import opening_of
from zoo.history.geometry import HISTORY_MARK, NEEDED_COLUMNS

_TEXT_ENDINGS, _HDF5_ENDINGS = (".csv", ".tsv", ".txt", ".dat"), (".h5", ".hdf5", ".mat")


def is_text(path: Path) -> bool:
    if path.suffix.lower() in (*_TEXT_ENDINGS, *_HDF5_ENDINGS):
        return path.suffix.lower() in _TEXT_ENDINGS
    with reading(path):
        return not is_hdf5(path)


def is_history(path: Path) -> bool:
    if not is_text(path):
        from zoo.formats.history_hdf5 import holds_a_history

        return holds_a_history(path)
    with reading(path):
        opening = opening_of(path).lower()
    # One that has lost its comment is known by its header, which no table of segments has.
    lines = (set(re.findall(r"\w+", line)) for line in opening.splitlines())
    return HISTORY_MARK in opening or any(
        words.issuperset(NEEDED_COLUMNS) and "y1" not in words for words in lines
    )


def rewritable(path: Path) -> Path | None:
    """The file, unless it is another program's table, whose other columns we would lose."""
    if is_pipe(path):
        return None
    if not is_text(path):
        return path
    return path if opening_of(path).startswith("# bullet-zoo ") else None
