"""Catalogue entries for bullets in time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import attrs
from attrs.validators import instance_of, is_callable, optional

from zoo.catalogue.entry import (
    PLAIN_NAME,
    Citation,
    Option,
    Reverse,
    copied,
    frozen_or_function,
    full_name,
    list_of,
    option_values,
)
from zoo.model.system import Rulebook, parse_rulebook
from zoo.model.time_config import Densities, parse_densities
from zoo.runtime.errors import ZooError

Table = Mapping[str, Any]


@attrs.frozen
class System:
    """Bullets on a line.

    `species` gives each name a speed: a number, "uniform(0, 1)" or "normal(0, 1)". `rules` gives
    each reaction a number: a probability for "a + b -> c", a rate for "a -> a + b", and a rate per
    unit length for "-> a + b". "a <-> b" takes a pair, forward and backward, and "2a" is "a + a".
    `start` has the default densities.

    A species may be a dict with a `speed` and a `weight`. A rule may be a dict of formulas in
    speed1, weight1, speed2 and weight2: its `probability` or `rate`, the products' `speed` and
    `weight`, and `let`, which names draws that those share.

    Three fields are claims, for `zoo verify`. `stationary` lists densities at which independent
    Poisson processes are stationary. `exact(times)` gives, for some species, the density at an
    array of times after the default Poisson start, or NaN. `reverses` are for the default start.
    With `options`, `exact` gets each by name, and the other five may be functions that do.
    """

    species: Table | Callable[..., Table] = attrs.field(converter=copied)
    rules: Table | Callable[..., Table] = attrs.field(factory=dict, converter=copied)
    start: Table | Callable[..., Table] | None = attrs.field(default=None, converter=copied)
    name: str = attrs.field(default="system", kw_only=True, validator=PLAIN_NAME)
    summary: str = attrs.field(
        default="A user-defined system.", kw_only=True, validator=instance_of(str)
    )
    options: Sequence[Option] = attrs.field(
        default=(), kw_only=True, converter=copied, validator=list_of(Option)
    )
    stationary: Iterable[Table] | Callable[..., Iterable[Table]] = attrs.field(
        default=(), kw_only=True, converter=frozen_or_function
    )
    exact: Callable[..., Table] | None = attrs.field(
        default=None, kw_only=True, validator=optional(is_callable())
    )
    citations: Sequence[Citation] = attrs.field(
        default=(), kw_only=True, converter=copied, validator=list_of(Citation)
    )
    reverses: Iterable[Reverse] | Callable[..., Iterable[Reverse]] = attrs.field(
        default=(), kw_only=True, converter=frozen_or_function
    )

    def __attrs_post_init__(self) -> None:
        instantiate_system(self, option_values(self, ()))  # A bad rule is refused at once.


class SystemInstance(NamedTuple):
    """A system with its options set."""

    name: str
    summary: str
    rulebook: Rulebook
    start: Densities | None
    stationary: tuple[Densities, ...] = ()
    exact: Callable[[Any], Table] | None = None
    citations: tuple[Citation, ...] = ()
    reverses: tuple[Reverse, ...] = ()


def instantiate_system(system: System, values: Mapping[str, Fraction]) -> SystemInstance:
    def evaluated(field: Any) -> Any:
        return field(**values) if callable(field) else field

    rulebook = parse_rulebook(evaluated(system.species), evaluated(system.rules))
    start = evaluated(system.start)
    reverses = tuple(evaluated(system.reverses))
    if not all(isinstance(claim, Reverse) for claim in reverses):
        raise ZooError("each of a system's reverses must be a zoo.Reverse")
    return SystemInstance(
        name=full_name(system, values),
        summary=system.summary,
        rulebook=rulebook,
        start=None if start is None else parse_densities(start, rulebook),
        stationary=tuple(parse_densities(d, rulebook) for d in evaluated(system.stationary)),
        exact=system.exact and partial(system.exact, **values),
        citations=tuple(system.citations),
        reverses=reverses,
    )
