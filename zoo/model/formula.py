"""Formulas such as "1/(1 + 3/4*x)". A formula is data: it is parsed, never executed."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from zoo.model.exact import Exact, Root, fraction, sqrt, square
from zoo.runtime.errors import ZooError, quoted

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos")
# The names are NumPy's.
OPERATORS: dict[type[ast.operator], str] = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
}
_LONGEST = 200
_LARGEST_EXACT_BITS = 10_000
_TYPOGRAPHY = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{GREEK SMALL LETTER PI}": "pi",
        "\N{SUPERSCRIPT TWO}": "^2",
        "\N{SUPERSCRIPT THREE}": "^3",
    }
)


def _plain(text: str) -> str:
    return text.translate(_TYPOGRAPHY)


@attrs.frozen
class Formula:
    """Arithmetic in numbers, pi and `names`. Case does not matter."""

    text: str = attrs.field(converter=_plain)
    names: tuple[str, ...] = attrs.field(init=False, eq=False)
    _tree: ast.expr = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if len(self.text) > _LONGEST:
            raise ZooError(f"a formula may have at most {_LONGEST} characters")
        try:
            with warnings.catch_warnings(action="ignore"):
                source = " ".join(self.text.lower().replace("^", "**").split())
                tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError):
            raise ZooError("it is not a number or a formula (products need a *)") from None
        for node in ast.walk(tree):  # Decimals keep the digits that were typed.
            if isinstance(node, ast.Constant) and type(node.value) in (int, float):
                node.kind = ast.get_source_segment(source, node)
        object.__setattr__(self, "names", tuple(dict.fromkeys(_names(tree))))
        object.__setattr__(self, "_tree", tree)

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text,)

    def fold(self, leaf: Callable[[str], Any], apply: Callable[..., Any]) -> Any:
        """The value, where `leaf` gives that of a name, of "pi" or of a number's text.

        `apply(name, *operands)` is called for "negative", `FUNCTIONS` and `OPERATORS`.
        """

        def value(node: ast.expr) -> Any:
            match node:
                case ast.Name(name):
                    return leaf(name)
                case ast.UnaryOp(ast.USub(), operand):
                    return apply("negative", value(operand))
                case ast.UnaryOp(_, operand):
                    return value(operand)
                case ast.BinOp(left, sign, right):
                    return apply(OPERATORS[type(sign)], value(left), value(right))
                case ast.Call(ast.Name(name), [argument]):
                    return apply(name, value(argument))
            assert isinstance(node, ast.Constant)
            return leaf((node.kind or "").replace("_", ""))

        return value(self._tree)


def literal(text: str) -> float:
    """The value of a leaf that is no name: "pi", or a number's text."""
    return math.pi if text == "pi" else float(text)


def _names(node: ast.expr) -> list[str]:
    """Anything but arithmetic is refused."""
    match node:
        case ast.Name(name) if name not in FUNCTIONS:
            return [] if name == "pi" else [name]
        case ast.Constant(_, str(digits)) if not set(digits) & set("xobu"):
            return []
        case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
            return _names(operand)
        case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
            return _names(left) + _names(right)
        case ast.Call(ast.Name(name), [argument], []) if name in FUNCTIONS:
            return _names(argument)
    raise ZooError(
        f"a formula may use names, numbers, pi, + - * / ^ and {', '.join(FUNCTIONS)}, "
        f"but not {quoted(ast.unparse(node))}"
    )


def constant(formula: Formula) -> tuple[int, Exact] | float:
    """The sign and size of a formula without names, if they are exact; else the nearest float."""
    try:
        signed_square: Fraction = formula.fold(_exact_leaf, _exactly)
    except _InexactError:
        from zoo.model.rounding import nearest_value

        value = nearest_value(formula.fold)
        if not math.isfinite(value):
            raise ZooError("it has no finite value") from None
        return value
    except ZeroDivisionError:
        raise ZooError("it divides by zero") from None
    return (-1 if signed_square < 0 else 1), sqrt(abs(signed_square))


class _InexactError(Exception):
    """The value is not the root of a fraction."""


# A number a is held as a |a|, so that fractions and their roots of either sign are all fractions.
def _exact_leaf(text: str) -> Fraction:
    if text == "pi":
        raise _InexactError
    return square(fraction(text, "each number"))


def _rational(signed_square: Fraction) -> Fraction:
    size = sqrt(abs(signed_square))
    if isinstance(size, Root):
        raise _InexactError
    return -size if signed_square < 0 else size


def _exactly(name: str, a: Fraction, b: Fraction = Fraction(0)) -> Fraction:
    match name:
        case "negative":
            return -a
        case "multiply" | "divide":
            result: Fraction = (operator.mul if name == "multiply" else operator.truediv)(a, b)
            return result
        case "add" | "subtract":
            b = b if name == "add" else -b
            factor = 1 + _rational(b / a) if a else Fraction(0)
            return a * factor * abs(factor) if a else b
        case "sqrt" if a >= 0:
            return _rational(a)
        case "power":
            exponent = _rational(b)
            if exponent.denominator == 2 and a >= 0:
                a, exponent = _rational(a), 2 * exponent
            bits = max(a.numerator.bit_length(), a.denominator.bit_length())
            if exponent.denominator == 1 and abs(exponent) * bits <= _LARGEST_EXACT_BITS:
                return a**exponent.numerator
    raise _InexactError
