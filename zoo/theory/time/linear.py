"""Systems in which bullets neither react in pairs nor split, so that Poisson stays Poisson."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zoo.model.system import Kind, Rulebook
from zoo.model.time_config import Densities
from zoo.runtime.arrays import Floats
from zoo.theory.time.balance import firing, present_in, reachable, unit_fluxes

# The series is summed for a time in which no bullet changes with a chance over 2^-8.
_HALVINGS = 8
_TERMS = 12


class Curves(NamedTuple):
    """A value for each time. `events` are mean counts per unit length, since the start."""

    densities: dict[str, list[float]]
    events: dict[Kind, list[float]]


def linear_densities(
    rulebook: Rulebook, densities: Densities, times: Sequence[float]
) -> Curves | None:
    """None with formulas, an infinite time, or a rule that fires with two reactants or products."""
    species = reachable(rulebook, present_in(densities))
    rules = [rule for rule in firing(rulebook, species).reactions if rule.kind[0] != rule.kind[1]]
    if any(len(rule.reactants) > 1 or len(rule.products) > 1 for rule in rules):
        return None
    if rulebook.has_formulas or not all(map(math.isfinite, times)):
        return None
    # After the species come the dead, and a source of births whose density stays 1.
    index = {name: k for k, name in enumerate(rulebook.species)}
    dead, source = len(index), len(index) + 1
    rates = np.zeros((source + 1, source + 1))
    for reactants, products, number, _ in rules:
        origin = index[reactants[0]] if reactants else source
        rates[index[products[0]] if products else dead, origin] += float(number)
        if reactants:
            rates[origin, origin] -= float(number)
    start = np.array([*(float(densities.get(name, 0)) for name in index), 0, 1])
    states = [_evolved(rates, start, time) for time in times]
    events = {}
    for (before, after), flux in unit_fluxes(rulebook).items():
        i, j, *_ = [*(index[name] for name in before), source, source]
        events[before, after] = [float(flux) * float(pairs[i, j]) for _, pairs in states]
    curves = {name: [float(state[k]) for state, _ in states] for name, k in index.items()}
    return Curves(curves, events)


def _evolved(rates: Floats, start: Floats, time: float) -> tuple[Floats, Floats]:
    """The state at a time, and the integral until then of the product of each two entries.

    Both come from a short time by doubling it, which only adds and multiplies positive numbers.
    """
    doublings = max(math.frexp(-rates.diagonal().min() * time)[1], 0) + _HALVINGS
    step = math.ldexp(time, -doublings)
    terms = [np.eye(len(start))]
    for order in range(1, _TERMS):
        terms.append(rates * (step / order) @ terms[-1])
    moved = np.sum(terms, axis=0)
    series, orders = np.array(terms) @ start, np.arange(_TERMS)
    pairs = step * series.T @ (1 / (1 + orders + orders[:, None])) @ series
    for _ in range(doublings):
        pairs = pairs + moved @ pairs @ moved.T
        moved = moved @ moved
        # A bullet's chances sum to 1. Left alone, the error in that would double each time.
        moved[:, :-1] /= moved[:, :-1].sum(axis=0)
    return moved @ start, pairs
