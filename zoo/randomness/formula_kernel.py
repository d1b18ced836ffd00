"""Run a formula, held as data, on a stack. `runtime.jit` has the rules of a kernel file.

Its functions use IEEE arithmetic alone, since the last bit of libm's depends on the machine.
"""

import math

import numpy as np

from zoo.randomness.kernel import exponential, normal, small_exp, uniform
from zoo.runtime.arrays import Floats, Record, Records

# What adds to the stack: a number, or the one at that place. Then what takes one operand, or two.
OPERATIONS = (
    *("number", "copy", "negative", "abs", "sqrt", "exp", "log", "sin", "cos", "exponential"),
    *("add", "subtract", "multiply", "divide", "power", "minimum", "maximum", "uniform", "normal"),
    *("less", "less_equal", "greater", "greater_equal", "equal", "not_equal"),
)
NUMBER, COPY, NEGATIVE, ABS, SQRT, EXP, LOG, SIN, COS, EXPONENTIAL = range(10)
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MINIMUM, MAXIMUM, UNIFORM, NORMAL = range(10, 19)
LESS, LESS_EQUAL, GREATER, GREATER_EQUAL, EQUAL, NOT_EQUAL = range(19, 25)
INSTRUCTION = np.dtype([("operation", "i8"), ("number", "f8")])

# Each in two parts, of which the first has so few bits that its multiples are exact.
_LOG_2, _LOG_2_REST = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_HALF_PI, _HALF_PI_REST = 1.57079632673412561417, 6.07710050650619224932e-11
_MOST_FACTORS = 64
_LARGEST_ANGLE = 1e9


def _exp(x: float) -> float:
    if not -745 < x < 709:
        return 0.0 if x < 0 else x * math.inf
    doublings = math.floor(x / _LOG_2)
    return math.ldexp(small_exp(x - doublings * _LOG_2 - doublings * _LOG_2_REST), doublings)


def _log(x: float) -> float:
    if not 0 < x < math.inf:
        return -math.inf if x == 0 else x if x > 0 else math.nan
    mantissa, doublings = math.frexp(x)
    if mantissa < 0.7:
        mantissa, doublings = 2 * mantissa, doublings - 1
    ratio, total = (mantissa - 1) / (mantissa + 1), 0.0
    for odd in range(23, 0, -2):  # The series of artanh.
        total = total * ratio * ratio + 1 / odd
    return doublings * _LOG_2 + (2 * ratio * total + doublings * _LOG_2_REST)


def _sine(x: float, more_quarters: int) -> float:
    if not abs(x) < _LARGEST_ANGLE:
        return math.nan
    quarters = math.floor(x / _HALF_PI + 0.5)
    rest = x - quarters * _HALF_PI - quarters * _HALF_PI_REST
    quarters, total = quarters + more_quarters, 1.0
    for power in range(21 - quarters % 2, 1, -2):  # Taylor's series, of a sine or a cosine.
        total = 1 - total * rest * rest / (power * (power - 1))
    total *= 1.0 if quarters % 2 else rest
    return -total if quarters % 4 >= 2 else total


def _power(base: float, exponent: float) -> float:
    is_whole = np.floor(exponent) == exponent
    if is_whole and 0 <= exponent <= _MOST_FACTORS:
        product = 1.0
        for _ in range(int(exponent)):
            product *= base
        return product
    size = _exp(exponent * _log(abs(base) if is_whole else base))
    return math.copysign(size, base) if is_whole and exponent % 2 else size


def _of_one(state: Record, operation: int, a: float) -> float:
    if operation == EXPONENTIAL:
        return a * exponential(state) if a >= 0 else math.nan
    if operation in (SIN, COS):
        return _sine(a, int(operation == COS))
    if operation in (EXP, LOG):
        return _exp(a) if operation == EXP else _log(a)
    if operation == SQRT:
        return math.sqrt(a) if a >= 0 else math.nan
    return -a if operation == NEGATIVE else abs(a)


def _of_two(state: Record, operation: int, a: float, b: float) -> float:
    if operation in (ADD, SUBTRACT):
        return a + b if operation == ADD else a - b
    if operation in (MULTIPLY, DIVIDE):
        return a * b if operation == MULTIPLY else a / b
    if operation == POWER:
        return _power(a, b)
    if operation in (MINIMUM, MAXIMUM):
        low, high = (a, b) if a <= b else (b, a) if b < a else (math.nan, math.nan)
        return low if operation == MINIMUM else high
    if operation == UNIFORM:
        return a + (b - a) * uniform(state) if a <= b else math.nan
    if operation == NORMAL:
        return a + b * normal(state) if b >= 0 else math.nan
    if a < b:
        return 1.0 * (operation in (LESS, LESS_EQUAL, NOT_EQUAL))
    if a > b:
        return 1.0 * (operation in (GREATER, GREATER_EQUAL, NOT_EQUAL))
    return 1.0 * (a == b and operation in (LESS_EQUAL, GREATER_EQUAL, EQUAL))


def run_program(state: Record, program: Records, stack: Floats, held: int) -> int:
    """Gives the place of the last value. Each of its formulas leaves one, above those `held`.

    `state` is the generator's. The stack has room for a number from each instruction.
    """
    top = held - 1
    for instruction in program:
        operation = instruction["operation"]
        if operation <= COPY:
            top += 1
            number = instruction["number"]
            stack[np.uint64(top)] = number if operation == NUMBER else stack[np.uint64(number)]
        elif operation < ADD:
            stack[np.uint64(top)] = _of_one(state, operation, stack[np.uint64(top)])
        else:
            top -= 1
            a, b = stack[np.uint64(top)], stack[np.uint64(top + 1)]
            stack[np.uint64(top)] = _of_two(state, operation, a, b)
    return top
