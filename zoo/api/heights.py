"""The height function."""

from typing import Unpack

from zoo.analysis.heights import Heights, chain_columns, measure_heights
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.jobs.job import PointsLike, RunOptions, points_from
from zoo.jobs.reports import reports
from zoo.jobs.source import SourceLike, open_source


def heights(
    source: SourceLike,
    *,
    at: PointsLike | None = None,
    table: PathLike | None = None,
    chain: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[RunOptions],
) -> Heights:
    """The height at points (x, y), or those of a CSV file; by default at the upper right corner.

    `table` gets a CSV row for each replica and point, and `chain` a longest increasing chain of
    the first replica. A model takes the options of `sample`.
    """
    opened = open_source(source, window, options)
    points = None if at is None else points_from(at, "at", distinct=False)
    with reports(source, ("table", table), ("table", chain)) as (rows, links):
        result = measure_heights(opened, points, rows)
        if links:
            links.add_rows(chain_columns(opened))
    return result
