"""Observables of each replica, and their means."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from zoo.analysis.histograms import held_against, histogram_chart, law_keys
from zoo.analysis.measures import (
    MeasureLike,
    evaluate,
    parse_measures,
    require_observables,
    scope_of,
    summarise,
)
from zoo.analysis.result import Result, Tabular, heading
from zoo.jobs.reports import Report
from zoo.jobs.source import Source, Wrapper
from zoo.jobs.window.observing import report_failures
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_memory
from zoo.statistics.histogram import Histogram
from zoo.statistics.limit_laws import LimitLaw
from zoo.statistics.moments import Moments, finite
from zoo.statistics.shape import Shape, Summary


@attrs.frozen
class Stats(Result, Tabular):
    """The keys of `zoo stats --json`.

    `stderr` is None for one replica. `exact` has the stationary means, if the law is known and
    stationary. `log_density` is the mean over replicas, if the law is known and Poisson.
    `measures` has the first four moments of each measure, and `against` those of the limit law.
    In time the observables are the densities at the end, `window` is the ranges of place and time,
    and `events` has the `mean`, `stderr`, `variance` and `exact` mean of each reaction's count.
    """

    window: tuple[float, ...]
    mean: dict[str, float]
    stderr: dict[str, float | None]
    exact: dict[str, float | None] | None
    log_density: float | None
    log_density_stderr: float | None
    variance: dict[str, float | None] = attrs.Factory(dict)
    measures: dict[str, Summary] = attrs.Factory(dict)
    against: dict[str, Any] | None = None
    events: dict[str, Summary] = attrs.Factory(dict)

    @property
    def rows(self) -> list[dict[str, Any]]:
        exact = (self.exact or {}) | {text: found["exact"] for text, found in self.measures.items()}
        return [
            {
                "observable": name,
                "mean": mean,
                "stderr": self.stderr[name],
                "variance": self.variance[name],
                "exact": exact.get(name),
            }
            for name, mean in self.mean.items()
        ] + [{"observable": text, **found} for text, found in self.events.items()]


def _columns(
    source: Source[Any], as_diagram: Wrapper, failures: dict[str, str]
) -> Iterator[dict[str, Floats]]:
    """Each batch's observables. Those that fail are added to `failures`."""
    for measured in source.observations(as_diagram):
        failures.update(measured.failures)
        yield measured.values
    report_failures(failures)


def observations(source: Source[Any], as_diagram: Wrapper) -> dict[str, Floats]:
    require_memory(300.0 * source.replicas, "a row for each replica", "Use zoo.stats")
    failures: dict[str, str] = {}
    parts = list(_columns(source, as_diagram, failures))
    names = [name for name in parts[0] if name not in failures]
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def measure_stats(
    source: Source[Any],
    as_diagram: Wrapper,
    measure: MeasureLike,
    law: LimitLaw | None,
    outputs: tuple[Report, Report],
) -> Stats:
    """The `outputs` get a row for each replica, and the histograms."""
    scope, (rows, picture) = scope_of(source.observables, source.WORDS), outputs
    formulas = parse_measures(measure, scope)
    if law and not formulas:
        raise ZooError("a limit law is held against a measure, as in --measure '(v_exit - 10) / 3'")
    failures: dict[str, str] = {}
    moments, shapes = None, {formula: Shape() for formula in formulas}
    histograms: dict[str, Histogram] = defaultdict(Histogram)
    terms = {*source.WORDS.values(), *(name for f in formulas for name in f.reductions)}
    source = source.measuring(formulas, {})
    for columns in _columns(source, as_diagram, failures):
        require_observables(formulas, columns, failures)
        drawn = [f.text for f in formulas] or [name for name in columns if name in scope.values()]
        columns |= {formula.text: evaluate(formula, columns, {}) for formula in formulas}
        for name in terms & columns.keys():
            del columns[name]
        values = np.array(list(columns.values()))
        moments = moments or Moments(len(columns))
        rows.add_rows({"replica": moments.count + np.arange(values.shape[1]), **columns})
        moments.add(values)
        for formula, shape in shapes.items():
            shape.add(columns[formula.text])
        for name in drawn if law or picture else ():
            histograms[name].add(columns[name])
    assert moments
    mean, stderr, variance = (
        {k: float(v) for k, v in zip(columns, found, strict=True) if k not in failures}
        for found in (moments.mean, moments.stderr, moments.variance)
    )
    known = source.known()
    cells = {name: found for name, kept in histograms.items() if (found := kept.cells())}
    measures = {f.text: summarise(f, shape, known, {}) for f, shape in shapes.items()}
    for text, summary in measures.items():
        summary |= held_against(text, summary, cells.get(text), law) if law else {}
    title = f"{source.label}: {count(source.replicas, 'replica')}"
    picture.plot(histogram_chart(title, cells, law), source.seed)
    has_density = "log_density" in mean and "log_density" not in scope
    exact = source.exact_means()
    exact, events = None if exact is None else dict(exact), {}
    for text in source.events:
        events[text] = {
            "mean": mean.pop(text),
            "stderr": finite(stderr[text]),
            "variance": finite(variance[text]),
            "exact": exact.pop(text) if exact else None,
        }
    return Stats(
        **heading(source),
        window=source.bounds,
        log_density=mean.pop("log_density") if has_density else None,
        log_density_stderr=finite(stderr["log_density"]) if has_density else None,
        mean=mean,
        stderr={name: finite(stderr[name]) for name in mean},
        exact=exact,
        variance={name: finite(variance[name]) for name in mean},
        measures=measures,
        events=events,
        against=law_keys(law) if law else None,
    )
