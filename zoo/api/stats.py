"""The distributions of the observables."""

from typing import Unpack

from zoo.analysis.measures import MeasureLike
from zoo.analysis.stats import Stats, measure_stats
from zoo.api.diagram import as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import SourceOptions, chosen_from
from zoo.jobs.reports import reports
from zoo.jobs.settings import SourceLike, open_source
from zoo.statistics.limit_laws import limit_law


@keeping_inputs()
def stats(
    source: SourceLike,
    *,
    measure: MeasureLike = None,
    against: str | None = None,
    table: PathLike | None = None,
    plot: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[SourceOptions],
) -> Stats:
    """The mean and variance of each observable, in constant memory.

    `measure` is a formula in the observables, or several; each gets four moments, beside those of
    the limit law `against`. `table` gets a CSV row for each replica, and `plot` the histograms.
    `source` is a `Diagram`, a `History`, a file, or a model with the options of `sample` or
    `evolve`. In time the observables are the densities at the end, and `events` are counted too.
    """
    opened = open_source(source, chosen_from(options, window))
    law = None if against is None else limit_law(against)
    with reports(("table", table), ("plot", plot), replicas=opened.replicas) as (rows, picture):
        return measure_stats(opened, as_diagram, measure, law, (rows, picture))
