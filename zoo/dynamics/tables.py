"""A system's rules and start, as the arrays that the kernel reads."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from zoo.dynamics.state import FIXED, FORMULA, NORMAL, UNIFORM, Formulas, Rules, Start
from zoo.model.draws import RandomLaw
from zoo.model.formula import Formula
from zoo.model.rule_formulas import MOST_REACTANTS, SPEEDS, WEIGHTS
from zoo.model.system import Reaction, Rulebook, speed_range
from zoo.model.time_config import EvolveConfig
from zoo.randomness.programs import Instructions, instructions_of, packed
from zoo.runtime.arrays import offsets_of


class _Outcomes:
    """Runs of outcomes, one after another."""

    def __init__(self) -> None:
        self.rules: list[Reaction] = []
        self.below: list[float] = []
        self.passes: list[bool] = []
        self.stops: list[int] = []

    def add(self, rules: Sequence[Reaction], total: Fraction, *pair: str) -> int:
        """Gives the first of the run. A passing ends one that may fall short of the `total`."""
        first, varies = len(self.rules), any(rule.chance for rule in rules)
        reached = [Fraction(0), *itertools.accumulate(rule.number for rule in rules)]
        passes = not rules or reached[-1] < total or (varies and len(rules[0].reactants) > 1)
        self.rules += [*rules, *[Reaction(pair, pair, Fraction(0))] * passes]
        self.below += [*(float(part / total) for part in reached[1:]), *[1.0] * passes]
        self.passes += [False] * len(rules) + [True] * passes
        self.stops += [0] * (len(self.rules) - first)
        self.stops[first] = (first + len(rules)) * varies
        return first


def rules_for(config: EvolveConfig) -> tuple[Rules, list[Reaction]]:
    """With the rule of each outcome."""
    rulebook, found = config.rulebook, _Outcomes()
    names, ghost, one = rulebook.species, len(rulebook.species), Fraction(1)
    speeds = [float(speed_range(speed)[0]) for speed in rulebook.speeds.values()]
    outcomes = np.full((ghost + 1, ghost + 1), found.add([], one), np.uint32)
    for a, b in itertools.combinations_with_replacement(range(ghost), 2):
        pair = names[a], names[b]
        outcomes[a, b] = outcomes[b, a] = found.add(rulebook.with_reactants(*pair), one, *pair)
    trios = np.zeros((ghost + 1 if rulebook.trios else 0,) * 3, np.uint32)
    for trio in dict.fromkeys(rule.kind[0] for rule in rulebook.trios):
        first = found.add(rulebook.with_reactants(*trio), one)
        for order in itertools.permutations(map(names.index, trio)):
            trios[order] = first
    lone = [*(rulebook.with_reactants(name) for name in names), rulebook.with_reactants()]
    # A rate that varies counts as 1 here, which decides only how long a slab is.
    rates = [sum((rule.number for rule in rules), Fraction(0)) for rules in lone]
    alone = np.array(list(map(found.add, lone, rates)), np.uint32)
    products = [
        [] if passes else list(map(names.index, rule.products))
        for rule, passes in zip(found.rules, found.passes, strict=True)
    ]
    if not rulebook.has_formulas:
        products = [sorted(listed, key=speeds.__getitem__) for listed in products]
    made = config.made_speeds
    if made is None:  # A guess, for the slabs and the ghosts.
        made = [float(sum(speed_range(speed)) / 2) for speed in rulebook.speeds.values()]
    rules = Rules(
        speeds=np.array([*speeds, (min(made) + max(made)) / 2 if made else 0]),
        mean_waits=np.array([*(float(1 / r) if r else math.inf for r in rates[:-1]), math.inf]),
        outcomes=outcomes,
        alone=alone,
        trios=trios,
        below=np.array(found.below, np.float64),
        passes=np.array(found.passes, np.int64),
        product_offsets=offsets_of(np.array(list(map(len, products)))).astype(np.uint32),
        products=np.array([*itertools.chain(*products)], np.uint32),
        most_products=max(1, *map(len, products)),
        birth_rate=float(rates[-1]),
        slowest_product=min(made, default=math.inf),
        fastest_product=max(made, default=-math.inf),
        is_bounded=config.made_speeds is not None,
        formulas=_formulas(rulebook, found) if rulebook.has_formulas else None,
    )
    return rules, found.rules


def _formulas(rulebook: Rulebook, found: _Outcomes) -> Formulas:
    chances: list[Instructions] = []
    products: list[Instructions] = []
    for rule, passes in zip(found.rules, found.passes, strict=True):
        lets = dict(rule.given.lets)
        # The kernel holds the reactants in order of species.
        species = list(map(rulebook.species.index, rule.reactants))
        order = sorted(range(len(species)), key=species.__getitem__)
        order += range(len(order), MOST_REACTANTS)
        stack = [*(SPEEDS[k] for k in order), *(WEIGHTS[k] for k in order), *lets]
        chance = [] if passes else [rule.chance or Formula(repr(float(rule.number)))]
        values = [] if passes else [*lets.values(), *itertools.chain(*rulebook.made_by(rule))]
        for programs, formulas in ((chances, chance), (products, values)):
            programs.append([step for own in formulas for step in instructions_of(own, stack)])
    weights = [instructions_of(rulebook.weight_of(name)) for name in rulebook.species]
    return Formulas(*packed([*chances, *products, *weights]), np.array(found.stops, np.int64))


def start_for(config: EvolveConfig) -> Start:
    names, laws = config.rulebook.species, []
    for speed in config.rulebook.speeds.values():
        if not isinstance(speed, RandomLaw):
            laws.append((FIXED, speed, Fraction(0)))
        elif speed.kind == "uniform":
            laws.append((UNIFORM, speed.first, speed.second - speed.first))
        else:
            laws.append((NORMAL if speed.kind == "normal" else FORMULA, speed.first, speed.second))
    kinds, centres, widths = np.array(laws, np.float64).T.copy()
    given = () if isinstance(config.start, dict) else config.start
    # Fractions are summed exactly, so that a total of 1 is 1.
    densities = config.start.values() if isinstance(config.start, dict) else ()
    sums = [
        *itertools.accumulate(
            d if isinstance(d, Fraction) else Fraction(float(d)) for d in densities
        )
    ]
    total = sums[-1] if sums else 0
    programs = [
        instructions_of(law.formula) if isinstance(law, RandomLaw) and law.text else []
        for law in config.rulebook.speeds.values()
    ]
    gaps = config.spacing
    programs.append(instructions_of(gaps.formula) if isinstance(gaps, RandomLaw) else [])
    instructions, offsets = packed(programs)
    x = np.array([bullet.x for bullet in given], np.float64)
    species = np.array([names.index(bullet.species) for bullet in given], np.int64)
    speeds = np.array([bullet.speed for bullet in given], np.float64)
    is_stretched = config.is_stretched and bool(config.count)
    return Start(
        density=(config.count or 0) / config.length if is_stretched else float(total),
        bullets=-1 if config.count is None else config.count,
        is_stretched=is_stretched,
        begins_at_0=is_stretched and not config.is_open,
        programs=instructions,
        program_offsets=offsets,
        is_even=config.spacing == "even",
        is_poisson=config.spacing == "poisson" and config.count is None and float(total) > 0,
        species_below=np.array([part / (total or 1) for part in sums[:-1]], np.float64),
        laws=kinds.astype(np.int64),
        centres=centres,
        widths=widths,
        given_x=x,
        given_species=species,
        given_speeds=speeds,
        given_weights=np.array([bullet.weight for bullet in given], np.float64),
        given_indices=np.argsort(np.lexsort((species, speeds, x))) + 1,
    )
