"""Whether a Poisson start is stationary: at each complex, the flux in must equal the flux out."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from zoo.model.exact import Exact, collected, times
from zoo.model.system import Kind, Rulebook
from zoo.model.time_config import Densities
from zoo.runtime.errors import quoted

# One side of a rule, with its names sorted.
Complex = tuple[str, ...]
NO_FORMULAS = "the theorem is for rules without weights or formulas"


def present_in(densities: Densities) -> frozenset[str]:
    return frozenset(name for name, density in densities.items() if density)


def of_random_speed(rulebook: Rulebook, names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if not isinstance(rulebook.speeds[name], Fraction))


def applies(rulebook: Rulebook, densities: Densities) -> bool:
    """Whether the theorem decides this start: it has no random speed, and the rules no formula."""
    return not rulebook.has_formulas and not of_random_speed(rulebook, present_in(densities))


def closing_speed(rulebook: Rulebook, side: Complex) -> Fraction:
    """What turns a rule's number into its flux at densities of 1. The speeds must be fixed."""
    if len(side) != 2:
        return Fraction(1)
    first, second = (rulebook.speeds[name] for name in side)
    assert isinstance(first, Fraction) and isinstance(second, Fraction)
    return abs(first - second)


def unit_fluxes(rulebook: Rulebook) -> dict[Kind, Fraction]:
    """The flux of each kind of event at densities of 1, but for meetings at a random speed.

    A pair's passings are one kind, whether or not a rule writes some of them out. Three bullets at
    one point have no flux. With formulas, none is known.
    """
    if rulebook.has_formulas:
        return {}
    found = {
        (before, after): rule.number * closing_speed(rulebook, before)
        for (before, after), rule in rulebook.kinds.items()
        if len(before) < 2 or (len(before) == 2 and not of_random_speed(rulebook, before))
    }
    return {event: flux for event, flux in found.items() if flux}


def fluxes(rulebook: Rulebook, densities: Densities) -> dict[Kind, float]:
    """Mean events per unit length and time, while the bullets are Poisson at these densities."""
    return {
        (before, after): float(flux) * math.prod(float(densities.get(name, 0)) for name in before)
        for (before, after), flux in unit_fluxes(rulebook).items()
    }


def imbalance(rulebook: Rulebook, densities: Densities) -> str | None:
    """None if the Poisson start is stationary. Otherwise why not, or why nothing is known."""
    if rulebook.has_formulas:
        return NO_FORMULAS
    return _imbalance(rulebook, tuple(densities.items()))


@functools.lru_cache(maxsize=32)
def _imbalance(rulebook: Rulebook, start: tuple[tuple[str, Exact], ...]) -> str | None:
    densities = dict(start)
    present = present_in(densities)
    if random := of_random_speed(rulebook, present):
        return f"the theorem is for fixed speeds, and {random[0]} has a random one"
    into: dict[Complex, list[Exact]] = defaultdict(list)
    out_of: dict[Complex, list[Exact]] = defaultdict(list)
    for (before, after), unit in unit_fluxes(rulebook).items():
        if before != after and present.issuperset(before):
            flux = times(unit, *(densities[name] for name in before))
            out_of[before].append(flux)
            into[after].append(flux)
    # The largest first, since that is where correlations arise.
    for side in sorted(into.keys() | out_of.keys(), key=lambda side: (-len(side), side)):
        sums = collected(into[side]), collected(out_of[side])
        if sums[0] != sums[1]:
            flux_in, flux_out = (" + ".join(map(quoted, terms)) or "0" for terms in sums)
            name = f"the complex {' + '.join(side)}" if side else "the empty complex"
            return f"{name} does not balance: its flux in is {flux_in}, and out {flux_out}"
    return None


def reachable(rulebook: Rulebook, present: Iterable[str]) -> frozenset[str]:
    """The species that can ever appear, from a start with these."""
    found = frozenset(present)
    while True:
        rules = firing(rulebook, found).reactions
        more = found.union(*(rule.products for rule in rules))
        if more == found:
            return found
        found = more


def firing(rulebook: Rulebook, present: frozenset[str]) -> Rulebook:
    """The same species, with only the rules whose reactants are present.

    From a Poisson start, three bullets do not meet at one point.
    """
    rules = tuple(
        rule
        for rule in rulebook.reactions
        if present.issuperset(rule.reactants) and len(rule.reactants) < 3
    )
    return Rulebook(rulebook.speeds, rules, rulebook.weights)
