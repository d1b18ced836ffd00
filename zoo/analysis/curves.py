"""Means over replicas at each time, with their errors and local exponents."""

import itertools
from functools import partial
from typing import NamedTuple

import numpy as np

from zoo.analysis.measures import evaluate
from zoo.history.term_sums import TermSums
from zoo.model.formula import COMPARISONS, Formula
from zoo.model.terms import INDEX, Terms, X
from zoo.runtime.arrays import Floats, Integers
from zoo.runtime.feedback import note
from zoo.statistics.jackknife import Estimate, Jackknife
from zoo.statistics.moments import Moments, finite


class _Sums(NamedTuple):
    values: Floats  # By time, then curve.


class CurveSums:
    """At each of the `times`, a replica is cut into so many `blocks`, and at no later into more."""

    def __init__(self, times: Floats, blocks: Integers, replicas: int, curves: int) -> None:
        self._times, self._curves = times, curves
        self._spans: list[tuple[int, slice, Jackknife[_Sums]]] = []
        stop = 0
        for count, own in itertools.groupby(blocks.tolist()):
            # A span begins one time early, for its first exponent.
            first, stop = max(stop - 1, 0), stop + len(list(own))
            jackknife = Jackknife(_Sums, [(stop - first) * curves], replicas, count)
            self._spans.append((count, slice(first, stop), jackknife))
        self.method = self._spans[0][2].method

    def add(self, replica: Integers, shares: Floats | Integers) -> None:
        """`shares` are by replica, time, block and curve. A replica's value is their sum."""
        for count, span, jackknife in self._spans:
            own, sums = shares[:, span], jackknife.sums.values
            merged = own.reshape(*own.shape[:2], count, -1, self._curves).sum(axis=3)
            groups = jackknife.group(replica[:, None], np.arange(count))
            # NumPy is many times faster with flat places, and values of the sums' own type.
            places = groups[:, :, None] * sums.shape[1] + np.arange(sums.shape[1])
            by_group = merged.swapaxes(1, 2).astype(np.float64, "C")
            np.add.at(sums.ravel(), places.ravel(), by_group.ravel())

    def estimates(self, unit: float = 1) -> tuple[Estimate, Estimate]:
        """The means in this unit, and their decay exponents, by time and curve."""

        def both(times: Floats, sums: _Sums, replicas: Floats) -> Floats:
            totals = sums.values.reshape(-1, len(times), self._curves)
            means = totals / (replicas[:, None, None] * unit)
            return np.stack([means, decay_exponents(times, means)], axis=1)

        value, stderr = np.empty((2, 2, len(self._times), self._curves))
        for _, span, jackknife in reversed(self._spans):  # So that a time keeps its own blocks.
            found = jackknife.estimate_at_once(partial(both, self._times[span]))
            value[:, span], stderr[:, span] = found
        return Estimate(value[0], stderr[0]), Estimate(value[1], stderr[1])


def decay_exponents(times: Floats, values: Floats) -> Floats:
    """A row for each time; NaN for the first, and where a time is 0 or infinite."""
    slopes = np.full(values.shape, np.nan)
    with np.errstate(all="ignore"):
        steps, logs = np.diff(np.log(times))[:, None], np.log(values)
        falls = logs[..., :-1, :] - logs[..., 1:, :]
        np.divide(falls, steps, out=slopes[..., 1:, :], where=np.isfinite(steps))
    return slopes


class MeasureCurve:
    """One measure. Blocks give it errors only if it is a smooth function of their sums."""

    def __init__(
        self, formula: Formula, terms: Terms, times: Floats, blocks: Integers, replicas: int
    ) -> None:
        self.formula, self._times, self._moments = formula, times, Moments(len(times))
        self._blocks = blocks if _is_smooth(formula, terms) else np.ones_like(blocks)
        self._sums = CurveSums(times, self._blocks, replicas, 1)
        if replicas == 1 and self._blocks.max() < blocks.max():
            note(f"one run gives no errors for {formula}; ask for replicas with -n")

    def add(self, replica: Integers, counts: dict[str, Integers], sums: TermSums) -> Floats:
        """`counts` are by replica, time and block. Gives the values, by replica and time."""
        length = sums.gauge.frame.length
        whole = {name: parts.sum(axis=2) / length for name, parts in counts.items()}
        values = evaluate(self.formula, whole | sums.columns(), {})
        self._moments.add(values.T)
        shares = values[:, :, None]
        with np.errstate(all="ignore"):
            if (blocks := self._blocks.max()) > 1:
                # The jackknife's pseudo-values, which for a plain sum are the blocks' own.
                densities = {name: parts / length for name, parts in counts.items()}
                others = evaluate(self.formula, _without_each(densities, sums, blocks), {})
                shifts = others - others.mean(axis=2, keepdims=True)
                shares = (shares - (blocks - 1) * shifts) / blocks
            self._sums.add(replica, shares[..., None])
        return values

    def curves(self) -> dict[str, list[float | None]]:
        mean, (means, decay) = self._moments.mean, self._sums.estimates()
        if (unknown := self._times[~np.isfinite(mean)]).size:
            note(
                f"{self.formula} has no finite value on some replicas, first at time "
                f"{unknown[0]:g}, so it has no mean there"
            )
        curves = {
            "mean": mean,
            "stderr": np.where(self._blocks > 1, means.stderr[:, 0], self._moments.stderr),
            "variance": self._moments.variance,
            "decay": decay_exponents(self._times, mean[:, None])[:, 0],
            "decay_stderr": decay.stderr[:, 0],
        }
        curves["decay_stderr"][np.isnan(curves["stderr"])] = np.nan
        return {key: list(map(finite, curve)) for key, curve in curves.items()}


def _is_smooth(formula: Formula, terms: Terms) -> bool:
    """Whether it has no logic or extreme, and sees all parts of the ring alike."""
    operations = formula.fold(lambda _: set(), lambda name, *inner: {name}.union(*inner))
    return operations.isdisjoint([*COMPARISONS.values(), "abs"]) and all(
        term.function in ("sum", "mean") and term.place is None and not term.names & {X, INDEX}
        for term in map(terms.by_name.__getitem__, formula.reductions)
    )


def _without_each(densities: dict[str, Floats], sums: TermSums, blocks: int) -> dict[str, Floats]:
    """Each column from all blocks but one, scaled up to the whole ring."""

    def others(parts: Floats) -> Floats:
        rest: Floats = parts.sum(axis=2, keepdims=True) - parts
        return rest * blocks / (blocks - 1)

    columns = {name: others(parts) for name, parts in (densities | sums.totals).items()}
    for name, counts in sums.counts.items():
        columns[name] /= others(counts)
    return columns | {k: v[:, :, None] for k, v in sums.columns().items() if k not in columns}
