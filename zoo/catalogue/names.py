"""From what a user calls a model to its parameters, and back."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from zoo.catalogue.entry import Instance, Model, instantiate, option_values
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import System, SystemInstance, instantiate_system
from zoo.model.parameters import NAMES, Parameters, eight_numbers, parse_parameters
from zoo.runtime.errors import ZooError, describe_error, quoted, unknown
from zoo.runtime.spelling import folded


def looks_like_numbers(text: str) -> bool:
    return not re.match(r"\s*([^\W\d_]|$)", text) or "," in text.partition(":")[0]


def resolve(model: object, options: Iterable[tuple[str, object]] = ()) -> Instance:
    """A model of eight parameters."""
    return in_the_plane(resolve_any(model, options))


def in_the_plane(instance: Instance | SystemInstance) -> Instance:
    if isinstance(instance, SystemInstance):
        raise ZooError(
            f"{instance.name} is a system of bullets in time, which has no diagram on a window. "
            "Run it with `zoo evolve`, which takes --length and --time"
        )
    return instance


def resolve_any(
    model: object, options: Iterable[tuple[str, object]] = ()
) -> Instance | SystemInstance:
    """A name, "name:option=value,...", eight numbers, `Parameters`, a `Model` or a `System`."""
    options = list(options)
    if isinstance(model, str) and not looks_like_numbers(model):
        name, _, settings = model.partition(":")
        if not (given := registry().entry(name)):
            raise unknown("model", name, catalogue_names())
        return _instantiate(
            given.item, [*parse_settings(settings), *options], f" of {given.plugin}"
        )
    if isinstance(model, Model | System):
        return _instantiate(model, options, "")
    if options:
        raise ZooError("options go with a model's name, not with eight numbers")
    if isinstance(model, Parameters):
        return Instance(model)
    if isinstance(model, str):
        return Instance(parse_parameters(model))
    # A row of a data frame has names, which outrank its order.
    if hasattr(model, "items") and (named := dict(model.items())).keys() & set(NAMES):
        for key in named.keys() - set(NAMES):
            raise unknown("parameter", key, NAMES)
        return Instance(Parameters(**named))
    if isinstance(model, Iterable) and not (
        isinstance(model, dict | bytes | set | frozenset) or hasattr(model, "columns")
    ):
        return Instance(eight_numbers(list(model), model))
    raise ZooError(f"a model is a name, eight numbers or a TOML config, not {quoted(model)}")


def parse_settings(text: str) -> Iterator[tuple[str, object]]:
    for setting in filter(str.strip, text.split(",")):
        name, equals, value = setting.partition("=")
        if not equals:
            raise ZooError(f"an option is written name=value, not {quoted(setting)}")
        yield name, value


def catalogue_names() -> list[str]:
    return [e.name for e in registry().sorted_models()] + [
        e.name for e in registry().sorted_systems()
    ]


def _instance(entry: Model | System, values: dict[str, Fraction]) -> Instance | SystemInstance:
    if isinstance(entry, System):
        return instantiate_system(entry, values)
    return instantiate(entry, values)


def _instantiate(
    entry: Model | System, options: list[tuple[str, object]], owner: str
) -> Instance | SystemInstance:
    values = option_values(entry, options)
    try:
        return _instance(entry, values)
    except ZooError as error:
        settings = ", ".join(f"{name}={value}" for name, value in values.items())
        raise ZooError(
            f"{entry.name} with {settings}: {error}{_remedy(entry, values, options)}"
        ) from None
    except (Exception, SystemExit) as error:
        raise ZooError(f"the model {entry.name}{owner} failed: {describe_error(error)}") from error


def _remedy(
    entry: Model | System, values: dict[str, Fraction], given: list[tuple[str, object]]
) -> str:
    """Options that are probabilities may work once a default makes room for the others."""
    named = {folded(name) for name, _ in given}
    for name, default in values.items():
        rest = 1 - sum(values.values()) + default
        if folded(name) not in named and 0 <= rest < default:
            with contextlib.suppress(Exception):
                _instance(entry, {**values, name: rest})
                return f". {name} kept its default: set it too, as in {name}={rest}"
    return ""


def name_of(parameters: Parameters) -> str | None:
    """A catalogue name for these parameters; one without options is preferred."""
    entries = [given.item for given in registry().models.values()]
    guesses: list[tuple[Model, dict[str, Fraction]]] = [(entry, {}) for entry in entries]
    guesses += [(entry, guess) for entry in entries for guess in _option_guesses(entry, parameters)]
    for entry, guess in guesses:
        with contextlib.suppress(Exception, SystemExit):  # A guess may be refused in any way.
            # Its claims cost far more than its parameters, so only a match is made in full.
            own = entry.parameters
            if (own(**option_values(entry, guess.items())) if callable(own) else own) == parameters:
                return resolve(entry, guess.items()).name
    return None


def _option_guesses(entry: Model, parameters: Parameters) -> Iterator[dict[str, Fraction]]:
    """Options that are named for parameters; or one option, equal to a parameter or 1 less it."""
    names = [option.name for option in entry.options]
    values = {name: getattr(parameters, name) for name in NAMES}
    if names and set(names) <= set(NAMES):
        yield {name: values[name] for name in names}
    elif len(names) == 1:
        for value in dict.fromkeys([*values.values(), *(1 - v for v in values.values())]):
            yield {names[0]: value}
