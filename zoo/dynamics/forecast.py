"""How large a run will be, from the equations for densities that ignore all correlation.

They give the order of magnitude. A forecast decides batches, buffers and refusals, never the law.
"""

import functools
import itertools
import math
import random
from typing import NamedTuple

import numpy as np

from zoo.model.draws import RandomLaw, trials
from zoo.model.rule_formulas import SPEEDS, WEIGHTS
from zoo.model.system import Reaction, Rulebook, Speed, speed_range
from zoo.model.time_config import EvolveConfig
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError

_MOST_STEPS = 3_000
_ASTRONOMICAL = 1e30


class Forecast(NamedTuple):
    """Of one replica."""

    events: float
    most_bullets: float


class MeanField:
    """d(densities)/dt = births + alone @ densities + (meeting @ densities) @ densities"""

    def __init__(self, rulebook: Rulebook) -> None:
        names, count = rulebook.species, len(rulebook.species)
        speeds = list(rulebook.speeds.values())
        self.closing = np.array([[_closing(a, b) for a in speeds] for b in speeds])
        self.births, self.alone = np.zeros(count), np.zeros((count, count))
        self.meeting = np.zeros((count, count, count))
        self.birth_rate, self.rates = 0.0, np.zeros(count)
        for rule in rulebook.reactions:
            reactants, products, number = rule.reactants, rule.products, _typical(rulebook, rule)
            change = [number * (products.count(n) - reactants.count(n)) for n in names]
            # Growth at a rate that varies may soon stop, as weights are shared. A guard sees to it.
            if rule.chance and len(products) > len(reactants):
                change = [0.0] * count
            places = [names.index(name) for name in reactants]
            if not places:
                self.births += change
                self.birth_rate += number
            elif len(places) == 1:
                self.alone[:, places[0]] += change
                self.rates[places[0]] += number
            for a, b in set(itertools.permutations(places)) if len(places) == 2 else ():
                self.meeting[:, a, b] += np.array(change) * self.closing[a, b] / 2

    def drift(self, densities: Floats) -> Floats:
        drift: Floats = self.births + (self.alone + self.meeting @ densities) @ densities
        return drift

    def event_rate(self, densities: Floats) -> float:
        """Per unit length and time."""
        return float(self.birth_rate + (self.rates + self.closing @ densities / 2) @ densities)

    def step(self, densities: Floats, duration: float) -> Floats:
        """Linearly implicit, so that it is stable however fast the rates."""
        slope = self.alone + 2 * self.meeting @ densities
        change = np.linalg.solve(np.eye(len(densities)) / duration - slope, self.drift(densities))
        after: Floats = densities + change
        return after


def _typical(rulebook: Rulebook, rule: Reaction) -> float:
    """Its number, for reactants that have their species' laws."""
    if not rule.chance:
        return float(rule.number)
    laws = dict(zip(SPEEDS, map(rulebook.speed_of, rule.reactants), strict=False))
    laws |= zip(WEIGHTS, map(rulebook.weight_of, rule.reactants), strict=False)
    shuffler = random.Random(0)
    try:
        named = {name: trials(laws[name], {}, shuffler) for name in rule.chance.names}
        values = np.array(trials(rule.chance, named, shuffler))
    except ZooError:
        return 1.0
    return float(values.clip(0, 1 if len(rule.reactants) > 1 else _ASTRONOMICAL).mean())


def _closing(first: Speed, second: Speed) -> float:
    """About the mean difference of two speeds."""
    centres, spreads = [], []
    for speed in (first, second):
        low, high = map(float, speed_range(speed))
        is_uniform = isinstance(speed, RandomLaw) and speed.kind == "uniform"
        centres.append((low + high) / 2)
        spreads.append((high - low) / (3.4 if is_uniform else 12))
    return math.hypot(centres[0] - centres[1], 0.8 * math.hypot(*spreads))


def forecast(config: EvolveConfig) -> Forecast:
    # On an open line bullets fly apart, so that each pair meets once at most.
    end = config.time
    if config.is_open and config.rulebook.only_meets:
        end = min(end, config.lap_time, _ASTRONOMICAL)
    start = tuple(zip(config.rulebook.species, config.densities, strict=True))
    return _integrated(config.rulebook, start, config.length, end)


@functools.lru_cache(maxsize=32)  # It takes as long as a run of 10^5 bullets.
def _integrated(
    rulebook: Rulebook, start: tuple[tuple[str, float], ...], length: float, end: float
) -> Forecast:
    field, densities = MeanField(rulebook), np.array([density for _, density in start])
    floor = 1 / length  # One bullet.
    now, events, most = 0.0, 0.0, float(densities.sum())
    duration = 0.1 * (most + floor) / (field.event_rate(densities) or 1)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            duration = min(duration, end - now)
            if duration <= 0:
                break
            try:
                after = field.step(densities, duration)
            except np.linalg.LinAlgError:
                after = densities * np.nan
            scale = densities.sum() + floor
            if not (
                np.abs(after - densities).sum() <= 0.15 * scale and after.min() > -0.01 * scale
            ):
                duration /= 3
                continue
            densities, now = after.clip(0), now + duration
            events += field.event_rate(densities) * duration
            most, duration = max(most, float(densities.sum())), 1.5 * duration
            if most * length > _ASTRONOMICAL:
                return Forecast(math.inf, most * length)
    return Forecast(events * length, most * length)
