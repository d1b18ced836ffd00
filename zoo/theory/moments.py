"""The exact mean and variance of a formula in a model's counts, where theory has them."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from zoo.diagram.window import Window
from zoo.model.formula import Formula
from zoo.model.law import Law
from zoo.theory.window.cut import cut_law
from zoo.theory.window.density import stationary_means

# A coefficient for each product of at most two names; or None, for any other formula.
_Polynomial = dict[tuple[str, ...], float] | None


class Known(NamedTuple):
    """`covariances` are by sorted pairs of names."""

    means: Mapping[str, float]
    covariances: Mapping[tuple[str, ...], float]
    constants: Mapping[str, float] = {}

    def moments(self, formula: Formula, constants: Mapping[str, float]) -> tuple[float, float]:
        """NaN where they are not known."""
        constants = {**self.constants, **constants}

        def named(name: str) -> _Polynomial:
            return {(): constants[name]} if name in constants else {(name,): 1.0}

        with np.errstate(all="ignore"):
            found: _Polynomial = formula.evaluated(named, lambda x: {(): x}, _apply)
        if found is None:
            return math.nan, math.nan
        terms = {names: factor for names, factor in found.items() if factor}
        mean = sum(factor * self._mean(names) for names, factor in terms.items())
        variance = sum(
            terms[a] * terms[b] * self.covariances.get(tuple(sorted(a + b)), math.nan)
            for a, b in itertools.product(filter(None, terms), repeat=2)
        )
        return mean, variance

    def _mean(self, names: tuple[str, ...]) -> float:
        product = math.prod(self.means.get(name, math.nan) for name in names)
        return product + (self.covariances.get(names, math.nan) if len(names) == 2 else 0)


def known_of(law: Law | None, window: Window) -> Known:
    if not (law and (means := stationary_means(law, window)) and (cut := cut_law(law))):
        return Known({}, {})
    poisson = ("v_entry", "h_entry", "v_exit", "h_exit", "creation")
    covariances: dict[tuple[str, ...], float] = {(name, name): means[name] for name in poisson}
    covariances |= dict.fromkeys(itertools.combinations(("creation", "h_entry", "v_entry"), 2), 0)
    covariances["h_exit", "v_exit"] = cut.exit_covariance(window.width, window.height)
    return Known(means, covariances)


def _apply(name: str, *operands: _Polynomial) -> _Polynomial:
    known = [operand for operand in operands if operand is not None]
    if len(known) < len(operands):
        return None
    if all(operand.keys() == {()} for operand in known):
        return {(): float(getattr(np, name)(*(operand[()] for operand in known)))}
    a, b = known[0], known[-1]
    number = b[()] if b.keys() == {()} else math.nan
    match name:
        case "negative":
            return _apply("multiply", a, {(): -1.0})
        case "add" | "subtract":
            sign = 1 if name == "add" else -1
            return {names: a.get(names, 0) + sign * b.get(names, 0) for names in a | b}
        case "divide" if abs(number) > 0:
            return _apply("multiply", a, {(): 1 / number})
        case "power" if number in (1, 2):
            return a if number == 1 else _apply("multiply", a, a)
        case "multiply" if max(map(len, a)) + max(map(len, b)) <= 2:
            product: dict[tuple[str, ...], float] = defaultdict(float)
            for left, right in itertools.product(a, b):
                product[tuple(sorted(left + right))] += a[left] * b[right]
            return dict(product)
    return None
