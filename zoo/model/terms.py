"""The terms of a measure in time: sums and extremes over bullets, such as mean(speed^2, left)."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from zoo.model.coupling import copy_of
from zoo.model.formula import LOGIC, Formula, Reduction
from zoo.runtime.errors import ZooError, errors_in, quoted, unknown
from zoo.runtime.feedback import note

_USAGES = {
    "count": "count() or count(condition)",
    **{f: f"{f}(value) or {f}(value, condition)" for f in ("sum", "mean", "min", "max")},
    "passed": "passed(place) or passed(place, value)",
}
MEASURES = LOGIC._replace(reductions=tuple(_USAGES))
# What words stand for. No observable has a space in its name.
TIME, LENGTH = "the time", "the length"
BULLET_WORDS = {word: f"its {word}" for word in ("x", "speed", "weight", "age", "index", "differs")}
X, SPEED, WEIGHT, AGE, INDEX, DIFFERS = BULLET_WORDS.values()


class Term(NamedTuple):
    """The "sum", "mean", "min" or "max" of a value, over the living for which a condition holds.

    With a `place` it is over the crossings of that. Without a `value`, that is 1.
    """

    function: str
    value: Formula | None = None
    condition: Formula | None = None
    place: float | None = None

    @property
    def names(self) -> set[str]:
        return {name for part in (self.value, self.condition) if part for name in part.names}


class Terms(NamedTuple):
    """By their names in formulas. `constants` has the length, and any scanned values."""

    by_name: dict[str, Term]
    constants: dict[str, float]

    @property
    def need_lives(self) -> bool:
        """Whether a track alone cannot answer them."""
        return any(term.names & {AGE, INDEX} for term in self.by_name.values())


def value_of(formula: Formula, column: Callable[[str], Any]) -> Any:
    """An array, or a number if `column` gives only those for the formula's names."""
    with np.errstate(all="ignore"):
        return formula.evaluated(column, float, apply_to_arrays)


def apply_to_arrays(name: str, *operands: Any) -> Any:
    if name == "not_equal":  # NumPy's holds for what is unknown.
        return apply_to_arrays(
            "maximum", apply_to_arrays("less", *operands), apply_to_arrays("greater", *operands)
        )
    return np.asarray(getattr(np, name)(*operands), np.float64)


def terms_of(formulas: Iterable[Formula], constants: Mapping[str, float], end: float) -> Terms:
    """Refuses what has no meaning in a run up to the time `end`."""
    terms: dict[str, Term] = {}
    for formula in formulas:
        with errors_in(f"cannot use the measure {quoted(formula.text)}"):
            own = {k: _term(r, formula.scope, constants) for k, r in formula.reductions.items()}
            if math.isinf(end):
                _require_a_limit(formula, own.values())
        terms |= own
    return Terms(terms, dict(constants))


def _term(reduction: Reduction, scope: Mapping[str, str], constants: Mapping[str, float]) -> Term:
    function, texts = reduction
    if len(texts) not in ((0, 1) if function == "count" else (1, 2)):
        raise ZooError(f"write {_USAGES[function]}")
    arguments = [_argument(text, function, scope) for text in texts]
    if function == "count":
        return Term("sum", None, arguments[0] if arguments else None)
    first, second = arguments[0], arguments[1] if arguments[1:] else None
    if function == "passed":
        if second and TIME in second.names:
            note(f"in {reduction}, time is that of the measure; a crossing is at the bullet's age")
        return Term("sum", second, None, _place(first, constants))
    if second and function in ("min", "max"):
        is_constant = set(second.names) <= {*constants, TIME}
        if is_constant or not set(first.names) & set(BULLET_WORDS.values()):
            note(f"{reduction} is over the bullets for which {second} holds, not of two numbers")
    return Term(function, first, second)


def _argument(text: str, function: str, outer: Mapping[str, str]) -> Formula:
    scope = {**BULLET_WORDS, **outer}
    formula = Formula(text, scope, MEASURES)
    for inner in formula.reductions.values():
        raise ZooError(
            f"{inner} is a number for the whole run, and cannot stand inside {function}, which "
            "asks each bullet. Take it outside, as in mean(speed^2) - mean(speed)^2"
        )
    for name in formula.names:
        if name not in scope.values():
            raise unknown("name", name, scope)
    if DIFFERS in formula.names and not any(copy_of(name, [*outer]) for name in outer):
        raise ZooError("differs is for two coupled copies, which --extra runs")
    for word in BULLET_WORDS.keys() & outer.keys():
        if outer[word] in formula.names:
            note(f"inside {function}, {word} is your own name, and not a bullet's {word}")
    return formula


def _place(formula: Formula, constants: Mapping[str, float]) -> float:
    if not set(formula.names) <= constants.keys():
        raise ZooError(
            "passed needs a fixed place first, such as 0 or length/2, and not "
            f"{quoted(formula.text)}. To count one species, write passed(0, name)"
        )
    if not math.isfinite(place := float(value_of(formula, constants.__getitem__))):
        raise ZooError(f"the place {formula} is not a finite number")
    return place


def _require_a_limit(formula: Formula, terms: Iterable[Term]) -> None:
    used = set(formula.names)
    for term in terms:
        used |= term.names - ({X, AGE} if term.place is not None else set())
    for name, word in ((X, "x"), (AGE, "age"), (TIME, "time")):
        if name in used:
            raise ZooError(
                f"{word} has no value at an infinite time. Give a finite --time, or ask about "
                "speed, index, species or passed"
            )
