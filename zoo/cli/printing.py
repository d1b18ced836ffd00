"""Results, as text or JSON."""

import json
import math
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from typing import Any, TextIO

import attrs
import click

from zoo.formats.toml_text import toml_text
from zoo.runtime.errors import printable
from zoo.runtime.plurals import count as count

STREAM: ContextVar[TextIO] = ContextVar("stream")
MOMENTS = ("mean", "variance", "skewness", "kurtosis")


def say(*lines: str) -> None:
    for line in lines:
        click.echo(printable(line), STREAM.get())


def say_json(document: object) -> None:
    click.echo(json.dumps(_plain(document), indent=2, allow_nan=False), STREAM.get())


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def number(value: float | None, digits: int = 6) -> str:
    if value is None:
        return "-"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"


def with_error(value: float | None, error: float | None, digits: int = 5) -> str:
    return number(value, digits) + ("" if value is None or error is None else f" +- {error:.2g}")


def moment_cells(summary: dict[str, Any]) -> list[str]:
    errors = ("stderr", *(f"{moment}_stderr" for moment in MOMENTS[1:]))
    return [
        with_error(summary[moment], summary[error], digits)
        for moment, error, digits in zip(MOMENTS, errors, (6, 4, 3, 3), strict=True)
    ]


def extent(window: Sequence[float]) -> str:
    """Its size if it starts at the origin, and else its sides."""
    x0, x1, y0, y1 = (f"{side + 0.0:.10g}" for side in window)
    return f"{x1} x {y1}" if x0 == y0 == "0" else f"[{x0}, {x1}] x [{y0}, {y1}]"


def heading(result: Any) -> str:
    """The source, its boundary, its replicas and its seed."""
    seed = f", seed {result.seed}" if result.seed else ""
    boundary = f" with {result.boundary}" if result.boundary else ""
    return f"{result.source}{boundary}: {count(result.replicas, 'replica')}{seed}"


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], indent: str = "") -> None:
    lines = [[printable(" ".join(cell.split())) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        say(indent + "  ".join(map(str.ljust, line, widths)).rstrip())


def toml_lines(species: Any, rules: Any, start: dict[str, str] | None) -> list[str]:
    """A system, as its file has it."""
    config = {"species": species, "rules": rules} | ({"start": start} if start else {})
    return [f"  {line}" for line in toml_text(config).splitlines() if line]
