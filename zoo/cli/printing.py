"""Results on standard output, as text or JSON."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import click

from zoo.runtime.errors import printable


def say(*lines: str) -> None:
    for line in lines:
        click.echo(printable(line))


def say_json(document: object) -> None:
    click.echo(json.dumps(_plain(document), indent=2, allow_nan=False))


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


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def heading(result: Any) -> str:
    """The source, its replicas and its seed."""
    seed = f", seed {result.seed}" if result.seed else ""
    return f"{result.source}: {count(result.replicas, 'replica')}{seed}"


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], indent: str = "") -> None:
    lines = [[printable(" ".join(cell.split())) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        say(indent + "  ".join(map(str.ljust, line, widths)).rstrip())
