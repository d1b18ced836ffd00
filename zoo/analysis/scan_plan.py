"""Check every point of a scan, and forecast its work, before the first one runs."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple, cast

from zoo.analysis.experiments import Experiment, in_time, is_in_time, observable_names, on_a_window
from zoo.analysis.measures import (
    MeasureLike,
    parse_measures,
    spelled,
)
from zoo.jobs.options import Chosen
from zoo.jobs.outputs import Wrapper
from zoo.jobs.scan_job import SCANNED_OPTIONS, Template
from zoo.jobs.seeds import derived_seed
from zoo.model.formula import Formula
from zoo.model.grid import Point, in_words
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import note, progress
from zoo.runtime.workers import Workers

_COLUMNS = ("measure", "replicas", "mean", "stderr", "variance", "skewness", "kurtosis", "exact")
_FIT_KEYS = ("of", "exponent", "amplitude", "chi_squared", "degrees_of_freedom", "p_value")
_WORK_WORTH_A_NOTE = 1e8
_MOST_WORK_IN_LARGEST_SAMPLES = 10_000


class Planned(NamedTuple):
    source: str
    seed: int
    formulas: list[Formula]
    points: list[tuple[Point, Experiment]]


@contextlib.contextmanager
def errors_at(point: Point) -> Iterator[None]:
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
    with errors_at(grid[0]):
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
            with errors_at(point):
                found, chosen = template.at(point)
                own = derived_seed(seed, in_words(dict(sorted(point.items()))))
                chosen = cast("Chosen", {**chosen, "seed": own})
                if is_in_time(found, chosen):
                    points.append((point, in_time(found, chosen, workers)))
                else:
                    points.append((point, on_a_window(found, chosen, needed, workers, as_diagram)))
            advance(1)
    work, most = (
        total_work(points),
        _MOST_WORK_IN_LARGEST_SAMPLES * points[0][1].config.max_segments,
    )
    forecast = f"{len(points):,} points are forecast to have about {work:.2g} segments or events"
    if work > most:
        raise TooLargeError(
            f"{forecast}, and the limit is {most:.2g}. Ask for less, or raise --max-segments"
        )
    if work > _WORK_WORTH_A_NOTE:
        note(forecast)
    source = template.label or points[0][1].config.model or "model"
    return Planned(source, seed, formulas, points)


def total_work(points: list[tuple[Point, Experiment]]) -> float:
    return sum(experiment.work * experiment.config.replicas for _, experiment in points)
