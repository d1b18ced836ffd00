"""What floating point can tell apart, in place and in time."""

import itertools
import math

import numpy as np

from zoo.model.system import Rulebook, speed_range
from zoo.model.time_config import EvolveConfig
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError

# Bullets closer than this share of the length and the distance flown are at one point.
ROUNDING = 2.0**-45
# A block of a ring begins this share of it early, so that rounding moves no bullet off its border.
BLOCK_LEAD = 1e-10
# Past so many gaps between bullets, a gap is no longer large against the rounding of a place.
_MOST_GAPS = 1e10
_MOST_DELAY = 1e-6


def coarsest_rounding(config: EvolveConfig, most_bullets: float) -> float:
    """The rounding that a run can bear. Refuses one whose length or laps already pass it.

    On an open line late meetings are few and far apart, so there the engine watches for it.
    """
    gap, given_gap = config.length / (most_bullets or 1), _given_gap(config)
    if ROUNDING * config.length > given_gap / 10:
        raise ZooError(
            f"at the length {config.length:g}, floating point cannot tell the closest bullets of "
            "the start apart. Use a shorter length"
        )
    fastest = np.abs(speed_ranges(config.rulebook)).max()
    if not config.is_open and fastest * config.time > _MOST_GAPS * gap:
        raise ZooError(
            f"a bullet would pass over {_MOST_GAPS:g} gaps between others, which floating point "
            "cannot resolve. Use a shorter time, or subtract a common speed from all"
        )
    # The engine adds a place, a flight and the length, and a place may be several of those.
    return 8 * ROUNDING * _MOST_GAPS * min(gap, given_gap)


def _given_gap(config: EvolveConfig) -> float:
    """The smallest gap times their number, which for random places is about the mean gap."""
    if isinstance(config.start, dict):
        return math.inf
    places = np.array([bullet.x for bullet in config.start])
    gaps = np.diff(places)
    distinct = gaps[gaps > ROUNDING * places[1:]]
    return float(distinct.min(initial=math.inf)) * max(len(gaps), 1)


def speed_ranges(rulebook: Rulebook) -> list[tuple[float, float]]:
    return [(float(low), float(high)) for low, high in map(speed_range, rulebook.speeds.values())]


def just_after(times: Floats, length: float, ranges: list[tuple[float, float]]) -> Floats:
    """Each time, plus the most by which rounding can delay a meeting at it.

    The engine and the readers of histories both count bullets then, so they agree on such meetings.
    """
    closing = [high - low for (low, _), (_, high) in itertools.product(ranges, repeat=2)]
    slowest_closing = min((speed for speed in closing if speed > 0), default=math.inf)
    with np.errstate(all="ignore"):
        delay = ROUNDING * (length + np.abs(ranges).max(initial=0) * times) / slowest_closing
    later: Floats = times + np.fmin(delay, _MOST_DELAY * times)
    return later
