"""Run the formulas of rules. `runtime.jit` has the rules of a kernel file.

The stack begins with the reactants' speeds and then their weights. They are in order of species,
and those of one species from the left.

numba drops the code after `if formulas is None` only where that is the function's own argument.
"""

import math

import numpy as np

from zoo.dynamics.state import (
    BAD_CHANCE,
    BAD_NEW_SPEED,
    BAD_NEW_WEIGHT,
    BAD_TOTAL,
    BAD_WEIGHT,
    EQUAL_SPEEDS,
    LARGEST_DRAW,
    MOST_REACTANTS,
    Formulas,
    Rules,
    Space,
)
from zoo.randomness.formula_kernel import run_program
from zoo.randomness.kernel import uniform
from zoo.runtime.arrays import Floats, Record

HELD = 2 * MOST_REACTANTS
# By which rounding may take a probability, such as 1 - p - q, out of [0, 1].
_SLACK = 1e-12


def fail(run: Record, fault: int, culprit: int, value: float) -> None:
    """Pauses the run for good. The first fault is the cause of any other."""
    if not run["fault"]:
        run["fault"], run["culprit"], run["bad_value"] = fault, culprit, value
    run["steps"] = 0


def _run(formulas: Formulas, run: Record, stack: Floats, index: int) -> int:
    program = formulas.programs[formulas.offsets[index] : formulas.offsets[index + 1]]
    return run_program(run, program, stack, HELD)


def bind(formulas: Formulas | None, stack: Floats, rank: int, bullet: Record) -> None:
    if formulas is None:
        return
    stack[rank], stack[MOST_REACTANTS + rank] = bullet["speed"], bullet["weight"]


def keep_weight(formulas: Formulas | None, track: Record, bullet: Record) -> None:
    if formulas is None:
        return
    track["weight"], track["since"] = bullet["weight"], bullet["since"]


def weigh(formulas: Formulas | None, space: Space, bullet: Record, weight: float) -> None:
    """A bullet of the start. If its weight is NaN, one is drawn."""
    if formulas is None:
        return
    if math.isnan(weight):
        law = 2 * len(formulas.stops) + int(bullet["species"])
        weight = space.stack[_run(formulas, space.run, space.stack, law)]
    if not abs(weight) < LARGEST_DRAW:
        fail(space.run, BAD_WEIGHT, int(bullet["species"]), weight)
    bullet["weight"], bullet["since"] = weight, 0.0


def has_chances(formulas: Formulas | None, first: int) -> bool:
    if formulas is None:
        return False
    return bool(formulas.stops[first] > 0)


def total_chance(formulas: Formulas | None, space: Space, first: int, are_rates: bool) -> float:
    """Of a run of outcomes, for the reactants that are bound."""
    if formulas is None:
        return 0.0
    total = 0.0
    least, most = (0.0, LARGEST_DRAW) if are_rates else (-_SLACK, 1 + _SLACK)
    for outcome in range(first, formulas.stops[first]):
        chance = space.stack[_run(formulas, space.run, space.stack, outcome)]
        if not least <= chance <= most:
            fail(space.run, BAD_CHANCE, outcome, chance)
        total += chance if chance > 0 else 0.0
        space.chances[outcome] = total
    if total > most and not are_rates:
        fail(space.run, BAD_TOTAL, first, total)
    return total


def drawn_outcome(formulas: Formulas | None, space: Space, first: int, are_rates: bool) -> int:
    """Passing follows the other outcomes of a meeting."""
    if formulas is None:
        return 0
    total = total_chance(formulas, space, first, are_rates)
    draw, outcome = uniform(space.run) * (total if are_rates else 1.0), int(np.int64(first))
    while outcome < formulas.stops[first] - are_rates and draw >= space.chances[outcome]:
        outcome += 1
    return outcome


def drawn_products(
    formulas: Formulas | None, space: Space, rules: Rules, outcome: int, reactants: int
) -> None:
    """Into `space.made`."""
    if formulas is None:
        return
    run, stack, made = space.run, space.stack, space.made
    first = np.int64(rules.product_offsets[outcome])
    count = np.int64(rules.product_offsets[outcome + 1]) - first
    values = _run(formulas, run, stack, len(formulas.stops) + outcome) + 1 - 2 * count
    low, high = rules.slowest_product, rules.fastest_product
    for rank in range(reactants):
        low, high = min(low, stack[rank]), max(high, stack[rank])
    for index in range(count):
        speed, weight = stack[values + 2 * index], stack[values + 2 * index + 1]
        if not abs(speed) < LARGEST_DRAW:
            fail(run, BAD_NEW_SPEED, outcome, speed)
            speed = 0.0
        if not abs(weight) < LARGEST_DRAW:
            fail(run, BAD_NEW_WEIGHT, outcome, weight)
        if rules.is_bounded:  # Rounding must not take it past what the slab allows.
            speed = min(max(speed, low), high)
        place = index
        while place and made[place - 1]["speed"] > speed:
            made[place] = made[place - 1]
            place -= 1
        if place and made[place - 1]["speed"] == speed:
            fail(run, EQUAL_SPEEDS, outcome, speed)
        product = made[place]
        product["species"], product["speed"] = rules.products[first + index], speed
        product["weight"], product["since"] = weight, run["now"]


def take_product(formulas: Formulas | None, bullet: Record, product: Record) -> None:
    if formulas is None:
        return
    bullet["species"], bullet["speed"] = product["species"], product["speed"]
    keep_weight(formulas, bullet, product)
