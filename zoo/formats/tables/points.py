"""Points from a table: creations, places to measure at, and places where lines enter."""

from typing import Any

import numpy as np

from zoo.formats.tables.columns import SEQUENCE, Layout, Table
from zoo.formats.tables.reading import origin_of, table_from
from zoo.model.boundary import Boundary
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note

_POINTS = Layout(("x", "y"), items="points")


def read_points(source: Any, argument: str, *, or_permutation: bool = False) -> Table:
    """The columns x and y."""
    origin = origin_of(source, argument)
    layout = _POINTS._replace(takes_a_permutation=or_permutation)
    with table_from(source, layout, argument) as table:
        if SEQUENCE not in table.columns:
            return table
        values = table.columns[SEQUENCE]
        if not _is_permutation(values):
            if values[0] == len(values) - 1 and _is_permutation(values[1:]):
                raise ZooError(
                    f"its first number, {len(values) - 1}, seems to be the length of the "
                    "permutation after it. Remove that number"
                )
            raise ZooError(
                "found no header with the columns x,y; and one column or row of numbers must be "
                "a permutation of 1 to n, or of 0 to n - 1"
            )
        note(f"{origin} is taken as a permutation: its k-th number is the y of a point at x = k")
        return table._replace(columns={"x": np.arange(1.0, len(values) + 1), "y": values})


def _is_permutation(values: Floats) -> bool:
    return any(np.array_equal(np.sort(values), np.arange(len(values)) + first) for first in (1, 0))


def read_positions(source: Any, column: str) -> list[float]:
    """The positions of the lines on one edge."""
    with table_from(source, Layout((column,), items="points"), column) as table:
        refuse_ties(table, column, "Remove one")
        return list(table.columns[column].tolist())


def read_boundary(source: Any, corner: tuple[float, float]) -> Boundary:
    """Points on the bottom and left edges, which meet at `corner`; or points on the two axes."""
    with table_from(source, _POINTS, "boundary") as table:
        x, y = table.columns["x"], table.columns["y"]
        for x0, y0 in (corner, (0, 0)):
            if ((x == x0) != (y == y0)).all():
                return Boundary(left=y[x == x0], bottom=x[y == y0])
        stray = int(((x == corner[0]) == (y == corner[1])).argmax())
        raise ZooError(
            f"{table.place(stray)}: a boundary point is (x, {corner[1]:g}) on the bottom edge or "
            f"({corner[0]:g}, y) on the left one. Points inside the window go to --creations"
        )


def refuse_ties(table: Table, name: str, remedy: str) -> None:
    order = np.argsort(table.columns[name], kind="stable")
    values, numbers = table.columns[name][order], table.numbers[order]
    for index in np.flatnonzero(values[1:] == values[:-1]):
        raise ZooError(
            f"the points on {table.unit}s {numbers[index]} and {numbers[index + 1]} tie at "
            f"{name} = {float(values[index])!r}, and the model has no rule for two lines on "
            f"each other. {remedy}"
        )
