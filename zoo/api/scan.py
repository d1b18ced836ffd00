"""Sweeps of parameters."""

from typing import Unpack

import attrs

from zoo.analysis.measures import MeasureLike
from zoo.analysis.scan.fits_and_plots import MOST_PLOTTED_NAMES, power_laws, scan_chart
from zoo.analysis.scan.journal import journal_for
from zoo.analysis.scan.planning import Planned, plan_scan
from zoo.analysis.scan.running import Scan, resumed, run_scan
from zoo.analysis.scan.template import Template
from zoo.api.diagram import as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import ModelLike, RunOptions, TableLike, chosen_from, workers_of
from zoo.jobs.reports import reports
from zoo.model.config import parse_seed
from zoo.model.exact import NumberLike
from zoo.model.grid import OverLike, parse_grid
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import notes_to


@keeping_inputs()
@notes_to()
def scan(
    model: ModelLike,
    over: OverLike,
    *,
    measure: MeasureLike = None,
    fit: bool = False,
    table: PathLike | None = None,
    plot: PathLike | None = None,
    window: WindowLike | None = None,
    length: NumberLike | None = None,
    time: NumberLike | None = None,
    start: TableLike | None = None,
    spacing: str | None = None,
    open: bool | None = None,
    **options: Unpack[RunOptions],
) -> Scan:
    """Four moments of each `measure`, at each point of a grid.

    `over` is like {"size": [10, 20], "q": "0:1:11"}, or like "size=10,20". A name is `size`,
    `nu_h`, `nu_v`, `length`, `time`, an option of the model, or free to be used in formulas, as in
    "cbmc:p_v=q,p_0=1-q". A measure is a formula in the observables and these names; with `time`,
    in the species' final densities. `fit` gives power laws in the first name.

    A point gets 1,000 replicas, or 10 in time. With a `table`, an interrupted scan goes on from its
    finished points. The other options are those of `sample` and `evolve`.
    """
    grid = parse_grid(over)
    if plot is not None and len(grid[0]) > MOST_PLOTTED_NAMES:
        raise ZooError("a plot shows one or two scanned names; for more, write the table with -o")
    flags = chosen_from(
        options, window, length=length, time=time, start=start, spacing=spacing, open=open
    )
    template = Template(model, flags, grid[0])
    workers, seed = workers_of(template.chosen), template.chosen.get("seed")

    def plan(seed: int) -> Planned:
        return plan_scan(template, grid, measure, seed, as_diagram)

    with journal_for(table) as journal:
        with reports(("table", table), ("plot", plot)) as (rows, picture):
            planned = resumed(plan, journal) if seed is None else plan(parse_seed(seed))
            result = run_scan(planned, journal, workers)
            result = attrs.evolve(result, fits=power_laws(result) if fit else [])
            rows.add_records(result.rows)
            if picture:
                picture.plot(scan_chart(result), result.seed)
        journal.close(planned.begun)
    return result
