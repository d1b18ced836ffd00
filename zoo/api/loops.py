"""The loops of a diagram, and their exponents."""

from typing import Unpack

from zoo.analysis.loops.exponents import LoopStats, loops_chart, measure_loops, parse_fit_range
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import RunOptions, chosen_from
from zoo.jobs.reports import reports
from zoo.jobs.settings import SourceLike, on_a_window, open_source
from zoo.model.exact import NumberLike


@keeping_inputs()
def loops(
    source: SourceLike,
    *,
    fit_from: NumberLike | None = None,
    fit_to: NumberLike | None = None,
    table: PathLike | None = None,
    plot: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[RunOptions],
) -> LoopStats:
    """Trace the loops of diagrams whose points are all corners, and fit two exponents.

    The fit is over diameters from `fit_from` to `fit_to`: by default from 16 mean segment lengths
    to a quarter of the window's shorter side. `table` gets a CSV row for each loop. A model is
    sampled 20 times at size 200, unless the options of `sample` say otherwise.
    """
    fit_range = parse_fit_range(fit_from, fit_to)
    opened = on_a_window(open_source(source, chosen_from(options, window), size=200, replicas=20))
    with reports(("table", table), ("plot", plot), replicas=opened.replicas) as (rows, picture):
        result = measure_loops(opened, fit_range, rows)
        picture.plot(loops_chart(result), result.seed)
    return result
