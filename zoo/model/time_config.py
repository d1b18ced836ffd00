"""Everything that decides a run of bullets in time."""

import functools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from zoo.model.boundary import parse_intensity
from zoo.model.config import DEFAULT_MAX_SEGMENTS, parse_max_segments, parse_replicas, parse_seed
from zoo.model.draws import RandomLaw, parse_law
from zoo.model.exact import Exact, real, whole
from zoo.model.floats import ROUNDING
from zoo.model.formula import Formula
from zoo.model.speed_bounds import made_speeds
from zoo.model.system import Rulebook, speed_range
from zoo.runtime.errors import ZooError, quoted, unknown

START_KEYWORDS = ("stationary", "empty")
SPACINGS = ("poisson", "even")

Densities = dict[str, Exact]


class Bullet(NamedTuple):
    """Given at the start. Without a `speed` or a `weight` it has its species', perhaps random."""

    x: float
    species: str
    speed: float | None = None
    weight: float | None = None


Start = Densities | tuple[Bullet, ...]


def parse_densities(given: object, rulebook: Rulebook) -> Densities:
    """From a dict, or from text like "v=1/2,h=1/2". Species that are left out have none."""
    pairs: list[tuple[Any, Any]]
    if isinstance(given, str):
        parts = [part.partition("=") for part in given.split(",") if part.strip()]
        pairs = [(name.strip(), value) for name, _, value in parts]
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        raise ZooError(f"densities are given by species, as in v=1/2,h=1/2, not {quoted(given)}")
    found: Densities = {}
    for name, value in pairs:
        if name not in rulebook.speeds:
            raise unknown("species", name, rulebook.species)
        density = parse_intensity(value, f"the density of {name}")
        if isinstance(density, Formula):
            raise ZooError(f"the density of {name} must be a number; give other starts as a file")
        if name in found:
            raise ZooError(f"the density of {name} is given twice")
        found[name] = density
    return {name: found.get(name, Fraction(0)) for name in rulebook.species}


def densities_text(densities: Densities, is_rounded: bool = False) -> dict[str, str]:
    """As they may be typed."""
    return {name: str(float(d) if is_rounded else d) for name, d in densities.items()}


def parse_length(length: object) -> float:
    if (value := real(length, "length")) <= 0:
        raise ZooError(f"length must be positive, not {quoted(length)}")
    return value


def parse_spacing(spacing: object) -> str | RandomLaw:
    """One of `SPACINGS`, or the law of the gaps."""
    if isinstance(spacing, RandomLaw):
        return spacing
    text = str(spacing).strip().lower()
    if text in SPACINGS:
        return text
    if text.isalpha():
        raise unknown("spacing", text, [*SPACINGS, "or a law of gaps, such as uniform(0, 2)"])
    law = parse_law(text, "the spacing")
    if 0 < law.mean < 1e-100 or law.mean > 1e100:
        raise ZooError(f"the spacing {law} must have a mean from 1e-100 to 1e100")
    if law.mean <= 0:
        raise ZooError(f"the spacing {law} gives gaps that are not positive, and each must be")
    return law


def parse_count(count: object) -> int | None:
    return None if count is None else whole(count, "count", 0, 2 * 10**9)


def mean_gap(spacing: str | RandomLaw, start: Densities) -> float:
    total = sum(map(float, start.values()))
    if not total:
        raise ZooError(
            "the start has no species with a density above 0, so it cannot have a count or a law "
            "of gaps"
        )
    return float(spacing.mean) if isinstance(spacing, RandomLaw) else 1 / total


def parse_time(time: object) -> float:
    if str(time).strip().lower() in ("inf", "infinity", "\N{INFINITY}"):
        return math.inf
    if (value := real(time, "a time")) < 0:
        raise ZooError(f"a time must not be negative, but is {quoted(time)}")
    return value


def time_until(given: object, end: float) -> float:
    """A time of a run. One within rounding of the end, as a computed grid has, is the end."""
    time = parse_time(given)
    if math.isclose(time, end, rel_tol=ROUNDING):
        return end
    if time > end:
        raise ZooError(f"the time {time:.15g} is past the end of the run, {end:.15g}")
    return time


