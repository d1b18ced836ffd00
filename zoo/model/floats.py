"""The fraction that a computed float was meant to be."""

import math
from decimal import Decimal
from fractions import Fraction

ROUNDING = Fraction(1, 10**12)
# The chance that a random float is within ROUNDING of so simple a fraction is 6 in 10,000.
_LARGEST_NUMERATOR_TIMES_DENOMINATOR = 10**9
_MOST_TYPED_DIGITS = 12


def meant(value: float) -> Fraction:
    """A simple fraction within rounding of a finite float; or else its shortest decimal."""
    decimal = Decimal(repr(value))
    exact = Fraction(decimal)
    if len(decimal.normalize().as_tuple().digits) <= _MOST_TYPED_DIGITS:
        return exact
    # What 1 - 0.9 - 0.1 leaves: a few units in the last place of numbers near 1.
    if abs(value) < 2.0**-49 and math.ldexp(value, 64).is_integer():
        return Fraction(0)
    return _simple_fraction_near(exact) or exact


def _simple_fraction_near(number: Fraction) -> Fraction | None:
    most = math.isqrt(int(_LARGEST_NUMERATOR_TIMES_DENOMINATOR / abs(number)))
    near = number.limit_denominator(most or 1)
    # The second term is for differences such as 1 - 0.999999, which keep the error of 1.
    tolerance = ROUNDING * abs(number) + Fraction(1, 2**52)
    return near if most and near and abs(near - number) <= tolerance else None
