"""The values of a formula at points, and bounds on them over intervals."""

from functools import partial

import numpy as np

from zoo.model.formula import Formula, literal
from zoo.runtime.arrays import Floats

Interval = tuple[Floats, Floats]

# IEEE 754 fixes every bit of the other operations.
_MACHINE_DEPENDENT = ("exp", "log", "sin", "cos", "power")


def depends_on_the_machine(formula: Formula) -> bool:
    """Whether NumPy's values of it do."""
    return bool(formula.fold(lambda _: False, lambda f, *a: f in _MACHINE_DEPENDENT or any(a)))


def values(formula: Formula, at: Floats, *, portable: bool) -> Floats:
    """NaN where there is none. `portable` values are slow, and the same on every machine."""
    with np.errstate(all="ignore"):
        found: Floats = formula.fold(partial(_leaf, formula, at), partial(_apply, portable))
    return found


def bounds(formula: Formula, low: Floats, high: Floats, *, portable: bool) -> Interval:
    """On each interval, bounds on the values that exist. They are infinite if none is found."""
    with np.errstate(all="ignore"):
        found: Interval = formula.fold(
            lambda text: (_leaf(formula, low, text), _leaf(formula, high, text)),
            partial(_enclose, portable),
        )
    return found


def _leaf(formula: Formula, at: Floats, text: str) -> Floats:
    if text in formula.names:
        return at
    return np.full_like(at, literal(text))


def _apply(portable: bool, name: str, *operands: Floats) -> Floats:
    result: Floats = getattr(np, name)(*operands)
    if portable and name in _MACHINE_DEPENDENT:
        from zoo.model.rounding import nearest

        ordinary = np.isfinite([result, *operands]).all(axis=0) & (result != 0)
        rows = zip(*(operand[ordinary].tolist() for operand in operands), strict=True)
        result[ordinary] = [nearest(name, *row) for row in rows]
    return result


def _enclose(portable: bool, name: str, a: Interval, b: Interval | None = None) -> Interval:
    apply = partial(_apply, portable, name)
    if name == "negative":
        return -a[1], -a[0]
    if name in ("sin", "cos"):
        middle, radius = apply((a[0] + a[1]) / 2), (a[1] - a[0]) / 2
        return np.fmax(middle - radius, -1), np.fmin(middle + radius, 1)
    if b is None:  # These increase, and only exp takes negative numbers.
        least, most = a if name == "exp" else (np.maximum(end, 0) for end in a)
        return apply(least), apply(most)
    if name == "divide":
        b = _with_inner_zeros(b)
    if name == "power":
        whole = (b[0] == b[1]) & (b[0] % 1 == 0)
        a = _with_inner_zeros(tuple(np.where(whole, end, np.maximum(end, 0)) for end in a))
    # Each operation is monotonic in each operand, except across zero. A corner that is NaN, such
    # as 0/0, adds nothing to the others.
    extremes = [apply(left, right) for left in a for right in b]
    if name == "divide":
        across = (b[0] < 0) & (b[1] > 0)
        extremes += [np.where(across, end, np.nan) for end in (-np.inf, np.inf)]
    if name == "power":
        across = (a[0] < 0) & (a[1] > 0)
        extremes += [np.where(across, np.power(zero, b[0]), np.nan) for zero in (0.0, -0.0)]
    least, most = np.fmin.reduce(extremes), np.fmax.reduce(extremes)
    return np.where(np.isnan(least), -np.inf, least), np.where(np.isnan(most), np.inf, most)


def _with_inner_zeros(interval: tuple[Floats, ...]) -> Interval:
    """An end at zero gets the sign of the interval, so that 1/0 is the right infinity."""
    low, high = interval
    return low + 0.0, np.where((high == 0) & (low < 0), -0.0, high + 0.0)