@attrs.frozen(kw_only=True)
class EvolveConfig:
    """`replicas` independent runs up to `time`, on a ring of `length` or from [0, length].

    A start that `is_rounded` stands for a stationary one, whose densities cannot be written. With a
    `count` or a law of gaps, its densities are only shares. The gaps of one that `is_stretched` are
    scaled so that its count fills the length. Coupled copies add the `extra` bullets to that start.
    """

    rulebook: Rulebook
    start: Start = attrs.field(hash=False)
    extra: Start | None = attrs.field(default=None, hash=False)
    is_rounded: bool = False
    spacing: str | RandomLaw = attrs.field(default=SPACINGS[0], converter=parse_spacing)
    count: int | None = attrs.field(default=None, converter=parse_count)
    is_stretched: bool = False
    length: float = attrs.field(converter=parse_length)
    time: float = attrs.field(converter=parse_time)
    is_open: bool = False
    seed: int = attrs.field(converter=parse_seed)
    replicas: int = attrs.field(default=1, converter=parse_replicas)
    model: str | None = None
    max_segments: int = attrs.field(default=DEFAULT_MAX_SEGMENTS, converter=parse_max_segments)

    def __attrs_post_init__(self) -> None:
        if not self.time:
            raise ZooError("time must be positive")
        if math.isinf(self.time) and not self.is_open:
            raise ZooError("on a ring there may be no last meeting, so time inf needs --open")
        for rule in self.rulebook.reactions:
            if self.is_open and not rule.reactants:
                raise ZooError(
                    f"the rule {quoted(str(rule))} gives births along a whole line, which an open "
                    "one has no end of. Leave out --open"
                )
            if math.isinf(self.time) and len(rule.reactants) == 1:
                raise ZooError(
                    f"with the rule {quoted(str(rule))} there may be no last event. "
                    "Give a finite time"
                )
        for bullet in self.given:
            if not (0 <= bullet.x < self.length or (self.is_open and bullet.x == self.length)):
                raise ZooError(
                    f"a bullet starts at x = {bullet.x!r}, which is not in [0, {self.length:g}"
                    f"{']' if self.is_open else ')'}. Change the length, or move the bullets"
                )

    @functools.cached_property
    def given(self) -> tuple[Bullet, ...]:
        """Of the start, and the extra ones."""
        return tuple(
            b for part in (self.start, self.extra) if isinstance(part, tuple) for b in part
        )

    @property
    def extra_alone(self) -> "EvolveConfig":
        """Extra densities are of Poisson processes, whatever the start is."""
        plain: dict[str, Any] = {"spacing": SPACINGS[0], "count": None, "is_stretched": False}
        return attrs.evolve(self, start=self.extra or (), extra=None, **plain)

    @property
    def densities(self) -> list[float]:
        """At the start, for each species."""
        own = self._plain_densities(self.start)
        if isinstance(self.start, dict) and (
            self.count is not None or self.spacing not in SPACINGS
        ):
            gap = mean_gap(self.spacing, self.start)
            total = 1 / gap if self.count is None else self.count / self.length
            own = [share * total / sum(own) for share in own]
        if self.extra is None:
            return own
        return [a + b for a, b in zip(own, self._plain_densities(self.extra or ()), strict=True)]

    def _plain_densities(self, part: Start) -> list[float]:
        if isinstance(part, dict):
            return [float(part[name]) for name in self.rulebook.species]
        names = [bullet.species for bullet in part]
        return [names.count(name) / self.length for name in self.rulebook.species]

    @property
    def is_loose(self) -> bool:
        """Whether its count goes on along an open line for as far as its gaps take it."""
        return self.count is not None and not self.is_stretched

    @property
    def has_twins(self) -> bool:
        """Whether the start gives one bullet twice."""
        return len({bullet[:3] for bullet in self.given}) < len(self.given)

    @property
    def poisson(self) -> Densities | None:
        """The start's densities, if it is independent Poisson processes on a ring."""
        is_poisson = self.spacing == "poisson" and not self.is_open and self.count is None
        is_poisson &= self.extra is None
        return self.start if is_poisson and isinstance(self.start, dict) else None

    @functools.cached_property
    def made_speeds(self) -> list[float] | None:
        """Each product's speed lies among these and its reactants', if that can be proved."""
        if not self.rulebook.has_formulas:
            made = {name for rule in self.rulebook.reactions for name in rule.products}
            return [float(speed_range(self.rulebook.speeds[name])[0]) for name in made]
        return made_speeds(self.rulebook, (bullet.weight or 0 for bullet in self.given))

    @functools.cached_property
    def lap_time(self) -> float:
        """Until then, a point of a ring sees what it would on the whole line."""
        speeds = [bullet.speed or 0 for bullet in self.given]
        if self.rulebook.has_formulas and self.made_speeds:
            ends = (end for own in self.rulebook.speeds.values() for end in speed_range(own))
            speeds += [*self.made_speeds, *map(float, ends)]
        spread = max(self.rulebook.spread, max(speeds, default=0) - min(speeds, default=0))
        return self.length / spread if spread else math.inf
