"""Two copies of a system that run on the same chance are themselves a system.

Each species s becomes s, which is in both copies, s_first and s_second. Where a bullet of one copy
meets a shared one, they react in that copy, and in the other the shared one flies on.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from zoo.model.formula import DRAW, LAWS, Formula
from zoo.model.rule_formulas import SPEEDS, RuleFormulas
from zoo.model.system import MOST_SPECIES, Reaction, Rulebook, parse_rulebook
from zoo.runtime.errors import ZooError, errors_in, quoted

COPIES = FIRST, SECOND = "_first", "_second"


def copy_of(name: str, species: Sequence[str]) -> str:
    """One of `COPIES`, or nothing for a bullet that is in both, or in a run that is not coupled."""
    for copy in COPIES:
        shared = name.removesuffix(copy)
        if shared != name and {shared, shared + FIRST, shared + SECOND} <= {*species}:
            return copy
    return ""


def coupled(rulebook: Rulebook) -> Rulebook:
    with errors_in("--extra cannot couple two copies of this system"):
        _require_copies(rulebook)
        rules = [own for rule in rulebook.reactions for own in _versions(rulebook, rule)]
        speeds = rulebook.as_text()["species"]
        species = {name + copy: speeds[name] for copy in ("", *COPIES) for name in speeds}
        return parse_rulebook(species, {str(rule): rule.as_written for rule in rules})


def _require_copies(rulebook: Rulebook) -> None:
    if rulebook.has_weights:
        raise ZooError("it has weights, so a bullet could be in both copies with two of them")
    for rule in rulebook.trios:
        raise ZooError(f"the rule {quoted(str(rule))} needs just three at a point, in each copy")
    if 3 * len(rulebook.species) > MOST_SPECIES:
        raise ZooError(f"each species becomes three, so it may have {MOST_SPECIES // 3} at most")
    own = {(name + copy).lower() for name in rulebook.species for copy in COPIES}
    for name in rulebook.species:
        if name.lower() in own:
            raise ZooError(f"its species {name} has the name that a copy's would get. Rename it")


def _versions(rulebook: Rulebook, rule: Reaction) -> Iterator[Reaction]:
    yield rule
    for own, other in (COPIES, COPIES[::-1]) if rule.reactants else ():
        reactants, products = (tuple(name + own for name in side) for side in rule[:2])
        yield rule._replace(reactants=reactants, products=products)
        for shared in range(len(set(rule.reactants)) if len(rule.reactants) == 2 else 0):
            yield from _with_one_shared(rulebook, _by_species(rule), shared, own, other)


def _by_species(rule: Reaction) -> Reaction:
    """Two of one species go by their sides, but a copy's name would decide. The left is faster."""
    if not rule.formulas or len(set(rule.reactants)) > 1:
        return rule

    def side(word: re.Match[str]) -> str:
        return f"{'max' if word[1] == '1' else 'min'}(speed1,speed2)"

    def changed(formula: Formula) -> Formula:
        return Formula(re.sub(r"(?i)\bspeed([12])\b", side, formula.text), formula.scope, LAWS)

    chance, lets, speeds, weights = rule.formulas
    lets = tuple((name, changed(formula)) for name, formula in lets)
    speeds = tuple(speed and changed(speed) for speed in speeds)
    return rule._replace(formulas=RuleFormulas(chance and changed(chance), lets, speeds, weights))


def _with_one_shared(
    rulebook: Rulebook, rule: Reaction, shared: int, own: str, other: str
) -> Iterator[Reaction]:
    """The reactant `shared` is in both copies, and stays so if it is again among the products."""
    name, its_speed = rule.reactants[shared], SPEEDS[shared]
    reactants = tuple(s if k == shared else s + own for k, s in enumerate(rule.reactants))
    formulas = rule.given
    is_fixed = isinstance(rulebook.speeds[name], Fraction)

    def version(heir: int | None, condition: str = "") -> Reaction:
        products = tuple(s if k == heir else s + own for k, s in enumerate(rule.products))
        chance, lets, speeds, weights = formulas
        if heir is None:
            flying_on = None if is_fixed else Formula(its_speed)
            products, speeds = (*products, name + other), (*speeds, flying_on)
        if condition:
            chance = Formula(f"({chance or rule.number}) * ({condition})", {}, LAWS)
        return Reaction(
            reactants, products, rule.number, RuleFormulas(chance, lets, speeds, weights)
        )

    alike = [k for k, product in enumerate(rule.products) if product == name]
    heirs = [k for k in alike if is_fixed or _is_decided(formulas.speeds[k])]
    if len(heirs) > 1:
        raise ZooError(f"several products of the rule {quoted(str(rule))} may be the shared {name}")
    for k, product in enumerate(rule.products):
        if is_fixed and k not in heirs and rulebook.speeds[product] == rulebook.speeds[name]:
            raise ZooError(
                f"the rule {quoted(str(rule))} would leave {product} in one copy and {name} in the "
                "other, at one place and speed. Give them different speeds"
            )
    if not heirs or is_fixed or str(speed := formulas.speeds[heirs[0]]).lower() == its_speed:
        yield version(heirs[0] if heirs else None)
    else:
        yield version(heirs[0], f"({speed}) == {its_speed}")
        yield version(None, f"({speed}) != {its_speed}")


def _is_decided(speed: Formula | None) -> bool:
    """Whether the reactants' speeds alone give it."""
    return bool(speed and not DRAW.search(speed.text) and {*speed.names} <= {*SPEEDS})
