"""Measures over a grid of parameters. Every point is planned before the first one runs."""

import contextlib
import itertools
import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple, cast

import attrs

from zoo.analysis.experiments import Experiment, in_time, is_in_time, observable_names, on_a_window
from zoo.analysis.measures import (
    MeasureLike,
    evaluate,
    parse_measures,
    require_observables,
    spelled,
    summarise,
)
from zoo.analysis.measuring import Measured
from zoo.analysis.result import Tabular, html_table
from zoo.jobs.journal import Journal, digest
from zoo.jobs.options import Chosen
from zoo.jobs.outputs import Wrapper
from zoo.jobs.scan_job import SCANNED_OPTIONS, Template
from zoo.jobs.seeds import derived_seed
from zoo.model.config import RunConfig
from zoo.model.formula import Formula
from zoo.model.grid import Point, in_words
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import note, progress
from zoo.runtime.version import __version__
from zoo.runtime.workers import Workers, batches
from zoo.statistics.shape import Shape, Summary

_COLUMNS = ("measure", "replicas", "mean", "stderr", "variance", "skewness", "kurtosis", "exact")
_FIT_KEYS = ("of", "exponent", "amplitude", "chi_squared", "degrees_of_freedom", "p_value")
_WORK_WORTH_A_NOTE = 1e8
_MOST_WORK_IN_LARGEST_SAMPLES = 10_000


@attrs.frozen(kw_only=True)
class Scan(Tabular):
    """The keys of `zoo scan --json`.

    `rows` has a dict for each point and measure, so `pandas.DataFrame(scan.rows)` is the table.
    `fits` has one for each power law. `work` is the forecast number of segments or events.
    """

    source: str
    seed: str
    over: list[str]
    measures: list[str]
    work: float
    rows: list[dict[str, Any]]
    fits: list[dict[str, Any]] = attrs.Factory(list)

    def _repr_html_(self) -> str:
        return html_table(self.rows) + html_table(self.fits)


class Planned(NamedTuple):
    source: str
    seed: int
    formulas: list[Formula]
    points: list[tuple[Point, Experiment]]


@contextlib.contextmanager
def _at(point: Point) -> Iterator[None]:
    try:
        yield
    except ZooError as error:
        error.args = (f"at {in_words(point)}: {error}",)
        raise


def plan_scan(
    template: Template,
    grid: list[Point],
    measure: MeasureLike,
    seed: int,
    workers: Workers,
    as_diagram: Wrapper,
) -> Planned:
    with _at(grid[0]):
        first, chosen = template.at(grid[0])
    names = list(map(spelled, observable_names(first, chosen)))
    for name in grid[0]:
        if name in (*names, *_COLUMNS, *_FIT_KEYS) or name.endswith(("_stderr", "_variance")):
            raise ZooError(f"{name} already names a column or an observable; scan another name")
    formulas = parse_measures(measure, [*names, *grid[0]]) or parse_measures(names, names)
    needed = {name for formula in formulas for name in formula.names}
    for name in grid[0]:
        if name not in template.used | needed or (
            name in SCANNED_OPTIONS and name not in template.used
        ):
            raise ZooError(
                f"nothing depends on {name}. Use it in a formula, as in cbmc:p_v={name}, or scan "
                f"an option that is not given: the model's own, or {', '.join(SCANNED_OPTIONS)}"
            )
    points = []
    with progress("checking", len(grid)) as advance:
        for point in grid:
            with _at(point):
                found, chosen = template.at(point)
                own = derived_seed(seed, in_words(dict(sorted(point.items()))))
                chosen = cast("Chosen", {**chosen, "seed": own})
                if is_in_time(found, chosen):
                    points.append((point, in_time(found, chosen, workers)))
                else:
                    points.append((point, on_a_window(found, chosen, needed, workers, as_diagram)))
            advance(1)
    work, most = _work(points), _MOST_WORK_IN_LARGEST_SAMPLES * points[0][1].config.max_segments
    forecast = f"{len(points):,} points are forecast to have about {work:.2g} segments or events"
    if work > most:
        raise TooLargeError(
            f"{forecast}, and the limit is {most:.2g}. Ask for less, or raise --max-segments"
        )
    if work > _WORK_WORTH_A_NOTE:
        note(forecast)
    source = template.label or points[0][1].config.model or "model"
    return Planned(source, seed, formulas, points)


def _work(points: list[tuple[Point, Experiment]]) -> float:
    return sum(experiment.work * experiment.config.replicas for _, experiment in points)


def run_scan(planned: Planned, journal: Journal, workers: Workers) -> Scan:
    def key(point: Point, experiment: Experiment) -> str:
        config = attrs.evolve(experiment.config, max_segments=1)
        return digest(__version__, point, config, planned.formulas)

    finished = dict(journal.finished)
    left = [pair for pair in planned.points if key(*pair) not in finished]
    if finished:
        kept = len(planned.points) - len(left)
        note(f"{journal.path} has {kept:,} of this scan's {len(planned.points):,} points")
    with (
        progress("scanning", _work(left)) as advance,
        contextlib.closing(_measured(left, workers, advance)) as results,
    ):
        for point, experiment in left:
            with _at(point):
                finished[key(point, experiment)] = found = _summaries(
                    planned.formulas, point, experiment, results
                )
            journal.add(planned.seed, key(point, experiment), found)
    rows = [
        {
            **{
                name: int(v) if v.denominator == 1 and abs(v) < 2**53 else float(v)
                for name, v in point.items()
            },
            "measure": formula.text,
            "replicas": experiment.config.replicas,
            **summary,
        }
        for point, experiment in planned.points
        for formula, summary in zip(planned.formulas, finished[key(point, experiment)], strict=True)
    ]
    return Scan(
        source=planned.source,
        seed=str(planned.seed),
        over=list(planned.points[0][0]),
        measures=[formula.text for formula in planned.formulas],
        work=_work(planned.points),
        rows=rows,
    )


def _summaries(
    formulas: list[Formula], point: Point, experiment: Experiment, results: Iterator[Measured]
) -> list[Summary]:
    shapes = {formula: Shape() for formula in formulas}
    constants = {name: float(value) for name, value in point.items()}
    for _ in batches(experiment.config.replicas, experiment.work):
        values, failures = next(results)
        if isinstance(experiment.config, RunConfig):
            require_observables(formulas, values, failures)
        for formula, shape in shapes.items():
            shape.add(evaluate(formula, values, constants))
    return [summarise(f, shape, experiment.known, constants) for f, shape in shapes.items()]


def _measured(
    points: list[tuple[Point, Experiment]], workers: Workers, advance: Callable[[float], None]
) -> Generator[Measured, None, None]:
    """Each batch of each point, in order. The workers go on from one point to the next."""
    experiments = (experiment for _, experiment in points)
    for alone, group in itertools.groupby(experiments, lambda experiment: experiment.alone):
        tasks = ((e, batch) for e in group for batch in batches(e.config.replicas, e.work))
        if alone:
            for experiment, batch in tasks:
                yield experiment.run(
                    batch, advance=lambda n, each=experiment.work: advance(n * each)
                )
        else:
            for work, measured in workers.map(_run, tasks):
                advance(work)
                yield measured


def _run(
    task: tuple[Experiment, range], stop: threading.Event | None = None
) -> tuple[float, Measured]:
    experiment, batch = task
    return experiment.work * len(batch), experiment.run(batch, stop=stop)
