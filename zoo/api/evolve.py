"""Run bullets in time."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, cast

import attrs

from zoo.analysis.evolve import Evolution, RunSums, evolution_chart
from zoo.analysis.measures import MeasureLike, listed, parse_measures, scope_of
from zoo.api.history import as_history
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import TableLike, chosen_among
from zoo.jobs.outputs import fill, output_paths
from zoo.jobs.reports import reports
from zoo.jobs.settings import SourceLike
from zoo.jobs.time.timeline import open_timeline
from zoo.model.exact import NumberLike
from zoo.model.terms import LENGTH, terms_of
from zoo.pictures.style import Style


@keeping_inputs()
def evolve(
    model: SourceLike,
    *outputs: PathLike,
    length: NumberLike | None = None,
    time: NumberLike | None = None,
    at: NumberLike | Iterable[NumberLike] | None = None,
    start: TableLike | None = None,
    extra: TableLike | None = None,
    spacing: str | None = None,
    count: NumberLike | None = None,
    open: bool | None = None,
    measure: MeasureLike = None,
    table: PathLike | None = None,
    fates: PathLike | None = None,
    plot: PathLike | None = None,
    seed: NumberLike | None = None,
    rng: Any = None,
    replicas: NumberLike | None = None,
    max_segments: NumberLike | None = None,
    threads: NumberLike | None = None,
    executor: Any = None,
) -> Evolution:
    """Exact runs of a system or a model on a ring of `length`, and its densities up to `time`.

    `start` is densities, as a dict or as "v=1/2,h=1/2", or bullets: "v@3,h@4.5", or a table of `x`,
    `species`, and perhaps `speed` and `weight`. `spacing` is "poisson", "even" or a law of gaps,
    and `count` the exact number of bullets. With `extra`, which is like `start`, two copies run on
    the same chance, and the second starts with those bullets too.

    On an `open` line bullets start on [0, length], and `time` may be infinite. Densities, and each
    `measure`, are found at the times `at`, and at the end. So they are for a stored history.

    `outputs` get the tracks, as data or pictures; without them only counts are kept. `table` gets
    the counts of each replica, and `fates` a row for each bullet. The other options are those of
    `sample`.
    """
    chosen = chosen_among(locals())
    # The engine keeps either tracks or lives, so to have both it runs twice.
    measure = listed(measure)
    needs_lives = bool(measure) or fates is not None
    line = open_timeline(model, chosen, None if needs_lives else lambda ran: sums.add(ran))
    source = line.source
    formulas = parse_measures(measure, scope_of(source.observables, source.WORDS))
    terms = terms_of(formulas, {LENGTH: source.stream.frame.length}, source.end)
    paths = output_paths(source, outputs) if outputs else []
    wanted = [("table", table), ("table", fates), ("plot", plot), *(("output", p) for p in paths)]
    with reports(*wanted, replicas=source.replicas) as (rows, lives, picture, *files):
        sums = RunSums(line, formulas, terms, rows)
        if paths:
            temporaries = {path: file.temporary for path, file in zip(paths, files, strict=True)}
            fill(source.checked(), cast("dict[Path, Path]", temporaries), Style(), as_history)
        if sums.replicas < source.replicas:  # A picture reads only the first.
            for ran in line.batches(terms, lives.add_rows if lives else None):
                sums.add(ran)
        result = sums.evolution()
        if picture:
            picture.plot(evolution_chart(result), result.seed)
    return attrs.evolve(result, files=list(map(str, paths)))
