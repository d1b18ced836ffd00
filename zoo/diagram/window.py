"""The rectangle that a diagram fills."""

import math
from collections.abc import Iterable, Iterator

import attrs

from zoo.model.config import Bounds
from zoo.model.exact import NumberLike, fraction
from zoo.runtime.errors import ZooError, quoted


def _coordinate(value: float) -> float:
    return float(value)


@attrs.frozen
class Window:
    """[x0, x1] x [y0, y1]. It unpacks in that order."""

    x0: float = attrs.field(converter=_coordinate)
    x1: float = attrs.field(converter=_coordinate)
    y0: float = attrs.field(converter=_coordinate)
    y1: float = attrs.field(converter=_coordinate)

    def __attrs_post_init__(self) -> None:
        if not (1e-150 < self.width < 1e150 and 1e-150 < self.height < 1e150):
            raise ZooError(f"a window needs finite x0 < x1 and y0 < y1, but this one is {self}")

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def area(self) -> float:
        return self.width * self.height

    def __iter__(self) -> Iterator[float]:
        return iter(bounds_of(self))

    def __str__(self) -> str:
        # Adding zero turns -0.0, which symmetries make, into 0.0.
        return "[{:.10g}, {:.10g}] x [{:.10g}, {:.10g}]".format(*(side + 0.0 for side in self))


def bounds_of(window: Window) -> Bounds:
    return window.x0, window.x1, window.y0, window.y1


WindowLike = Window | str | Iterable[NumberLike]


def as_window(value: WindowLike) -> Window:
    """From four numbers x0, x1, y0, y1, or from text like "0,8,0,5"."""
    if isinstance(value, Window):
        return value
    sides = value.strip(" []()").replace(",", " ").split() if isinstance(value, str) else value
    if not isinstance(sides, Iterable) or len(listed := list(sides)) != 4:
        raise ZooError(f"a window is four numbers x0,x1,y0,y1, not {quoted(value)}")
    return Window(
        *(s if isinstance(s, float) else float(fraction(s, "a window's side")) for s in listed)
    )


def same_size(first: Window, second: Window) -> bool:
    """Whether one is a translate of the other, to rounding."""
    return math.isclose(first.width, second.width) and math.isclose(first.height, second.height)
