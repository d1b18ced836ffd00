"""Intensities that vary along an edge, written as formulas such as "1/(1 + 3/4*x)".

A formula is data: it is parsed, never executed. It is evaluated on intervals, which gives the
rigorous upper bound that exact sampling by thinning needs. A point is an interval of no width.
"""

from __future__ import annotations

import ast
import math
import warnings
from typing import TYPE_CHECKING

import attrs

from zoo.runtime.errors import ZooError, quoted

if TYPE_CHECKING:
    from zoo.runtime.arrays import Floats

    Interval = tuple[Floats, Floats]

_LONGEST = 200
_VARIABLES = ("x", "y")
_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos")
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)


@attrs.frozen
class Formula:
    """A function of the distance from the lower left corner, which is written x or y."""

    text: str

    def __attrs_post_init__(self) -> None:
        if len(_variables(self._tree())) != 1:
            raise ZooError("a formula needs one variable, x or y")

    def __str__(self) -> str:
        return self.text

    def _tree(self) -> ast.expr:
        if len(self.text) > _LONGEST:
            raise ZooError(f"a formula may have at most {_LONGEST} characters")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.text.strip().replace("^", "**"), mode="eval").body
        except (SyntaxError, ValueError):
            raise ZooError("it is not a formula (products need a *)") from None

    def bounds(self, low: Floats, high: Floats) -> Interval:
        """Bounds on the values over each interval; NaN or infinite where there may be none."""
        import numpy as np

        with np.errstate(all="ignore"):
            least, most = _enclose(self._tree(), low, high)
        return least, np.where(np.isnan(least), np.nan, most)

    def values(self, at: Floats) -> Floats:
        return self.bounds(at, at)[0]


def _variables(node: ast.expr) -> set[str]:
    """The variables used. Anything but arithmetic is refused."""
    match node:
        case ast.Name(name) if name in _VARIABLES:
            return {name}
        case ast.Name("pi"):
            return set()
        case ast.Constant(value) if type(value) in (int, float):
            return set()
        case ast.UnaryOp(ast.USub(), operand):
            return _variables(operand)
        case ast.BinOp(left, operator, right) if isinstance(operator, _OPERATORS):
            return _variables(left) | _variables(right)
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _variables(argument)
    raise ZooError(
        f"a formula may use x or y, numbers, pi, + - * / ^ and {', '.join(_FUNCTIONS)}, "
        f"but not {quoted(ast.unparse(node))}"
    )


def _enclose(node: ast.expr, low: Floats, high: Floats) -> Interval:
    import numpy as np

    match node:
        case ast.Name(name) if name in _VARIABLES:
            return low, high
        case ast.UnaryOp(_, operand):
            least, most = _enclose(operand, low, high)
            return -most, -least
        case ast.BinOp(left, operator, right):
            return _combine(operator, _enclose(left, low, high), _enclose(right, low, high))
        case ast.Call(ast.Name(name), [argument]):
            least, most = _enclose(argument, low, high)
            function = getattr(np, name)
            if name not in ("sin", "cos"):  # The others are increasing.
                return function(least), function(most)
            middle, radius = function((least + most) / 2), (most - least) / 2
            return np.maximum(middle - radius, -1), np.minimum(middle + radius, 1)
    constant = np.full_like(low, math.pi if isinstance(node, ast.Name) else ast.literal_eval(node))
    return constant, constant


def _combine(operator: ast.operator, left: Interval, right: Interval) -> Interval:
    import numpy as np

    operation = dict(
        zip(_OPERATORS, (np.add, np.subtract, np.multiply, np.divide, np.power), strict=True)
    )[type(operator)]
    # Each operation is monotonic in each operand, except across zero.
    extremes = [operation(a, b) for a in left for b in right]
    if operation is np.divide:
        extremes.append(np.where((right[0] <= 0) & (right[1] >= 0), np.nan, extremes[0]))
    if operation is np.power:
        extremes.append(np.where((left[0] < 0) & (left[1] > 0), 0.0 ** right[0], extremes[0]))
        extremes.append(np.where((left[0] < 0) & (right[0] < right[1]), np.nan, extremes[0]))
    return np.min(extremes, axis=0), np.max(extremes, axis=0)
