"""The files that the page gives, each made by running the command that it shows."""

import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from zoo.api.evolve import evolve
from zoo.api.export import export
from zoo.api.sample_to import sample_to
from zoo.api.transform import transform
from zoo.diagram.window import as_window
from zoo.explorer.subject import Reply, Subject
from zoo.jobs.outputs import format_of
from zoo.jobs.recipes import Recipe
from zoo.runtime.errors import ZooError, unknown

_FORMATS = {"svg": "SVG", "png": "PNG", "pdf": "PDF", "tex": "TikZ", "html": "HTML", "h5": "HDF5"}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sample": sample_to,
    "evolve": evolve,
    "transform": transform,
    "export": export,
}
_CROP = "X0,X1,Y0,Y1"  # The page puts the part in view in its place.
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are global.


def offers(subject: Subject, rows: int, is_history: bool) -> Reply:
    """For each format the command for the whole and for a part, or else why there is none."""
    formats = []
    for ending, label in _FORMATS.items():
        whole: Reply = {"command": subject.recipe.line(ending)}
        part: Reply = {"command": subject.recipe.then("crop", _CROP).line(ending)}
        most = getattr(format_of(Path(f"a.{ending}")).item, "most_segments", None)
        if most and rows > most:
            whole = {"refusal": f"{label} holds up to {most:,} lines. Take a part, or PNG or PDF."}
        if is_history and ending == "h5":
            part = {"refusal": "A part of a history can only be drawn."}
        formats.append({"ending": ending, "label": label, "whole": whole, "part": part})
    if subject.toml:
        verb = "evolve" if is_history else "sample"
        text = {"command": f"zoo {verb} {subject.recipe.stem}.toml"}
        formats.append({"ending": "toml", "label": "TOML", "whole": text, "part": text})
    return {"formats": formats, "crop": _CROP}


def download(subject: Subject, ending: str, crop: str | None, scratch: Path) -> tuple[str, bytes]:
    """A file's name and content."""
    if ending == "toml":
        if not subject.toml:
            raise ZooError(
                "this picture has no config, since its law is unknown or has given points"
            )
        return f"{subject.recipe.stem}.toml", subject.toml.encode()
    if ending not in _FORMATS:
        raise unknown("format", ending, [*_FORMATS, "toml"])
    recipe = subject.recipe
    if crop:
        as_window(crop)
        recipe = recipe.then("crop", crop)
    subject.picture()  # What the page would not draw, it does not write.
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(dir=scratch) as folder:
        made = _run(recipe, ending, Path(folder))
        return made.name, made.read_bytes()


def _run(recipe: Recipe, ending: str, folder: Path) -> Path:
    if recipe.config:
        (folder / recipe.source).write_text(recipe.config, encoding="utf-8")
    commands = recipe.commands(ending)
    for name, arguments, options, output in commands:
        located = (folder / a if isinstance(a, Path) else a for a in arguments)
        _FUNCTIONS[name](*located, folder / output, **options)
    return folder / commands[-1].output
