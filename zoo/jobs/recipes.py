"""The commands that make a file. A page shows them, and the explorer's server runs the same."""

import hashlib
import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from zoo.diagram.kinds import KINDS
from zoo.pictures.style import Style
from zoo.streams.geometry import Provenance

# Past this, given points or bullets would make a command too long to read.
MOST_WRITTEN_POINTS = 100


class Command(NamedTuple):
    """A `Path` among the arguments is a file that an earlier command made."""

    name: str
    arguments: tuple[str | Path, ...]
    options: dict[str, Any]
    output: Path

    def words(self) -> list[str]:
        words = ["zoo", self.name, *map(str, self.arguments)]
        for name, value in self.options.items():
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append(str(value))
        return [*words, "-o", str(self.output)]


@attrs.frozen(kw_only=True)
class Recipe:
    """`command` is sample, evolve, or export for a stored `source`.

    With a `config`, the source is a file that has that text. Each of the `changes` is a symmetry,
    a crop or a replica, and its value.
    """

    command: str
    source: str
    options: dict[str, Any]
    stem: str
    config: str | None = None
    changes: tuple[tuple[str, str], ...] = ()
    style: Style = attrs.Factory(Style)
    plugins: tuple[str, ...] = ()

    def then(self, change: str, value: str) -> "Recipe":
        if (change, value) == ("symmetry", "identity"):
            return self
        return attrs.evolve(self, changes=(*self.changes, (change, value)))

    def commands(self, ending: str) -> list[Command]:
        data = Path(f"{self.stem}.h5")
        source = Path(self.source) if self.config else self.source
        commands = [Command(self.command, (source,), self.options, data)]
        for change, value in self.changes:
            if change == "symmetry":
                commands.append(Command("transform", (value, data), {}, data))
            else:
                part = data.with_stem(f"{data.stem}-part")
                commands.append(Command("export", (data,), {change: value}, part))
                data = part
        if ending == "h5":
            return commands
        if commands[-1].name == "transform":
            commands.append(Command("export", (data,), {}, data))
        *earlier, last = commands
        options, output = last.options | self._looks(), data.with_suffix(f".{ending}")
        return [*earlier, last._replace(options=options, output=output)]

    def line(self, ending: str) -> str:
        """For a shell."""
        plugins = [word for file in self.plugins for word in ("--plugin", file)]
        lines = [shlex.join([*command.words(), *plugins]) for command in self.commands(ending)]
        if self.config:
            writing = shlex.join(["printf", r"%s\n", *filter(None, self.config.split("\n"))])
            lines.insert(0, f"{writing} > {self.source}")
        return " && ".join(lines)

    def _looks(self) -> dict[str, Any]:
        looks = {name: getattr(self.style, name) for name in self.style.choices}
        if "mark" in looks:
            looks["mark"] = "all" if looks["mark"] == KINDS else ",".join(looks["mark"]) or "none"
        return looks


def with_later_steps(recipe: Recipe, provenance: Provenance) -> Recipe | None:
    """None if no command makes one of them."""
    for step in provenance["steps"][1:]:
        match step["step"]:
            case "transform":
                recipe = recipe.then("symmetry", step["symmetry"])
            case "crop":
                recipe = recipe.then("crop", ",".join(map(number_text, step["window"])))
            case "replica":
                recipe = recipe.then("replica", str(step["index"]))
            case _:
                return None
    return recipe


def config_name(text: str) -> str:
    """A command writes this file, so its name must be none that a user has for something else."""
    return f"config-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:6]}.toml"


def stem_of(name: str | None, suffix: object) -> str:
    entry = (name or "").partition(":")[0]
    is_a_name = re.fullmatch(r"[A-Za-z][\w-]*", entry, re.ASCII)
    return f"{entry if is_a_name else 'model'}-{suffix}"


def number_text(value: float) -> str:
    """With every digit that it has."""
    return repr(float(value) + 0.0).removesuffix(".0")


def size_text(width: float, height: float) -> str:
    return "x".join(map(number_text, dict.fromkeys([width, height])))
