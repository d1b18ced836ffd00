"""Measures over a grid of parameters."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any

import attrs

from zoo.analysis.measures import evaluate, require_observables, summarise
from zoo.analysis.result import Tabular, html_table
from zoo.analysis.scan.journal import Journal
from zoo.analysis.scan.planning import Experiment, Planned, errors_at, total_work
from zoo.jobs.seeds import new_seed
from zoo.jobs.source import Measured
from zoo.model.formula import Formula
from zoo.runtime.feedback import note, progress
from zoo.runtime.plurals import count
from zoo.runtime.workers import Workers, batches
from zoo.statistics.shape import Shape, Summary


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


def resumed(plan: Callable[[int], Planned], journal: Journal) -> Planned:
    """For a scan without a seed, the plan with the one that it began with.

    Failing that, the seed is the one that has most of its points finished, or else a new one.
    """
    best, most = None, 0
    for seed in dict.fromkeys(scan.seed for scan in journal.scans):
        planned = plan(seed)
        scan = planned.begun
        if journal.has_begun(scan):
            return planned
        if (finished := len(scan.keys & journal.finished.keys())) > most:
            best, most = planned, finished
    return best or plan(new_seed())


def run_scan(planned: Planned, journal: Journal, workers: Workers) -> Scan:
    experiments, scan, finished = planned.experiments, planned.begun, journal.finished
    left = {key: experiment for key, experiment in experiments.items() if key not in finished}
    if finished:
        kept = len(experiments) - len(left)
        note(f"{journal.path} has {kept:,} of this scan's {count(len(experiments), 'point')}")
    with (
        progress("scanning", total_work(left.values())) as advance,
        contextlib.closing(_measured(left.values(), workers, advance)) as results,
    ):
        for key, experiment in left.items():
            with errors_at(experiment.point):
                summaries = _summaries(planned.formulas, experiment, results)
            journal.add(scan, key, summaries)
    rows = [
        {
            **{
                name: int(v) if v.denominator == 1 and abs(v) < 2**53 else float(v)
                for name, v in experiment.point.items()
            },
            "measure": formula.text,
            "replicas": experiment.config.replicas,
            **summary,
        }
        for key, experiment in experiments.items()
        for formula, summary in zip(planned.formulas, finished[key], strict=True)
    ]
    return Scan(
        source=planned.source,
        seed=str(planned.seed),
        over=list(next(iter(experiments.values())).point),
        measures=[formula.text for formula in planned.formulas],
        work=total_work(experiments.values()),
        rows=rows,
    )


def _summaries(
    formulas: list[Formula], experiment: Experiment, results: Iterator[Measured]
) -> list[Summary]:
    shapes = {formula: Shape() for formula in formulas}
    constants = {name: float(value) for name, value in experiment.point.items()}
    for _ in batches(experiment.config.replicas, experiment.work):
        values, failures = next(results)
        require_observables(formulas, values, failures)
        for formula, shape in shapes.items():
            shape.add(evaluate(formula, values, constants))
    return [summarise(f, shape, experiment.known, constants) for f, shape in shapes.items()]


def _measured(
    experiments: Iterable[Experiment], workers: Workers, advance: Callable[[float], None]
) -> Generator[Measured, None, None]:
    """Each batch of each point, in order. The workers go on from one point to the next."""
    for alone, group in itertools.groupby(
        experiments, lambda experiment: experiment.observer.alone
    ):
        tasks = ((e, batch) for e in group for batch in batches(e.config.replicas, e.work))
        if alone:
            for experiment, batch in tasks:
                yield experiment.observer.run(
                    batch, advance=lambda n, each=experiment.work: advance(n * each)
                )
        else:
            for work, measured in workers.map(_run, tasks):
                advance(work)
                yield measured


def _run(task: tuple[Experiment, range]) -> tuple[float, Measured]:
    experiment, batch = task
    return experiment.work * len(batch), experiment.observer.run(batch)
