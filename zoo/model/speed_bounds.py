"""Prove that the speeds which formulas give stay within bounds.

A formula becomes a ratio of polynomials in unknowns that are never negative. If no coefficient is
negative, neither is the formula. That is enough for means, such as a centre of mass's speed.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from zoo.model.draws import parse_law
from zoo.model.formula import COMPARISONS, DRAW, Formula, arithmetic
from zoo.model.rule_formulas import SPEEDS, WEIGHTS
from zoo.model.system import Reaction, Rulebook
from zoo.runtime.errors import ZooError

# Coefficients, by the sorted numbers of a term's unknowns.
_Polynomial = dict[tuple[int, ...], Fraction]
_MOST_PRODUCTS, _HIGHEST_DEGREE, _MOST_BITS = 5000, 64, 5000


class _Ratio(NamedTuple):
    above: _Polynomial
    below: _Polynomial


class _TooLongError(Exception):
    """No proof is tried with so many terms."""


def made_speeds(rulebook: Rulebook, given_weights: Iterable[float]) -> list[float] | None:
    """Each product's speed lies among these and its reactants'. None if that is not proved."""
    try:
        are_positive = min(given_weights, default=0) >= 0 and _keeps_weights_positive(rulebook)
        bounds: list[float] = []
        for rule in rulebook.reactions:
            for speed, _ in rulebook.made_by(rule):
                own = _bounds_of(speed)
                if not (own or _is_a_mean(speed, rule, are_positive)):
                    return None
                bounds += own
    except _TooLongError:
        return None
    return bounds


def _bounds_of(speed: Formula) -> list[float]:
    """Of a number, or of a plain uniform law."""
    try:
        if not DRAW.search(speed.text):
            return [float(arithmetic(speed.text, "a speed"))]
        law = parse_law(speed.text, "a speed")
    except ZooError:
        return []
    return list(map(float, law.range)) if law.kind == "uniform" else []


def _keeps_weights_positive(rulebook: Rulebook) -> bool:
    """Or 0."""
    algebra = _Algebra()
    named = {name: algebra.any_number() for name in SPEEDS}
    named |= {name: algebra.unknown() for name in WEIGHTS}
    values = [algebra.value(law, {}) for law in rulebook.weights.values()]
    for rule in rulebook.reactions:
        own = algebra.with_lets(rule, named)
        values += [algebra.value(weight, own) for _, weight in rulebook.made_by(rule)]
    return all(map(_is_positive, values))


def _is_a_mean(speed: Formula, rule: Reaction, has_positive_weights: bool) -> bool:
    """Whether it is on one side of any bound that all the reactants' speeds are on."""
    algebra = _Algebra()
    bound = algebra.any_number()
    weight = algebra.unknown if has_positive_weights else algebra.any_number
    for side in (1, -1):
        named = {name: _sum(bound, algebra.unknown(), side) for name in SPEEDS}
        named |= {name: weight() for name in WEIGHTS}
        excess = _sum(algebra.value(speed, algebra.with_lets(rule, named)), bound, -1)
        if not _is_positive(_product(excess, _number(side))):
            return False
    return True


class _Algebra:
    """What is no ratio becomes a new unknown, within what is sure of it."""

    def __init__(self) -> None:
        self._numbers = itertools.count()

    def unknown(self) -> _Ratio:
        return _Ratio({(next(self._numbers),): Fraction(1)}, {(): Fraction(1)})

    def any_number(self) -> _Ratio:
        return _sum(self.unknown(), self.unknown(), -1)

    def between(self, a: _Ratio, b: _Ratio) -> _Ratio:
        p, q = self.unknown(), self.unknown()
        return _product(_sum(_product(a, p), _product(b, q)), _inverse(_sum(p, q)))

    def with_lets(self, rule: Reaction, named: dict[str, _Ratio]) -> dict[str, _Ratio]:
        named = dict(named)
        for name, formula in rule.given.lets:
            named[name] = self.value(formula, named)
        return named

    def value(self, formula: Formula, named: dict[str, _Ratio]) -> _Ratio:
        def number(value: float) -> _Ratio:
            return _number(value) if value < 1e300 else self.any_number()

        found: _Ratio = formula.evaluated(named.__getitem__, number, self._apply)
        return found

    def _apply(self, name: str, a: _Ratio, *others: _Ratio) -> _Ratio:
        match name:
            case "negative":
                return _product(a, _number(-1))
            case "add" | "subtract":
                return _sum(a, others[0], 1 if name == "add" else -1)
            case "multiply" | "divide":
                return _product(a, others[0] if name == "multiply" else _inverse(others[0]))
            case "minimum" | "maximum" | "uniform":
                return self.between(a, others[0])
            case "abs" | "sqrt" | "exp" | "exponential":
                return self.unknown()
            case "power" if _is_positive(a) or others[0] == _number(2):
                return self.unknown()
        is_truth = name in COMPARISONS.values()
        return self.between(_number(0), _number(1)) if is_truth else self.any_number()


def _number(value: float) -> _Ratio:
    return _Ratio({(): Fraction(value)} if value else {}, {(): Fraction(1)})


def _inverse(a: _Ratio) -> _Ratio:
    return _Ratio(a.below, a.above)


def _product(a: _Ratio, b: _Ratio) -> _Ratio:
    return _Ratio(_times(a.above, b.above), _times(a.below, b.below))


def _sum(a: _Ratio, b: _Ratio, sign: int = 1) -> _Ratio:
    if a.below != b.below:
        below = _times(a.below, b.below)
        a, b = _Ratio(_times(a.above, b.below), below), _Ratio(_times(b.above, a.below), below)
    terms = [*a.above.items(), *((term, sign * factor) for term, factor in b.above.items())]
    return _Ratio(_collected(terms), a.below)


def _times(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    if len(a) * len(b) > _MOST_PRODUCTS or max(map(len, [*a, *b, ()])) > _HIGHEST_DEGREE:
        raise _TooLongError
    pairs = itertools.product(a.items(), b.items())
    return _collected((tuple(sorted(s + t)), x * y) for (s, x), (t, y) in pairs)


def _collected(terms: Iterable[tuple[tuple[int, ...], Fraction]]) -> _Polynomial:
    total: _Polynomial = defaultdict(Fraction)
    for term, factor in terms:
        if factor.numerator.bit_length() + factor.denominator.bit_length() > _MOST_BITS:
            raise _TooLongError
        total[term] += factor
    return {term: factor for term, factor in total.items() if factor}


def _is_positive(a: _Ratio) -> bool:
    """Or 0, wherever it has a value."""
    return len({factor > 0 for part in a for factor in part.values()}) == 1
