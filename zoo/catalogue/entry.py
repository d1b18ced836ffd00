"""Catalogue entries: what a plugin says about a model."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol

import attrs
from attrs.validators import deep_iterable, instance_of, matches_re, optional

from zoo.model.boundary import Boundary
from zoo.model.exact import NumberLike, fraction
from zoo.model.family import Stationary
from zoo.model.keyed import DEEPEST
from zoo.model.parameters import Parameters
from zoo.runtime.errors import ZooError, unknown
from zoo.runtime.spelling import folded

PLAIN_NAME = matches_re(r"[A-Za-z][A-Za-z0-9_-]*")


def list_of(kind: type) -> Any:
    return deep_iterable(instance_of(kind), instance_of((list, tuple)))


def copied(value: Any, depth: int = DEEPEST) -> Any:
    """With tables and lists of its own, so that the caller may go on to change theirs."""
    if isinstance(value, Mapping) and depth:
        return {key: copied(item, depth - 1) for key, item in value.items()}
    if type(value) in (list, tuple) and depth:
        return type(value)(copied(item, depth - 1) for item in value)
    return value


def frozen_or_function(items: Any) -> Any:
    return items if callable(items) else copied(tuple(items))


@attrs.frozen
class Citation:
    """A source, and what it is cited for."""

    reference: str = attrs.field(validator=instance_of(str))
    reason: str = attrs.field(default="", validator=instance_of(str))


@attrs.frozen
class Option:
    """A number that a user may set, as in `name:option=1/3`. The bounds are included."""

    name: str = attrs.field(validator=matches_re(r"[A-Za-z][A-Za-z0-9_]*"))
    default: NumberLike = attrs.field(kw_only=True)
    minimum: NumberLike | None = attrs.field(default=None, kw_only=True)
    maximum: NumberLike | None = attrs.field(default=None, kw_only=True)
    summary: str = attrs.field(default="", kw_only=True, validator=instance_of(str))

    @functools.cached_property
    def _checked_default(self) -> Fraction:
        return _checked(self, self.default)


def _check_model(_claim: object, _field: object, model: Any) -> None:
    if not (isinstance(model, str | Parameters) or hasattr(model, "species")):
        raise TypeError("a reverse's model must be a name, Parameters or a System")


@attrs.frozen
class Reverse:
    """A claim: under `symmetry`, the law is that of `model`: a name, `Parameters` or a `System`.

    `boundary` is that of the diagram before it is moved; by default, the model's default one.
    """

    symmetry: str = attrs.field(validator=instance_of(str))
    model: "str | Parameters | HasOptions" = attrs.field(validator=_check_model)
    boundary: Boundary | None = attrs.field(
        default=None, kw_only=True, validator=optional(instance_of(Boundary))
    )


@attrs.frozen(kw_only=True)
class Model:
    """A catalogue entry.

    `boundary` is the default one, and `stationary` and `reverses` are claims for `zoo verify`.
    In a model with options, these three and `parameters` may each be a function, which gets
    every option by name, as a fraction.
    """

    name: str = attrs.field(validator=PLAIN_NAME)
    summary: str = attrs.field(validator=instance_of(str))
    parameters: Parameters | Callable[..., Parameters]
    options: Sequence[Option] = attrs.field(default=(), converter=copied, validator=list_of(Option))
    boundary: Boundary | Callable[..., Boundary | None] | None = None
    stationary: Iterable[Stationary] | Callable[..., Iterable[Stationary]] = attrs.field(
        default=(), converter=frozen_or_function
    )
    reverses: Iterable[Reverse] | Callable[..., Iterable[Reverse]] = attrs.field(
        default=(), converter=frozen_or_function
    )
    citations: Sequence[Citation] = attrs.field(
        default=(), converter=copied, validator=list_of(Citation)
    )


@attrs.frozen
class Instance:
    """A model with its options set. A user-defined one has no name."""

    parameters: Parameters = attrs.field(validator=instance_of(Parameters))
    name: str | None = None
    summary: str = "A user-defined model."
    boundary: Boundary | None = attrs.field(default=None, validator=optional(instance_of(Boundary)))
    stationary: tuple[Stationary, ...] = attrs.field(default=(), validator=list_of(Stationary))
    reverses: tuple[Reverse, ...] = attrs.field(default=(), validator=list_of(Reverse))
    citations: tuple[Citation, ...] = ()


class HasOptions(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def options(self) -> Sequence[Option]: ...


def option_values(model: HasOptions, given: Iterable[tuple[str, object]]) -> dict[str, Fraction]:
    """Every option of the model, checked, with defaults for those not given."""
    options = {folded(option.name): option for option in model.options}
    chosen: dict[str, object] = {}
    for name, value in given:
        if folded(name) not in options:
            raise unknown(f"{model.name} option", name, (o.name for o in model.options))
        if folded(name) in chosen:
            raise ZooError(f"the option {name} is given twice")
        chosen[folded(name)] = value
    return {
        o.name: _checked(o, chosen[key]) if key in chosen else o._checked_default
        for key, o in options.items()
    }


def _checked(option: Option, value: object) -> Fraction:
    number = fraction(value, option.name)
    if option.minimum is not None and number < fraction(option.minimum, "minimum"):
        raise ZooError(f"{option.name} must be at least {option.minimum}, not {number}")
    if option.maximum is not None and number > fraction(option.maximum, "maximum"):
        raise ZooError(f"{option.name} must be at most {option.maximum}, not {number}")
    return number


def full_name(model: HasOptions, values: Mapping[str, Fraction]) -> str:
    """With the options that differ from their defaults."""
    defaults = option_values(model, ())
    changed = ",".join(f"{k}={v}" for k, v in values.items() if v != defaults[k])
    return f"{model.name}:{changed}" if changed else model.name


def instantiate(model: Model, values: Mapping[str, Fraction]) -> Instance:
    """Run the model's functions on these values of all its options."""

    def evaluated(field: Any) -> Any:
        return field(**values) if callable(field) else field

    return Instance(
        parameters=evaluated(model.parameters),
        name=full_name(model, values),
        summary=model.summary,
        boundary=evaluated(model.boundary),
        stationary=tuple(evaluated(model.stationary)),
        reverses=tuple(evaluated(model.reverses)),
        citations=tuple(model.citations),
    )
