"""From a model with free names to the model and options at each point of a scan."""

import re
from collections.abc import Iterable
from typing import Any, cast

from zoo.catalogue.entry import Instance
from zoo.catalogue.names import looks_like_numbers, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.formats.config_toml import WrittenSystem
from zoo.jobs.options import Chosen, ModelLike, unresolved
from zoo.model.formula import Formula, filled, meant_by, number_of
from zoo.model.grid import Point
from zoo.runtime.errors import ZooError, errors_in, quoted
from zoo.runtime.feedback import note
from zoo.runtime.spelling import folded

SCANNED_OPTIONS = ("size", "nu_h", "nu_v", "length", "time")
_ARITHMETIC = re.compile(r"[-+*^(]|(?<![\w.])[^\W\d]")
# The x of "8x5" or "2*s x s" follows an operand, as a name x does not.
_BY = re.compile(r"(?i)(?:(?<=[\d).])|(?<=[\w).])\s+)x(?![a-z_])")


class Template:
    """A model and its options, in which the scanned names may stand for numbers.

    `option_names` are the model's own. `used` has the scanned names that a point depends on.
    """

    def __init__(self, model: ModelLike, flags: Chosen, names: Iterable[str]) -> None:
        self._model, self._options, stored = unresolved(model, flags)
        self.used = set[str]()
        written: dict[str, str] = {}
        entry = self._model
        if isinstance(entry, str) and not looks_like_numbers(entry):
            name, _, settings = entry.partition(":")
            written = dict(part.partition("=")[::2] for part in settings.split(","))
            entry = given.item if (given := registry().entry(name)) else None
        self.option_names = [option.name for option in getattr(entry, "options", ())]
        # A name that is one of the model's options sets it, unless the model's text does.
        free = set(map(folded, self.option_names)) - set(map(folded, written))
        chosen = dict[str, Any](stored)
        for name in names:
            setting = meant_by(name, set(SCANNED_OPTIONS) - flags.keys())
            if folded(name) in free:
                self._options = {
                    k: v for k, v in self._options.items() if folded(k) != folded(name)
                }
                self._options[name] = name
                if setting:
                    flag = f"--{setting.replace('_', '-')}"
                    note(f"{name} is the model's option; to vary {flag} too, add {flag} {name}")
            elif setting:
                chosen[setting] = name
                if setting == "size" and "window" not in flags:
                    chosen.pop("window", None)
        self.chosen = cast("Chosen", chosen)

    @property
    def label(self) -> str | None:
        return self._model if isinstance(self._model, str) else None

    def at(self, point: Point) -> tuple[Instance | SystemInstance, Chosen]:
        model, chosen = self._model, dict[str, Any](self.chosen)
        self.used.clear()
        if isinstance(model, WrittenSystem):
            model = model.system(lambda table: self._filled(table, point))
        elif isinstance(model, str) and looks_like_numbers(model):
            model = self._numbers(model, point) if self._filled(model, point) != model else model
        elif isinstance(model, str):
            name, colon, settings = model.partition(":")
            parts = (part.rpartition("=") for part in settings.split(","))
            model = name + colon + ",".join(f"{a}{b}{self._number(c, point)}" for a, b, c in parts)
        elif isinstance(model, list | tuple):
            model = [self._number(cell, point) for cell in model]
        for key in chosen.keys() & {"length", "time", "count"}:
            if str(chosen[key]).strip().lower() not in ("inf", "infinity"):
                chosen[key] = self._number(chosen[key], point)
        if (
            isinstance(window := chosen.get("window"), str)
            and self._filled(window, point) != window
        ):
            chosen["window"] = self._numbers(window, point)
        for key in chosen.keys() & {"nu_h", "nu_v", "spacing"}:
            chosen[key] = self._filled(chosen[key], point)
        for key in chosen.keys() & {"start", "extra"}:
            chosen[key] = self._start(chosen[key], point)
        if "size" in chosen:
            size = chosen["size"]
            sides = _BY.split(size, maxsplit=1) if isinstance(size, str) else size
            sides = sides if isinstance(sides, Iterable) else [sides]
            chosen["size"] = "x".join(str(self._number(side, point)) for side in sides)
        options = [(key, self._number(value, point)) for key, value in self._options.items()]
        # A system's own use of the name comes first.
        if "count" in point and "time" in chosen and "count" not in {*self.used, *chosen}:
            chosen["count"] = self._number("count", point)
        return resolve_any(model, options), cast("Chosen", chosen)

    def _numbers(self, text: str, point: Point) -> list[Any]:
        inner = text.strip().strip("[]{}")
        cells = re.split("[,;]", inner) if re.search("[,;]", inner) else inner.split()
        if cells[0].count("(") > cells[0].count(")"):
            cells = re.split("[,;]", inner[1:-1])
        return [self._number(cell, point) for cell in cells]

    def _start(self, given: Any, point: Point) -> Any:
        """Only densities and places are filled in: no species, and no file's name."""
        if isinstance(given, dict):
            return {
                k: self._filled(v, point) if isinstance(v, str) else v for k, v in given.items()
            }
        if not isinstance(given, str):
            return given
        parts = (part.partition("@" if "@" in part else "=") for part in given.split(","))
        return ",".join(name + equals + self._filled(text, point) for name, equals, text in parts)

    def _filled(self, given: Any, point: Point) -> Any:
        """For what reads formulas itself."""
        if isinstance(given, dict):
            return {key: self._filled(value, point) for key, value in given.items()}
        if isinstance(given, list):
            return [self._filled(value, point) for value in given]
        if not isinstance(given, str):
            return given
        text, used = filled(given, point)
        self.used |= used
        return text if used else given

    def _number(self, text: Any, point: Point) -> Any:
        """Exact if it is a fraction. What is no formula is left for its own reader."""
        if not isinstance(text, str) or not _ARITHMETIC.search(text):
            return text
        with errors_in(f"cannot read {quoted(text.strip())}"):
            formula = Formula(self._filled(text, point))
            for name in formula.names:
                raise ZooError(f"{name} is not scanned; the scanned names are {', '.join(point)}")
            return number_of(formula)
