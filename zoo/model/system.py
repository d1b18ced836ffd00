"""Bullets on a line: species with speeds, and rules written as reactions."""

import functools
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from zoo.model.draws import RandomLaw, parse_law
from zoo.model.formula import FUNCTIONS, PLAIN_WORD, Formula, arithmetic
from zoo.model.keyed import Keyed
from zoo.model.parameters import Parameters
from zoo.model.rule_formulas import (
    MOST_REACTANTS,
    WEIGHTS,
    RuleFormulas,
    formula_of,
    parse_formulas,
)
from zoo.runtime.errors import ZooError, errors_in, quoted, unknown

MOST_SPECIES = 64
# What tables of counts and of cuts already use, and the word for no bullet.
_RESERVED = ("replica", "time", "gap", "nothing")
_CALL = re.compile(r"([a-z]\w*)\s*\(")
_ARROW = re.compile("-+>|[→⟶]")
_BOTH_WAYS = re.compile("<-+>|<=+>|[↔⟷⇔⟺⇌⇋⇄⇆]")
_MULTIPLE = re.compile(r"([1-9][0-9]?)\s*\*?\s*([A-Za-z].*)")
_NOTHING = ("", "0", "nothing", "\N{EMPTY SET}")

Speed = Fraction | RandomLaw
# A kind of event: the species that go in and those that come out, each side sorted.
Kind = tuple[tuple[str, ...], tuple[str, ...]]


class Reaction(NamedTuple):
    """`number` is a probability for two or three reactants, and a rate for one or none.

    If there is a `chance`, that formula takes its place.
    """

    reactants: tuple[str, ...]
    products: tuple[str, ...]
    number: Fraction
    formulas: RuleFormulas | None = None

    @property
    def given(self) -> RuleFormulas:
        """Its formulas; in a plain rule, all are left out."""
        left_out = (None,) * len(self.products)
        return self.formulas or RuleFormulas(None, (), left_out, left_out)

    @property
    def chance(self) -> Formula | None:
        return self.formulas.chance if self.formulas else None

    @property
    def as_written(self) -> Any:
        """What follows its reaction, as plain JSON data."""
        if self.formulas:
            return self.formulas.as_table(len(self.reactants), self.number)
        return str(self.number)

    @property
    def kind(self) -> Kind:
        return tuple(sorted(self.reactants)), tuple(sorted(self.products))

    def __str__(self) -> str:
        return f"{' + '.join(self.reactants)} -> {' + '.join(self.products)}".strip()


@attrs.frozen
class Rulebook:
    """Checked species and rules. Make them with `parse_rulebook`. `weights` has the laws given.

    Equal tables give one shared rulebook, so nothing in it may be changed.
    """

    speeds: dict[str, Speed] = attrs.field(hash=False)
    reactions: tuple[Reaction, ...]
    weights: dict[str, Formula] = attrs.field(factory=dict, hash=False)

    @property
    def species(self) -> list[str]:
        return list(self.speeds)

    def with_reactants(self, *names: str) -> list[Reaction]:
        wanted = sorted(names)
        return [rule for rule in self.reactions if sorted(rule.reactants) == wanted]

    @functools.cached_property
    def passings(self) -> list[Reaction]:
        """Two pass through each other with what their rules leave; at most, if those vary."""
        left: dict[tuple[str, ...], Fraction] = defaultdict(lambda: Fraction(1))
        for rule in self.reactions:
            left[rule.kind[0]] -= 0 if rule.chance else rule.number
        return [
            Reaction((a, b), (a, b), left[min(a, b), max(a, b)])
            for a, b in itertools.combinations_with_replacement(self.speeds, 2)
            if left[min(a, b), max(a, b)] and can_meet(self.speeds[a], self.speeds[b])
        ]

    @functools.cached_property
    def kinds(self) -> dict[Kind, Reaction]:
        """All that can happen. A passing is of one kind with a rule that leaves both species."""
        found = {rule.kind: rule for rule in self.reactions}
        for passing in self.passings:
            written = found.get(passing.kind, passing._replace(number=Fraction(0)))
            found[passing.kind] = written._replace(number=written.number + passing.number)
        return found

    @functools.cached_property
    def has_weights(self) -> bool:
        formulas = [rule.formulas for rule in self.reactions if rule.formulas]
        return bool(self.weights) or any(any(f.weights) or f.names & {*WEIGHTS} for f in formulas)

    @functools.cached_property
    def has_formulas(self) -> bool:
        """Whether an event takes more than species and constants, as no theory here allows."""
        return self.has_weights or any(
            rule.formulas or any(isinstance(self.speeds[name], RandomLaw) for name in rule.products)
            for rule in self.reactions
        )

    def speed_of(self, name: str) -> Formula:
        own = self.speeds[name]
        return own.formula if isinstance(own, RandomLaw) else Formula(repr(float(own)))

    def weight_of(self, name: str) -> Formula:
        return self.weights.get(name) or Formula("1")

    def made_by(self, rule: Reaction) -> list[tuple[Formula, Formula]]:
        """The speed and the weight of each product. They may use the names of its `let`."""
        _, _, speeds, weights = rule.given
        return [
            (speed or self.speed_of(name), weight or self.weight_of(name))
            for name, speed, weight in zip(rule.products, speeds, weights, strict=True)
        ]

    @property
    def only_meets(self) -> bool:
        """Whether nothing happens but at meetings."""
        return all(len(rule.reactants) >= 2 for rule in self.reactions)

    @functools.cached_property
    def only_annihilates(self) -> bool:
        """Whether two that meet always vanish, and nothing else happens."""
        vanish = all(len(before) == 2 and not after for before, after in self.kinds)
        return vanish and not self.has_formulas

    @property
    def trios(self) -> list[Reaction]:
        """The rules for three that meet at one point."""
        return [rule for rule in self.reactions if len(rule.reactants) == 3]

    @functools.cached_property
    def spread(self) -> float:
        """The fastest speed less the slowest."""
        ends = [end for speed in self.speeds.values() for end in speed_range(speed)]
        return float(max(ends) - min(ends))

    def as_text(self) -> dict[str, dict[str, Any]]:
        """The arguments of `parse_rulebook`, as plain JSON data."""
        species: dict[str, Any] = {name: str(speed) for name, speed in self.speeds.items()}
        for name, weight in self.weights.items():
            species[name] = {"speed": species[name], "weight": weight.text}
        return {"species": species, "rules": {str(r): r.as_written for r in self.reactions}}


