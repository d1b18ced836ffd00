"""Which column of a table is which. Files, arrays and data frames share these rules."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note

_INDEX_COLUMN = re.compile(r"|unnamed:\d+|index|x|\.\.\.1")
# What pandas, polars, R, Julia and MATLAB call columns that have no names.
_LABEL = re.compile(r"(|v|x|var|col|column|field|f)(\d+)")
_UNIT = re.compile(r"\(.*\)$|\[.*\]$")


class Layout(NamedTuple):
    """The columns that a reader wants. `aliases` are other names for all of `required`."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: tuple[tuple[str, ...], ...] = ()
    takes_a_permutation: bool = False
    words: str | None = None  # A column of names. It is read as numbers into `Table.words`.
    may_be_blank: tuple[str, ...] = ()  # Columns whose empty cells are NaN.
    items: str | None = None  # What its rows are, if a file without any earns a note.


class Table(NamedTuple):
    columns: dict[str, Floats]
    numbers: Integers  # Of each row's line in a file; or of the row itself, from 0.
    unit: str = "line"
    preamble: Sequence[str] = ()  # What stands above the rows.
    words: Sequence[str] = ()

    def place(self, row: int) -> str:
        return f"{self.unit} {self.numbers[row]}"


# The one column of a table that may be a permutation.
SEQUENCE = "each entry"


def plain_names(labels: Sequence[object]) -> list[str]:
    names = [re.sub(r"""[\s_"']""", "", str(label)).lower() for label in labels]
    # R calls an index column X, beside the real x.
    return ["", *names[1:]] if labels[:1] == ["X"] and "x" in labels[1:] else names


def named_for(layout: Layout, names: list[str]) -> list[str] | None:
    """The names in the layout's words, if they include all that it requires."""
    for candidates in (names, [_UNIT.sub("", name) for name in names]):
        for wanted in (layout.required, *layout.aliases):
            if set(wanted) <= set(candidates):
                ours = dict(zip(wanted, layout.required, strict=True))
                return [ours.get(name, name) for name in candidates]
    return None


def are_default_labels(names: list[str]) -> bool:
    """Like V1, V2 or 0, 1: they count the columns, and say nothing else."""
    matches = [match for name in names if (match := _LABEL.fullmatch(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) != 1:
        return False
    counted = [match[2] for match in matches]
    return any(counted == [str(k + first) for k in range(len(names))] for first in (0, 1))


def by_position(layout: Layout, count: int) -> list[str]:
    """The names of so many columns that have none of their own."""
    if count == len(layout.required):
        return list(layout.required)
    if count == 1 and layout.takes_a_permutation:
        return [SEQUENCE]
    raise ZooError(
        f"it has {count} column{'s' * (count != 1)} and no header that names each, so it is "
        f"ambiguous which are {', '.join(layout.required)}. Name every column, with a row for "
        "each item"
    )


def places_of(layout: Layout, names: list[str], origin: str) -> dict[str, int]:
    """Where each wanted column is. The others are ignored, with a note."""
    wanted = [SEQUENCE] if SEQUENCE in names[-1:] else [*layout.required, *layout.optional]
    for name in wanted:
        if names.count(name) > 1:
            raise ZooError(f"the column {name} appears twice")
    missing = [name for name in wanted if name not in names]
    ignored = [n for n in names if n not in wanted and not _INDEX_COLUMN.fullmatch(n)]
    for name in ignored:
        for near in difflib.get_close_matches(name, missing):
            raise ZooError(f"rename the column {quoted(name)} to {near}")
    if ignored:
        note(f"{origin}: ignored the columns {quoted(', '.join(ignored))}")
    return {name: names.index(name) for name in wanted if name not in missing}
