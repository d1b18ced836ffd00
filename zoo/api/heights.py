"""The height function."""

from typing import Unpack

from zoo.analysis.heights import Heights, measure_heights
from zoo.diagram.heights.chain import SIDES, chain_finder
from zoo.diagram.heights.gauge import HAS_CHAINS
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.formats.tables.points import read_points
from zoo.jobs.options import RunOptions, TableLike, chosen_from
from zoo.jobs.reports import reports
from zoo.jobs.settings import SourceLike, on_a_window, open_source
from zoo.jobs.window.given_rows import as_given
from zoo.runtime.feedback import note_unused


@keeping_inputs()
def heights(
    source: SourceLike,
    *,
    at: TableLike | None = None,
    table: PathLike | None = None,
    chain: PathLike | None = None,
    chain_side: str | None = None,
    window: WindowLike | None = None,
    **options: Unpack[RunOptions],
) -> Heights:
    """The height at the points `at`, given as creations are; by default at the upper right corner.

    `table` gets a CSV row for each replica and point, and `chain` a longest increasing chain of
    the first replica, with the `row` of each given point. `chain_side` is the `side` of
    `Diagram.longest_chain`. A model takes the options of `sample`.
    """
    opened = on_a_window(open_source(source, chosen_from(options, window)))
    points = None if at is None else read_points(at, "at")
    finder = chain_finder(opened.window, opened.rows_each, chain_side or SIDES[0])
    if chain is not None:
        HAS_CHAINS.foresee(opened.stream)
    elif chain_side:
        note_unused(["the chain's side"], "no chain is written; name a file with --chain")
    with reports(("table", table), ("table", chain), replicas=opened.replicas) as (rows, links):
        result = measure_heights(opened, points, rows)
        if links:
            ((_, found),) = opened.measure(finder, replicas=1)
            links.add_rows(as_given(found, opened))
    return result
