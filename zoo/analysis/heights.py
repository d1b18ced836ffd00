"""The height function over replicas."""

import attrs
import numpy as np

from zoo.analysis.result import Result, heading
from zoo.diagram.heights.gauge import HAS_HEIGHTS, height_gauge
from zoo.formats.tables.columns import Table
from zoo.jobs.reports import Report
from zoo.jobs.window.source import WindowSource
from zoo.runtime.errors import ZooError
from zoo.statistics.moments import Moments, finite


@attrs.frozen
class Heights(Result):
    """The keys of `zoo heights --json`. The lists have an entry for each point of `at`."""

    at: list[tuple[float, float]]
    mean: list[float]
    stderr: list[float | None]
    variance: list[float | None]


def measure_heights(source: WindowSource, at: Table | None, rows: Report) -> Heights:
    """By default, at the upper right corner."""
    points = [(source.window.x1, source.window.y1)]
    if at is not None:
        points = list(zip(at.columns["x"].tolist(), at.columns["y"].tolist(), strict=True))
    if not points:
        raise ZooError("there are no points at which to find the height")
    HAS_HEIGHTS.foresee(source.stream)
    x, y = np.array(points).T
    moments = Moments(len(points))
    for first, found in source.measure(height_gauge(source.window, x, y)):
        if rows:
            replica = (first + np.arange(len(found))).repeat(len(points))
            places = {"x": np.tile(x, len(found)), "y": np.tile(y, len(found))}
            rows.add_rows({"replica": replica, **places, "height": found.ravel()})
        moments.add(found.T.astype(np.float64))
    return Heights(
        **heading(source),
        at=points,
        mean=moments.mean.tolist(),
        stderr=list(map(finite, moments.stderr)),
        variance=list(map(finite, moments.variance)),
    )
