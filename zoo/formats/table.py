"""Read numeric columns from a CSV file, whichever program saved it."""

import csv
import difflib
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zoo.formats.text import read_text
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note

LARGEST_CSV = 1_000_000_000
_DELIMITERS = ",;\t| "
_LINES_SEARCHED_FOR_A_HEADER = 200
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_INDEX_COLUMN = re.compile(r"|unnamed:\d+|index|x|\.\.\.1")


class Table(NamedTuple):
    columns: dict[str, Floats]
    lines: Integers  # The line number of each row.
    preamble: list[str]  # What stands above the header.


class _Header(NamedTuple):
    line: int  # 0 if the file has none.
    delimiter: str
    names: list[str]


def read_table(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    lines = read_text(path, LARGEST_CSV).split("\n")
    header = _find_header(lines, required)
    places = _places(path, header, [*required, *optional])
    numbers = _Numbers(header.delimiter)
    values, line_numbers = array("d"), array("q")
    for line, cells in _rows(lines, header):
        values.extend([numbers.parse(cells[place], name, line) for name, place in places.items()])
        line_numbers.append(line)
    numbers.check_ambiguity()
    matrix = np.frombuffer(values, np.float64).reshape(-1, len(places))
    return Table(
        dict(zip(places, matrix.T, strict=True)),
        np.frombuffer(line_numbers, np.int64),
        lines[: header.line],
    )


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _find_header(lines: list[str], required: Sequence[str]) -> _Header:
    head = [line[:10_000] for line in lines[:_LINES_SEARCHED_FOR_A_HEADER]]
    for index, line in enumerate(head):
        for delimiter in _DELIMITERS:
            cells = _cells(line.lstrip("# "), delimiter)
            names = [re.sub(r"""[\s_"']""", "", cell).lower() for cell in cells]
            # A title such as "points in x and y" has the names too, but no numbers under it.
            if set(required) <= set(names) and _numbers_follow(head[index + 1 :], delimiter):
                return _Header(index + 1, delimiter, _untangle_index(cells, names))
    first = next((line for line in head if line.strip()), "")
    # Without a header, only one or two columns have an obvious order.
    for delimiter in ";\t ," if len(required) <= 2 else "":
        cells = _cells(first, delimiter)
        if len(cells) == len(required) and all(_NUMBER.fullmatch(c.strip()) for c in cells):
            note(f"found no header, so the columns are taken to be {', '.join(required)}")
            return _Header(0, delimiter, list(required))
    raise ZooError(
        f"found no header line with the columns {','.join(required)}; "
        f"the first line is {quoted(first)}"
    )


def _numbers_follow(lines: list[str], delimiter: str) -> bool:
    following = next((line for line in lines if not _is_blank(line)), "0")
    return any(_NUMBER.fullmatch(cell.strip(" '")) for cell in _cells(following, delimiter)) or (
        delimiter != " " and not re.search("[xX]", following)
    )


def _untangle_index(cells: list[str], names: list[str]) -> list[str]:
    """R calls an index column X, beside the real x."""
    return ["", *names[1:]] if cells[0] == "X" and "x" in cells[1:] else names


def _is_blank(line: str) -> bool:
    words = line.split()
    # A comment's # has a space after it; #DIV/0! and its kin are spreadsheet errors.
    return not "".join(words).strip(_DELIMITERS + '"') or words[0] == "#"


def _places(path: Path, header: _Header, wanted: list[str]) -> dict[str, int]:
    for name in wanted:
        if header.names.count(name) > 1:
            raise ZooError(f"line {header.line}: the column {name} appears twice")
    missing = [name for name in wanted if name not in header.names]
    ignored = [n for n in header.names if n not in wanted and not _INDEX_COLUMN.fullmatch(n)]
    for name in ignored:
        for near in difflib.get_close_matches(name, missing):
            raise ZooError(f"line {header.line}: rename the column {quoted(name)} to {near}")
    if ignored:
        note(f"{path}: ignored the columns {quoted(', '.join(ignored))}")
    return {name: header.names.index(name) for name in wanted if name not in missing}


def _rows(lines: list[str], header: _Header) -> Iterator[tuple[int, list[str]]]:
    width = max(place for place, name in enumerate(header.names) if name) + 1
    row_names: bool | None = None
    for number, line in enumerate(lines[header.line :], header.line + 1):
        if _is_blank(line):
            continue
        try:
            cells = _cells(line, header.delimiter)
        except csv.Error as error:
            raise ZooError(f"line {number}: {error}") from None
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


class _Numbers:
    """Parses cells strictly, and watches that the file keeps to one decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self._usual_mark = "," if delimiter == ";" else "."
        self._mark: str | None = None
        self._first_marked = ""
        self._surely_decimal = False

    def parse(self, cell: str, column: str, line: int) -> float:
        text = cell.strip().strip("'").replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise ZooError(f"line {line}: {column} must be a finite number, not {quoted(cell)}")
        mark = "." if "." in text else "," if "," in text else None
        if mark and self._mark is None:
            self._mark, self._first_marked = mark, f"line {line} has {quoted(text)}"
        if mark and mark != self._mark:
            raise ZooError(
                f"line {line} has {quoted(text)}, but {self._first_marked}: use one decimal "
                "mark, and no thousands separators"
            )
        if mark and not self._surely_decimal:
            self._surely_decimal = mark == self._usual_mark or not _MAY_BE_THOUSANDS.fullmatch(text)
        value = float(text.replace(",", "."))
        if math.isinf(value):
            raise ZooError(f"line {line}: {column} is too large: {quoted(cell)}")
        return value

    def check_ambiguity(self) -> None:
        if self._mark and not self._surely_decimal:
            raise ZooError(
                f"{self._first_marked}, where the mark could be decimal or separate thousands. "
                "Save with commas between cells and decimal points"
            )
