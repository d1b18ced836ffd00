"""The lives of bullets. One lives on through any event that leaves its species with its speed."""

import math
from typing import Any, NamedTuple

import numpy as np

from zoo.history.events import Events, events_of
from zoo.history.geometry import TrackSet
from zoo.runtime.arrays import Floats, Integers, Mask, group_of_rows

BYTES_TO_FOLLOW_A_TRACK = 400


class Lives(NamedTuple):
    """The columns of a table of fates.

    With weights, a life is in pieces. Each has its weight `since` a time, and all but the last say
    that the life `goes_on`.
    """

    replica: Integers
    number: Any  # The bullet's index. A tuple has a method of that name.
    species: Any
    speed: Floats
    t0: Floats
    x0: Floats
    t1: Floats
    x1: Floats
    survived: Mask
    partner: Any
    weight: Floats | None = None
    since: Floats | None = None
    goes_on: Mask | None = None

    @property
    def starts(self) -> Floats:
        """Of the pieces."""
        return self.t0 if self.since is None else self.since

    def take(self, which: Any) -> "Lives":
        return Lives._make(None if column is None else column[which] for column in self)


def tracks_as_lives(history: TrackSet) -> Lives:
    """Enough for what asks no bullet for its index or age. The history may be a piece."""
    rows, none = history.rows, np.zeros(len(history), np.int32)
    return Lives(
        group_of_rows(history.offsets), none, *rows[:6], rows.event1 == 0, none, rows.weight
    )


def lives_of(history: TrackSet) -> Lives:
    """Of whole replicas."""
    rows, events, replica = history.rows, events_of(history), group_of_rows(history.offsets)
    earlier = _earlier_tracks(history, events)
    goes_on = np.zeros(len(history), np.bool_)
    goes_on[earlier[earlier != np.arange(len(history))]] = True
    last = np.flatnonzero(~goes_on) if rows.weight is None else np.arange(len(history))
    first = earlier
    while not np.array_equal(further := first[first], first):
        first = further
    starters = np.flatnonzero(rows.event0 == 0)
    keys = (rows.species, rows.speed, rows.x0, replica)
    starters = starters[np.lexsort([key[starters] for key in keys])]
    index, own = np.zeros(len(history), np.int32), replica[starters]
    index[starters] = 1 + np.arange(len(own)) - np.searchsorted(own, own)
    index = index[first]
    # Reactants are in order of speed. The partner is the next slower, or else the next faster.
    event = events.died[last]
    slowest, reactants = events.offsets[event], events.middles[event] - events.offsets[event]
    a, b = events.tracks[slowest], events.tracks[slowest + (reactants > 1)]
    partner = np.where(reactants > 1, index[np.where(last == b, a, b)], 0)
    begun, ended = rows.take(first[last]), rows.take(last)
    survived = ended.event1 == 0
    lives = Lives(replica[last], index[last], *begun[:4], ended.t1, ended.x1, survived, partner)
    if rows.weight is None:
        return lives
    return lives._replace(weight=rows.weight, since=rows.t0, goes_on=goes_on)


def _earlier_tracks(history: TrackSet, events: Events) -> Integers:
    """For each track the one that it continues, or else itself."""
    rows, earlier = history.rows, np.arange(len(history))
    slowest, stop = events.offsets[events.born], events.middles[events.born]
    for step in range(int((stop - slowest).max(initial=0))):
        other = events.tracks[np.minimum(slowest + step, stop)]
        same = (rows.species[other] == rows.species) & (rows.speed[other] == rows.speed)
        earlier = np.where(same & (slowest + step < stop), other, earlier)
    return earlier


def endless(lives: Lives) -> Lives:
    """With survivors that fly for ever."""
    far = np.where(lives.speed == 0, lives.x0, np.copysign(np.inf, lives.speed))
    t1, x1 = np.where(lives.survived, np.inf, lives.t1), np.where(lives.survived, far, lives.x1)
    return lives._replace(t1=t1, x1=x1)


def fate_columns(lives: Lives, frame: TrackSet, end: float) -> dict[str, Any]:
    """In each replica those of the start come first, and the others in order of birth."""
    lives = lives if lives.goes_on is None else lives.take(~lives.goes_on)
    lives = endless(lives) if math.isinf(end) else lives
    order = np.lexsort((lives.speed, lives.x0, lives.number, lives.t0, lives.replica))
    columns = lives.take(order)._asdict()
    del columns["since"], columns["goes_on"]
    if frame.rows.weight is None:
        del columns["weight"]
    columns["species"] = np.array(frame.species)[columns["species"]]
    return {"index" if name == "number" else name: column for name, column in columns.items()}
