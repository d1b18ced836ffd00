"""From a run config to what the kernel needs. A plan depends on the job alone."""

import math
from typing import NoReturn

import attrs
import numpy as np

from zoo.diagram.window import Window
from zoo.model.config import DEFAULT_MAX_SEGMENTS, RunConfig
from zoo.model.law import Law
from zoo.randomness.kernel import Key
from zoo.randomness.keys import key_for
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, past_max_segments
from zoo.sampler.forecast import Forecast, forecast
from zoo.sampler.kernel import SAMPLER_VERSION, Rules, Tile
from zoo.theory.window.conditions import invariants, is_stationary

# Changing any of these four changes what a seed gives, and so needs a new SAMPLER_VERSION.
TILE_WORK = 130_000
_CROSSINGS_PER_WORK = 8
_COARSE_GRID = 24
_FINE_GRID = 256

_ASTRONOMICAL = 1e18  # Past any limit, and past what the grid can estimate.
# Past this, the gaps between a line's events are no longer large against a float's rounding.
_MOST_EVENTS_ACROSS = 1e10


@attrs.frozen(eq=False)
class Plan:
    config: RunConfig
    rules: Rules
    forecast: Forecast  # Of one replica.
    columns: int
    rows: int
    creation_x: Floats  # In increasing order of y.
    creation_y: Floats
    sampler_version: int = SAMPLER_VERSION

    @property
    def window(self) -> Window:
        return Window(*self.config.window)

    @property
    def work(self) -> float:
        """The cost of one replica, in segments. Even an empty one has to seed its streams."""
        return _work(self.forecast) + 5

    @property
    def total_work(self) -> float:
        return self.work * self.config.replicas

    def key(self, stream: int, first_replica: int) -> Key:
        return key_for(self.config.seed, stream, first_replica)

    def tile(self, column: int, row: int, entering: float) -> Tile:
        """`entering` is the number of verticals that come in from below."""
        x0, x1, y0, y1 = self.config.window
        lines = max(entering, self.forecast.verticals_across / self.columns)
        creates = self.rules.creation_rate or len(self.creation_x)
        return Tile(
            x0=border(x0, x1, column, self.columns),
            x1=border(x0, x1, column + 1, self.columns),
            y0=border(y0, y1, row, self.rows),
            y1=border(y0, y1, row + 1, self.rows),
            on_top_edge=row == self.rows - 1,
            on_right_edge=column == self.columns - 1,
            cells=1 + int(lines) if creates else 1,
        )


def border(start: float, stop: float, index: int, parts: int) -> float:
    """Where tile `index` begins. Tiles and the lines dealt to them must agree on it to the bit."""
    return stop if index == parts else start + (stop - start) * (index / parts)


def plan_for(config: RunConfig, *, kept_together: bool) -> Plan:
    """Refuses a job that is predictably too large.

    The limit is on each replica, or on their total if they are `kept_together`.
    """
    expected = _expected(config)
    if kept_together and expected.segments * config.replicas > config.max_segments:
        _refuse(
            f"{config.replicas:,} replicas are forecast to have about "
            f"{expected.segments * config.replicas:.3g} segments",
            config.max_segments,
        )
    _check_resolution(config, expected)
    tiles = max(_work(expected) / TILE_WORK, 1.0)
    # Tiles that are square when measured in lines hand the fewest lines to each other.
    aspect = (expected.verticals_across + 1) / (expected.horizontals_across + 1)
    columns = max(1, round(min(math.sqrt(tiles * aspect), tiles)))
    given = np.array(config.law.creations or (), np.float64).reshape(-1, 2)
    given = given[np.argsort(given[:, 1])]
    return Plan(
        config,
        _rules(config.law),
        expected,
        columns,
        max(1, round(tiles / columns)),
        given[:, 0].copy(),
        given[:, 1].copy(),
    )


def _check_resolution(config: RunConfig, expected: Forecast) -> None:
    p, (x0, x1, y0, y1) = config.law.parameters, config.window
    for rate, lines, start, stop in (
        (p.lambda_h + p.tau_h, expected.verticals_across, x0, x1),
        (p.lambda_v + p.tau_v, expected.horizontals_across, y0, y1),
    ):
        if rate * (stop - start) > _MOST_EVENTS_ACROSS:
            raise ZooError(
                f"a line's rate of events times the window's side is over {_MOST_EVENTS_ACROSS:g}, "
                "which floating point cannot resolve. Use a smaller rate or size"
            )
        if max(float(rate), (lines + 1) / (stop - start)) * abs(start) > _MOST_EVENTS_ACROSS:
            raise ZooError(
                f"the window starts at {start:g}, so far from the origin that floating point "
                "cannot keep its lines apart. Subtract a constant from the coordinates"
            )


def _work(expected: Forecast) -> float:
    return expected.segments + expected.crossings / _CROSSINGS_PER_WORK


def _expected(config: RunConfig) -> Forecast:
    exact = is_stationary(config.law)
    expected = forecast(config, 1 if exact else _COARSE_GRID)
    # The coarse grid overestimates growth, so large figures get a second opinion.
    if not exact and expected.segments + expected.crossings > 1e8:
        expected = forecast(config, _FINE_GRID)
    if not exact and expected.segments > _ASTRONOMICAL:
        _refuse(
            "the number of segments is forecast to be astronomical", config.max_segments, config.law
        )
    check_size(config, expected.segments, expected.crossings, "is forecast to have about")
    return expected


def check_size(config: RunConfig, segments: float, crossings: float, verb: str = "passed") -> None:
    """Crossings take time but no space. They get their own limit, which rises with the other."""
    if segments > config.max_segments:
        _refuse(f"the sample {verb} {segments:.3g} segments", config.max_segments, config.law)
    most_crossings = 2 * max(config.max_segments, DEFAULT_MAX_SEGMENTS)
    if crossings > most_crossings:
        _refuse(f"the sample {verb} {crossings:.3g} crossings", most_crossings, config.law)


def _refuse(finding: str, limit: int, law: Law | None = None) -> NoReturn:
    cause = ""
    if law and law.parameters.p_cross == 1 and invariants(law.parameters)["A"]:
        cause = " Lines split and never die, so their number grows exponentially with the size."
    raise past_max_segments(finding, limit, cause)


def _rules(law: Law) -> Rules:
    p = law.parameters
    v_rate, h_rate = p.lambda_v + p.tau_v, p.lambda_h + p.tau_h
    return Rules(
        creation_rate=float(p.lambda_0) if law.creations is None else 0.0,
        v_rate=float(v_rate),
        v_turn_below=float(p.tau_v / (v_rate or 1)),
        h_mean_wait=float(1 / h_rate) if h_rate else math.inf,
        h_turn_below=float(p.tau_h / (h_rate or 1)),
        annihilation_below=float(p.p_0),
        v_coalescence_below=float(p.p_0 + p.p_v),
        h_coalescence_below=float(1 - p.p_cross),
        meeting_is_random=1 not in (p.p_0, p.p_v, p.p_h, p.p_cross),
    )
