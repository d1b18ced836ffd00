"""From a model with free names to the model and options at each point of a scan."""

import re
from collections.abc import Iterable
from typing import Any, cast

from zoo.catalogue.entry import Instance
from zoo.catalogue.names import looks_like_numbers, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.jobs.options import Chosen, ModelLike, unresolved
from zoo.model.exact import Root
from zoo.model.formula import Formula, constant
from zoo.model.grid import Point
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.spelling import folded

SCANNED_OPTIONS = ("size", "nu_h", "nu_v", "length", "time")
# A name, unless it is being given a value.
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*\b(?!\s*=)")


class Template:
    """A model and its options, in which the scanned names may stand for numbers."""

    def __init__(self, model: ModelLike, flags: Chosen, names: Iterable[str]) -> None:
        self._names, self.used = list(names), set[str]()
        own = {name: name for name in self._names if name in SCANNED_OPTIONS}
        self._model, self._options, self.chosen = unresolved(model, cast("Chosen", own | flags))
        written: dict[str, str] = {}
        entry = self._model
        if isinstance(entry, str) and not looks_like_numbers(entry):
            name, _, settings = entry.partition(":")
            written = dict(part.partition("=")[::2] for part in settings.split(","))
            entry = given.item if (given := registry().entry(name)) else None
        # A name that is one of the model's options sets it, unless the model's text does.
        free = {folded(o.name) for o in getattr(entry, "options", ())} - set(map(folded, written))
        for name in self._names:
            if folded(name) in free:
                self._options = {
                    k: v for k, v in self._options.items() if folded(k) != folded(name)
                }
                self._options[name] = name

    @property
    def label(self) -> str | None:
        return self._model if isinstance(self._model, str) else None

    def at(self, point: Point) -> tuple[Instance | SystemInstance, Chosen]:
        model, chosen = self._model, dict[str, Any](self.chosen)
        if isinstance(model, str) and looks_like_numbers(model):
            model = self._numbers(model, point) if self._filled(model, point) != model else model
        elif isinstance(model, str):
            name, colon, settings = model.partition(":")
            parts = (part.rpartition("=") for part in settings.split(","))
            model = name + colon + ",".join(f"{a}{b}{self._number(c, point)}" for a, b, c in parts)
        elif isinstance(model, list | tuple):
            model = [self._number(cell, point) for cell in model]
        for key in chosen.keys() & {"length", "time"}:
            if not str(chosen[key]).strip().lower().startswith("inf"):
                chosen[key] = self._number(chosen[key], point)
        if (
            isinstance(window := chosen.get("window"), str)
            and self._filled(window, point) != window
        ):
            chosen["window"] = self._numbers(window, point)
        for key in chosen.keys() & {"nu_h", "nu_v", "start"}:
            chosen[key] = self._intensities(chosen[key], point, is_start=key == "start")
        if "size" in chosen:
            size = chosen["size"]
            sides = re.split(r"(?i)(?<![a-z_])x(?![a-z_])", size) if isinstance(size, str) else size
            sides = sides if isinstance(sides, Iterable) else [sides]
            chosen["size"] = "x".join(str(self._number(side, point)) for side in sides)
        options = [(key, self._number(value, point)) for key, value in self._options.items()]
        return resolve_any(model, options), cast("Chosen", chosen)

    def _numbers(self, text: str, point: Point) -> list[Any]:
        inner = text.strip().strip("[]{}")
        cells = re.split("[,;]", inner) if re.search("[,;]", inner) else inner.split()
        if cells[0].count("(") > cells[0].count(")"):
            cells = re.split("[,;]", inner[1:-1])
        return [self._number(cell, point) for cell in cells]

    def _intensities(self, given: Any, point: Point, *, is_start: bool) -> Any:
        """These read formulas themselves. A start without an equals sign is a file's name."""
        if isinstance(given, dict):
            return {name: self._filled(value, point) for name, value in given.items()}
        return given if is_start and "=" not in str(given) else self._filled(given, point)

    def _filled(self, text: Any, point: Point) -> Any:
        def value(match: re.Match[str]) -> str:
            if (name := match[0].lower()) not in point:
                return match[0]
            self.used.add(name)
            return str(point[name]) if match[0] == text.strip() else f"({point[name]})"

        return _NAME.sub(value, text) if isinstance(text, str) else text

    def _number(self, text: Any, point: Point) -> Any:
        """Exact if it is a fraction. What is no formula is left for its own reader."""
        if not isinstance(text, str) or (
            not re.search(r"[-+*^(]", text) and not _NAME.search(text)
        ):
            return text
        try:
            formula = Formula(self._filled(text, point))
            for name in formula.names:
                raise ZooError(f"{name} is not scanned; the scanned names are {', '.join(point)}")
            value = constant(formula)
        except ZooError as error:
            raise ZooError(f"cannot read {quoted(text.strip())}: {error}") from None
        if isinstance(value, float):
            return value
        sign, size = value
        return sign * (float(size) if isinstance(size, Root) else size)
