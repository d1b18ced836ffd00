"""The commands that make a download. The page shows them, and the server runs the same."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from zoo.api.evolve import evolve
from zoo.api.export import export
from zoo.api.sample_to import sample_to
from zoo.api.transform import transform
from zoo.diagram.kinds import KINDS
from zoo.pictures.style import Style

ENDINGS = ("svg", "pdf", "tex", "h5", "png")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sample": sample_to,
    "evolve": evolve,
    "transform": transform,
    "export": export,
}


class Step(NamedTuple):
    """A `Path` among the arguments is a file that an earlier step made."""

    command: str
    arguments: tuple[str | Path, ...]
    options: dict[str, Any]
    output: Path

    def __str__(self) -> str:
        words = ["zoo", self.command, *map(str, self.arguments)]
        for name, value in self.options.items():
            pairs = value.items() if isinstance(value, dict) else None
            text = ",".join(f"{k}={v}" for k, v in pairs) if pairs else str(value)
            words += [f"--{name.replace('_', '-')}", text]
        return shlex.join([*words, "-o", str(self.output)])

    def run(self, folder: Path) -> Path:
        arguments = (folder / a if isinstance(a, Path) else a for a in self.arguments)
        _FUNCTIONS[self.command](*arguments, folder / self.output, **self.options)
        return folder / self.output


@attrs.frozen
class Recipe:
    """`command` is sample, evolve, or export for a stored `source`."""

    command: str
    source: str
    options: dict[str, Any]
    stem: str
    style: Style = attrs.Factory(Style)
    symmetry: str = "identity"

    def steps(self, ending: str) -> list[Step]:
        output, data = Path(f"{self.stem}.{ending}"), Path(f"{self.stem}.h5")
        looks = {name: getattr(self.style, name) for name in self.style.choices if output != data}
        if "mark" in looks:
            looks["mark"] = "all" if looks["mark"] == KINDS else ",".join(looks["mark"]) or "none"
        if self.symmetry == "identity":
            return [Step(self.command, (self.source,), self.options | looks, output)]
        return [
            Step(self.command, (self.source,), self.options, data),
            Step("transform", (self.symmetry, data), {}, data),
            *[Step("export", (data,), looks, output)] * (output != data),
        ]

    def commands(self) -> dict[str, str]:
        return {ending: " && ".join(map(str, self.steps(ending))) for ending in ENDINGS}
