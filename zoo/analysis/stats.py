"""Observables of each replica, and their means."""

from collections.abc import Iterator

import attrs
import numpy as np

from zoo.analysis.measuring import measurer_for, report_failures
from zoo.analysis.result import Result, heading
from zoo.jobs.outputs import Wrapper
from zoo.jobs.reports import Report
from zoo.jobs.source import Source
from zoo.runtime.arrays import Floats
from zoo.runtime.resources import require_memory
from zoo.statistics.moments import Moments, finite
from zoo.theory.density import log_density, stationary_means


@attrs.frozen
class Stats(Result):
    """The keys of `zoo stats --json`.

    `stderr` is None for one replica. `exact` has the stationary means, if the law is known and
    stationary. `log_density` is the mean over replicas, if the law is known and Poisson.
    """

    window: tuple[float, ...]
    mean: dict[str, float]
    stderr: dict[str, float | None]
    exact: dict[str, float] | None
    log_density: float | None
    log_density_stderr: float | None


def _columns(
    source: Source, as_diagram: Wrapper, failures: dict[str, str]
) -> Iterator[dict[str, Floats]]:
    """Each batch's observables. Those that fail are added to `failures`."""
    measurer = measurer_for(source, as_diagram)
    for measured in source.reduce(measurer, geometry=measurer.needs_geometry):
        failures.update(measured.failures)
        if source.law and source.law.intensities:
            measured.values["log_density"] = log_density(measured.values, source.window, source.law)
        yield measured.values
    report_failures(failures)


def observations(source: Source, as_diagram: Wrapper) -> dict[str, Floats]:
    require_memory(300.0 * source.replicas, "a row for each replica", "Use zoo.stats")
    failures: dict[str, str] = {}
    parts = list(_columns(source, as_diagram, failures))
    names = [name for name in parts[0] if name not in failures]
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def measure_stats(source: Source, as_diagram: Wrapper, rows: Report) -> Stats:
    failures: dict[str, str] = {}
    moments = None
    for columns in _columns(source, as_diagram, failures):
        values = np.array(list(columns.values()))
        moments = moments or Moments(len(columns))
        rows.add_rows({"replica": moments.count + np.arange(values.shape[1]), **columns})
        moments.add(values)
    assert moments
    mean = {k: float(v) for k, v in zip(columns, moments.mean, strict=True) if k not in failures}
    stderr = {k: finite(v) for k, v in zip(columns, moments.stderr, strict=True) if k in mean}
    return Stats(
        **heading(source),
        window=tuple(source.window),
        log_density=mean.pop("log_density", None),
        log_density_stderr=stderr.pop("log_density", None),
        mean=mean,
        stderr=stderr,
        exact=stationary_means(source.law, source.window) if source.law else None,
    )
