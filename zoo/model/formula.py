"""Formulas such as "1/(1 + 3/4*x)". A formula is data: it is parsed, never executed."""

import ast
import functools
import itertools
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from zoo.model.exact import Exact, Root, fraction, is_plain_intensity, sqrt, square
from zoo.runtime.errors import ZooError, errors_in, quoted
from zoo.runtime.plurals import count

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos")
# The names are NumPy's.
OPERATORS: dict[type[ast.operator], str] = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
}
COMPARISONS: dict[type[ast.cmpop], str] = {
    ast.Lt: "less",
    ast.LtE: "less_equal",
    ast.Gt: "greater",
    ast.GtE: "greater_equal",
    ast.Eq: "equal",
    ast.NotEq: "not_equal",
}
_CONNECTIVES = ("and", "or", "not")
_OF_TWO = {"min": "minimum", "max": "maximum"}
DRAWS = {"uniform": 2, "normal": 2, "exponential": 1}
DRAW = re.compile(rf"\b({'|'.join(DRAWS)})\s*\(", re.IGNORECASE)
PI = "\N{GREEK SMALL LETTER PI}"
# What may name a species, or a value in a rule.
PLAIN_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
# The e of 1e3 is no word.
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
_LONGEST = 200
_LARGEST_EXACT_BITS = 10_000
_TYPOGRAPHY = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{LESS-THAN OR EQUAL TO}": "<=",
        "\N{GREATER-THAN OR EQUAL TO}": ">=",
        "\N{SUPERSCRIPT TWO}": "^2",
        "\N{SUPERSCRIPT THREE}": "^3",
    }
)


class Language(NamedTuple):
    """What a formula may use besides arithmetic.

    `functions` have their numbers of arguments. `reductions` are not applied: they are names.
    """

    functions: Mapping[str, int] = dict.fromkeys(FUNCTIONS, 1)
    has_logic: bool = False
    reductions: tuple[str, ...] = ()


ARITHMETIC = Language()
LOGIC = Language({**ARITHMETIC.functions, "abs": 1}, has_logic=True)
LAWS = LOGIC._replace(functions={**LOGIC.functions, **dict.fromkeys(_OF_TWO, 2), **DRAWS})


class Reduction(NamedTuple):
    """A call, with the text of each argument."""

    function: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.function}({', '.join(self.arguments)})"


def spelled(name: str) -> str:
    """The form in which a formula compares names. A hyphen would be a minus."""
    return unicodedata.normalize("NFKC", name).lower().replace("-", "_")


def meant_by(word: str, names: Iterable[str]) -> str | None:
    """The first of the names that is spelled so; but one in the same case comes before others."""
    alike = [name for name in names if spelled(name) == spelled(word)]
    return word if word in alike else next(iter(alike), None)


