"""Run configs in TOML."""

import os
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs

from zoo.catalogue.system_entry import System
from zoo.formats.inputs import is_pipe, label_of, reading
from zoo.formats.schemas import check_document
from zoo.formats.text import opening_of, read_text
from zoo.model.boundary import Boundary
from zoo.model.exact import fraction
from zoo.model.parameters import Parameters
from zoo.model.time_config import START_KEYWORDS
from zoo.runtime.errors import ZooError, errors_in
from zoo.runtime.feedback import note

LARGEST_CONFIG = 10_000_000
_SETTING = re.compile(r"(?im)^\W{0,3}(model\s*=|(parameters|boundary|species)\])")


@attrs.frozen
class WrittenSystem:
    """A config's tables, in which free names may stand for numbers."""

    path: Path
    species: dict[str, Any]
    rules: dict[str, Any]

    def system(self, fill: Callable[[Any], Any] = lambda table: table) -> System:
        with errors_in(label_of(self.path)):
            return System(fill(self.species), fill(self.rules))


def is_config(source: object) -> bool:
    """By its ending; or, for a pipe, by whether it sets keys."""
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    if path.suffix or not is_pipe(path):
        return path.suffix.lower() == ".toml"
    with reading(path):
        head = opening_of(path)
    return not head.startswith("HDF") and bool(_SETTING.search(head))


def read_config(path: Path) -> dict[str, Any]:
    """Its keys, with `parameters` or a system as `model`, and files located beside it."""
    with reading(path):
        config = parse_toml(read_text(path, LARGEST_CONFIG))
        check_document(config, "config")
        if "parameters" in config:
            if "model" in config:
                raise ZooError("give either model or [parameters], not both")
            config["model"] = Parameters(**config.pop("parameters"))
        if config.keys() & {"species", "rules"}:
            if "model" in config or "species" not in config:
                raise ZooError("a system needs a table [species], and no model or [parameters]")
            config["model"] = WrittenSystem(path, config.pop("species"), config.pop("rules", {}))
        for key in config.keys() & {"start", "extra"}:
            start = config[key]
            if isinstance(start, str) and "=" not in start and start.lower() not in START_KEYWORDS:
                beside = _beside(path, start)
                config[key] = start if "@" in start and not Path(beside).exists() else beside
        boundary = config.get("boundary")
        if isinstance(boundary, dict):
            config["boundary"] = _boundary(boundary, path)
        elif boundary and "." in boundary:
            config["boundary"] = _beside(path, boundary)
        if isinstance(config.get("creations"), str):
            config["creations"] = _beside(path, config["creations"])
        elif "creations" in config:
            config["creations"] = [_floats(point, "creations") for point in config["creations"]]
        return config


def parse_toml(text: str) -> dict[str, Any]:
    import tomllib

    try:
        return _plain_keys(tomllib.loads(text, parse_float=Decimal))
    except ZooError:
        raise
    except (ValueError, ArithmeticError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        culprit = text.split("\n")[int(line[1]) - 1] if line else text.rsplit("\n", 1)[-1]
        hint = ""
        if re.search(r"=\s*[\d.]+\s*[/x]\s*\d|=\s*[A-Za-z]", culprit):
            hint = '. Names, fractions and sizes need straight quotes, as in "1/2"'
        elif re.search(r"=\s*\d+,\d", culprit):
            hint = ". Write decimals with a point, not a comma"
        raise ZooError(f"this is not valid TOML: {error}{hint}") from None


def _plain_keys(table: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for key, value in table.items():
        name = re.sub(r"[\s-]+", "_", key.strip().lower())
        if name in plain:
            raise ZooError(f"the key {name} is given twice")
        is_ours = isinstance(value, dict) and name not in ("species", "rules", "start", "extra")
        plain[name] = _plain_keys(value) if is_ours else value
        if isinstance(value, str):
            plain[name] = value.strip()
    return plain


def _beside(config: Path, name: str) -> Path:
    return (Path() if is_pipe(config) else config.parent) / name.replace("\\", "/")


def _floats(values: list[Any], name: str) -> list[float]:
    return [float(fraction(value, f"each number in {name}")) for value in values]


def _boundary(table: dict[str, Any], path: Path) -> Boundary:
    for side, nu, column in (("left", "nu_h", "y"), ("bottom", "nu_v", "x")):
        if isinstance(table.get(side), str):
            from zoo.formats.tables.points import read_positions

            table[side] = read_positions(_beside(path, table[side]), column)
        elif side in table:
            table[side] = _floats(table[side], side)
        elif nu not in table:
            note(f"{path}: [boundary] has neither {nu} nor {side}, so the {side} edge is empty")
    return Boundary(**table)
