"""Check every point of a scan, and forecast its work, before the first one runs."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from zoo.analysis.measures import MeasureLike, named, parse_measures, scanned, scope_of, with_words
from zoo.analysis.scan.journal import Begun, digest
from zoo.analysis.scan.template import SCANNED_OPTIONS, Template
from zoo.jobs.seeds import derived_seed
from zoo.jobs.settings import is_in_time, open_model
from zoo.jobs.source import Observer, Source, Wrapper
from zoo.model.formula import Formula, filled, meant_by
from zoo.model.grid import Point, in_words
from zoo.runtime.errors import ZooError, errors_in
from zoo.runtime.feedback import note, progress
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_total_work
from zoo.runtime.spelling import folded
from zoo.runtime.version import __version__
from zoo.theory.moments import Known

_COLUMNS = ("measure", "replicas", "mean", "stderr", "variance", "skewness", "kurtosis", "exact")
_MORE_COLUMNS = ("variance_stderr", "skewness_stderr", "kurtosis_stderr", "exact_variance")
_FIT_KEYS = ("of", "exponent", "amplitude", "chi_squared", "degrees_of_freedom", "p_value")
_WORK_WORTH_A_NOTE = 1e8
_REPLICAS_ON_A_WINDOW, _REPLICAS_IN_TIME = 1000, 10


class Experiment(NamedTuple):
    """What is run at one point. `work` is that of one replica."""

    point: Point
    config: Any
    work: float
    known: Known
    observer: Observer


class Planned(NamedTuple):
    """The `experiments` are by their keys in a journal."""

    source: str
    seed: int
    formulas: list[Formula]
    experiments: dict[str, Experiment]

    @property
    def begun(self) -> Begun:
        return Begun(self.seed, frozenset(self.experiments))


def errors_at(point: Point) -> contextlib.AbstractContextManager[None]:
    return errors_in(f"at {in_words(point)}")


def plan_scan(
    template: Template,
    grid: list[Point],
    measure: MeasureLike,
    seed: int,
    as_diagram: Wrapper,
) -> Planned:
    with errors_at(grid[0]):
        first = _source_at(template, grid[0], seed)
    observables = scope_of(first.observables, {})
    columns = {name: _column(name, template.option_names, observables) for name in grid[0]}
    formulas = _measures(measure, observables, columns, first.WORDS)
    needed = {name for formula in formulas for name in formula.names}
    inside = " ".join(str(call) for formula in formulas for call in formula.reductions.values())
    needed |= {scanned(columns[name]) for name in filled(inside, grid[0])[1]}
    for name, column in columns.items():
        if name not in template.used and (
            name.lower() in SCANNED_OPTIONS or scanned(column) not in needed
        ):
            raise ZooError(
                f"nothing depends on {name}. Use it in a formula, as in cbmc:p_v={name}, or scan "
                f"an option that is not given: the model's own, or {', '.join(SCANNED_OPTIONS)}"
            )
    experiments = {}
    with progress("checking", len(grid)) as advance:
        for point in grid:
            with errors_at(point):
                values = {columns[name]: value for name, value in point.items()}
                source = _source_at(template, point, seed).measuring(formulas, named(values))
                observer = source.observer(as_diagram, needed)
            config = source.plan.config
            experiment = Experiment(values, config, source.plan.work, source.known(), observer)
            experiments[_key(experiment, formulas)] = experiment
            advance(1)
    work, size = total_work(experiments.values()), count(len(grid), "point")
    require_total_work(work, first.plan.config.max_segments, size)
    if work > _WORK_WORTH_A_NOTE:
        note(f"the forecast for {size} is about {work:.2g} segments or events")
    label = template.label or first.plan.config.model or "model"
    return Planned(label, seed, formulas, experiments)


def _key(experiment: Experiment, formulas: list[Formula]) -> str:
    """Of all that decides a point's result, which the limit on size does not."""
    config = attrs.evolve(experiment.config, max_segments=1)
    return digest(__version__, experiment.point, config, [formula.text for formula in formulas])


def _source_at(template: Template, point: Point, seed: int) -> Source[Any]:
    found, chosen = template.at(point)
    lowered = sorted((name.lower(), value) for name, value in point.items())
    chosen["seed"] = derived_seed(seed, in_words(dict(lowered)))
    in_time = is_in_time(found, chosen, chosen)
    chosen.setdefault("replicas", _REPLICAS_IN_TIME if in_time else _REPLICAS_ON_A_WINDOW)
    return open_model(found, chosen, chosen)


def _column(name: str, options: list[str], observables: Iterable[str]) -> str:
    """In lower case, unless the case is an option's own or tells it from an observable."""
    column = name if name in options or meant_by(name, observables) else name.lower()
    if column not in (*_COLUMNS, *_MORE_COLUMNS, *_FIT_KEYS):
        return column
    if folded(name) not in map(folded, options):
        raise ZooError(f"{name} already names a column; scan another name")
    note(f"{name} already names a column, so the option's column is option:{name}")
    return f"option:{name}"


def _measures(
    measure: MeasureLike,
    observables: dict[str, str],
    columns: dict[str, str],
    words: Mapping[str, str],
) -> list[Formula]:
    """By default, each observable. One that shares its name with a scanned value wins."""
    scope = observables | {n: scanned(c) for n, c in columns.items() if n not in observables}
    scope = with_words(scope, words)
    formulas = parse_measures(measure, scope)
    for name in columns:
        if any(observables.get(name) in formula.names for formula in formulas):
            note(f"in a measure, {name} is what is measured, and not the scanned value")
    return formulas or [Formula(word, scope) for word in observables]


def total_work(experiments: Iterable[Experiment]) -> float:
    return sum(experiment.work * experiment.config.replicas for experiment in experiments)