def speed_range(speed: Speed) -> tuple[Fraction, Fraction]:
    return (speed, speed) if isinstance(speed, Fraction) else speed.range


def can_meet(first: Speed, second: Speed) -> bool:
    return first != second or isinstance(first, RandomLaw)


def parse_rulebook(species: Mapping[str, Any], rules: Mapping[str, Any]) -> Rulebook:
    return _parsed(Keyed(species, rules))


@functools.lru_cache(maxsize=32)
def _parsed(written: Keyed) -> Rulebook:
    species, rules = written.values
    if not isinstance(species, Mapping) or not 1 <= len(species) <= MOST_SPECIES:
        raise ZooError(f"species must give a speed for each of 1 to {MOST_SPECIES} names")
    if not isinstance(rules, Mapping):
        raise ZooError('rules must give a number for each reaction, as in {"a + b ->": 1}')
    check_names(list(species))
    tables = {name: _species_table(given, name) for name, given in species.items()}
    speeds = {name: _speed(table["speed"], name) for name, table in tables.items()}
    weights = {
        name: formula_of(table["weight"], f"the weight of {name}", {})
        for name, table in tables.items()
        if "weight" in table
    }
    reactions: dict[Any, Reaction] = {}
    totals: dict[Any, Fraction] = defaultdict(Fraction)
    for text, number in rules.items():
        with errors_in(f"the rule {quoted(text)}"):
            for rule in _reactions(str(text), number, speeds):
                if rule.kind in reactions:
                    raise ZooError("it is given twice; the order of a sum does not matter")
                reactions[rule.kind], pair = rule, rule.kind[0]
                totals[pair] += 0 if rule.chance else rule.number
                if len(pair) >= 2 and totals[pair] > 1:
                    these = "this pair" if len(pair) == 2 else "these three"
                    raise ZooError(f"the probabilities for {these} sum to {totals[pair]}, over 1")
    return Rulebook(speeds, tuple(rule for rule in reactions.values() if rule.number), weights)


def check_names(names: list[str]) -> None:
    for name in names:
        if not isinstance(name, str) or not PLAIN_WORD.fullmatch(name) or name.lower() in _RESERVED:
            raise ZooError(
                f"{quoted(name)} cannot name a species. Use up to 40 letters, digits and _, "
                f"starting with a letter, and none of {', '.join(_RESERVED)}"
            )
    for name, count in Counter(map(str.lower, names)).items():
        if count > 1:
            raise ZooError(f"two species are called {name}, if case is ignored")


