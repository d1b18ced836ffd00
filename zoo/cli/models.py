"""zoo models"""

from typing import Any

import zoo
from zoo.catalogue.entry import option_values
from zoo.catalogue.names import resolve
from zoo.cli.command import subcommand
from zoo.cli.printing import say_json, say_table
from zoo.model.parameters import as_text


@subcommand
def command(as_json: bool) -> None:
    """List the catalogue."""
    entries = [
        {
            "name": model.name,
            "parameters": as_text(resolve(model).parameters),
            "options": {name: str(value) for name, value in option_values(model, ()).items()},
            "summary": model.summary,
        }
        for model in zoo.models()
    ]
    if as_json:
        say_json({"models": entries})
    else:
        say_table(("name", "parameters", "options", "rules"), map(_row, entries))


def _row(entry: dict[str, Any]) -> list[str]:
    settings = ",".join(f"{name}={value}" for name, value in entry["options"].items())
    return [entry["name"], ",".join(entry["parameters"].values()), settings, entry["summary"]]
