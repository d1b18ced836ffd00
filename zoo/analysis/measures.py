"""Measures: formulas in the observables, which give a number for each replica."""

from collections.abc import Iterable, Mapping

import numpy as np

from zoo.catalogue.registry import registry
from zoo.model.formula import Formula, literal
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, quoted, unknown
from zoo.runtime.feedback import note
from zoo.statistics.moments import finite
from zoo.statistics.shape import Shape, Summary
from zoo.theory.moments import Known

MeasureLike = str | Iterable[str] | None


def spelled(name: str) -> str:
    """How a formula writes an observable or a species."""
    return name.lower().replace("-", "_")


def registered_names() -> list[str]:
    return [observable.name for observable, _ in registry().observables.values()]


def parse_measures(given: MeasureLike, names: Iterable[str]) -> list[Formula]:
    known, formulas = list(map(spelled, names)), []
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in () if given is None else listed:
        try:
            if not isinstance(text, str):
                raise ZooError("it must be text, such as 'v_exit + h_entry'")
            formulas.append(Formula(" ".join(text.split())))
            for name in formulas[-1].names:
                if name not in known:
                    raise unknown("name", name, known)
        except ZooError as error:
            raise ZooError(f"cannot read the measure {quoted(text)}: {error}") from None
    return list(dict.fromkeys(formulas))


def require_observables(
    formulas: Iterable[Formula], found: Iterable[str], failures: Mapping[str, str]
) -> None:
    """For an observable that a measure needs, being left out is an error."""
    needed, present = {name for f in formulas for name in f.names}, set(map(spelled, found))
    for name in registered_names():
        if spelled(name) in needed and (name in failures or spelled(name) not in present):
            cause = failures.get(name, "the diagram is too large to keep")
            raise ZooError(f"a measure needs the observable {name}, which failed: {cause}")


def evaluate(
    formula: Formula, columns: Mapping[str, Floats], constants: Mapping[str, float]
) -> Floats:
    values = {spelled(name): column for name, column in columns.items()} | dict(constants)

    def leaf(text: str) -> Floats | float:
        return values[text] if text in formula.names else literal(text)

    with np.errstate(all="ignore"):
        found = formula.fold(leaf, lambda name, *operands: getattr(np, name)(*operands))
    return np.broadcast_to(found, next(iter(columns.values())).shape).astype(np.float64)


def summarise(
    formula: Formula, shape: Shape, known: Known, constants: Mapping[str, float]
) -> Summary:
    summary = shape.summary()
    if summary["mean"] is None:
        note(f"{formula} has no finite value on some replicas, so it has no mean there")
    mean, variance = known.moments(formula, constants)
    return {**summary, "exact": finite(mean), "exact_variance": finite(variance)}
