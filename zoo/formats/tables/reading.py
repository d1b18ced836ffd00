"""The one way in for tables of numbers: a file, a pipe, an array or a data frame."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from zoo.formats.inputs import label_of, reading
from zoo.formats.tables.arrays import read_array_table
from zoo.formats.tables.columns import Layout, Table
from zoo.formats.tables.forgiving_csv import read_text_table
from zoo.runtime.errors import errors_in
from zoo.runtime.feedback import note


def origin_of(source: object, argument: str) -> str:
    """What messages call a table: its file, or else the argument that it came by."""
    return label_of(Path(source)) if isinstance(source, str | os.PathLike) else argument


@contextlib.contextmanager
def table_from(source: Any, layout: Layout, argument: str) -> Iterator[Table]:
    """Errors, those of the block included, start with the table's origin."""
    if isinstance(source, str | os.PathLike):
        with reading(path := Path(source)):
            table = read_text_table(path, layout)
            # Another program's file does not say how many rows it should have.
            if layout.items and not len(table.numbers):
                note(f"{label_of(path)} has a header and no {layout.items}")
            yield table
        return
    with errors_in(argument):
        yield read_array_table(source, layout, argument)
