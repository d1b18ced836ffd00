"""Laws: formulas in which uniform, normal and exponential each draw afresh."""

import functools
import itertools
import math
import operator
import random
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from zoo.model.formula import DRAW, DRAWS, LAWS, Formula, arithmetic, free_name
from zoo.runtime.errors import ZooError, errors_in, quoted

_PLAIN = re.compile(r"\s*(uniform|normal)\s*\(([^,]*),([^,]*)\)\s*", re.IGNORECASE)
# One normal speed in 500 million is further from the mean.
_NORMAL_REACH = 6
_TRIALS = 1000
_NOT_FINITE = "it does not always give a finite number"


class RandomLaw(NamedTuple):
    """uniform(first, second), normal(first, second), or a "formula", with the `text`.

    A formula's `first` and `second` are its mean and standard deviation, as trials estimate them.
    """

    kind: str
    first: Fraction
    second: Fraction
    text: str = ""

    def __str__(self) -> str:
        return self.text or f"{self.kind}({self.first}, {self.second})"

    @property
    def formula(self) -> Formula:
        return Formula(str(self), {}, LAWS)

    @property
    def mean(self) -> Fraction:
        return (self.first + self.second) / 2 if self.kind == "uniform" else self.first

    @property
    def range(self) -> tuple[Fraction, Fraction]:
        """That of nearly all draws. It decides forecasts and notes, and never the law."""
        if self.kind == "uniform":
            return self.first, self.second
        return self.first - _NORMAL_REACH * self.second, self.first + _NORMAL_REACH * self.second

    def negated(self) -> "RandomLaw":
        if self.kind == "uniform":
            return RandomLaw(self.kind, -self.second, -self.first)
        inner = re.fullmatch(r"-\((.*)\)", self.text)
        text = inner[1] if inner and _is_whole(inner[1]) else self.text and f"-({self.text})"
        return RandomLaw(self.kind, -self.first, self.second, text)


def parse_law(text: str, what: str) -> RandomLaw:
    plain = _PLAIN.fullmatch(text)
    if plain and len(DRAW.findall(text)) == 1 and _is_whole(plain[3]):
        law = RandomLaw(plain[1].lower(), arithmetic(plain[2], what), arithmetic(plain[3], what))
        if law.range[0] >= law.range[1]:
            need = "a < b" if law.kind == "uniform" else "a positive standard deviation"
            raise ZooError(f"{what}, {law}, needs {need}")
        return law
    with errors_in(f"{what}, {quoted(text)}"):
        return _estimated(" ".join(text.split()))


def _is_whole(text: str) -> bool:
    """Whether no bracket closes that it did not open."""
    return min(itertools.accumulate((c == "(") - (c == ")") for c in f" {text}")) >= 0


@functools.lru_cache
def _estimated(text: str) -> RandomLaw:
    import statistics

    formula = Formula(text, {}, LAWS)
    for name in formula.names:
        raise ZooError(free_name(name))
    values = trials(formula, {}, random.Random(0))
    try:
        moments = statistics.fmean(values), statistics.pstdev(values)
    except OverflowError:
        raise ZooError(_NOT_FINITE) from None
    mean, deviation = (Fraction(f"{moment:.3g}") for moment in moments)
    return RandomLaw("formula", mean, deviation, formula.text)


def trials(
    formula: Formula, named: Mapping[str, list[float]], shuffler: random.Random
) -> list[float]:
    """Some typical values. `named` has the trials of its names."""

    def apply(name: str, *operands: list[float]) -> list[float]:
        if name in DRAWS:  # Evenly spread chances estimate far better than independent ones.
            chances = [(k + 0.5) / _TRIALS for k in range(_TRIALS)]
            operands = (sorted(chances, key=lambda _: shuffler.random()), *operands)
        return list(map(_OPERATIONS.get(name) or getattr(math, name), *operands))

    try:
        values = list(
            map(float, formula.evaluated(named.__getitem__, lambda x: [x] * _TRIALS, apply))
        )
    except ZooError:
        raise
    except (ArithmeticError, ValueError):
        raise ZooError(_NOT_FINITE) from None
    if not all(map(math.isfinite, values)):
        raise ZooError(_NOT_FINITE)
    return values


def _width(width: float) -> float:
    if width < 0:
        raise ZooError("it draws with a negative width, deviation or exponential mean")
    return width


def _normal_quantile(share: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(share)


_OPERATIONS: dict[str, Callable[..., float]] = {
    "uniform": lambda u, a, b: a + _width(b - a) * u,
    "normal": lambda u, mean, spread: mean + _width(spread) * _normal_quantile(u),
    "exponential": lambda u, mean: -_width(mean) * math.log(u),
    "negative": operator.neg,
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": math.pow,
    "abs": abs,
    "minimum": min,
    "maximum": max,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
}
