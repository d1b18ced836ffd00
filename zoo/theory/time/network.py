"""The sets of species that a stationary start can have, and the equations of each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from zoo.model.system import Rulebook
from zoo.runtime.errors import TooLargeError
from zoo.theory.time.balance import Complex, firing, unit_fluxes
from zoo.theory.time.equations import Echelon, Equation, with_equations
from zoo.theory.time.graph import Graph, change, closed_parts, components, ratios

ALWAYS_SEARCHED = 12
_MOST_STEPS = 5_000


class Solution(NamedTuple):
    """Positive densities of these species alone are stationary just when the equations hold."""

    present: frozenset[str]
    equations: Echelon

    @property
    def dimension(self) -> int:
        return len(self.present) - len(self.equations)


class Network:
    """Species of fixed speed, and the rules among them alone."""

    def __init__(self, rulebook: Rulebook, species: Iterable[str]) -> None:
        self.species = frozenset(species)
        own = {name: rulebook.speeds[name] for name in self.species}
        rules = tuple(
            rule
            for rule in firing(rulebook, self.species).reactions
            if self.species.issuperset(rule.products)
        )
        self.graph: Graph = {}
        for (before, after), flux in unit_fluxes(Rulebook(own, rules)).items():
            if before != after:
                self.graph.setdefault(before, {})[after] = flux
        self._parts = closed_parts(self.graph)
        # The K of each complex, in the parts that have been solved.
        self.ratios: dict[Complex, Fraction] = {}
        self._sides: dict[str, list[Complex]] = defaultdict(list)
        for side in self.graph:
            for name in side:
                self._sides[name].append(side)
        self._solved: dict[frozenset[Complex], Echelon | None] = {}
        self._steps = 0

    def solution(self, present: frozenset[str]) -> Solution | None:
        """For just these species; None if no densities of them are stationary."""
        sides = [side for side in self.graph if present.issuperset(side)]
        return self._grown(Solution(present, {}), sides, self.species - present)

    def solutions(self) -> Iterator[Solution]:
        """Every set, each before its subsets, but for some that only lack an idle species."""
        births = [side for side in self.graph if not side]
        if least := self._grown(Solution(frozenset(), {}), births, frozenset()):
            order = sorted(self.species, key=lambda name: (-len(self._sides[name]), name))
            yield from self._search(least, frozenset(), order)

    def _search(
        self, known: Solution, absent: frozenset[str], order: list[str]
    ) -> Iterator[Solution]:
        undecided = [name for name in order if name not in known.present]
        if not undecided:
            yield known
            return
        self._steps += 1
        if self._steps > _MOST_STEPS and len(self.species) > ALWAYS_SEARCHED:
            raise TooLargeError("there are too many sets of them to search")
        name, *later = undecided
        present = known.present | {name}
        sides = [side for side in self._sides[name] if present.issuperset(side)]
        if more := self._grown(Solution(present, known.equations), sides, absent):
            yield from self._search(more, absent, later)
        # A species with nothing left to react with is idle: it may have any density.
        if any(map(absent.isdisjoint, self._sides[name])):
            yield from self._search(known, absent | {name}, later)

    def _grown(
        self, known: Solution, sides: list[Complex], absent: frozenset[str]
    ) -> Solution | None:
        """With all that follows once these complexes react too."""
        present, parts = known.present, {}
        while sides:
            part = self._parts[sides.pop()]
            if part is None:
                return None
            if part not in parts:
                parts[part] = made = frozenset().union(*part)
                if made & absent:
                    return None
                new, present = sorted(made - present), present | made
                sides += [s for name in new for s in self._sides[name] if present.issuperset(s)]
        equations: list[Equation] = []
        for part in parts:
            if (own := self._equations_of(part)) is None:
                return None
            equations += own.values()
        self._steps += len(equations)
        together = with_equations(known.equations, equations)
        return None if together is None else Solution(present, together)

    def _equations_of(self, part: frozenset[Complex]) -> Echelon | None:
        if part not in self._solved:
            first, *others = sides = sorted(part, key=lambda side: (len(side), side))
            k = ratios({side: self.graph[side] for side in sides})
            if k is None:
                self._solved[part] = None
            else:
                equations = [Equation(change(first, side), k[side] / k[first]) for side in others]
                self._solved[part] = with_equations({}, equations)
                self.ratios.update(k)
        return self._solved[part]


def networks(rulebook: Rulebook, species: frozenset[str]) -> list[Network]:
    """The groups of these species that no rule joins. Each balances by itself, or does not."""
    rules = firing(rulebook, species).reactions
    alone = [(name,) for name in rulebook.species if name in species]
    groups = components([*alone, *(rule.reactants + rule.products for rule in rules)])
    return [Network(rulebook, group) for group in groups]
