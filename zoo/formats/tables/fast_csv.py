"""Large CSV files with nothing odd in them, through Arrow. The forgiving reader takes the rest.

Arrow sees only whole lines that both readers are known to read alike.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from zoo.formats.inputs import is_pipe, label_of
from zoo.formats.tables.cells import is_blank, word_in
from zoo.formats.tables.columns import Layout, Table, places_of
from zoo.formats.tables.counted_csv import check_count, check_ending, declared_rows
from zoo.formats.tables.header import LINES_SEARCHED, Header, find_header
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note, notes_to
from zoo.runtime.interrupts import checkpoint

# Importing Arrow takes as long as reading this much without it.
SMALLEST_FOR_ARROW = 2_000_000
BLOCK_BYTES = 1 << 22
_LONG_LINE = 50_000  # Python's csv module refuses a cell of somewhat over twice this.
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_COMMENT = re.compile(r"\n[^\S\n]*[#%]")
_BYTE_ORDER_MARK = "\N{BYTE ORDER MARK}"


class NotCleanError(Exception):
    """The forgiving reader may do better, or else say what is wrong."""


def clean_blocks(path: Path, layout: Layout) -> Iterator[Table]:
    """The table, in one block or more. Inside `reading`."""
    if is_pipe(path) or path.stat().st_size < SMALLEST_FOR_ARROW:
        raise NotCleanError("it is small")
    # The notes wait until the end, since the forgiving reader would give them again.
    notes: list[str] = []
    with path.open("rb") as file:
        with notes_to(notes.append):
            preamble, header, places = _read_header(file, layout, label_of(path))
        declared = declared_rows(preamble)
        rows, tail, words = 0, "", dict[str, int]()
        while block := file.read(BLOCK_BYTES) + file.readline(2 * _LONG_LINE):
            _check_bytes(block)
            if declared is not None and not block.endswith(b"\n"):
                tail = block.rpartition(b"\n")[2].decode()
                if not is_blank(tail):
                    break
            parsed = _parsed(block, header, places, layout)
            columns = {
                name: _numbers(parsed[str(place)], words if name == layout.words else None)
                for name, place in places.items()
            }
            numbers = header.start + 1 + np.arange(rows, rows + len(parsed))
            yield Table(columns, numbers, preamble=preamble, words=list(words))
            rows += len(parsed)
            checkpoint()
    if not rows:
        raise NotCleanError("it has no rows")
    for message in notes:
        note(message)
    check_ending(declared, tail)
    check_count(declared, rows)


def _read_header(
    file: IO[bytes], layout: Layout, origin: str
) -> tuple[list[str], Header, dict[str, int]]:
    """The preamble, the header and the wanted columns' places. Leaves the file at the first row."""
    raw = [file.readline(2 * _LONG_LINE) for _ in range(LINES_SEARCHED)]
    _check_bytes(head := b"".join(raw))
    lines = head.decode().lstrip(_BYTE_ORDER_MARK).replace("\r\n", "\n").split("\n")
    if layout.takes_a_permutation and sum(not is_blank(line) for line in lines) < 3:
        raise NotCleanError("it may be a permutation in one row")
    try:
        header = find_header(lines, layout, origin)
        places = places_of(layout, header.names, origin)
    except ZooError as error:
        raise NotCleanError(error) from None
    if header.delimiter not in ",\t" or places.keys() & layout.may_be_blank:
        raise NotCleanError("its layout is not plain")
    file.seek(sum(map(len, raw[: header.start])))
    return lines[: header.start], header, places


def _check_bytes(block: bytes) -> None:
    if b"\0" in block or b"\x1a" in block:
        raise NotCleanError("it has control characters, or is not in UTF-8")
    if b"\r" in block and _LONE_RETURN.search(block):
        raise NotCleanError("a line ends in a lone carriage return")
    for stop in range(_LONG_LINE, len(block) + 1, _LONG_LINE):
        if block.find(b"\n", stop - _LONG_LINE, stop) < 0:
            raise NotCleanError("a line is very long")
    if not block.isascii():
        try:
            block.decode()
        except UnicodeDecodeError:
            raise NotCleanError("it is not in UTF-8") from None


def _check_quotes(block: bytes, delimiter: str) -> None:
    """Each pair must hold a whole cell, on one line. Arrow would run on to the next quote."""
    import pyarrow
    from pyarrow import compute

    cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{delimiter}]*)'
    cells = rf"\A(?:{cell}(?:{delimiter}|\r?\n))*{cell}\z"
    # This is many times faster than Python's regular expressions.
    if not compute.match_substring_regex(pyarrow.scalar(block), cells).as_py():
        raise NotCleanError("a quotation does not hold one whole cell on one line")


def _parsed(block: bytes, header: Header, places: dict[str, int], layout: Layout) -> Any:
    import pyarrow
    from pyarrow import csv

    if (b"#" in block or b"%" in block) and _COMMENT.search("\n" + block.decode()):
        raise NotCleanError("it has a comment among its rows")
    if block.startswith(_BYTE_ORDER_MARK.encode()):  # Arrow would drop it.
        raise NotCleanError("a row starts with a byte order mark")
    if b'"' in block:
        _check_quotes(block, header.delimiter)
    kinds = {
        str(place): pyarrow.string() if name == layout.words else pyarrow.float64()
        for name, place in places.items()
    }
    kinds |= {str(place): pyarrow.null() for place in range(header.width, len(header.names))}
    try:
        return csv.read_csv(
            pyarrow.BufferReader(block),
            csv.ReadOptions(column_names=list(map(str, range(len(header.names))))),
            csv.ParseOptions(delimiter=header.delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=kinds, include_columns=list(kinds), null_values=[""]),
        )
    except pyarrow.ArrowInvalid as error:
        raise NotCleanError(error) from None


def _numbers(column: Any, words: dict[str, int] | None) -> Floats:
    if words is not None:
        coded = column.combine_chunks().dictionary_encode()
        codes = [
            words.setdefault(word_in(cell), len(words)) for cell in coded.dictionary.to_pylist()
        ]
        numbers: Floats = np.array(codes, np.float64)[coded.indices.to_numpy()]
        return numbers
    values: Floats = column.to_numpy()
    if not np.isfinite(values).all():
        raise NotCleanError("a number is missing or not finite")
    return values
