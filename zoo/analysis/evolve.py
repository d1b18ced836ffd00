"""The density of each species in time, and any measures."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from zoo.analysis.curves import CurveSums, MeasureCurve, decay_exponents
from zoo.analysis.result import Tabular
from zoo.dynamics.runner import Ran
from zoo.jobs.reports import Report
from zoo.jobs.time.timeline import Timeline
from zoo.model.formula import Formula
from zoo.model.terms import Terms
from zoo.pictures.chart import Chart, Panel, Series
from zoo.pictures.drawing import BLUE
from zoo.pictures.history import colours_of
from zoo.runtime.arrays import Floats
from zoo.runtime.feedback import note
from zoo.statistics.moments import finite

Curves = dict[str, list[float | None]]


@attrs.frozen(kw_only=True)
class Evolution(Tabular):
    """The keys of `zoo evolve --json`.

    `density`, `stderr` and `exact` have, for each species, an entry for each of `times`. So has
    `decay`, which is -d log(density) / d log(time) since the time before. What is unknown is None.
    On an open line a density is the number of bullets over the length that they started on.
    Each of `measures` has the lists `mean`, `stderr`, `variance`, `decay` and `decay_stderr`.
    """

    source: str
    seed: str | None
    replicas: int
    length: float
    open: bool
    events: int
    errors: str
    times: list[float]
    density: Curves
    stderr: Curves
    exact: Curves
    decay: Curves
    decay_stderr: Curves
    files: list[str] = attrs.Factory(list)
    measures: dict[str, Curves] = attrs.Factory(dict)

    @property
    def rows(self) -> list[dict[str, Any]]:
        curves = ("density", "stderr", "exact", "decay", "decay_stderr")
        return [
            {"time": time, "species": name, **{key: getattr(self, key)[name][k] for key in curves}}
            for k, time in enumerate(self.times)
            for name in self.density
        ]


class RunSums:
    """`rows` gets the counts and measures of each replica at each time."""

    def __init__(self, line: Timeline, formulas: list[Formula], terms: Terms, rows: Report) -> None:
        self._line, self._rows = line, rows
        shape = line.times, line.blocks, line.source.replicas
        self._densities = CurveSums(*shape, len(line.source.observables))
        self._measures = [MeasureCurve(formula, terms, *shape) for formula in formulas]
        self.replicas = self._events = 0

    def add(self, ran: Ran) -> None:
        """Replicas that are run again, for another output, are not counted again."""
        if ran.first_replica != self.replicas or not len(ran.events):
            return
        source, times, _ = self._line
        replica = self.replicas + np.arange(len(ran.events))
        self.replicas += len(replica)
        self._events += int(ran.events.sum())
        self._densities.add(replica, ran.counts)
        counts = dict(zip(source.observables, np.moveaxis(ran.counts, 3, 0), strict=True))
        columns = {name: parts.sum(axis=2) for name, parts in counts.items() if self._rows}
        for measure in self._measures:
            assert ran.sums
            values = measure.add(replica, counts, ran.sums)
            text = measure.formula.text
            columns[f"({text})" if text in ("time", *counts) else text] = values
        if self._rows:
            when = {"replica": replica.repeat(len(times)), "time": np.tile(times, len(replica))}
            self._rows.add_rows(when | {name: column.ravel() for name, column in columns.items()})

    def evolution(self) -> Evolution:
        source, times, blocks = self._line
        frame, names = source.stream.frame, source.observables

        def curves(values: Iterable[Floats]) -> Curves:
            return {name: list(map(finite, row)) for name, row in zip(names, values, strict=True)}

        densities, decay = self._densities.estimates(frame.length)
        if (unknown := times[blocks * source.replicas < 2]).size:
            note(f"one run gives no errors from time {unknown[0]:g} on; ask for replicas with -n")
        return Evolution(
            source=source.label,
            seed=source.seed,
            replicas=source.replicas,
            length=frame.length,
            open=frame.is_open,
            events=self._events,
            errors=self._densities.method,
            times=times.tolist(),
            density=curves(densities.value.T),
            stderr=curves(densities.stderr.T),
            exact=curves(source.expected_at(*times).densities.values()),
            decay=curves(decay.value.T),
            decay_stderr=curves(decay.stderr.T),
            measures={measure.formula.text: measure.curves() for measure in self._measures},
        )


def evolution_chart(result: Evolution) -> Chart:
    times = np.array(result.times)
    shown = np.where(np.isfinite(times), times, np.nan)
    logarithmic = 0 < times[0] < times[-1] / 50 < math.inf
    middles = np.sqrt(shown * np.append(np.nan, shown[:-1]))
    densities, exponents = [], []
    for (name, colour), marker in zip(
        colours_of(list(result.density)).items(), itertools.cycle("os^vD")
    ):
        exact = np.array(result.exact[name], np.float64)
        line: Series = Series(
            shown, result.density[name], colour, name, result.stderr[name], marker, "none"
        )
        densities += [line, Series(shown, exact, colour, f"{name}, exact")]
        exponents += [
            Series(
                middles, result.decay[name], colour, None, result.decay_stderr[name], marker, "none"
            ),
            Series(middles, decay_exponents(times, exact[:, None])[:, 0], colour),
        ]
    panels = [
        Panel("time", "density", densities, logarithmic, logarithmic),
        Panel("time", "local decay exponent", exponents, logarithmic),
    ]
    for text, found in result.measures.items():
        is_positive = all(value is None or value > 0 for value in found["mean"])
        means = Series(shown, found["mean"], BLUE, None, found["stderr"], "o", "none")
        slopes = Series(middles, found["decay"], BLUE, None, found["decay_stderr"], "o", "none")
        panels += [
            Panel("time", text, [means], logarithmic, logarithmic and is_positive),
            Panel("time", "its local decay exponent", [slopes], logarithmic),
        ]
    space = "an open line" if result.open else "a ring"
    return Chart(f"{result.source} on {space} of length {result.length:g}", panels)
