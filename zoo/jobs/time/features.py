"""The numbers by which two laws in time are compared, for each replica."""

import functools
import itertools
from typing import Any, Self

import attrs
import numpy as np

from zoo.history.events import Events, events_of
from zoo.history.geometry import TrackSet
from zoo.history.symmetry import turned
from zoo.history.tallies import by_replica, tally_of
from zoo.history.term_sums import gauge_at, sums_of
from zoo.jobs.source import Measured
from zoo.jobs.time.observing import Tallier
from zoo.model.system import Kind
from zoo.model.terms import Terms
from zoo.model.turns import TURNS, Turn
from zoo.runtime.arrays import Floats, Integers, group_of_rows
from zoo.streams.store import stream_of
from zoo.streams.stream import gather
from zoo.theory.rates import Rate

# Past so many, a group of features is left out, with a note.
MOST_IN_A_GROUP = 1000
_ROUNDING = 1e-9


@attrs.frozen
class TrackFeatures:
    """`species` and `kinds` are those of both sides, so that each side has every feature.

    `names` has what each bullet is called after the `turn`.
    """

    species: tuple[str, ...]
    kinds: dict[Kind, str]
    turn: Turn = TURNS["identity"]
    names: dict[str, str] | None = None
    terms: Terms | None = None  # If so, they and the densities at the `end` are all that it gives.
    end: float = 0
    has_weights: bool = False  # If either side does. Those of the other are then 1.

    @property
    def rates(self) -> dict[str, Rate]:
        return Tallier(TrackSet(1, 1, False, self.species), self.kinds).rates

    @property
    def pairs(self) -> list[tuple[str, str]]:
        ends = [f"{name} at the {end}" for end in ("start", "end") for name in self.species]
        return list(itertools.combinations(ends, 2)) if self.has_neighbours else []

    @property
    def has_neighbours(self) -> bool:
        return 4 * len(self.species) ** 2 <= MOST_IN_A_GROUP

    @functools.cached_property
    def successions(self) -> list[tuple[int, int, int]]:
        """A track's species, and the kinds that begin and end it; -1 for the start or the end."""
        found: list[tuple[int, int, int]] = []
        for index, name in enumerate(self.species):
            begin, end = (
                [-1, *(k for k, kind in enumerate(self.kinds) if name in kind[side])]
                for side in (1, 0)
            )
            found += itertools.product([index], begin, end)
        return found if len(found) <= MOST_IN_A_GROUP else []

    def view(self, history: TrackSet) -> TrackSet:
        if self.names:
            history = gather(turned(stream_of(history), self.turn, self.names))
        places = np.array([self.species.index(name) for name in history.species])
        rows = history.rows._replace(species=places[history.rows.species])
        if self.has_weights and rows.weight is None:
            rows = rows._replace(weight=np.ones(len(history)))
        return attrs.evolve(history, species=self.species, rows=rows)

    def likeness(self, first: TrackSet, second: TrackSet) -> dict[str, Any]:
        """The same tracks in any order, to the rounding that a reflection leaves."""
        a, b = _in_order(first), _in_order(second)
        return {"identical": a.shape == b.shape and bool(np.allclose(a, b, 0, _ROUNDING))}

    def observed_for(self, source: Any) -> Self:
        return attrs.evolve(self, terms=source.terms, end=source.end)

    def __call__(self, batch: TrackSet) -> Measured:
        history = self.view(batch)
        if self.terms:
            last = np.flatnonzero(history.rows.event1 == 0)
            replica, species = group_of_rows(history.offsets)[last], history.rows.species[last]
            counts = _sums(history, list(self.species), replica, species)
            gauge = gauge_at(self.end, self.terms, history)
            terms = sums_of(gauge, [history], history.replicas).at_the_end()
            return Measured({name: n / history.length for name, n in counts.items()} | terms, {})
        events, tallier = events_of(history), Tallier(history, self.kinds)
        places = {kind: index for index, kind in enumerate(self.kinds)}
        kind = np.array([*(places[kind] for kind in events.kinds), -1])[events.kind]
        columns = tallier.counts_and_exposures(tally_of(history, events))
        names = [*self.kinds.values(), *(f"lifetime of {name}" for name in self.species)]
        values = {name: columns[name] for name in names}
        early = (kind >= 0) & (events.time < history.time / 2)
        labels = [f"{text} (first half)" for text in self.kinds.values()]
        values |= _sums(history, labels, events.replica[early], kind[early])
        values |= _flights(history) | self._what_follows(history, events, kind)
        for end in ("start", "end"):
            values |= self._at_an_end(history, end)
        return Measured(values, {})

    def _what_follows(self, history: TrackSet, events: Events, kind: Integers) -> dict[str, Floats]:
        if not self.successions:
            return {}
        size, rows, texts = len(self.kinds) + 1, history.rows, list(self.kinds.values())

        def code(species: Any, begin: Any, end: Any) -> Any:
            return (species * size + begin + 1) * size + end + 1

        own = code(rows.species.astype(np.int64), kind[events.born], kind[events.died])
        place = np.searchsorted(code(*np.transpose(self.successions)), own)
        labels = [
            f"{self.species[index]} from [{[*texts, 'start'][begin]}] to [{[*texts, 'end'][end]}]"
            for index, begin, end in self.successions
        ]
        replica, lifetimes = group_of_rows(history.offsets), [f"lifetime of {s}" for s in labels]
        counts = _sums(history, labels, replica, place)
        if rows.weight is not None:
            for words, values in (("weight", rows.weight), ("root weight", _root(rows.weight))):
                counts |= _sums(
                    history, [f"{words} of {s}" for s in labels], replica, place, values
                )
        return counts | _sums(history, lifetimes, replica, place, rows.t1 - rows.t0)

    def _at_an_end(self, history: TrackSet, end: str) -> dict[str, Floats]:
        """The bullets there, their places, and which is next to which, and how near."""
        rows = history.rows
        event, x = (rows.event0, rows.x0) if end == "start" else (rows.event1, rows.x1)
        there = np.flatnonzero(event == 0)
        replica = group_of_rows(history.offsets)[there]
        order = np.lexsort((rows.speed[there], x[there], replica))
        species, x = rows.species[there][order], x[there][order]
        labels = [f"{name} at the {end}" for name in self.species]
        found = _sums(history, labels, replica, species)
        if history.is_open:  # On a ring, laws are compared up to a rotation.
            found |= _sums(history, [f"place of {label}" for label in labels], replica, species, x)
        if not self.has_neighbours:
            return found
        left = np.flatnonzero(replica[1:] == replica[:-1])
        pair = species[left] * len(labels) + species[left + 1]
        gaps = (x[left + 1] - x[left]) * np.bincount(replica)[replica[left]] / history.length
        labels = [f"{a}, then {b}" for a in self.species for b in labels]
        nearness = [f"nearness of {label}" for label in labels]
        found |= _sums(history, labels, replica[left], pair)
        return found | _sums(history, nearness, replica[left], pair, 1 / (1 + 4 * gaps))


