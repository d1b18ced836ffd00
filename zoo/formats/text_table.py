"""Read numeric columns from a text file, whichever program saved it."""

import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from zoo.formats.cells import Numbers, cells_of, is_blank
from zoo.formats.clean_csv import NotCleanError, clean_blocks
from zoo.formats.columns import Layout, Table, places_of
from zoo.formats.header import Header, find_header
from zoo.formats.inputs import is_pipe, label_of
from zoo.formats.text import read_text
from zoo.runtime.errors import TooLargeError, ZooError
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
    if layout.takes_a_permutation:
        lines = _row_as_column(lines)
    header = find_header(lines, layout, label_of(path))
    places = places_of(layout, header.names, label_of(path))
    numbers = Numbers(header.delimiter)
    values, line_numbers = array("d"), array("q")
    words: dict[str, int] = {}

    def parse(cell: str, name: str, line: int) -> float:
        if name == layout.words:
            return words.setdefault(cell.strip(" '\""), len(words))
        if name == layout.may_be_blank and cell.strip().lower() in ("", "na", "nan"):
            return np.nan
        return numbers.parse(cell, name, line)

    for line, cells in _rows(lines, header):
        values.extend([parse(cells[place], name, line) for name, place in places.items()])
        line_numbers.append(line)
    numbers.check_ambiguity()
    matrix = np.frombuffer(values, np.float64).reshape(-1, len(places))
    return Table(
        dict(zip(places, matrix.T, strict=True)),
        np.frombuffer(line_numbers, np.int64),
        preamble=lines[: header.start],
        words=list(words),
    )


def _row_as_column(lines: list[str]) -> list[str]:
    """A lone row of three numbers or more, perhaps in brackets, under a heading of ours."""
    rows = (line for line in lines if not is_blank(line))
    first = next(rows, "").strip().strip("[](){}")
    if next(rows, None) is None and re.fullmatch(r"[\d\s,;.eE+]+", first):
        cells = re.findall(r"[^\s,;]+", first)
        if len(cells) > 2 and not re.fullmatch(r"[\d,]+[\s;]+[\d,]+", first):
            return ["permutation", *cells]
    return lines


def _rows(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    width = max(place for place, name in enumerate(header.names) if name) + 1
    row_names: bool | None = None
    for number, line in enumerate(lines[header.start :], header.start + 1):
        if is_blank(line):
            if line.startswith("# name:"):
                raise ZooError(f"line {number} begins another of Octave's variables; save one")
            continue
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