@attrs.frozen
class Formula:
    """Arithmetic in numbers, pi and `names`.

    `scope` says what each word stands for, and `names` lists that. Its words win over pi, over
    functions that are not called, and over Python's keywords. Any other word stands for itself, in
    lower case. Case matters only between two words of the scope. `names` has the `reductions`.
    """

    text: str
    scope: Mapping[str, str] = attrs.field(factory=dict, eq=False, repr=False)
    language: Language = attrs.field(default=ARITHMETIC, eq=False, repr=False)
    names: tuple[str, ...] = attrs.field(init=False, eq=False)
    reductions: dict[str, Reduction] = attrs.field(init=False, factory=dict, eq=False, repr=False)
    _tree: ast.expr = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        text = self.text.translate(_TYPOGRAPHY)
        if not (meant_by("pi", self.scope) or meant_by(PI, self.scope)):
            text = text.replace(PI, "pi")
        if len(text) > _LONGEST:
            raise ZooError(f"a formula may have at most {_LONGEST} characters")
        source = " ".join(text.replace("^", "**").split())
        connectives = [word for word in _CONNECTIVES if not meant_by(word, self.scope)]
        tree = _parsed(source, connectives if self.language.has_logic else [])
        object.__setattr__(self, "text", text)
        object.__setattr__(self, "names", tuple(dict.fromkeys(self._bind(tree, source))))
        object.__setattr__(self, "_tree", tree)

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text, self.scope, self.language)

    def fold(self, leaf: Callable[[str], Any], apply: Callable[..., Any]) -> Any:
        """The value, where `leaf` gives that of a name, of "pi" or of a number's text.

        `apply(name, *operands)` is called for "negative", `OPERATORS` and the language's
        functions, by NumPy's names. Logic comes to `COMPARISONS`, which must give 1 or 0, "abs"
        and "maximum".
        """
        return self._folded(leaf, apply, self._tree)

    def evaluated(
        self, named: Callable[[str], Any], number: Callable[[float], Any], apply: Callable[..., Any]
    ) -> Any:
        """A `fold`, in which `named` gives the value of a name, and `number` that of a float."""
        return self.fold(lambda t: named(t) if t in self.names else number(literal(t)), apply)

    def _folded(self, leaf: Callable[[str], Any], apply: Callable[..., Any], node: ast.expr) -> Any:
        # A closure that called itself would keep the caller's arrays until a garbage collection.
        value = functools.partial(self._folded, leaf, apply)

        def truth(node: ast.expr) -> Any:
            """What is unknown is not true."""
            return apply("greater", apply("abs", value(node)), leaf("0"))

        match node:
            case ast.Name(name) if name == PI and name not in self.names:
                return leaf(repr(math.pi) if "pi" in self.names else "pi")
            case ast.Name(name):
                return leaf(name)
            case ast.UnaryOp(ast.USub(), operand):
                return apply("negative", value(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return apply("subtract", leaf("1"), truth(operand))
            case ast.BoolOp(word, operands):
                name = "multiply" if isinstance(word, ast.And) else "maximum"
                return functools.reduce(functools.partial(apply, name), map(truth, operands))
            case ast.Compare(left, signs, rights):
                pairs = zip(signs, itertools.pairwise(map(value, [left, *rights])), strict=True)
                each = [apply(COMPARISONS[type(sign)], *pair) for sign, pair in pairs]
                return functools.reduce(functools.partial(apply, "multiply"), each)
            case ast.UnaryOp(_, operand):
                return value(operand)
            case ast.BinOp(left, sign, right):
                return apply(OPERATORS[type(sign)], value(left), value(right))
            case ast.Call(ast.Name(name)) if name in self.reductions:
                return leaf(name)
            case ast.Call(ast.Name(name), arguments):
                return apply(_OF_TWO.get(spelled(name), spelled(name)), *map(value, arguments))
        assert isinstance(node, ast.Constant)
        return leaf((node.kind or "").replace("_", ""))

    def _bind(self, node: ast.expr, source: str) -> list[str]:
        """Put for each word what it stands for, and list the names. Refuses other languages."""
        functions, has_logic, reductions = self.language

        def within(*operands: ast.expr) -> list[str]:
            return [name for operand in operands for name in self._bind(operand, source)]

        def typed(part: ast.expr) -> str:
            return _text_of(part, source).replace("**", "^")

        match node:
            case ast.Name(word) if found := meant_by(word, self.scope):
                node.id = self.scope[found]
                return [node.id]
            case ast.Name(word) if spelled(word) in ("pi", PI):
                node.id = PI
                return []
            case ast.Name(word):
                node.id = spelled(word)
                return [node.id]
            case ast.Constant(_, str(digits)) if not set(digits) & set("xobu"):
                return []
            case ast.UnaryOp(ast.USub() | ast.UAdd() | ast.Not(), operand):
                return within(operand)
            case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
                return within(left, right)
            case ast.BoolOp(_, operands):
                return within(*operands)
            case ast.Compare(left, _, rights) if has_logic:
                if "uniform" in functions and any(DRAW.search(typed(n)) for n in rights[:-1]):
                    raise ZooError("in a law a draw is used once, so compare it with one number")
                return within(left, *rights)
            case ast.Call(_, _, [_, *_]) if has_logic:
                raise ZooError(f"in {quoted(typed(node))}, equality is ==")
            case ast.Call(ast.Name(word) as called, arguments, []) if spelled(word) in reductions:
                reduction = Reduction(spelled(word), tuple(map(typed, arguments)))
                called.id = f"term {reduction}"
                self.reductions[called.id] = reduction
                return [called.id]
            case ast.Call(ast.Name(word), arguments, []) if spelled(word) in functions:
                if len(arguments) != (needed := functions[spelled(word)]):
                    raise ZooError(f"{word} takes {count(needed, 'argument')}")
                return within(*arguments)
        logic = ["< <= > >= == !=", *_CONNECTIVES] if has_logic else []
        allowed = ", ".join(["+ - * / ^", *logic, *functions, *reductions])
        raise ZooError(
            f"a formula may use names, numbers, pi, {allowed}, but not {quoted(typed(node))}"
        )


def literal(text: str) -> float:
    """The value of a leaf that is no name: "pi", or a number's text."""
    return math.pi if text == "pi" else float(text)


def _parsed(source: str, keywords: list[str]) -> ast.expr:
    """Python sees each other word as a row of underscores, so that it takes none for a keyword."""

    def mask(word: re.Match[str]) -> str:
        return word[0].lower() if word[0].lower() in keywords else "_" * len(word[0].encode())

    if not source.isprintable():
        raise ZooError("it has a character that cannot be printed; remove that")
    masked = _WORD.sub(mask, source)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(masked, mode="eval").body
    except (SyntaxError, ValueError):
        hint = "write and, or" if re.search("[&|]", source) else "products need a *"
        hint = "equality is ==" if re.search("[^<>=!]=[^=]", source) else hint
        raise ZooError(f"it is not a number or a formula ({hint})") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = _text_of(node, source)
        elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
            # Decimals keep the digits that were typed.
            node.kind = _text_of(node, source).lower()
    return tree


def _text_of(node: ast.expr, line: str) -> str:
    return line.encode()[node.col_offset : node.end_col_offset].decode()


def filled(text: str, values: Mapping[str, Fraction]) -> tuple[str, set[str]]:
    """The text with numbers in the place of these names, and the names that it had."""
    text, used = text.translate(_TYPOGRAPHY), set()

    def value(word: re.Match[str]) -> str:
        name = meant_by(word[0], values)
        if not name or text[word.end() :].lstrip().startswith("("):
            return word[0]
        used.add(name)
        return str(values[name]) if word[0] == text.strip() else f"({values[name]})"

    return _WORD.sub(value, text), used


def free_name(name: str) -> str:
    return f"{name} is a free name, which `zoo scan --over {name}=1,2` can set"


def arithmetic(value: object, what: str) -> Fraction:
    """A number, or a formula without names. An irrational one is rounded, as a float is."""
    if not isinstance(value, str) or (is_plain_intensity(value) and "(" not in value):
        return fraction(value, what)
    with errors_in(f"{what} must be a finite number, not {quoted(value)}"):
        formula = Formula(value)
        for name in formula.names:
            raise ZooError(free_name(name))
        return fraction(number_of(formula), "it")


def number_of(formula: Formula) -> Fraction | float:
    """Of a formula without names: exact if it is a fraction."""
    value = constant(formula)
    if isinstance(value, float):
        return value
    sign, size = value
    return sign * (float(size) if isinstance(size, Root) else size)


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
            return a * b if name == "multiply" else a / b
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
