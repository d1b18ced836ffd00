"""The point process on a line through a diagram, beside independent Poisson processes."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from zoo.analysis.result import Result, heading
from zoo.diagram.cut import CutPoints, Line, cut_points
from zoo.jobs.reports import Report
from zoo.jobs.source import Source
from zoo.model.exact import NumberLike, real
from zoo.pictures.chart import Chart, Panel, Series
from zoo.pictures.drawing import BLUE, GREY, PALETTE
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note
from zoo.sampler.ensemble import Batch
from zoo.statistics.jackknife import Jackknife, add
from zoo.statistics.moments import finite
from zoo.theory.conditions import is_stationary

BINS = 20
_BLOCKS = 16
_GAPS_IN_REACH, _MOST_GAPS_IN_REACH = 4, 1000
# In order along the line: on an anti-diagonal, an h and a later v are on course to meet.
_PAIRS = ("hh", "hv", "vh", "vv")


@attrs.frozen
class CutRow:
    """`distance` is a bin's centre, for curves. `poisson` is the value for independent Poisson
    processes of the measured densities; for the densities, the exact stationary one."""

    statistic: str
    distance: float | None
    value: float | None
    stderr: float | None
    poisson: float | None


@attrs.frozen
class Cut(Result):
    """The keys of `zoo cut --json`. `summary` has single numbers, and `curves` binned ones."""

    line: str
    at: float
    length: float
    points: int
    errors: str
    summary: dict[str, CutRow]
    curves: dict[str, list[CutRow]]


class _Sums(NamedTuple):
    """All but `points` are weighted, and over pairs."""

    points: Floats  # Horizontals, then verticals.
    gaps: Floats
    gap: Floats
    gap_squared: Floats
    same_direction: Floats
    gaps_by_bin: Floats
    pairs_by_bin: Floats  # For each of _PAIRS in turn.


def measure_cut(source: Source, line: Line, reach: NumberLike | None, listing: Report) -> Cut:
    """`listing` gets the points themselves."""
    bins = (2, 1, 1, 1, 1, BINS, len(_PAIRS) * BINS)
    jackknife, done, bin_width = Jackknife(_Sums, bins, source.replicas, _BLOCKS), 0, 0.0
    for found, replicas in source.reduce(partial(_points, line)):
        bin_width = bin_width or _reach(reach, found, replicas) / BINS
        found = attrs.evolve(found, replica=found.replica + done)
        done += replicas
        _accumulate(jackknife, found, bin_width)
        kinds = np.where(found.vertical, "v", "h")
        listing.add_rows({"replica": found.replica, "position": found.position, "type": kinds})
    rows = _rows(jackknife, line.length, bin_width, _exact_densities(source, line))
    return Cut(
        **heading(source),
        line=line.direction,
        at=line.at,
        length=line.length,
        points=int(jackknife.sums.points.sum()),
        errors=jackknife.method,
        summary={name: found[0] for name, found in rows.items() if len(found) == 1},
        curves={name: found for name, found in rows.items() if len(found) > 1},
    )


def _exact_densities(source: Source, line: Line) -> list[float]:
    if not (source.law and is_stationary(source.law)):
        note("the law is not known to be stationary, so values are averages along the line")
        return [math.nan, math.nan]
    slant = {"antidiagonal": (0.5**0.5,) * 2, "horizontal": (1, 0), "vertical": (0, 1)}
    nus = source.law.boundary.nu_v, source.law.boundary.nu_h
    return [float(nu or 0) * s for nu, s in zip(nus, slant[line.direction], strict=True)]


def _points(line: Line, batch: Batch) -> tuple[CutPoints, int]:
    return cut_points(batch.geometry, line), len(batch.tallies)


def _reach(reach: NumberLike | None, pilot: CutPoints, replicas: int) -> float:
    gap = pilot.length * replicas / max(len(pilot.position), 1)
    if reach is None:
        return min(float(f"{_GAPS_IN_REACH * gap:.0e}"), pilot.length / 2)
    most = min(pilot.length / 2, _MOST_GAPS_IN_REACH * gap)
    if not 0 < (value := real(reach, "reach")) <= most:
        raise ZooError(f"reach must be positive and, on this line, at most {most:.4g}")
    return value


def _accumulate(jackknife: Jackknife[_Sums], points: CutPoints, bin_width: float) -> None:
    """A pair at distance d fits on a line of length L in L - d ways, so it weighs 1 / (L - d)."""
    block = np.minimum(points.position * (_BLOCKS / points.length), _BLOCKS - 1).astype(np.int64)
    sums = jackknife.sums
    group, kind = jackknife.group(points.replica, block), points.vertical.astype(np.int64)
    add(sums.points, group, np.ones(len(group)), kind)
    left = np.arange(len(group))
    for lag in itertools.count(1):
        left = left[left + lag < len(group)]
        left = left[points.replica[left] == points.replica[left + lag]]
        apart = points.position[left + lag] - points.position[left]
        weight = 1 / np.maximum(points.length - apart, 1e-9 * points.length)
        near = apart < BINS * bin_width
        place = np.minimum(apart[near] / bin_width, BINS - 1).astype(np.int64)
        if lag == 1:
            add(sums.gaps, group[left], weight)
            add(sums.gap, group[left], weight * apart)
            add(sums.gap_squared, group[left], weight * apart**2)
            add(sums.same_direction, group[left], weight * (kind[left] == kind[left + 1]))
            add(sums.gaps_by_bin, group[left[near]], weight[near], place)
        left = left[near]
        pair = 2 * kind[left] + kind[left + lag]
        add(sums.pairs_by_bin, group[left], weight[near], pair * BINS + place)
        if not len(left):
            return


def _estimators(length: float, bin_width: float) -> dict[str, Callable[[_Sums, float], Floats]]:
    def density(kind: str, sums: _Sums, replicas: float) -> Floats:
        return sums.points[["hv".index(kind)]] / (length * replicas)

    def gap_cv(sums: _Sums, _replicas: float) -> Floats:
        gap = sums.gap / sums.gaps
        return np.sqrt(sums.gap_squared / sums.gaps - gap**2) / gap

    def correlation(pair: str, sums: _Sums, replicas: float) -> Floats:
        counts: Floats = sums.pairs_by_bin.reshape(-1, BINS)[_PAIRS.index(pair)]
        first, second = (density(kind, sums, replicas) for kind in pair)
        return counts / (bin_width * replicas) / (first * second)

    return {
        "v_density": partial(density, "v"),
        "h_density": partial(density, "h"),
        "gap_mean": lambda sums, _: sums.gap / sums.gaps,
        "gap_cv": gap_cv,
        "same_direction": lambda sums, _: sums.same_direction / sums.gaps,
        "gap_density": lambda sums, _: sums.gaps_by_bin / (sums.gaps * bin_width),
        **{f"pair_{pair}": partial(correlation, pair) for pair in _PAIRS},
    }


def _rows(
    jackknife: Jackknife[_Sums], length: float, bin_width: float, exact: list[float]
) -> dict[str, list[CutRow]]:
    estimates = {name: jackknife.estimate(e) for name, e in _estimators(length, bin_width).items()}
    v, h = (float(estimates[name][0][0]) for name in ("v_density", "h_density"))
    total, borders = (v + h) or math.nan, bin_width * np.arange(BINS + 1)
    poisson: dict[str, Floats | float] = {
        "v_density": exact[0],
        "h_density": exact[1],
        "gap_mean": 1 / total,
        "same_direction": (v**2 + h**2) / total**2,
        "gap_density": -np.diff(np.exp(-total * borders)) / bin_width,
    }
    rows = {}
    for name, (values, errors) in estimates.items():
        centres = borders[:-1] + bin_width / 2 if len(values) > 1 else math.nan
        columns = np.broadcast_arrays(centres, values, errors, poisson.get(name, 1.0))
        rows[name] = [CutRow(name, *map(finite, row)) for row in zip(*columns, strict=True)]
    return rows


def cut_columns(cut: Cut) -> dict[str, list[Any]]:
    rows = [*cut.summary.values(), *itertools.chain(*cut.curves.values())]
    return {key: [getattr(row, key) for row in rows] for key in attrs.fields_dict(CutRow)}


def cut_chart(cut: Cut) -> Chart:
    def measured(name: str, label: str, colour: str, marker: str) -> Series:
        x, y, error = zip(*((r.distance, r.value, r.stderr) for r in cut.curves[name]), strict=True)
        return Series(x, y, colour, label, error, marker)

    def poisson(name: str) -> Series:
        x, y = zip(*((row.distance, row.poisson) for row in cut.curves[name]), strict=True)
        return Series(x, y, GREY, "Poisson", line="dashed")

    gaps = [poisson("gap_density"), measured("gap_density", "measured", BLUE, "o")]
    pairs = [
        measured(f"pair_{pair}", f"{pair[0]}, then {pair[1]}", colour, marker)
        for pair, colour, marker in zip(("vv", "hh", "hv", "vh"), PALETTE, "os^v", strict=False)
    ]
    return Chart(
        f"{cut.source}: {cut.line} cut, {cut.replicas:,} replicas",
        [
            Panel("gap between neighbours", "density", gaps),
            Panel("distance", "pair correlation", [poisson("pair_vv"), *pairs]),
        ],
    )
