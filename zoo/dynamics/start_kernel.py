"""Draw the bullets at time 0 into the queue. `runtime.jit` has the rules of a kernel file."""

import math

import numpy as np

from zoo.dynamics.cluster_kernel import wind_clock
from zoo.dynamics.queue_kernel import append, pop, push, queued
from zoo.dynamics.rule_kernel import fail, weigh
from zoo.dynamics.state import (
    BAD_GAP,
    BAD_SPEED,
    FIXED,
    FORMULA,
    LARGEST_DRAW,
    UNIFORM,
    Rules,
    Space,
    Stage,
    Start,
)
from zoo.randomness.formula_kernel import run_program
from zoo.randomness.kernel import exponential, normal, uniform
from zoo.runtime.arrays import Record


def begin(space: Space, start: Start, phase: int) -> None:
    """Those that are queued wait, for the new ones to be merged in."""
    run = space.run
    run["place"], run["drawn"], run["waiting"], run["phase"] = 0.0, 0, run["queued"], phase
    _next_place(space, start)


def _drawn(space: Space, start: Start, law: int, above: float) -> float:
    """A value that is not finite, or not above this bound, stops the run."""
    program = start.programs[start.program_offsets[law] : start.program_offsets[law + 1]]
    value: float = space.stack[run_program(space.run, program, space.stack, 0)]
    if above < value < LARGEST_DRAW:
        return value
    fail(space.run, BAD_GAP if law == len(start.laws) else BAD_SPEED, law, value)
    return 1.0


def _next_place(space: Space, start: Start) -> None:
    run = space.run
    if not start.density:
        given = run["drawn"] < len(start.given_x)
        run["place"] = start.given_x[run["drawn"]] if given else math.inf
    elif start.is_even:
        run["place"] = (run["drawn"] + 0.5) / start.density
    elif start.program_offsets[-2] == len(start.programs):
        run["place"] += exponential(run) / start.density
    elif run["drawn"] or not start.begins_at_0:
        run["place"] += _drawn(space, start, len(start.laws), 0.0)


def _has_more(run: Record, stage: Stage, start: Start) -> bool:
    if start.bullets >= 0:
        return bool(run["drawn"] < start.bullets)
    return bool(run["place"] < (stage.length if start.density else math.inf))


def _stretch(space: Space, stage: Stage) -> None:
    """So that the next place, which has no bullet, would be the length."""
    for index in range(space.run["queued"]):
        bullet = queued(space, index)
        share = min(bullet["x0"] / space.run["place"], 1 - 2.0**-52)
        bullet["origin"] = bullet["x0"] = share * stage.length


def _let_by(space: Space, stage: Stage, x: float, speed: float) -> None:
    """Those that wait and come before a new bullet go to the tail, and their indices move up."""
    run = space.run
    while run["waiting"] and (queued(space, 0)["x0"], queued(space, 0)["speed"]) <= (x, speed):
        push(space, pop(space))["event0"] += run["drawn"] if stage.lives else 0
        run["waiting"] -= 1


def _species(run: Record, start: Start) -> int:
    draw, species = uniform(run), 0
    for other in range(len(start.species_below)):
        species += draw >= start.species_below[other]
    return species


def _speed(space: Space, start: Start, species: int) -> float:
    law, own = start.laws[np.uint64(species)], np.uint64(species)
    speed: float = start.centres[own]
    if law == FORMULA:
        speed = _drawn(space, start, species, -LARGEST_DRAW)
    elif law != FIXED:
        speed += start.widths[own] * (uniform(space.run) if law == UNIFORM else normal(space.run))
    return speed


def _launch(
    space: Space, rules: Rules, species: int, x: float, speed: float, weight: float, index: int
) -> None:
    bullet = append(space, speed)
    bullet["species"], bullet["event0"] = species, index
    bullet["origin"] = bullet["x0"] = x
    bullet["t0"] = bullet["unseen"] = 0
    weigh(rules.formulas, space, bullet, weight)
    wind_clock(space, rules, bullet, 0.0)


def _draw_poisson(space: Space, rules: Rules, stage: Stage, start: Start) -> None:
    """The commonest start, with the same draws as any other, in a loop that asks less."""
    run, x = space.run, float(space.run["place"])
    while x < stage.length and run["queued"] < len(space.queue) and run["steps"] > 0:
        run["steps"] -= 1
        species, index = _species(run, start), run["queued"] + 1 if stage.lives else 0
        _launch(space, rules, species, x, _speed(space, start, species), math.nan, index)
        x += exponential(run) / start.density
    run["place"] = x


def draw_start(space: Space, rules: Rules, stage: Stage, start: Start) -> bool:
    """False is a pause."""
    run = space.run
    if start.is_poisson and not stage.has_extra:
        _draw_poisson(space, rules, stage, start)
    while _has_more(run, stage, start):
        if run["queued"] == len(space.queue) or run["steps"] <= 0:
            return False
        run["steps"] -= 1
        if start.density:
            species, speed, weight = _species(run, start), math.nan, math.nan
        else:
            species, speed = start.given_species[run["drawn"]], start.given_speeds[run["drawn"]]
            weight = start.given_weights[run["drawn"]]
        if math.isnan(speed):
            speed = _speed(space, start, species)
        _let_by(space, stage, run["place"], speed)
        index = run["drawn"] + 1 if start.density else start.given_indices[run["drawn"]]
        index += run["queued"] - run["waiting"] - run["drawn"]
        run["drawn"] += 1
        _launch(space, rules, species, run["place"], speed, weight, index if stage.lives else 0)
        _next_place(space, start)
    if start.is_stretched and not start.is_even:
        _stretch(space, stage)
    _let_by(space, stage, math.inf, 0.0)
    return not run["fault"]
