"""The eight parameters of a bullet model."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import attrs

from zoo.model.exact import NumberLike, non_negative
from zoo.model.floats import ROUNDING
from zoo.runtime.errors import ZooError, quoted

NAMES = ("lambda_0", "lambda_v", "lambda_h", "tau_v", "tau_h", "p_v", "p_h", "p_0")
_FATES = [NAMES.index(name) for name in ("p_v", "p_h", "p_0")]


@attrs.frozen(init=False, repr=False)
class Parameters:
    """The paper's eight numbers, in its order, as exact fractions.

    `lambda_0` is the rate of creations per unit area. Per unit length, a vertical line splits at
    rate `lambda_v` and turns at rate `tau_v`, and a horizontal one at `lambda_h` and `tau_h`.
    When two lines meet, the vertical alone goes on with probability `p_v`, the horizontal alone
    with `p_h`, and neither with `p_0`; otherwise they cross.
    """

    lambda_0: Fraction
    lambda_v: Fraction
    lambda_h: Fraction
    tau_v: Fraction
    tau_h: Fraction
    p_v: Fraction
    p_h: Fraction
    p_0: Fraction

    def __init__(
        self,
        lambda_0: NumberLike = 0,
        lambda_v: NumberLike = 0,
        lambda_h: NumberLike = 0,
        tau_v: NumberLike = 0,
        tau_h: NumberLike = 0,
        p_v: NumberLike = 0,
        p_h: NumberLike = 0,
        p_0: NumberLike = 0,
    ) -> None:
        values = (lambda_0, lambda_v, lambda_h, tau_v, tau_h, p_v, p_h, p_0)
        numbers = list(map(non_negative, values, NAMES))
        computed = [k for k in _FATES if isinstance(values[k], float)]
        excess = sum((numbers[k] for k in _FATES), Fraction(-1))
        if computed and abs(excess) <= ROUNDING:  # As with p and 1 - p, whatever p is.
            largest = max(computed, key=numbers.__getitem__)
            numbers[largest] = max(numbers[largest] - excess, Fraction(0))
        self.__attrs_init__(*numbers)
        if self.p_cross < 0:
            raise ZooError(
                f"the probabilities p_v + p_h + p_0 must sum to at most 1, "
                f"but {self.p_v} + {self.p_h} + {self.p_0} = {1 - self.p_cross}"
            )

    @property
    def p_cross(self) -> Fraction:
        """The probability that two lines cross when they meet."""
        return 1 - self.p_v - self.p_h - self.p_0

    def __str__(self) -> str:
        return ",".join(as_text(self).values())

    def __repr__(self) -> str:
        given = (f"{name}={text!r}" for name, text in as_text(self).items() if text != "0")
        return f"Parameters({', '.join(given)})"


def as_text(parameters: Parameters) -> dict[str, str]:
    return {name: str(getattr(parameters, name)) for name in NAMES}


def swapped(p: Parameters) -> Parameters:
    """The same rules with vertical and horizontal exchanged."""
    return Parameters(p.lambda_0, p.lambda_h, p.lambda_v, p.tau_h, p.tau_v, p.p_h, p.p_v, p.p_0)


def parse_parameters(text: str) -> Parameters:
    """Eight numbers between commas or spaces, with or without brackets around them."""
    inner = text.strip()
    if inner[:1] + inner[-1:] in ("()", "[]", "{}"):
        inner = inner[1:-1]
    inner = "/".join(part.strip() for part in inner.split("/"))
    cells = re.split("[,;]", inner) if re.search("[,;]", inner) else inner.split()
    return eight_numbers(cells, text)


def eight_numbers(cells: Sequence[Any], given: object) -> Parameters:
    if len(cells) != len(NAMES):
        raise ZooError(
            f"a model needs eight numbers ({', '.join(NAMES)}), "
            f"but {quoted(given)} has {len(cells)}"
        )
    return Parameters(*cells)
