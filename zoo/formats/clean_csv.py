"""Large CSV files with nothing odd in them, through Arrow. The forgiving reader takes the rest."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from zoo.formats.columns import Layout, Table, places_of
from zoo.formats.header import find_header
from zoo.formats.inputs import is_pipe, label_of
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.interrupts import checkpoint

# Importing Arrow takes as long as reading this much without it.
SMALLEST_FOR_ARROW = 2_000_000


class NotCleanError(Exception):
    """The forgiving reader may do better, or else say what is wrong."""


def clean_blocks(path: Path, layout: Layout) -> Iterator[Table]:
    """The table, block by block. Inside `reading`."""
    if is_pipe(path) or path.stat().st_size < SMALLEST_FOR_ARROW:
        raise NotCleanError("it is small")
    import pyarrow
    from pyarrow import csv

    with path.open("rb") as file:
        head = (
            file.read(1 << 16).decode("utf-8-sig", "replace").replace("\r\n", "\n").split("\n")[:-1]
        )
    try:
        header = find_header(head, layout, label_of(path))
    except ZooError as error:
        raise NotCleanError(error) from None
    places = places_of(layout, header.names, label_of(path))
    if header.delimiter not in ",\t" or "\r" in "".join(head) or layout.may_be_blank in places:
        raise NotCleanError("its layout is not plain")
    # The first column is read too, since a comment would start there.
    kinds = {str(place): pyarrow.float64() for place in (0, *places.values())}
    if layout.words in places:
        kinds[str(places[layout.words])] = pyarrow.string()
    line, words = header.start + 1, dict[str, int]()
    try:
        for block in csv.open_csv(
            pyarrow.OSFile(str(path)),
            csv.ReadOptions(
                skip_rows=header.start,
                column_names=list(map(str, range(len(header.names)))),
                block_size=1 << 22,
            ),
            csv.ParseOptions(delimiter=header.delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=kinds, include_columns=list(kinds), null_values=[]),
        ):
            columns = {
                name: _numbers(block[str(place)], words if name == layout.words else None)
                for name, place in places.items()
            }
            numbers = np.arange(line, line + len(block))
            yield Table(columns, numbers, preamble=head[: header.start], words=list(words))
            line += len(block)
            checkpoint()
    except pyarrow.ArrowInvalid as error:
        raise NotCleanError(error) from None


def _numbers(column: Any, words: dict[str, int] | None) -> Floats:
    if words is not None:
        coded = column.dictionary_encode()
        codes = [
            words.setdefault(word.strip(), len(words)) for word in coded.dictionary.to_pylist()
        ]
        numbers: Floats = np.array(codes, np.float64)[coded.indices.to_numpy()]
        return numbers
    values: Floats = column.to_numpy()
    if not np.isfinite(values).all():
        raise NotCleanError("a number is not finite")
    return values
