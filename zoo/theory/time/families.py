"""Every stationary Poisson start of a system, its conserved sums and its deficiency."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from decimal import localcontext
from fractions import Fraction
from typing import NamedTuple

from zoo.model.exact import square
from zoo.model.system import Rulebook
from zoo.model.time_config import Densities
from zoo.runtime.errors import TooLargeError
from zoo.theory.time.balance import NO_FORMULAS, firing, of_random_speed
from zoo.theory.time.equations import (
    Vector,
    basis,
    decimal_point,
    exact_point,
    orthogonal,
    precision,
    restricted,
    rounded,
)
from zoo.theory.time.graph import changes
from zoo.theory.time.network import ALWAYS_SEARCHED, Network, Solution, networks

_MOST_LISTED = 100
# That of any density which can be given.
_LARGEST_SQUARE = 10**200


class Family(NamedTuple):
    """All positive densities of `species` that meet the equations, with no other species.

    `example` names every species of the system, and is rounded unless `is_exact`.
    """

    species: list[str]
    equations: list[str]
    example: Densities
    is_exact: bool


class Families(NamedTuple):
    """Each stationary start is in a family that is `listed`, or is a limit of one.

    The exceptions are in `left_out`, in words.
    """

    listed: list[Family]
    left_out: list[str]


def deficiency(rulebook: Rulebook) -> int:
    rules = firing(rulebook, frozenset(rulebook.species)).reactions
    vectors = changes(rule.kind for rule in rules)
    return len(vectors) - len(basis(vectors))


def conserved_sums(rulebook: Rulebook) -> list[Vector]:
    """A basis of the sums of counts that no rule changes, each in lowest terms."""
    vectors = changes(rule.kind for rule in rulebook.reactions)
    return list(basis(orthogonal(vectors, rulebook.species)).values())


def sum_text(vector: Vector) -> str:
    """Such as "left - right" or "a + 2 * b"."""
    terms = [
        f"{'+' if n > 0 else '-'} {name if abs(n) == 1 else f'{abs(n)} * {name}'}"
        for name, n in sorted(vector.items())
    ]
    return " ".join(terms).removeprefix("+ ")


def families(rulebook: Rulebook) -> Families:
    """A family that is all limits of another is not listed. So it is with the empty start."""
    if rulebook.has_formulas:
        return Families([], [f"any start, since {NO_FORMULAS}"])
    random = of_random_speed(rulebook, rulebook.species)
    unknown = [f"starts with {listing(random)}: the theorem is for fixed speeds"] if random else []
    groups, unfinished = [], []
    for network in networks(rulebook, frozenset(rulebook.species).difference(random)):
        found, obstacle = _families_of(network)
        if obstacle:
            which = "some starts" if found else "all starts"
            unfinished.append(f"{which} of {listing(network.species)}: {obstacle}")
        elif not found:
            return Families([], unknown)
        groups.append(found)
    choices: Iterable[tuple[Family, ...]] = itertools.product(*groups)
    if len(rulebook.species) > ALWAYS_SEARCHED:
        choices = list(itertools.islice(choices, _MOST_LISTED + 1))
        if len(choices) > _MOST_LISTED:
            choices.pop()
            unfinished.append(f"the families after the first {_MOST_LISTED}")
    listed = [_joined(rulebook, choice) for choice in choices]
    place = {name: index for index, name in enumerate(rulebook.species)}
    listed.sort(key=lambda family: (-len(family.species), [place[n] for n in family.species]))
    return Families(listed, unknown + unfinished)


def listing(names: Iterable[str]) -> str:
    first = sorted(names)
    more = len(first) - ALWAYS_SEARCHED
    return ", ".join(first[:ALWAYS_SEARCHED]) + (f" and {more} more" if more > 0 else "")


def example_of(solution: Solution) -> tuple[Densities, bool]:
    """Densities of the species that are present, and whether they are exact."""
    if (exact := exact_point(solution.equations, solution.present)) is not None:
        return within_range(exact), True
    with localcontext(precision(40)):
        return within_range(rounded(decimal_point(solution.equations, solution.present))), False


def within_range(densities: Densities) -> Densities:
    squares = map(square, densities.values())
    if any(max(value, 1 / value) > _LARGEST_SQUARE for value in squares):
        raise TooLargeError("they balance at a density that is not from 1e-100 to 1e100")
    return densities


def _families_of(network: Network) -> tuple[list[Family], str | None]:
    found = []
    by_dimension: dict[int, list[Solution]] = defaultdict(list)
    try:
        for solution in network.solutions():
            larger = reversed(by_dimension[solution.dimension + 1])
            if not any(solution.present < s.present and _is_facet(solution, s) for s in larger):
                equations = [str(equation) for _, equation in sorted(solution.equations.items())]
                found.append(Family(list(solution.present), equations, *example_of(solution)))
            by_dimension[solution.dimension].append(solution)
    except TooLargeError as error:
        return found, str(error)
    return found, None


def _is_facet(small: Solution, large: Solution) -> bool:
    """Whether `small`, of one dimension less, is what `large` tends to as its other species vanish.

    They can vanish together, the rest unchanged, if a positive sum of them alone is conserved.
    If no other sum of them is, the limits have the dimension of `small`, and so are all of it.
    """
    extra = large.present - small.present
    rows = []
    for powers, _ in large.equations.values():
        if row := restricted(powers, extra):
            if not min(row.values()) < 0 < max(row.values()):
                return False
            rows.append(row)
    sums = orthogonal(rows, extra)
    return len(sums) == 1 and all(sums[0].get(name, 0) > 0 for name in extra)


def _joined(rulebook: Rulebook, parts: tuple[Family, ...]) -> Family:
    example = {name: density for part in parts for name, density in part.example.items()}
    return Family(
        [name for name in rulebook.species if name in example],
        [equation for part in parts for equation in part.equations],
        {name: example.get(name, Fraction(0)) for name in rulebook.species},
        all(part.is_exact for part in parts),
    )
