"""Exact numbers: fractions as people write them, and square roots of fractions."""

import functools
import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import attrs

from zoo.model.floats import meant
from zoo.runtime.errors import ZooError, quoted

NumberLike = int | float | str | Fraction | Decimal

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_FRACTION = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)
_ROOT = re.compile(r"\s*sqrt\(([^()]*)\)\s*")
_MOST_DIGITS = 500
_LARGEST, _LARGEST_DENOMINATOR = 10**100, 10**_MOST_DIGITS


def fraction(value: object, name: str) -> Fraction:
    """Text is exact. A float stands for what was meant: 0.1 is a tenth, and 1 - 2/3 a third."""
    return _remembered(value, name) if type(value) in (int, float, str) else _fraction(value, name)


def _fraction(value: object, name: str) -> Fraction:
    if isinstance(value, float) and math.isfinite(value):
        result = meant(float(value))
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        result = Fraction(int(value.numerator), int(value.denominator))
    else:
        text = str(value).strip().replace("\N{MINUS SIGN}", "-")
        match = _FRACTION.fullmatch(text) if len(text) <= 2 * _MOST_DIGITS else None
        if not match:
            raise ZooError(
                f"{name} must be a finite number such as 2, 0.1 or 1/3, not {quoted(value)}"
            )
        divisor = Fraction(match[2] or 1)
        if not divisor:
            raise ZooError(f"{name} divides by zero: {quoted(value)}")
        result = Fraction(match[1]) / divisor
    above, below = abs(result.numerator), result.denominator
    if above and (above > _LARGEST * below or below > _LARGEST * above):
        raise ZooError(f"{name} must be 0 or of a size from 1e-100 to 1e100, not {quoted(value)}")
    if below > _LARGEST_DENOMINATOR:
        raise ZooError(f"{name} has more than {_MOST_DIGITS} digits")
    return result


_remembered = functools.lru_cache(maxsize=256, typed=True)(_fraction)


def real(value: object, name: str) -> float:
    """A length or a coordinate. A float stays as it is, since no theory rests on it."""
    number = fraction(value, name)
    return float(value) if isinstance(value, float) else float(number)


def non_negative(value: object, name: str) -> Fraction:
    result = fraction(value, name)
    if result < 0:
        raise ZooError(f"{name} must not be negative, but is {quoted(value)}")
    return result


def whole(value: object, name: str, least: int, most: float) -> int:
    """A count, which may be written like 1e6."""
    try:
        result = fraction(value, name)
    except ZooError:
        result = None
    if result is None or result.denominator != 1 or not least <= result.numerator <= most:
        raise ZooError(
            f"{name} must be a whole number from {least} to {most:g}, not {quoted(value)}"
        )
    return result.numerator


@attrs.frozen
class Root:
    """The square root of a fraction that is not a square. Make one with `sqrt`."""

    square: Fraction

    def __float__(self) -> float:
        return math.sqrt(self.square)

    def __str__(self) -> str:
        return f"sqrt({self.square})"


Exact = Fraction | Root


def sqrt(value: Fraction) -> Exact:
    guess = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    return guess if guess * guess == value else Root(value)


def square(value: Exact) -> Fraction:
    return value.square if isinstance(value, Root) else value * value


def times(*factors: Exact) -> Exact:
    """The product of non-negative numbers."""
    return sqrt(math.prod(map(square, factors), start=Fraction(1)))


def over(dividend: Exact, divisor: Exact) -> Exact:
    """The quotient of non-negative numbers."""
    return sqrt(square(dividend) / square(divisor))


def collected(terms: Iterable[Exact]) -> list[Exact]:
    """A sum of non-negative terms in its one shortest form.

    Roots whose ratios are irrational are linearly independent, so two sums are equal exactly
    when these lists are.
    """
    sums: list[Exact] = []
    for term in filter(square, terms):
        for index, other in enumerate(sums):
            ratio = over(term, other)
            if isinstance(ratio, Fraction):
                sums[index] = times(other, 1 + ratio)
                break
        else:
            sums.append(term)
    return sorted(sums, key=square)


def is_plain_intensity(text: str) -> bool:
    """Whether it is a fraction or its root. These may be longer than a formula may."""
    root = _ROOT.fullmatch(text)
    return bool(_FRACTION.fullmatch((root[1] if root else text).strip()))


def intensity(value: object, name: str) -> Exact:
    """A non-negative fraction, or its root written like sqrt(2)."""
    if isinstance(value, Root):
        return value
    if isinstance(value, str) and (match := _ROOT.fullmatch(value)):
        return sqrt(non_negative(match[1], name))
    return non_negative(value, name)
