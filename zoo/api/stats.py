"""The means of the observables."""

from typing import Unpack

from zoo.analysis.stats import Stats, measure_stats
from zoo.api.diagram import as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import RunOptions, chosen_from
from zoo.jobs.reports import reports
from zoo.jobs.source import SourceLike, open_source


@keeping_inputs()
def stats(
    source: SourceLike,
    *,
    table: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[RunOptions],
) -> Stats:
    """The mean of each observable, in constant memory. `table` gets a CSV row for each replica.

    `source` is a model, which takes the options of `sample`, a `Diagram`, or a file.
    """
    opened = open_source(source, chosen_from(options, window))
    with reports(("table", table)) as (rows,):
        return measure_stats(opened, as_diagram, rows)
