"""The points on a line through a diagram."""

from typing import Unpack

from zoo.analysis.cut import Cut, cut_chart, measure_cut
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import SourceOptions, chosen_from
from zoo.jobs.reports import reports
from zoo.jobs.settings import SourceLike, open_source
from zoo.model.exact import NumberLike


@keeping_inputs()
def cut(
    source: SourceLike,
    *,
    line: str = "antidiagonal",
    at: NumberLike | None = None,
    reach: NumberLike | None = None,
    table: PathLike | None = None,
    points: PathLike | None = None,
    plot: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[SourceOptions],
) -> Cut:
    """Densities, gaps and pair correlations of the points where a line meets each replica.

    `line` and `at` are as for `Diagram.cut`; in time, `at` is a time. Curves go up to the
    distance `reach`. `table` gets the statistics and `points` the points, as CSV. On a window a
    model is sampled 200 times at size 100, unless the options of `sample` say otherwise.
    """
    opened = open_source(source, chosen_from(options, window), size=100, replicas=200)
    slices = opened.slices(line, at)
    wanted = ("table", table), ("table", points), ("plot", plot)
    with reports(*wanted, replicas=opened.replicas) as (rows, listing, picture):
        result = measure_cut(opened, slices, reach, listing)
        rows.add_records(result.rows)
        picture.plot(cut_chart(result, slices.kinds), result.seed)
    return result
