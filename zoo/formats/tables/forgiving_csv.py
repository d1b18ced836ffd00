"""Read numeric columns from a text file, whichever program saved it."""

import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from zoo.formats.inputs import is_pipe, label_of
from zoo.formats.tables.cells import (
    Numbers,
    cells_of,
    is_blank,
    is_missing,
    is_number,
    quoted_row,
    word_in,
)
from zoo.formats.tables.columns import Layout, Table, places_of
from zoo.formats.tables.counted_csv import check_count, check_ending, declared_rows
from zoo.formats.tables.fast_csv import NotCleanError, clean_blocks
from zoo.formats.tables.header import Header, find_header
from zoo.formats.tables.permutation_row import permutation_row
from zoo.formats.text import read_text
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import note
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_memory

LARGEST_CSV = 1_000_000_000


def read_text_table(path: Path, layout: Layout) -> Table:
    try:
        blocks: list[Table] = []
        for block in clean_blocks(path, layout):
            if not blocks:
                require_memory(3 * path.stat().st_size, "this table", "Use HDF5")
            blocks.append(block)
    except NotCleanError as flaw:
        if not is_pipe(path) and path.stat().st_size > LARGEST_CSV:
            raise TooLargeError(
                f"a file of over {LARGEST_CSV / 1e9:g} GB must be plain CSV, but {flaw!s:.200}"
            ) from None
        return _read_forgivingly(path, layout)
    return blocks[-1]._replace(
        columns={name: np.concatenate([b.columns[name] for b in blocks]) for name in block.columns},
        numbers=np.concatenate([block.numbers for block in blocks]),
    )


def _read_forgivingly(path: Path, layout: Layout) -> Table:
    lines = read_text(path, LARGEST_CSV).split("\n")
    if len(lines) == 1 and lines[0].startswith("# bullet-zoo"):
        raise ZooError("it ends inside its first line, so it seems cut off. Copy or write it again")
    if layout.takes_a_permutation and (row := permutation_row(lines, label_of(path))):
        return row
    header = find_header(lines, layout, label_of(path))
    places = places_of(layout, header.names, label_of(path))
    declared = declared_rows(lines[: header.start])
    check_ending(declared, lines[-1])
    numbers = Numbers(header.delimiter)
    values, line_numbers = array("d"), array("q")
    words: dict[str, int] = {}

    def parse(cell: str, name: str, line: int) -> float:
        if name == layout.words:
            return words.setdefault(word_in(cell), len(words))
        if name in layout.may_be_blank and is_missing(cell):
            return np.nan
        return numbers.parse(cell, name, line)

    numeric = [place for name, place in places.items() if name != layout.words]
    commented: list[int] = []
    for line, cells in _rows(lines, header):
        if cells is not None:
            values.extend([parse(cells[place], name, line) for name, place in places.items()])
            line_numbers.append(line)
        elif _could_be_a_row(lines[line - 1], header, numeric):
            commented.append(line)
    numbers.check_ambiguity()
    if commented:
        note(
            f"{label_of(path)}: skipped {count(len(commented), 'comment')} that could be data, "
            f"from line {commented[0]} on. If they are rows, put their first cell in quotes"
        )
    check_count(declared, len(line_numbers))
    matrix = np.frombuffer(values, np.float64).reshape(-1, len(places))
    return Table(
        dict(zip(places, matrix.T, strict=True)),
        np.frombuffer(line_numbers, np.int64),
        preamble=lines[: header.start],
        words=list(words),
    )


def _could_be_a_row(comment: str, header: Header, numeric: list[int]) -> bool:
    """A row may be commented out on purpose, or just have a name like "# 1"."""
    cells = cells_of(comment, header.delimiter)
    return len(cells) == header.width and all(is_number(cells[place]) for place in numeric)


def _rows(lines: list[str], header: Header) -> Iterator[tuple[int, list[str] | None]]:
    """Each row's line and its cells. A comment has None."""
    width, last_read = header.width, 0
    row_names: bool | None = None
    for number, line in enumerate(lines[header.start :], header.start + 1):
        if number <= last_read:
            continue
        if is_blank(line):
            if line.startswith("# name:"):
                raise ZooError(f"line {number} begins another of Octave's variables; save one")
            if line.lstrip().startswith(("#", "%")):
                yield number, None
            continue
        if '"' in line:
            cells, span = quoted_row(lines, number - 1, header.delimiter)
            last_read = number + span - 1
            if span > 1:
                _check_one_row(lines, number, last_read, header)
        else:
            cells = cells_of(line, header.delimiter)
        while len(cells) > width and not cells[-1].strip():
            cells.pop()
        if row_names is None:  # R's write.table quotes them, and gives them no heading.
            row_names = len(cells) == width + 1 and bool(re.match(r'"[^"]*"[^"]+$', line))
        if len(cells) != width + row_names:
            commas = header.delimiter == "," and len(cells) > width
            raise ZooError(
                f"line {number} has {len(cells)} cells where {width + row_names} are expected"
                + ("; decimal commas need semicolons between the cells" if commas else "")
            )
        yield number, cells[row_names:]


def _check_one_row(lines: list[str], first: int, last: int, header: Header) -> None:
    """Two stray quotes look like one cell, which would swallow the rows between them."""
    rows = (cells_of(line.replace('"', ""), header.delimiter) for line in lines[first - 1 : last])
    if sum(len(cells) >= header.width and any(map(is_number, cells)) for cells in rows) > 1:
        raise ZooError(
            f"lines {first} to {last} are ambiguous: quotes make them one row, but they look like "
            "several. Remove the quotes, or the line breaks between them"
        )
