"""From a config to what the kernel needs."""

import math
from typing import NoReturn

import attrs
import numpy as np

from zoo.dynamics.forecast import Forecast, forecast
from zoo.dynamics.kernel import ENGINE_VERSION
from zoo.dynamics.state import ALL_LIVES, BULLET, MEASURED_LIVES, NO_LIVES, Rules, Stage, Start
from zoo.dynamics.tables import rules_for, start_for
from zoo.history.geometry import TrackSet, frame_for
from zoo.history.resolution import coarsest_rounding, just_after, speed_ranges
from zoo.model.system import Reaction
from zoo.model.terms import AGE, Terms
from zoo.model.time_config import EvolveConfig
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import past_max_segments
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_memory, require_total_work

# A run with a tie is made again. With so many bullets, rounding gives one to a run in seven.
_MOST_SIFTED = 1_500_000
_MOST_TIMES_IN_SIFTING = 200  # Each meeting is compared with them all.


@attrs.frozen(eq=False)
class Plan:
    config: EvolveConfig
    rules: Rules
    outcomes: list[Reaction]
    stage: Stage
    starts: tuple[Start, Start]
    blocks: int  # Of the ring, in each of which bullets are counted. A power of two.
    forecast: Forecast
    terms: Terms | None = None
    engine_version: int = ENGINE_VERSION

    @property
    def times(self) -> Floats:
        return self.stage.exact_times

    @property
    def work(self) -> float:
        """The cost of one replica, in events."""
        counts = len(self.stage.times) * self.blocks * len(self.config.rulebook.speeds)
        return self.forecast.events + self.forecast.most_bullets + 5 + counts / 4

    @property
    def frame(self) -> TrackSet:
        config, rulebook = self.config, self.config.rulebook
        line = config.length, config.time, config.is_open
        return frame_for(*line, rulebook.species, has_weights=rulebook.has_weights)

    def measuring(self, terms: Terms, *, keeps_lives: bool = False) -> "Plan":
        """The same runs, in the same batches."""
        places = np.array([t.place for t in terms.by_name.values() if t.place is not None])
        lives = ALL_LIVES if keeps_lives else MEASURED_LIVES if terms.by_name else NO_LIVES
        self._require_few_laps(terms)
        places = places % self.config.length if self.stage.is_ring else places
        sifts = self.stage.sifts and not keeps_lives
        stage = self.stage._replace(lives=lives, places=places, sifts=sifts)
        return attrs.evolve(self, terms=terms, stage=stage)

    def _require_few_laps(self, terms: Terms) -> None:
        """Each crossing of a place has its own age, so those are summed one by one."""
        config, aged = self.config, [t for t in terms.by_name.values() if AGE in t.names]
        if self.stage.is_ring and any(term.place is not None for term in aged):
            laps = np.abs(speed_ranges(config.rulebook)).max() * self.times.sum() / config.length
            crossings = laps * self.forecast.most_bullets * config.replicas
            require_total_work(crossings, config.max_segments, "the ages in `passed`")


def plan_for(config: EvolveConfig, times: Floats | None = None, blocks: int = 1) -> Plan:
    """Refuses a job that is predictably too large. `times` ends with, or is just, the config's."""
    times = np.array([config.time]) if times is None else times
    expected = forecast(config)
    size = expected.events + expected.most_bullets
    if size > config.max_segments:
        amount = "an astronomical number of" if math.isinf(size) else f"about {size:.3g}"
        births = sum(r.number * len(r.products) for r in config.rulebook.with_reactants())
        supplied = sum(config.densities) + (float(births) * config.time if births else 0)
        grows = expected.most_bullets > 100 * (supplied * config.length + 1)
        refuse(config, f"a run is forecast to have {amount} bullets and events", grows=grows)
    require_memory(
        2 * BULLET.itemsize * expected.most_bullets, "holding the bullets", "Ask for less"
    )
    stage = Stage(
        length=config.length,
        is_ring=not config.is_open,
        time=config.time,
        times=just_after(times, config.length, speed_ranges(config.rulebook)),
        exact_times=times,
        coarsest_rounding=coarsest_rounding(config, expected.most_bullets),
        tying_species=_tying_species(config),
        has_extra=config.extra is not None,
        sifts=_can_sift(config, times, expected),
        keeps_tracks=False,
        lives=NO_LIVES,
        places=np.zeros(0),
    )
    start = start_for(config)
    starts = start, start_for(config.extra_alone) if stage.has_extra else start
    plan = Plan(config, *rules_for(config), stage, starts, blocks, expected)
    require_total_work(
        plan.work * config.replicas, config.max_segments, count(config.replicas, "replica")
    )
    return plan


def _can_sift(config: EvolveConfig, times: Floats, expected: Forecast) -> bool:
    return (
        config.rulebook.only_annihilates
        and isinstance(config.start, dict)
        and config.spacing == "poisson"
        and config.extra is None
        and expected.most_bullets <= _MOST_SIFTED
        and len(times) <= _MOST_TIMES_IN_SIFTING
    )


def _tying_species(config: EvolveConfig) -> int:
    """At a tie, one copy's bullets would bias the order in which the other's are paired.

    Among random places only rounding makes ties, too rarely to matter.
    """
    is_random = isinstance(config.start, dict) and config.spacing != "even"
    species = len(config.rulebook.species)
    return species + 1 if config.extra is None or is_random else species // 3


def refuse(config: EvolveConfig, finding: str, *, grows: bool) -> NoReturn:
    cause = " Its bullets multiply faster than they die." if grows else ""
    raise past_max_segments(finding, config.max_segments, cause)
