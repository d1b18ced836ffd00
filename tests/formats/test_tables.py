"""Arrays and data frames, in and out."""

import collections
import copy
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import diagrams
from hypothesis import given, settings

import zoo

X, Y = [1.0, 3.0], [2.0, 0.5]
Swapped = collections.namedtuple("Swapped", "y x")


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"Y": Y, "mark": ["a", "b"], "X": X}),
        pd.DataFrame(np.c_[X, Y]),
        pl.DataFrame({"y": Y, "x": X}),
        pl.DataFrame(np.c_[X, Y], orient="row"),
        {"y": Y, "x": X},
        np.array([*zip(Y, X, strict=True)], [("y", "f4"), ("x", "f8")]),
        [{"y": y, "x": x} for x, y in zip(X, Y, strict=True)],
        [*map(Swapped, Y, X)],
        np.c_[X, Y],
        [(1, "2"), (3, "1/2")],
    ],
    ids=lambda table: type(table).__name__,
)
def test_points_are_read_by_name(table):
    diagram = zoo.sample("hammersley", 4, boundary="empty", creations=table)
    assert sorted(diagram.points("creation").tolist()) == [[1, 2], [3, 0.5]]
    assert zoo.heights(diagram, at=table).at == [(1, 2), (3, 0.5)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"lon": X, "lat": Y}), "needs the columns x, y"),
        (pl.DataFrame({"x": X, "y": [1, None]}), "row 1: y must be a finite"),
        (pl.DataFrame({"x": X, "y": Y}).lazy(), "collect"),
        ({"x": X, "y": [1]}, "differ in length"),
        (np.ones((2, 5)), "5 columns"),
        (np.ma.masked_greater(np.c_[X, Y], 2), "row 1: x"),
        ([(1, 2), (3,)], "differ in length"),
        ([1.5, 2.5], "permutation"),
        ([(1j, 2)], "column of numbers"),
        (7, "must be a file"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(zoo.ZooError, match=f"creations: .*{message}"):
        zoo.sample("hammersley", creations=table)


def test_a_permutation_and_a_boundary_as_arrays():
    assert zoo.heights("hammersley", creations=np.array([2, 0, 3, 1]), boundary="empty").mean == [2]
    boundary = pd.DataFrame({"y": [1, 0], "x": [0, 2]})
    assert zoo.sample("ballistic", boundary=boundary).points("annihilation").tolist() == [[2, 1]]
    with pytest.raises(zoo.ZooError, match="list of numbers"):
        zoo.Boundary(left=pd.DataFrame([1.0, 2.0]))


@settings(max_examples=25)
@given(diagrams(replicas=3))
def test_segments_go_to_a_frame_and_back(diagram):
    table = diagram.segments()
    for rows in (pd.DataFrame(table), pl.DataFrame(table), np.column_stack([*table.values()])):
        assert zoo.Diagram.from_segments(rows, window=diagram.window, replicas=3) == diagram


def test_segments_are_checked_and_copied():
    rows = np.array([[1.0, 2, 1, 0], [0, 2, 1, 2]])
    diagram = zoo.Diagram.from_segments(rows, window=(0, 4, 0, 3))
    rows[1, 2] = 0.5
    assert diagram.points("annihilation").tolist() == [[1, 2]]
    with pytest.raises(zoo.ZooError, match=r"row 0: the vertical .* dangling"):
        zoo.Diagram.from_segments(rows, window=(0, 4, 0, 3))


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda d: pickle.loads(pickle.dumps(d))]
)
def test_copies_are_read_only(clone):
    diagram = zoo.sample("cbmc", seed=1)
    twin = clone(diagram)
    assert twin == diagram
    for rows in (twin.vertical, twin.horizontal):
        assert not any(a.flags.writeable for a in (rows.at, rows.low, rows.high, rows.offsets))