def _species_table(given: object, name: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        return {"speed": given}
    table = {str(key).strip().lower(): value for key, value in given.items()}
    with errors_in(f"the species {name}"):
        for key in table.keys() - {"speed", "weight"}:
            raise unknown("key", key, ["speed", "weight"])
        if "speed" not in table or len(table) < len(given):
            raise ZooError("it needs one speed, and at most one weight")
    return table


def _speed(value: object, name: str) -> Speed:
    what = f"the speed of {name}"
    if not isinstance(value, str) or set(_CALL.findall(value.lower())) <= set(FUNCTIONS):
        return arithmetic(value, what)
    return parse_law(value, what)


def _reactions(text: str, number: object, speeds: dict[str, Speed]) -> list[Reaction]:
    """A double arrow gives two."""
    both_ways = _BOTH_WAYS.search(text)
    sides = _ARROW.split(_BOTH_WAYS.sub("->", text))
    if len(sides) != 2:
        raise ZooError("it needs one arrow, -> or <->")
    left, right = map(_bullets, sides)
    if not both_ways:
        if isinstance(number, list | tuple):
            raise ZooError("it takes one number; a pair goes with <->")
        return [_reaction(left, right, number, speeds)]
    if not isinstance(number, list | tuple) or len(number) != 2:
        raise ZooError("give it a pair of numbers, [forward, backward], or write two rules with ->")
    forward = _reaction(left, right, number[0], speeds)
    try:
        return [forward, _reaction(right, left, number[1], speeds)]
    except ZooError as error:
        raise ZooError(f"backward, {error}") from None


def _bullets(side: str) -> tuple[str, ...]:
    """2A is A + A."""
    if side.strip() in _NOTHING:
        return ()
    names: list[str] = []
    for term in map(str.strip, side.split("+")):
        multiple = _MULTIPLE.fullmatch(term)
        names += [multiple[2]] * int(multiple[1]) if multiple else [term]
    return tuple(names)


def _reaction(
    reactants: tuple[str, ...], products: tuple[str, ...], number: object, speeds: dict[str, Speed]
) -> Reaction:
    for name in (*reactants, *products):
        if name not in speeds:
            raise unknown("species", name, speeds)
    if len(reactants) > MOST_REACTANTS:
        raise ZooError("at most three bullets react")
    if not reactants and not products:
        raise ZooError("it has no bullet on either side")
    fixed = [float(speed) for name in products if isinstance(speed := speeds[name], Fraction)]
    if len(set(fixed)) < len(fixed):
        raise ZooError("its products leave from one point, so they need different speeds")
    made = [(name, isinstance(speeds[name], RandomLaw)) for name in products]
    rule = Reaction(reactants, products, *parse_formulas(number, len(reactants), made))
    pairs = itertools.combinations([speeds[name] for name in reactants], 2)
    if rule.number and not all(itertools.starmap(can_meet, pairs)):
        raise ZooError('bullets of one speed never meet. Give them two, or one like "normal(0, 1)"')
    return rule


@functools.lru_cache(maxsize=32)
def rulebook_of(p: Parameters) -> Rulebook:
    """The model with time t = x + y and place x - y, in which areas double."""
    rules = {
        "-> v + h": p.lambda_0 / 2,
        "v -> v + h": p.lambda_v,
        "h -> v + h": p.lambda_h,
        "v -> h": p.tau_v,
        "h -> v": p.tau_h,
        "h + v -> v": p.p_v,
        "h + v -> h": p.p_h,
        "h + v ->": p.p_0,
    }
    return parse_rulebook({"v": -1, "h": 1}, rules)


def parameters_of(rulebook: Rulebook) -> Parameters | None:
    """The model that runs as this system, if there is one."""
    numbers = {rule.kind: rule.number for rule in rulebook.reactions}
    sides = (">hv", "v>hv", "h>hv", "v>h", "h>v", "hv>v", "hv>h", "hv>")
    births, *others = (
        numbers.get((tuple(before), tuple(after)), Fraction(0))
        for before, after in (side.split(">") for side in sides)
    )
    if rulebook.speeds != {"v": -1, "h": 1} or rulebook.has_formulas:
        return None
    found = Parameters(2 * births, *others)
    return found if same_system(rulebook_of(found), rulebook) else None


def same_system(first: Rulebook, second: Rulebook) -> bool:
    """But for the order of species, rules and sums, and for passings that are written out."""
    if first.has_formulas or second.has_formulas:
        return first.as_text() == second.as_text()
    numbers = [{kind: rule.number for kind, rule in book.kinds.items()} for book in (first, second)]
    return first.speeds == second.speeds and numbers[0] == numbers[1]
