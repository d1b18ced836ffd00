"""Points from CSV: creation points, and the points where lines enter."""

from pathlib import Path

import numpy as np

from zoo.formats.table import Table, read_table
from zoo.formats.text import reading
from zoo.model.boundary import Boundary
from zoo.model.law import Points
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note


def read_points(path: Path, *, distinct: bool) -> Points:
    """Columns x and y. If they must be `distinct`, a tie in either is refused by line number."""
    with reading(path):
        table = read_table(path, ("x", "y"))
        if not len(table.lines):
            note(f"{path} has a header and no points")
        for name in table.columns if distinct else ():
            _refuse_ties(table, name)
        return tuple(zip(table.columns["x"].tolist(), table.columns["y"].tolist(), strict=True))


def read_positions(path: Path, column: str) -> list[float]:
    """The positions of the lines on one edge."""
    with reading(path):
        table = read_table(path, (column,))
        _refuse_ties(table, column)
        return list(table.columns[column].tolist())


def read_boundary(path: Path) -> Boundary:
    """Points (x, 0) on the bottom edge and (0, y) on the left one."""
    with reading(path):
        table = read_table(path, ("x", "y"))
        x, y = table.columns["x"], table.columns["y"]
        stray = (x == 0) == (y == 0)
        if stray.any():
            raise ZooError(
                f"line {table.lines[stray.argmax()]}: a boundary point is (x, 0) on the bottom "
                "edge or (0, y) on the left one. Points inside the window go to --creations"
            )
        return Boundary(left=y[x == 0], bottom=x[y == 0])


def _refuse_ties(table: Table, name: str) -> None:
    order = np.argsort(table.columns[name], kind="stable")
    values, lines = table.columns[name][order], table.lines[order]
    for index in np.flatnonzero(values[1:] == values[:-1]):
        raise ZooError(
            f"the points on lines {lines[index]} and {lines[index + 1]} tie at "
            f"{name} = {float(values[index])!r}, and the model has no rule for two lines on "
            "each other. Move one point slightly"
        )
