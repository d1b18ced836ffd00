"""A user's tables as the key of a cache."""

from fractions import Fraction
from typing import Any

# A table of rules, a rule's pair, one of its two tables, and a list there.
DEEPEST = 4


class Keyed:
    """Two are equal if they hold the same plain data, in the same order and of the same types."""

    def __init__(self, *values: Any) -> None:
        self.values = values
        self._key = tuple(_key(value, DEEPEST) for value in values)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keyed) and self._key == other._key


def _key(value: Any, depth: int) -> object:
    kind = type(value)
    if kind in (str, int, float):
        return kind, value
    if kind is Fraction:
        return kind, value.as_integer_ratio()  # Far quicker to hash.
    if kind is dict and depth:
        return kind, tuple((_key(k, 0), _key(v, depth - 1)) for k, v in value.items())
    if kind in (list, tuple) and depth:
        return kind, tuple(_key(item, depth - 1) for item in value)
    return object()  # Anything else may change unseen, so it equals nothing.
