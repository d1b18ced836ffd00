"""The typed points on a line through diagrams, or on a slice of time through histories."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from zoo.analysis.result import heading
from zoo.diagram.cut import Line, cut_points, line_in
from zoo.diagram.parts import Instrument, Part, trimmed
from zoo.diagram.segment_set import SegmentSet
from zoo.diagram.segments import Horizontals, Verticals
from zoo.dynamics.history import TrackSet, alive_at
from zoo.jobs.source import Source
from zoo.model.exact import NumberLike, real
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.errors import ZooError
from zoo.runtime.spelling import folded
from zoo.theory.conditions import is_stationary


class Points(NamedTuple):
    """Those of a batch of `replicas`, in order of replica and position."""

    replica: Integers
    position: Floats
    kind: Integers
    replicas: int


class Slices(NamedTuple):
    """`densities` are the exact stationary ones, if they are known."""

    heading: dict[str, Any]
    line: Line
    kinds: list[str]
    densities: dict[str, float]
    batches: Callable[[], Iterable[Points]]


def pairs_of(kinds: list[str]) -> dict[str, tuple[str, str]]:
    """By the name of their correlation. The first of a pair is the earlier along the line."""
    joint = "" if all(len(kind) == 1 for kind in kinds) else "_"
    return {f"pair_{a}{joint}{b}": (a, b) for a, b in itertools.product(sorted(kinds), repeat=2)}


def slices_of_diagrams(source: Source, direction: str, at: NumberLike | None) -> Slices:
    line, densities = line_in(source.window, direction, at), {}
    if source.law and is_stationary(source.law):
        slant = {"antidiagonal": (0.5**0.5,) * 2, "horizontal": (1, 0), "vertical": (0, 1)}
        nus = source.law.boundary.nu_v, source.law.boundary.nu_h
        densities = {
            kind: float(nu or 0) * share
            for kind, nu, share in zip("vh", nus, slant[line.direction], strict=True)
        }
    a, b = float(line.direction != "horizontal"), float(line.direction != "vertical")
    instrument = Instrument(partial(_points, line), _in_order, limit=(a, b, line.at))

    def batches() -> Iterator[Points]:
        return (points for _, points in source.measure(instrument))

    return Slices(heading(source), line, ["v", "h"], densities, batches)


def _points(line: Line, part: Part) -> Points:
    geometry, cell = part.geometry, part.cell
    far = cell.x1 * (line.direction != "horizontal") + cell.y1 * (line.direction != "vertical")
    if far < line.at:  # The line misses this cell.
        geometry = SegmentSet(geometry.window, Verticals([], [], []), Horizontals([], [], []))
    found = cut_points(trimmed(geometry, cell), line)
    return Points(found.replica, found.position, 1 - found.vertical, len(part.tallies))


def _in_order(parts: Iterator[Points]) -> list[Points]:
    *columns, replicas = zip(*parts, strict=True)
    replica, position, kind = map(np.concatenate, columns)
    order = np.lexsort((position, replica))
    return [Points(replica[order], position[order], kind[order], replicas[0])]


def slices_of_history(
    history: TrackSet, label: str, direction: str, at: NumberLike | None
) -> Slices:
    if folded(direction) not in ("antidiagonal", "horizontal"):
        raise ZooError("a history is cut at a time, which --at gives, and along no other line")
    time = history.time / 2 if at is None else real(at, "at")
    if not 0 <= time <= history.time:
        raise ZooError(f"the time {time:g} misses the history; choose from 0 to {history.time:g}")
    replica, x, species = alive_at(history, time)
    low, high = 0.0, history.length
    if history.is_open:
        low, high = float(x.min(initial=0)), float(x.max(initial=history.length))
    seed = history.provenance.get("seed")
    return Slices(
        {"source": label, "seed": seed, "replicas": history.replicas, "boundary": None},
        Line("time", time, high - low),
        list(history.species),
        {},
        lambda: [Points(replica, x - low, species, history.replicas)],
    )
