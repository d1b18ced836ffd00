"""Whether a run is stationary, and its law after a symmetry."""

import math
from typing import NamedTuple

import attrs

from zoo.model.time_config import Bullet, EvolveConfig, Start
from zoo.model.turns import Turn
from zoo.runtime.errors import ZooError
from zoo.theory.time.balance import NO_FORMULAS, imbalance, present_in
from zoo.theory.time.reverses import half_turn, mirrored


class Image(NamedTuple):
    """A run that has the law of the image, if one is known; and why, or why not."""

    config: EvolveConfig | None
    reason: str


def not_stationary(config: EvolveConfig) -> str | None:
    """None if the theorem says that the start is stationary; else the reason."""
    if config.poisson is None:
        which = "with its extra bullets, the start" if config.extra is not None else "the start"
        return f"{which} is not independent Poisson processes on a ring"
    return None if config.is_rounded else imbalance(config.rulebook, config.poisson)


def image_of(config: EvolveConfig, turn: Turn) -> Image:
    reason = "the same history"
    if config.rulebook.has_formulas and (turn.in_time or turn.in_space):
        return Image(None, NO_FORMULAS if turn.in_time else "a formula's mirror is not worked out")
    if turn.in_time:
        if obstacle := not_stationary(config):
            return Image(None, obstacle)
        assert config.poisson is not None
        try:
            rulebook = half_turn(config.rulebook, present_in(config.poisson))
        except ZooError as error:
            return Image(None, str(error))
        config, reason = attrs.evolve(config, rulebook=rulebook), "every complex balances"
    if turn.negates_speeds:
        if not _is_even_handed(config):
            return Image(None, "the start is drawn from the left, and is not its own mirror")
        config, reason = _mirrored(config), reason if turn.in_time else "every system has a mirror"
    return Image(config, reason)


def _is_even_handed(config: EvolveConfig) -> bool:
    return config.spacing == "even" or (config.spacing == "poisson" and not config.is_loose)


def _mirrored(config: EvolveConfig) -> EvolveConfig:
    rulebook, names = mirrored(config.rulebook)
    period = math.inf if config.is_open else config.length

    def mirror(start: Start) -> Start:
        if isinstance(start, dict):
            return {name: start[names[name]] for name in names}
        bullets = (
            Bullet((config.length - x) % period, names[name], speed and -speed)
            for x, name, speed, _ in start
        )
        return tuple(sorted(bullets, key=lambda bullet: (bullet.x, bullet.speed or 0)))

    extra = None if config.extra is None else mirror(config.extra)
    return attrs.evolve(config, rulebook=rulebook, start=mirror(config.start), extra=extra)
