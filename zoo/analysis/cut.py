"""The point process on a line through a diagram, beside independent Poisson processes."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from zoo.analysis.result import Result, Tabular, heading
from zoo.jobs.reports import Report
from zoo.jobs.source import Slices, Source
from zoo.model.exact import NumberLike, real
from zoo.pictures.chart import Chart, Panel, Series
from zoo.pictures.drawing import BLUE, GREY, PALETTE
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note
from zoo.runtime.plurals import count
from zoo.statistics.jackknife import Estimate, Jackknife, add
from zoo.statistics.moments import finite
from zoo.statistics.point_process import Points, neighbours
from zoo.theory.slices import pairs_of, poisson_values

BINS = 20
_BLOCKS = 16
_MOST_KINDS_SHOWN = 5
_GAPS_IN_REACH, _MOST_GAPS_IN_REACH = 4, 1000


@attrs.frozen
class CutRow:
    """`distance` is a bin's centre, for curves. `poisson` is the value for independent Poisson
    processes of the measured densities; for the densities, the exact stationary one.

    `exact` is theory's value, averaged over the bin. `stationary` is that in the stationary law
    with the same densities, whether or not the bullets started in it.
    """

    statistic: str
    distance: float | None
    value: float | None
    stderr: float | None
    poisson: float | None
    exact: float | None = None
    stationary: float | None = None


@attrs.frozen
class Cut(Result, Tabular):
    """The keys of `zoo cut --json`. `summary` has single numbers, and `curves` binned ones."""

    line: str
    at: float
    length: float
    points: int
    errors: str
    summary: dict[str, CutRow]
    curves: dict[str, list[CutRow]]

    @property
    def rows(self) -> list[dict[str, Any]]:
        rows = [*self.summary.values(), *itertools.chain(*self.curves.values())]
        return list(map(attrs.asdict, rows))


class _Sums(NamedTuple):
    """All but `points` are weighted, and over pairs."""

    points: Floats  # By kind.
    gaps: Floats
    gap: Floats
    gap_squared: Floats
    same_direction: Floats
    gaps_by_bin: Floats
    pairs_by_bin: Floats  # By the kind of the first along the line, then that of the second.


def measure_cut(
    source: Source[Any], slices: Slices, reach: NumberLike | None, listing: Report
) -> Cut:
    """`listing` gets the points themselves."""
    line, kinds = slices.line, np.array(slices.kinds)
    bins = (len(kinds), 1, 1, 1, 1, BINS, len(kinds) ** 2 * BINS)
    jackknife, done, bin_width = Jackknife(_Sums, bins, source.replicas, _BLOCKS), 0, 0.0
    for found in slices.batches():
        bin_width = (
            bin_width
            or _reach(reach, slices.mean_gap or _mean_gap(found, line.length), line.length) / BINS
        )
        found = found._replace(replica=found.replica + done)
        done += found.replicas
        _accumulate(jackknife, found, line.length, bin_width)
        listing.add_rows(
            {"replica": found.replica, "position": found.position, "type": kinds[found.kind]}
        )
    if not slices.law:
        note("the law is not known to be stationary, so values are averages along the line")
    elif not slices.law.holds:
        note("no exact law is known at this time, so the stationary one is given beside it")
    rows = _rows(jackknife, slices, bin_width)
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


def _mean_gap(pilot: Points, length: float) -> float:
    return length * pilot.replicas / max(len(pilot.position), 1)


def _reach(reach: NumberLike | None, gap: float, length: float) -> float:
    if reach is None:
        return min(float(f"{_GAPS_IN_REACH * gap:.0e}"), length / 2)
    most = min(length / 2, _MOST_GAPS_IN_REACH * gap)
    if not 0 < (value := real(reach, "reach")) <= most:
        raise ZooError(f"reach must be positive and, on this line, at most {most:.4g}")
    return value


def _accumulate(
    jackknife: Jackknife[_Sums], points: Points, length: float, bin_width: float
) -> None:
    """A pair at distance d fits on a line of length L in L - d ways, so it weighs 1 / (L - d)."""
    block = np.minimum(points.position * (_BLOCKS / length), _BLOCKS - 1).astype(np.int64)
    sums = jackknife.sums
    group, kind = jackknife.group(points.replica, block), points.kind
    add(sums.points, group, np.ones(len(group)), kind)
    for lag, (left, right, apart) in enumerate(neighbours(points, BINS * bin_width), 1):
        weight = 1 / np.maximum(length - apart, 1e-9 * length)
        near = apart < BINS * bin_width
        place = np.minimum(apart[near] / bin_width, BINS - 1).astype(np.int64)
        if lag == 1:
            add(sums.gaps, group[left], weight)
            add(sums.gap, group[left], weight * apart)
            add(sums.gap_squared, group[left], weight * apart**2)
            add(sums.same_direction, group[left], weight * (kind[left] == kind[right]))
            add(sums.gaps_by_bin, group[left[near]], weight[near], place)
        pair = sums.points.shape[1] * kind[left[near]] + kind[right[near]]
        add(sums.pairs_by_bin, group[left[near]], weight[near], pair * BINS + place)


def _estimates(
    jackknife: Jackknife[_Sums], kinds: list[str], length: float, bin_width: float
) -> dict[str, Estimate]:
    def density(kind: str, sums: _Sums, replicas: float) -> Floats:
        return sums.points[[kinds.index(kind)]] / (length * replicas)

    def gap_cv(sums: _Sums, _replicas: float) -> Floats:
        gap = sums.gap / sums.gaps
        return np.sqrt(sums.gap_squared / sums.gaps - gap**2) / gap

    def correlations(sums: _Sums, replicas: float) -> Floats:
        counts: Floats = sums.pairs_by_bin.reshape(len(kinds), -1, BINS)
        densities = sums.points / (length * replicas)
        return counts / (bin_width * replicas) / np.outer(densities, densities)[..., None]

    estimators: dict[str, Callable[[_Sums, float], Floats]] = {
        **{f"{kind}_density": partial(density, kind) for kind in kinds},
        "gap_mean": lambda sums, _: sums.gap / sums.gaps,
        "gap_cv": gap_cv,
        "same_direction": lambda sums, _: sums.same_direction / sums.gaps,
        "gap_density": lambda sums, _: sums.gaps_by_bin / (sums.gaps * bin_width),
    }
    estimates = {name: jackknife.estimate(estimator) for name, estimator in estimators.items()}
    # All pairs at once, since each estimate goes through all the sums.
    values, errors = jackknife.estimate(correlations)
    for name, pair in pairs_of(kinds).items():
        place = tuple(map(kinds.index, pair))
        estimates[name] = Estimate(values[place], errors[place])
    return estimates


def _rows(jackknife: Jackknife[_Sums], slices: Slices, bin_width: float) -> dict[str, list[CutRow]]:
    estimates = _estimates(jackknife, slices.kinds, slices.line.length, bin_width)
    densities = {kind: float(estimates[f"{kind}_density"].value[0]) for kind in slices.kinds}
    borders, law = bin_width * np.arange(BINS + 1, dtype=np.float64), slices.law
    stationary = law.values(borders) if law else {}
    exact = stationary if law and law.holds else {}
    poisson = poisson_values(densities, borders)
    poisson |= dict.fromkeys(["gap_cv", *pairs_of(slices.kinds)], 1.0)
    poisson |= {f"{kind}_density": exact.get(f"{kind}_density", math.nan) for kind in densities}
    rows = {}
    for name, (values, errors) in estimates.items():
        centres = borders[:-1] + bin_width / 2 if len(values) > 1 else math.nan
        theory = (column.get(name, math.nan) for column in (poisson, exact, stationary))
        columns = np.broadcast_arrays(centres, values, errors, *theory)
        rows[name] = [CutRow(name, *map(finite, row)) for row in zip(*columns, strict=True)]
    return rows


def shown_pairs(cut: Cut, kinds: list[str]) -> tuple[list[dict[str, tuple[str, str]]], str]:
    """The pairs for a person to look at, in groups; and words for those that are left out."""
    pairs = pairs_of(kinds)
    if len(kinds) <= 2:
        return [pairs], ""
    by_density = sorted(kinds, key=lambda kind: -(cut.summary[f"{kind}_density"].value or 0))
    shown = sorted(by_density[:_MOST_KINDS_SHOWN])
    groups = [
        {name: (a, b) for name, (a, b) in pairs.items() if a == first and b in shown}
        for first in shown
    ]
    words = f"pairs are shown for the {len(shown)} commonest of {len(kinds)} species"
    return groups, words if len(shown) < len(kinds) else ""


def cut_chart(cut: Cut, kinds: list[str]) -> Chart:
    def measured(name: str, label: str, colour: str, marker: str) -> Series:
        x, y, error = zip(*((r.distance, r.value, r.stderr) for r in cut.curves[name]), strict=True)
        return Series(x, y, colour, label, error, marker, "none")

    def theory(name: str, column: str, label: str | None) -> Series:
        x, y = zip(*((r.distance, getattr(r, column)) for r in cut.curves[name]), strict=True)
        if column == "poisson":
            return Series(x, y, GREY, label, line="dashed")
        return Series(x, y, "black", label)

    def correlations(pairs: dict[str, tuple[str, str]]) -> Panel:
        firsts = {first for first, _ in pairs.values()}
        series = [theory(min(pairs), "poisson", "Poisson")]
        series += [theory(name, "stationary", label) for name in pairs]
        for k, (name, (first, second)) in enumerate(pairs.items()):
            key = f"{first}, then {second}" if len(firsts) > 1 else f"then {second}"
            series.append(measured(name, key, PALETTE[k], "os^vD"[k]))
        start = "" if len(firsts) > 1 else f" from {min(firsts)}"
        return Panel(f"distance{start}", "pair correlation", series)

    label = "exact" if cut.summary["gap_mean"].exact else "stationary"
    gaps = [theory("gap_density", "poisson", "Poisson"), theory("gap_density", "stationary", label)]
    gaps.append(measured("gap_density", "measured", BLUE, "o"))
    groups, left_out = shown_pairs(cut, kinds)
    return Chart(
        f"{cut.source}: {cut.line} cut, {count(cut.replicas, 'replica')}",
        [Panel("gap between neighbours", "density", gaps), *map(correlations, groups)],
        left_out,
    )
