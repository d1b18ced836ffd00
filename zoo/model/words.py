"""A model's rules, in words."""

from collections.abc import Iterator, Sequence

from zoo.model.draws import RandomLaw
from zoo.model.formula import DRAW
from zoo.model.parameters import Parameters
from zoo.model.rule_formulas import SPEEDS, WEIGHTS
from zoo.model.system import Reaction, Rulebook


def rules_in_words(p: Parameters) -> Iterator[str]:
    yield "Vertical lines go up, and horizontal lines go right."
    for value, rule in (
        (p.lambda_0, "A vertical and a horizontal are born together at rate {} per unit area."),
        (p.lambda_v, "A vertical fires a horizontal at rate {}."),
        (p.lambda_h, "A horizontal fires a vertical at rate {}."),
        (p.tau_v, "A vertical turns right at rate {}."),
        (p.tau_h, "A horizontal turns up at rate {}."),
        (p.p_v, "When two meet, only the vertical goes on, with probability {}."),
        (p.p_h, "When two meet, only the horizontal goes on, with probability {}."),
        (p.p_0, "When two meet, both stop, with probability {}."),
        (p.p_cross, "When two meet, they cross, with probability {}."),
    ):
        if value:
            yield rule.format(value)


def reactions_in_words(rulebook: Rulebook) -> Iterator[str]:
    """Passing through each other is among them."""
    for name in rulebook.species:
        weight = f" and {_own_weight(rulebook, name)}" if rulebook.has_weights else ""
        yield f"{name} has {_own_speed(rulebook, name)}{weight}."
    if not rulebook.has_formulas:
        yield from (_in_words(rule, passes=True) for rule in rulebook.kinds.values())
        return
    for rule in rulebook.reactions:
        yield " ".join([_in_words(rule, passes=False), *_values_in_words(rulebook, rule)])
    for passing in rulebook.passings:
        words, (a, b) = _in_words(passing, passes=True), passing.reactants
        if any(rule.chance for rule in rulebook.with_reactants(a, b)):
            words = f"With any probability that is left, {a} and {b} pass through each other."
        yield words


def _own_speed(rulebook: Rulebook, name: str) -> str:
    speed = rulebook.speeds[name]
    return f"a speed drawn from {speed}" if isinstance(speed, RandomLaw) else f"speed {speed}"


def _own_weight(rulebook: Rulebook, name: str) -> str:
    weight = rulebook.weight_of(name).text
    return f"{'a weight drawn from' if DRAW.search(weight) else 'weight'} {weight}"


def _in_words(rule: Reaction, *, passes: bool) -> str:
    """If it `passes`, two that leave their own species pass through each other."""
    reactants, products, made = rule.reactants, rule.products, _listed(rule.products)
    number = rule.chance or rule.number
    if not reactants:
        verb = "are born together" if len(products) > 1 else "is born"
        return f"{made} {verb} at rate {number} per unit length and time."
    if len(reactants) == 3:
        fate = f"they leave {made}" if products else "all die"
        return (
            f"When just {_listed(reactants)} meet at one point, {fate}, with probability {number}."
        )
    if len(reactants) == 2:
        fate = f"they leave {made}" if products else "both die"
        if passes and sorted(reactants) == sorted(products):
            fate = "they pass through each other"
        return f"When {reactants[0]} meets {reactants[1]}, {fate}, with probability {number}."
    if others := reactants[0] in products and [p for p in products if p != reactants[0]]:
        return f"{reactants[0]} fires {_listed(others)} at rate {number}."
    return f"{reactants[0]} {f'turns into {made}' if products else 'dies'} at rate {number}."


def _values_in_words(rulebook: Rulebook, rule: Reaction) -> Iterator[str]:
    _, lets, speeds, weights = rule.given
    if lets:
        yield f"Let {_listed([f'{name} be {formula}' for name, formula in lets])}."
    for index, (name, speed, weight) in enumerate(zip(rule.products, speeds, weights, strict=True)):
        parts = [f"speed {speed}"] if speed else []
        if not speed and isinstance(rulebook.speeds[name], RandomLaw):
            parts.append(_own_speed(rulebook, name))
        if rulebook.has_weights:
            parts.append(f"weight {weight}" if weight else _own_weight(rulebook, name))
        if parts:
            which = (
                "Another "
                if name in rule.products[:index]
                else "One " * (name in rule.products[index + 1 :])
            )
            yield f"{which}{name} leaves with {_listed(parts)}."
    if len(rule.reactants) > 1 and rule.given.names & {*SPEEDS, *WEIGHTS}:
        yield _numbering(rule.reactants)


def _numbering(reactants: Sequence[str]) -> str:
    if len(reactants) == 3:
        return "The three are numbered as written, and those of one species from the left."
    first = reactants[0] if len(set(reactants)) > 1 else "the one on the left"
    return f"speed1 and weight1 are those of {first}."


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
