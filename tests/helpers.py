"""Strategies, hand-made diagrams and a plain two-sample check."""

import csv
import sys
from fractions import Fraction
from pathlib import Path

import attrs
import numpy as np
from hypothesis import strategies as st

import zoo
from zoo.diagram.segments import Horizontals, Verticals
from zoo.diagram.symmetry import SYMMETRIES
from zoo.diagram.window import Window

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
ZOO = [sys.executable, "-m", "zoo"]
BUNDLED = ("ballistic", "bggs", "cbmc", "coalescing", "hammersley", "loop", "ph", "pv")
ALL_EIGHT = "0.7,0.4,0.3,0.5,0.9,0.15,0.25,0.35"
# Exceeded with probability 7e-6 by a normal statistic.
Z_LIMIT = 4.5

seeds = st.integers(0, 2**70)
symmetries = st.sampled_from(list(SYMMETRIES))
positive = st.builds(Fraction, st.integers(1, 4), st.integers(2, 4))
rates = st.just(Fraction(0)) | positive


@st.composite
def fates(draw):
    """p_v, p_h and p_0."""
    weights = draw(st.tuples(*[st.integers(0, 2)] * 4).filter(any))
    return [Fraction(weight, sum(weights)) for weight in weights[:3]]


@st.composite
def parameters(draw):
    return zoo.Parameters(*(draw(rates) for _ in range(5)), *draw(fates()))


@st.composite
def diagrams(draw, replicas=1):
    size = draw(st.tuples(*[st.floats(0.1, 2.5)] * 2))
    options = {"nu_h": draw(rates), "nu_v": draw(rates), "seed": draw(seeds)}
    return zoo.sample(draw(parameters()), size, replicas=replicas, **options)


def numbers_of(model):
    return attrs.astuple(zoo.Parameters(**zoo.show(model).parameters))


def diagram_of(window, verticals, horizontals):
    """From rows (x, y0, y1) and (y, x0, x1)."""
    v, h = (np.array(rows, float).reshape(-1, 3).T for rows in (verticals, horizontals))
    return zoo.Diagram(Window(*window), Verticals(*v), Horizontals(*h))


def polygons(window, *outlines):
    """A diagram of closed outlines, each a list of corners."""
    verticals, horizontals = [], []
    for corners in outlines:
        for (x0, y0), (x1, y1) in zip(corners, [*corners[1:], corners[0]], strict=True):
            if x0 == x1:
                verticals.append((x0, *sorted((y0, y1))))
            else:
                horizontals.append((y0, *sorted((x0, x1))))
    return diagram_of(window, verticals, horizontals)


def geometry_bytes(diagram):
    v, h = diagram.vertical, diagram.horizontal
    columns = (v.x, v.y0, v.y1, v.offsets, h.y, h.x0, h.x1, h.offsets, np.array([*diagram.window]))
    return b"".join(column.tobytes() for column in columns)


def z_of_mean(values, expected):
    difference = np.mean(values) - expected
    return abs(difference) / (np.std(values) / np.sqrt(len(values)) or 1e-12)


def largest_z(first, second):
    """Over the means and variances of all columns that `second` has."""
    worst = 0
    for name in second:
        a, b = np.asarray(first[name], float), np.asarray(second[name], float)
        for x, y in ((a, b), ((a - a.mean()) ** 2, (b - b.mean()) ** 2)):
            error = np.sqrt(x.var() / len(x) + y.var() / len(y))
            worst = max(worst, abs(x.mean() - y.mean()) / (error or 1e-12))
    return worst


def rows_of(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))
