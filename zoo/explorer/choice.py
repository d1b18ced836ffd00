"""The model that a state chooses: by name, by its numbers, from a config, or as it was typed."""

from fractions import Fraction
from typing import Any, NamedTuple, cast

from zoo.catalogue.entry import Instance, Option, full_name, option_values
from zoo.catalogue.names import parse_settings, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.explorer.fields import RATE, SHARE, Field, Groups, Range, number
from zoo.explorer.sources import MOST_SEGMENTS, Opened
from zoo.explorer.subject import State
from zoo.explorer.typed import typed_system
from zoo.jobs.about import name_for
from zoo.jobs.options import Chosen, merged
from zoo.jobs.recipes import config_name
from zoo.model.exact import fraction, non_negative
from zoo.model.parameters import NAMES, Parameters
from zoo.pictures.notation import Rich, math, message
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note, note_unused

OPTION = "option-"
_WORDS = {
    "lambda_0": "births",
    "lambda_v": "splits",
    "lambda_h": "splits",
    "tau_v": "turns",
    "tau_h": "turns",
    "p_v": "\N{UPWARDS ARROW} goes on",
    "p_h": "\N{RIGHTWARDS ARROW} goes on",
    "p_0": "both stop",
}
_FATES = ("p_v", "p_h", "p_0")


class Choice(NamedTuple):
    """`source` is what a command calls it, and `state` has the keys that choose it."""

    found: Instance | SystemInstance
    source: str
    config: Chosen
    state: State

    @property
    def name(self) -> str | None:
        if "system" in self.state:
            return None
        if isinstance(self.found, SystemInstance):
            return self.found.name
        return self.found.name or name_for(self.found.parameters)

    @property
    def entry(self) -> str | None:
        """Numbers that an entry has only by its options are the user's own."""
        entry, _, settings = (self.name or "").partition(":")
        return entry if registry().entry(entry) and (self.found.name or not settings) else None

    def flags(self, state: State, defaults: State) -> dict[str, Any]:
        """Our defaults apply where the state and the config are silent."""
        settled = {*self.config, *["size"] * ("window" in self.config)}
        return {k: state.get(k, v) for k, v in defaults.items() if k in state or k not in settled}

    def limited(self, flags: dict[str, Any]) -> Chosen:
        """With the page's own limit, and only the replica that it shows."""
        chosen = {**self.config, **flags}
        if self.config and "system" not in self.state:
            chosen = dict(merged(self.source, cast("Chosen", flags))[1])
        return cast("Chosen", {**chosen, "replicas": 1, "max_segments": MOST_SEGMENTS})


def choice_of(state: State, opened: Opened) -> Choice:
    """A parameter or an option in the state takes the place of the model's own."""
    if "system" in state:
        unused = (key for key in state if key in NAMES or key.startswith(OPTION))
        note_unused(unused, "a typed system has its own numbers")
        system, config = typed_system(state["system"])
        return Choice(system, config_name(state["system"]), config, {"system": state["system"]})
    if "model" in state or not opened.path:
        choice = _named(state.get("model", opened.model).strip())
    else:
        found, config = merged(opened.path, Chosen())
        choice = Choice(found, opened.path, config, {})
    changed = _with_parameters(_with_options(choice, state), state)
    if choice.config and not changed.config:
        note(f"this is no longer the model of {opened.path}, whose other settings are left behind")
    return changed


def _named(source: str) -> Choice:
    return Choice(resolve_any(source), source, Chosen(), {"model": source})


def _with_options(choice: Choice, state: State) -> Choice:
    typed = {k.removeprefix(OPTION): v for k, v in state.items() if k.startswith(OPTION)}
    if not typed:
        return choice
    if not (given := registry().entry(choice.entry or "")):
        raise ZooError("only a model of the catalogue has options")
    before = _option_values(choice)
    after = option_values(given.item, (before | typed).items())
    return choice if after == before else _named(full_name(given.item, after))


def _option_values(choice: Choice) -> dict[str, Any]:
    entry, _, settings = (choice.name or "").partition(":")
    given = registry().entry(entry)
    return option_values(given.item, parse_settings(settings)) if given else {}


def _with_parameters(choice: Choice, state: State) -> Choice:
    typed = {name: non_negative(text, name) for name, text in state.items() if name in NAMES}
    if not typed:
        return choice
    if not isinstance(choice.found, Instance):
        raise ZooError(f"a system has rules, and no parameter {next(iter(typed))}")
    values = {name: getattr(choice.found.parameters, name) for name in NAMES}
    for name, value in typed.items():
        values[name] = value
        if name in _FATES:
            values |= _with_room_for(name, values)
    parameters = Parameters(**values)
    return choice if parameters == choice.found.parameters else _named(str(parameters))


def _with_room_for(chosen: str, values: dict[str, Fraction]) -> dict[str, Fraction]:
    """The other probabilities, lowered until all sum to at most 1. The largest gives way first."""
    room = 1 - values[chosen]
    if room < 0:
        raise ZooError(f"{chosen} is a probability, so it must be at most 1")
    lowered = {}
    for name in sorted((name for name in _FATES if name != chosen), key=values.__getitem__):
        lowered[name] = min(values[name], room)
        room -= lowered[name]
    return lowered


def model_fields(choice: Choice, for_parameters: State, for_options: State) -> Groups:
    """A change of a parameter also sets the keys `for_parameters`, and likewise of an option."""
    parameters = []
    if isinstance(choice.found, Instance):
        for name in NAMES:
            label: Rich = [math(name), f" {_WORDS[name]}"]
            usual = SHARE if name in _FATES else RATE
            value = getattr(choice.found.parameters, name)
            parameters.append(number(name, label, value, usual, also=for_parameters))
    given = registry().entry(choice.entry or "")
    values = _option_values(choice)
    options = [
        _option_field(option, values[option.name]) | {"also": for_options}
        for option in (given.item.options if given else ())
        if not (parameters and option.name in NAMES)
    ]
    return {"Options": options, "Parameters": parameters}


def _option_field(option: Option, value: Fraction) -> Field:
    least = min(0, float(value))
    if option.minimum is not None:
        least = float(fraction(option.minimum, "minimum"))
    most = least + RATE.most
    if option.maximum is not None:
        most = float(fraction(option.maximum, "maximum"))
    usual = Range(min(least, most), most)
    hint = message(option.summary)
    return number(OPTION + option.name, [math(option.name)], value, usual, hint=hint)
