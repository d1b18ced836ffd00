"""The formulas of a rule: its chance, and its products' speeds and weights."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from zoo.model.exact import non_negative
from zoo.model.formula import (
    DRAW,
    LAWS,
    PLAIN_WORD,
    Formula,
    arithmetic,
    free_name,
    meant_by,
    spelled,
)
from zoo.runtime.errors import ZooError, errors_in, quoted, unknown
from zoo.runtime.plurals import count

MOST_REACTANTS = 3
SPEEDS, WEIGHTS = (
    tuple(f"{word}{k + 1}" for k in range(MOST_REACTANTS)) for word in ("speed", "weight")
)
_OF_A_REACTANT = re.compile(r"(speed|weight)\d*", re.IGNORECASE)
_OF_A_MEASURE = ("time", "x", "age", "index")
_MOST_LETS = 32


class RuleFormulas(NamedTuple):
    """`chance` is a probability or a rate that depends on the reactants.

    `speeds` and `weights` have None for a product that takes its species' own.
    """

    chance: Formula | None
    lets: tuple[tuple[str, Formula], ...]
    speeds: tuple[Formula | None, ...]
    weights: tuple[Formula | None, ...]

    @property
    def names(self) -> set[str]:
        formulas = (self.chance, *dict(self.lets).values(), *self.speeds, *self.weights)
        return {name for formula in formulas if formula for name in formula.names}

    def as_table(self, reactants: int, number: Fraction) -> dict[str, Any]:
        table: dict[str, Any] = {chance_word(reactants): str(self.chance or number)}
        if self.lets:
            table["let"] = {name: formula.text for name, formula in self.lets}
        for key, formulas in (("speed", self.speeds), ("weight", self.weights)):
            if any(formulas):
                texts = [formula.text if formula else "" for formula in formulas]
                table[key] = texts if len(texts) > 1 else texts[0]
        return table


def chance_word(reactants: int) -> str:
    return "probability" if reactants > 1 else "rate"


def parse_formulas(
    given: object, reactants: int, products: list[tuple[str, bool]]
) -> tuple[Fraction, RuleFormulas | None]:
    """Of a number, a formula or a table. A product is a name, and whether its speed is random.

    The number is 1 where the chance is a formula.
    """
    word = chance_word(reactants)
    table = _checked_keys(given, word) if isinstance(given, Mapping) else {word: given}
    scope = {name: name for name in (*SPEEDS[:reactants], *WEIGHTS[:reactants])}
    lets = _lets(table.get("let", {}), scope)
    number, chance = _chance(table.get(word, 1), word, scope, dict(lets))
    scope |= {name: name for name, _ in lets}
    speeds, weights = (_listed(table.get(key), key, products) for key in ("speed", "weight"))
    for (name, is_random), speed in zip(products, speeds, strict=True):
        if speed is not None and not is_random:
            raise ZooError(f'{name} has a fixed speed, so it cannot be given one; "" leaves it out')

    def parsed(values: list[Any], key: str) -> tuple[Formula | None, ...]:
        return tuple(None if v is None else formula_of(v, f"its {key}", scope) for v in values)

    formulas = RuleFormulas(chance, lets, parsed(speeds, "speed"), parsed(weights, "weight"))
    for name in dict(lets).keys() - formulas.names:
        raise ZooError(f"let names {name}, which no speed or weight uses")
    has_any = chance or any(formulas.speeds) or any(formulas.weights)
    return number, formulas if has_any else None


def formula_of(
    value: object, what: str, scope: Mapping[str, str], later: Iterable[str] = ()
) -> Formula:
    """It may draw. The `later` names are those of a let that it cannot see."""
    text = " ".join(value.split()) if isinstance(value, str) else str(arithmetic(value, what))
    with errors_in(f"{what}, {quoted(text)}"):
        formula = Formula(text, dict(scope), LAWS)
        for name in (name for name in formula.names if name not in scope):
            if meant_by(name, map(str, later)):
                raise ZooError(f"only a speed, a weight or a later name of let can use {name}")
            is_a_slip = _OF_A_REACTANT.fullmatch(name) or name in _OF_A_MEASURE
            known = f"; its names are {', '.join(scope)}" if scope else ""
            raise ZooError((f"there is no {name} here" if is_a_slip else free_name(name)) + known)
    return formula


def _checked_keys(given: Mapping[Any, Any], word: str) -> dict[str, Any]:
    table, keys = {str(key).strip().lower(): v for key, v in given.items()}, [word, "let"]
    if len(table) < len(given):
        raise ZooError("a key is given twice")
    for key in table.keys() - {*keys, "speed", "weight"}:
        if key in ("probability", "rate"):
            which = "a meeting" if word == "probability" else "a rule for one bullet or none"
            raise ZooError(f"{which} has a {word}, and no {key}")
        raise unknown("key", key, [*keys, "speed", "weight"])
    if word == "rate" and word not in table:
        raise ZooError("it needs a rate")
    return table


def _chance(
    value: object, word: str, scope: Mapping[str, str], lets: Iterable[str]
) -> tuple[Fraction, Formula | None]:
    if isinstance(value, str) and DRAW.search(value):
        raise ZooError(f"its {word} cannot draw; only let, speed and weight can")
    words = re.findall(r"\w+", value) if isinstance(value, str) else []
    if any(_OF_A_REACTANT.fullmatch(w) or meant_by(w, lets) for w in words):
        return Fraction(1), formula_of(value, f"its {word}", scope, lets)
    return non_negative(arithmetic(value, "its number"), "its number"), None


def _lets(given: object, reactants: Mapping[str, str]) -> tuple[tuple[str, Formula], ...]:
    """Each may use those before it."""
    if not isinstance(given, Mapping) or len(given) > _MOST_LETS:
        raise ZooError(
            f'let is a table of up to {_MOST_LETS} names, as in {{ u = "uniform(0, 1)" }}'
        )
    lets, scope = [], dict(reactants)
    for name, value in given.items():
        is_plain = isinstance(name, str) and PLAIN_WORD.fullmatch(name)
        if not is_plain or spelled(name) in map(spelled, [*SPEEDS, *WEIGHTS, *scope, "pi"]):
            raise ZooError(f"let cannot name {quoted(name)}: use a new word, of letters and digits")
        lets.append((name, formula_of(value, f"its {name}", scope, given)))
        scope[name] = name
    return tuple(lets)


def _listed(given: Any, key: str, products: list[tuple[str, bool]]) -> list[Any]:
    """A value for each product, or None. One speed is for the one product that can take it."""
    if given is None:
        return [None] * len(products)
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values = list(given) if is_list else [given]
    if key == "speed" and not is_list and sum(is_random for _, is_random in products) == 1:
        values = [given if is_random else None for _, is_random in products]
    if len(values) != len(products):
        remedy = '. Give a list, with "" for one that is left out' if len(products) > 1 else ""
        raise ZooError(
            f"it has {count(len(products), 'product')}, but {count(len(values), key)}{remedy}"
        )
    return [None if isinstance(value, str) and not value.strip() else value for value in values]
