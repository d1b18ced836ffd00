"""The system that a history follows once it is turned by a half, or reflected in space."""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

from zoo.model.system import Reaction, Rulebook, Speed, parse_rulebook
from zoo.runtime.errors import ZooError
from zoo.theory.time.balance import closing_speed, firing, of_random_speed, reachable
from zoo.theory.time.families import listing
from zoo.theory.time.network import Network


def half_turn(rulebook: Rulebook, present: Iterable[str]) -> Rulebook:
    """The reverse, at any stationary start that has just these species.

    Each rule runs backward with the same flux, so one that never fires is dropped.
    """
    names = frozenset(present)
    if random := of_random_speed(rulebook, names):
        raise ZooError(f"no reverse is known with {listing(random)}: it needs fixed speeds")
    network = Network(rulebook, names)
    if reachable(rulebook, names) != names or not network.solution(names):
        start = f"start of just {listing(names)}" if names else "empty start"
        raise ZooError(f"no reverse is known, since no {start} is stationary")
    rules = {}
    for rule in firing(rulebook, names).reactions:
        before, after = rule.kind
        ratio = Fraction(1) if before == after else network.ratios[before] / network.ratios[after]
        flux = rule.number * ratio * closing_speed(rulebook, before)
        backward = flux / closing_speed(rulebook, after)
        rules[str(Reaction(rule.products, rule.reactants, backward))] = backward
    try:
        return parse_rulebook(rulebook.as_text()["species"], rules)
    except ZooError as error:
        raise ZooError(f"the reverse cannot be written as a system: {error}") from None


def mirror_names(speeds: Mapping[str, Speed]) -> dict[str, str]:
    """The name that a bullet has once its speed is negated.

    If the negated speeds are the same list in another order, the k-th species of a speed takes
    the name of the k-th of the opposite speed. Otherwise all keep their names.
    """
    if Counter(speeds.values()) != Counter(map(_negated, speeds.values())):
        return {name: name for name in speeds}
    unused = list(speeds)
    names = {}
    for name, speed in speeds.items():
        names[name] = next(other for other in unused if speeds[other] == _negated(speed))
        unused.remove(names[name])
    return names


def mirrored(rulebook: Rulebook) -> tuple[Rulebook, dict[str, str]]:
    """The system reflected in space, and the new name of each species."""
    names = mirror_names(rulebook.speeds)
    speeds = {name: _negated(rulebook.speeds[names[name]]) for name in rulebook.species}
    rules = tuple(
        Reaction(tuple(names[n] for n in reactants), tuple(names[n] for n in products), number)
        for reactants, products, number, _ in rulebook.reactions
    )
    return Rulebook(speeds, rules), names


def _negated(speed: Speed) -> Speed:
    return -speed if isinstance(speed, Fraction) else speed.negated()