def _sums(
    history: TrackSet, labels: list[str], replica: Integers, place: Any, weights: Any = None
) -> dict[str, Floats]:
    sums = by_replica(replica, place, (history.replicas, len(labels)), weights)
    return dict(zip(labels, sums.T.astype(np.float64), strict=True))


def _flights(history: TrackSet) -> dict[str, Floats]:
    rows, replica = history.rows, group_of_rows(history.offsets)
    lifetime, found = rows.t1 - rows.t0, dict[str, Floats]()
    summed = {
        "squared lifetimes": lifetime**2,
        "distance flown": rows.speed * lifetime,
        "energy": rows.speed**2 * lifetime,
    }
    if rows.weight is not None:
        summed |= {
            "weight carried": rows.weight * lifetime,
            "root weight carried": _root(rows.weight) * lifetime,
            "squared weight carried": rows.weight**2 * lifetime,
            "momentum carried": rows.weight * rows.speed * lifetime,
        }
    for words, weights in summed.items():
        labels = [f"{words} of {name}" for name in history.species]
        found |= _sums(history, labels, replica, rows.species, weights)
    return found


def _root(weights: Floats) -> Floats:
    """It tells apart laws of one mean, and has no heavy tail."""
    return np.sqrt(np.abs(weights))


def _in_order(history: TrackSet) -> Floats:
    """A row for each track, in units of the length and the time."""
    rows, units = history.rows, [1, 1, *[history.time, history.length] * 2]
    weights = np.ones(len(history)) if rows.weight is None else rows.weight
    sizes = np.log(np.abs(weights).clip(1e-300))
    table: Floats = np.column_stack([np.column_stack(rows[:6]) / units, np.sign(weights), sizes])
    # Rounding cannot change the order of a sum with unrelated weights, as it can that of ties.
    return table[np.argsort(table @ np.sqrt([2, 3, 5, 7, 11, 13, 17, 19]))]
