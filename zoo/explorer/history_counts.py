"""The counts and density curves of a history, their exact means, and how far chance takes them."""

import math
from collections import Counter
from typing import Any

import attrs
import numpy as np

from zoo.dynamics.plan import plan_for
from zoo.dynamics.runner import run_all
from zoo.explorer.sources import MOST_SEGMENTS
from zoo.explorer.subject import ONE_THREAD, Reply, count_row, independent_seed, replicas_for_chance
from zoo.history.cut import late_times
from zoo.history.events import events_of
from zoo.history.geometry import TrackSet
from zoo.jobs.time.about import reaction
from zoo.jobs.time.source import TimeSource
from zoo.model.coupling import copy_of
from zoo.model.system import Kind
from zoo.model.turns import Turn
from zoo.pictures.drawing import INK
from zoo.pictures.history import colours_of
from zoo.pictures.notation import names
from zoo.runtime.arrays import Floats
from zoo.statistics.moments import finite
from zoo.streams.stream import gather

_STEPS = 60
_DIFFERENCES = "in one copy only"  # No species can have this name.


class HistoryCounts:
    """Of a `source` that is held, as they are in its image under `turn`.

    Means are found before the turn, so they need no reverse.
    """

    def __init__(self, source: TimeSource, turn: Turn) -> None:
        self._source, self._turn = source, turn
        self._names = source.names_after(turn)
        self._frame = source.stream.frame
        species = self._frame.species
        is_coupled = source.config and source.config.extra is not None
        self._differences = [name for name in species if is_coupled and copy_of(name, species)]
        self._times = np.linspace(0, self._frame.time, _STEPS + 1)

    def counted(self) -> Reply:
        """A row for each species at the end and for each kind of event, and the curves."""
        history, length = gather(self._source.stream), self._frame.length
        exact = self._source.expected_at(*self._times)
        alive = self._by_species(dict(zip(history.species, self._alive(history), strict=True)))
        densities = self._by_species(exact.densities)
        rows = []
        for name, counts in alive.items():
            mean = finite(densities[name][-1] * length)
            variance = mean if exact.is_poisson else None
            is_shared = self._differences and name not in (*self._differences, _DIFFERENCES)
            label = [name if name == _DIFFERENCES else names(name)]
            label.append(" in both copies, at the end" if is_shared else " at the end")
            rows.append(count_row(name, label, counts[-1], mean, variance))
        events = events_of(history)
        seen = Counter(events.kinds[index] for index in events.kind[events.kind >= 0].tolist())
        possible = self._source.rulebook.kinds if self._source.rulebook else ()
        # Coupled copies have dozens of kinds of event, and what matters is their difference.
        for kind in () if self._differences else dict.fromkeys([*possible, *seen]):
            mean = finite(exact.events[kind][-1]) if kind in exact.events else None
            # Births are a Poisson process, whatever else goes on.
            variance = None if kind[0] else mean
            image = self._turned(kind)
            rows.append(count_row(str(image), [reaction(*image)], seen[kind], mean, variance))
        colours = colours_of(history.species) | {_DIFFERENCES: INK}
        curves = [
            {
                "name": name,
                "colour": colours[name],
                "density": (counts / length).tolist(),
                "exact": list(map(finite, densities[name])),
            }
            for name, counts in alive.items()
            if name == _DIFFERENCES or not self._differences
        ]
        chart = {"times": self._times.tolist(), "species": curves}
        return {"counts": rows, "curves": chart | {"isCoupled": bool(self._differences)}}

    def chance(self) -> Reply:
        """The mean and the standard deviation of the same, over independent runs."""
        if not (config := self._source.config):
            return {"replicas": None}
        run = attrs.evolve(
            config,
            seed=independent_seed(config.seed, "chance"),
            replicas=1,
            max_segments=2 * MOST_SEGMENTS,
        )
        # An endless run is drawn to a little past its own last meeting, but others go on to theirs.
        times = np.append(self._times, [run.time] * math.isinf(run.time))
        if not (replicas := replicas_for_chance(plan_for(run, times).work)):
            return {"replicas": 0}
        plan = plan_for(attrs.evolve(run, replicas=replicas), times)
        batches = [ran for ran in run_all(plan, ONE_THREAD) if len(ran.events)]
        counts = np.concatenate([ran.counts.sum(axis=2) for ran in batches])
        alive, ends = (
            self._by_species(dict(zip(self._frame.species, some.T, strict=True)))
            for some in (counts[:, : len(self._times)], counts[:, [0, -1]])
        )
        rows = {name: _spread(counts[-1]) for name, counts in ends.items()}
        for kind in run.rulebook.kinds:
            tallies = (ran.tally for ran in batches if ran.tally)
            each = [t.events.get(kind, np.zeros(len(t.survivors))) for t in tallies]
            rows[str(self._turned(kind))] = _spread(np.concatenate(each))
        bands = {name: _spread(counts / self._frame.length) for name, counts in alive.items()}
        return {"replicas": replicas, "rows": rows, "bands": bands}

    def _alive(self, history: TrackSet) -> list[Floats]:
        """For each species, at each time."""
        rows, found = history.rows, []
        late = late_times(self._source.stream, self._times, self._source.rulebook)
        for index in range(len(history.species)):
            own = rows.species == index
            born, died = np.sort(rows.t0[own]), np.sort(rows.t1[own & (rows.event1 != 0)])
            counts = np.searchsorted(born, late, "right") - np.searchsorted(died, late, "right")
            found.append(counts.astype(np.float64))
        return found

    def _by_species(self, curves: dict[str, Floats]) -> dict[str, Floats]:
        """Curves whose first axis is time, as the image has them."""
        step = -1 if self._turn.in_time else 1
        turned = {self._names[name]: curve[::step] for name, curve in curves.items()}
        found = {name: turned[name] for name in self._frame.species}
        if self._differences:
            found[_DIFFERENCES] = np.sum([found[name] for name in self._differences], axis=0)
        return found

    def _turned(self, kind: Kind) -> Kind:
        order = self._frame.species.index
        before, after = (tuple(sorted(map(self._names.__getitem__, s), key=order)) for s in kind)
        return (after, before) if self._turn.in_time else (before, after)


def _spread(values: Floats) -> list[Any]:
    """Over the last axis."""
    return [values.mean(axis=-1).tolist(), values.std(axis=-1, ddof=1).tolist()]
