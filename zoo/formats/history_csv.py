"""Histories as CSV: one row for each track, under a comment that describes the ring or line."""

import re
from pathlib import Path

import numpy as np

from zoo.formats.inputs import reading
from zoo.formats.tables.columns import Layout, Table
from zoo.formats.tables.counted_csv import MOST_REPLICAS, comment_number, replicas_of, write_csv
from zoo.formats.tables.stores import Block, table_store
from zoo.formats.text import opening_of
from zoo.history.geometry import (
    HISTORY_MARK,
    NEEDED_COLUMNS,
    WEIGHTED_VERSION,
    Tracks,
    TrackSet,
    checked_columns,
    checked_frame,
    track_columns,
    version_for,
)
from zoo.model.exact import whole
from zoo.runtime.errors import ZooError, unknown
from zoo.streams.store import Store
from zoo.streams.stream import Stream

_COMMENT = HISTORY_MARK + " version {} {} length: {!r} time: {!r} replicas: {} species: {}"
_COMMENT_PATTERN = re.compile(
    rf"{HISTORY_MARK}\s+version\s+(\d+)\s+(?:(ring|open)\s+length:\s+(\S+)\s+time:\s+(\S+)"
    r"\s+replicas:\s+(\d+)\s+species:([\w \t]+))?",
    re.IGNORECASE,
)


def write(stream: Stream[TrackSet], path: Path) -> None:
    frame = stream.frame
    about = frame.length, frame.time, stream.replicas, " ".join(frame.species)
    comment = _COMMENT.format(version_for(frame), "open" if frame.is_open else "ring", *about)
    write_csv(stream, path, comment, ["replica", *frame.rows.columns], track_columns)


def read(path: Path) -> Store[TrackSet]:
    with reading(path):
        comment = _COMMENT_PATTERN.search(opening_of(path))
    columns = Tracks._fields if comment and comment[1] == str(WEIGHTED_VERSION) else NEEDED_COLUMNS
    optional = ("replica",) if comment else ("replica", "weight")
    return table_store(path, Layout(columns, optional, words="species"), _block)


def _block(table: Table, _is_whole: bool) -> Block[TrackSet]:
    comment = _COMMENT_PATTERN.search("\n".join(table.preamble))
    if comment and comment[1] not in ("1", str(WEIGHTED_VERSION)):
        raise ZooError(f"its format version is {comment[1]:.9}. Upgrade bullet-zoo")
    if HISTORY_MARK not in "".join(table.preamble).lower():
        version = WEIGHTED_VERSION if "weight" in table.columns else 1
        example = _COMMENT.format(version, "ring", 10, 2, 1, "a b")
        raise ZooError(
            "it has the columns of a history, but not the comment that gives its length, time "
            f"and species. Put that back as its first line, in the form: # {example}"
        )
    if not (comment and comment[2]):
        raise ZooError("the comment on its first line is damaged")
    species = comment[6].split()
    for code, word in enumerate(table.words):
        if word not in species:
            place = table.place(int((table.columns["species"] == code).argmax()))
            raise ZooError(f"{place}: {unknown('species', word, species)}")
    replica, count = replicas_of(table, whole(comment[5], "replicas", 1, MOST_REPLICAS))
    length, time = comment_number(comment[3]), comment_number(comment[4])
    frame = checked_frame(length, time, comment[2].lower() == "open", species, int(comment[1]))
    codes = np.array([species.index(word) for word in table.words], np.int32)
    columns = {**table.columns, "replica": replica, "line": table.numbers}
    columns["species"] = codes[columns["species"].astype(np.int64)]
    return Block(frame, count, {"tracks": checked_columns(columns)})
